/* A state that no species can invade solves a linear complementarity problem: x >= 0 and
 * g = r + A x <= 0, with one of x[i] and g[i] zero for each species. Relaxation from many starts
 * guesses who is present, and pivoting makes the guess exact. Where that fails, an interior-point
 * method follows the equilibrium under immigration as the immigration is withdrawn. */
#include "analysis/equilibria/newton.h"
#include "analysis/equilibria/search.h"
#include "numerics/random.h"

#include <string.h>

enum {
    MOST_SWEEPS = 400,
    MOST_EXCHANGES = 40,
    BLOCK_PATIENCE = 3,
    MOST_PATH_STEPS = 80,
    MOST_STARTS = 400,
    LEAST_STARTS = 2,
    SPARE_FAILURES = 10 /* starts that lead nowhere, beyond one for each that succeeds */
};

static const double START_WORK = 4e8;       /* the number of starts, times n cubed */
static const double UNDER_RELAXATION = 0.5; /* of the way to the best reply, in one sweep */
static const double RELAXED_CHANGE = 1e-7;  /* of a scale, in a sweep: who is present is settled */
/* Relative: a smaller abundance or growth rate is zero. */
static const double COMPLEMENTARITY = 1e-11;
static const double SINGULAR_BLOCK_PIVOT = 1e-11; /* below it, those present have no one state */

typedef struct {
    lv_search_task *task;
    lv_equilibria *list;
    size_t n;
    const double *r, *A;
    double *x, *slack, *step, *matrix;
    bool *present;
    size_t *members;
    lv_lu lu;
} community;

static double growth(const community *self, size_t i)
{
    return self->r[i] + lv_dot(self->A + i * self->n, self->x, self->n);
}

/* -1, 0 or 1: the sign of a growth rate, against the size of its terms. */
static int growth_sign(const community *self, size_t i)
{
    double size = fabs(self->r[i]);
    for (size_t j = 0; j < self->n; j++) {
        size += fabs(self->A[i * self->n + j] * self->x[j]);
    }
    const double g = growth(self, i);
    return (g > COMPLEMENTARITY * size) - (g < -COMPLEMENTARITY * size);
}

/* Projected Gauss-Seidel: each species in turn moves towards its best reply to the others. */
static void relax(community *self)
{
    const lv_scales *scales = &self->list->scales;
    double change = INFINITY;
    for (size_t sweep = 0; sweep < MOST_SWEEPS && change > RELAXED_CHANGE; sweep++) {
        change = 0;
        for (size_t i = 0; i < self->n; i++) {
            const double own = -self->A[i * self->n + i];
            const double stiffness = own > 0 ? own : scales->rate[i] / scales->state[i];
            const double x = fmax(0, self->x[i] + UNDER_RELAXATION * growth(self, i) / stiffness);
            change = fmax(change, fabs(x - self->x[i]) / scales->state[i]);
            self->x[i] = x;
        }
    }
    for (size_t i = 0; i < self->n; i++) {
        self->present[i] = self->x[i] > 0;
    }
}

/* The equilibrium of the present species, which may be negative. */
static bool solve_present(community *self)
{
    size_t m = 0;
    for (size_t i = 0; i < self->n; i++) {
        self->members[m] = i;
        m += self->present[i];
    }
    for (size_t a = 0; a < m; a++) {
        for (size_t b = 0; b < m; b++) {
            const size_t j = self->members[b];
            self->matrix[a * m + b] =
                self->A[self->members[a] * self->n + j] * self->list->scales.state[j];
        }
        self->step[a] = -self->r[self->members[a]];
    }
    if (!lv_lu_factor(&self->lu, self->matrix, m) || self->lu.least_pivot < SINGULAR_BLOCK_PIVOT) {
        return false;
    }
    lv_lu_solve(&self->lu, self->step);
    memset(self->x, 0, self->n * sizeof *self->x);
    for (size_t a = 0; a < m; a++) {
        self->x[self->members[a]] = self->step[a] * self->list->scales.state[self->members[a]];
    }
    return true;
}

