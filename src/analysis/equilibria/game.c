#include "analysis/equilibria/game.h"

#include "numerics/random.h"

#include <string.h>

enum {
    MAX_STRATEGIES = 14,
    SAMPLES = 12, /* at which the payoffs are seen to be linear */
};

/* Of the largest payoff: rounding, in a payoff and in a pivot; and of a frequency, what counts as
 * 0. */
static const double PAYOFF_ROUNDING = 1e-12, SINGULAR_PIVOT = 1e-9, LEAST_FREQUENCY = 1e-11;

typedef struct {
    lv_system *system;
    size_t n;
    double *corners; /* each state's value when it is alone */
    double *payoffs; /* entry i, j is the growth rate of i where j is alone */
    double *x, *shares, *flows, *matrix;
    lv_lu lu;
    lv_svd svd;
} game;

static bool may_be_game(const lv_model *model)
{
    bool may_be = model->held_totals != NULL && model->held_count == 1 &&
                  model->n <= MAX_STRATEGIES && model->jumps.count + model->state_kinks.count == 0;
    for (size_t i = 0; may_be && i < model->n; i++) {
        may_be = model->per_capita[i] && model->held_weights[i] * model->held_totals[0] > 0;
    }
    return may_be;
}

static void evaluate(game *self)
{
    for (size_t i = 0; i < self->n; i++) {
        self->x[i] = self->shares[i] * self->corners[i];
    }
    lv_system_flows(self->system, self->system->time.start, self->x, self->flows);
}

static void read_payoffs(game *self)
{
    const size_t n = self->n;
    for (size_t j = 0; j < n; j++) {
        memset(self->shares, 0, n * sizeof *self->shares);
        self->shares[j] = 1;
        evaluate(self);
        for (size_t i = 0; i < n; i++) {
            self->payoffs[i * n + j] = self->flows[i];
        }
    }
}

static bool has_linear_payoffs(game *self)
{
    const size_t n = self->n;
    const double error = PAYOFF_ROUNDING * lv_largest_magnitude(self->payoffs, n * n);
    lv_random random = lv_random_start(6, 0);
    bool is_linear = lv_all_finite(self->payoffs, n * n);
    for (size_t k = 0; k < SAMPLES && is_linear; k++) {
        double sum = 0;
        for (size_t i = 0; i < n; i++) {
            sum += self->shares[i] = pow(lv_random_uniform(&random), 3);
        }
        for (size_t i = 0; i < n; i++) {
            self->shares[i] /= sum;
        }
        evaluate(self);
        const double mean = lv_dot(self->payoffs, self->shares, n) - self->flows[0];
        for (size_t i = 1; i < n && is_linear; i++) {
            is_linear = fabs(lv_dot(self->payoffs + i * n, self->shares, n) - self->flows[i] -
                             mean) <= error;
        }
    }
    return is_linear;
}

typedef enum {
    SUBSET_EMPTY,
    SUBSET_HAS_POINT, /* which is left in x */
    SUBSET_SINGULAR,
} subset_kind;

/* Whether singular equations have any solution at all. */
static bool is_consistent(game *self, size_t count)
{
    if (!lv_svd_factor(&self->svd, self->matrix, count, count)) {
        return true;
    }
    lv_svd_solve(&self->svd, lv_svd_rank(&self->svd, SINGULAR_PIVOT), self->shares, self->x);
    lv_matrix_apply(self->matrix, count, count, self->x, self->flows);
    self->flows[0] -= 1;
    return lv_largest_magnitude(self->flows, count) < sqrt(SINGULAR_PIVOT);
}

/* The members earn alike, and their shares add up to 1. */
static subset_kind solve_subset(game *self, uint32_t subset)
{
    const size_t n = self->n;
    const double size = lv_largest_magnitude(self->payoffs, n * n);
    size_t members[MAX_STRATEGIES], count = 0;
    for (size_t i = 0; i < n; i++) {
        members[count] = i;
        count += subset >> i & 1;
    }
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count; b++) {
            const double gain = self->payoffs[members[a] * n + members[b]] -
                                self->payoffs[members[0] * n + members[b]];
            self->matrix[a * count + b] = a == 0                                ? 1
                                          : fabs(gain) > PAYOFF_ROUNDING * size ? gain / size
                                                                                : 0;
        }
        self->shares[a] = a == 0;
    }
    if (!lv_lu_factor(&self->lu, self->matrix, count) || self->lu.least_pivot < SINGULAR_PIVOT) {
        return is_consistent(self, count) ? SUBSET_SINGULAR : SUBSET_EMPTY;
    }
    lv_lu_solve(&self->lu, self->shares);
    memset(self->x, 0, n * sizeof *self->x);
    for (size_t a = 0; a < count; a++) {
        if (!(self->shares[a] > LEAST_FREQUENCY)) {
            return SUBSET_EMPTY;
        }
        self->x[members[a]] = self->shares[a] * self->corners[members[a]];
    }
    return SUBSET_HAS_POINT;
}

static bool is_wanted(game *self, const lv_equilibria_options *options)
{
    const double error = PAYOFF_ROUNDING * lv_largest_magnitude(self->payoffs, self->n * self->n);
    lv_system_flows(self->system, self->system->time.start, self->x, self->flows);
    for (size_t i = 0; i < self->n && options->keep != LV_KEEP_ALL; i++) {
        if (self->x[i] == 0 && self->flows[i] > error) {
            return false;
        }
    }
    return lv_box_contains(&options->box, self->x, self->n);
}

bool lv_game_search(lv_search_task *task, bool *is_listed, lv_error *err)
{
    const lv_model *model = task->system->model;
    const size_t n = model->n;
    lv_pool *pool = &task->scratch;
    *is_listed = false;
    if (!may_be_game(model)) {
        return true;
    }
    game self = {task->system,
                 n,
                 LV_NEW(pool, double, n),
                 LV_NEW(pool, double, (n * n)),
                 LV_NEW(pool, double, n),
                 LV_NEW(pool, double, n),
                 LV_NEW(pool, double, n),
                 LV_NEW(pool, double, (n * n)),
                 lv_lu_make(pool, n),
                 lv_svd_make(pool, n, n)};
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        self.corners[i] = model->held_totals[0] / model->held_weights[i];
    }
    read_payoffs(&self);
    *is_listed = has_linear_payoffs(&self);
    bool ok = true;
    for (uint32_t subset = 1; ok && *is_listed && subset < (uint32_t)1 << n; subset++) {
        const subset_kind kind = solve_subset(&self, subset);
        *is_listed = kind != SUBSET_SINGULAR;
        ok = kind != SUBSET_HAS_POINT || !is_wanted(&self, &task->options) ||
             lv_equilibria_add(task->list, task->analysis, self.x, 0, err);
    }
    task->list->count = *is_listed ? task->list->count : 0;
    task->list->is_of_game = *is_listed;
    return ok;
}