/* Block principal pivoting (Judice and Pires 1994): exchange every species that is negative or can
 * invade, or only the last of them while that brings no progress. */
static bool pivot_blocks(community *self, size_t most_exchanges)
{
    size_t fewest = SIZE_MAX, patience = BLOCK_PATIENCE;
    for (size_t k = 0; k < most_exchanges && solve_present(self); k++) {
        size_t wrong = 0;
        for (size_t i = 0; i < self->n; i++) {
            self->members[wrong] = i;
            wrong += self->present[i] ? self->x[i] <= COMPLEMENTARITY * self->list->scales.state[i]
                                      : growth_sign(self, i) > 0;
        }
        if (wrong == 0) {
            return true;
        }
        patience = wrong < fewest ? BLOCK_PATIENCE : patience - (patience > 0);
        fewest = wrong < fewest ? wrong : fewest;
        for (size_t a = patience > 0 ? 0 : wrong - 1; a < wrong; a++) {
            self->present[self->members[a]] ^= true;
        }
    }
    return false;
}

/* One Newton step towards x * slack = immigration and slack = -g, kept inside the orthant. */
static bool step_on_path(community *self, double immigration)
{
    const size_t n = self->n;
    const lv_scales *scales = &self->list->scales;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            self->matrix[i * n + j] =
                (i == j ? self->slack[i] : 0) - self->A[i * n + j] * self->x[j];
        }
        self->step[i] =
            growth(self, i) + immigration * scales->state[i] * scales->rate[i] / self->x[i];
    }
    if (!lv_lu_factor(&self->lu, self->matrix, n)) {
        return false;
    }
    lv_lu_solve(&self->lu, self->step);
    double *slack_step = self->matrix, steepest = 1; /* both steps are relative */
    for (size_t i = 0; i < n; i++) {
        const double target = immigration * scales->state[i] * scales->rate[i];
        slack_step[i] = target / (self->x[i] * self->slack[i]) - 1 - self->step[i];
        steepest = fmax(steepest, -fmin(self->step[i], slack_step[i]) / 0.99);
    }
    for (size_t i = 0; i < n; i++) {
        self->x[i] *= 1 + self->step[i] / steepest;
        self->slack[i] *= 1 + slack_step[i] / steepest;
    }
    return true;
}

/* It ends inside a continuum, if there is one, with every species that can be present. */
static bool follow_central_path(community *self)
{
    const size_t n = self->n;
    const lv_scales *scales = &self->list->scales;
    memcpy(self->x, scales->state, n * sizeof *self->x);
    memcpy(self->slack, scales->rate, n * sizeof *self->slack);
    double gap = 1;
    for (size_t k = 0; k < MOST_PATH_STEPS && gap > COMPLEMENTARITY && step_on_path(self, gap / 8);
         k++) {
        gap = 0;
        for (size_t i = 0; i < n; i++) {
            gap += self->x[i] / scales->state[i] * self->slack[i] / scales->rate[i] / (double)n;
        }
    }
    for (size_t i = 0; i < n; i++) {
        self->present[i] = self->x[i] / scales->state[i] > self->slack[i] / scales->rate[i];
        self->x[i] = self->present[i] ? self->x[i] : 0;
    }
    return gap <= COMPLEMENTARITY;
}

static bool is_listed(const community *self)
{
    for (size_t k = 0; k < self->list->count; k++) {
        size_t i = 0;
        while (i < self->n && (self->list->items[k].state[i] > 0) == (self->x[i] > 0)) {
            i++;
        }
        if (i == self->n) {
            return true;
        }
    }
    return false;
}

static bool record(community *self, size_t dimension, lv_error *err)
{
    return is_listed(self) || !lv_box_contains(&self->list->box, self->x, self->n) ||
           lv_equilibria_add(self->list, self->task->analysis, self->x, dimension, err);
}

/* A point at which an absent species' growth rate is zero may be the corner of a continuum. */
static bool has_tie(const community *self)
{
    for (size_t i = 0; i < self->n; i++) {
        if (!self->present[i] && growth_sign(self, i) == 0) {
            return true;
        }
    }
    return false;
}

static bool record_end_of_path(community *self, lv_error *err)
{
    if (!follow_central_path(self)) {
        return true;
    }
    memcpy(self->slack, self->x, self->n * sizeof *self->x);
    if (pivot_blocks(self, BLOCK_PATIENCE)) {
        return record(self, 0, err);
    }
    memcpy(self->x, self->slack, self->n * sizeof *self->x);
    lv_newton newton =
        lv_newton_make(&self->task->scratch, self->task->system, &self->list->scales);
    return lv_pool_check(&self->task->scratch, err) &&
           (!lv_newton_polish(&newton, self->x) ||
            record(self, lv_newton_nullity(&newton, self->x), err));
}

/* If -A is positive definite once each row is divided by its diagonal or left alone, exactly one
 * state is uninvadable (Takeuchi and Adachi 1980), and the search may stop there. */
static bool is_unique(community *self)
{
    const size_t n = self->n;
    for (size_t scaled = 0; scaled < 2; scaled++) {
        for (size_t k = 0; k < n * n; k++) {
            self->matrix[k] = -self->A[k] / (scaled ? fabs(self->A[k / n * (n + 1)]) : 1);
        }
        if (lv_matrix_is_positive_definite(self->matrix, n, COMPLEMENTARITY, self->lu.factors)) {
            return true;
        }
    }
    return false;
}

/* The initial state, then the typical one, then communities thinned at random. */
static void choose_start(community *self, size_t start)
{
    lv_random random = lv_random_start(0, start);
    const double share = pow((double)self->n, -lv_random_uniform(&random));
    for (size_t i = 0; i < self->n; i++) {
        const bool chosen = start < 2 || lv_random_uniform(&random) < share;
        self->x[i] = chosen ? self->list->scales.state[i] : 0;
        if (start == 0 && !isnan(self->task->system->initial[i])) {
            self->x[i] = self->task->system->initial[i];
        }
    }
}

static bool search(community *self, bool quick, lv_error *err)
{
    const double affordable = fmin(MOST_STARTS, START_WORK / pow((double)self->n, 3));
    for (size_t i = 0; i < self->n; i++) { /* relaxation seldom settles without self-limitation */
        quick |= self->A[i * self->n + i] >= 0;
    }
    const size_t starts = (size_t)fmax(LEAST_STARTS, affordable / (quick ? 20 : 1));
    const bool unique = is_unique(self);
    size_t failures = 0;
    for (size_t start = 0; start < starts && 2 * failures < start + SPARE_FAILURES &&
                           !(unique && self->list->count > 0);
         start++) {
        choose_start(self, start);
        relax(self);
        if (is_listed(self)) {
            continue;
        }
        if (!pivot_blocks(self, MOST_EXCHANGES) || has_tie(self)) {
            failures++;
        } else if (!record(self, 0, err)) {
            return false;
        }
    }
    memset(self->present, true, self->n * sizeof *self->present);
    if (!unique && pivot_blocks(self, 1) && !record(self, 0, err)) { /* relaxation shuns a saddle */
        return false;
    }
    self->list->search = LV_SEARCH_HEURISTIC;
    self->list->gap = unique ? LV_GAP_ONE_UNINVADABLE : LV_GAP_SOME_UNINVADABLE;
    const bool needs_path = self->list->count == 0 || (failures > 0 && starts > LEAST_STARTS);
    return !needs_path || record_end_of_path(self, err);
}

bool lv_uninvadable_search(lv_search_task *task, lv_error *err)
{
    const size_t n = task->list->n;
    community self = {.task = task, .list = task->list, .n = n, .r = task->r, .A = task->A};
    lv_pool *pool = &task->scratch;
    self.x = LV_NEW(pool, double, n);
    self.slack = LV_NEW(pool, double, n);
    self.step = LV_NEW(pool, double, n);
    self.matrix = LV_NEW(pool, double, (n * n));
    self.present = LV_NEW(pool, bool, n);
    self.members = LV_NEW(pool, size_t, n);
    self.lu = lv_lu_make(pool, n);
    return lv_pool_check(pool, err) && search(&self, task->options.quick, err);
}
