#include "analysis/equilibria/newton.h"

#include <float.h>
#include <string.h>

enum {
    MOST_STEPS = 150, /* a multiple root gains only a fraction of a digit in each */
    MOST_HALVINGS = 12,
    MOST_SNAPS = 3
};

static const double LEAST_SQUARES_PIVOT = 1e-10; /* below it, steps come from the SVD */
static const double NULL_SINGULAR_VALUE = 1e-7; /* of the scaled Jacobian; a double root has 1e-8 */
static const double RESIDUAL_MARGIN = 4;        /* times a flow's rounding error, at a root */
static const double ZERO_STATE = 1e-22;         /* of a state's scale: it is converging to zero */
static const double UNDERFLOW_NOISE = 1e-290;   /* below it, a flow is zero only by underflow */
static const double CLEARLY_REGULAR = 1e-3;     /* a row and a pivot this large spare the SVD */

lv_newton lv_newton_make(lv_pool *pool, lv_system *system, const lv_scales *scales)
{
    const size_t n = system->n;
    return (lv_newton){
        .system = system,
        .scales = scales,
        .noise = lv_rounding_make(pool, system),
        .moving = LV_NEW(pool, size_t, n),
        .flows = LV_NEW(pool, double, n),
        .jacobian = LV_NEW(pool, double, (n * n)),
        .matrix = LV_NEW(pool, double, (n * n)),
        .step = LV_NEW(pool, double, n),
        .correction = LV_NEW(pool, double, n),
        .trial = LV_NEW(pool, double, n),
        .kept = LV_NEW(pool, double, n),
        .units = LV_NEW(pool, double, n),
        .sizes = LV_NEW(pool, double, n),
        .lu = lv_lu_make(pool, n),
        .svd = lv_svd_make(pool, n, n),
    };
}

static void choose_face(lv_newton *self, const double *x)
{
    const lv_model *model = self->system->model;
    if (self->holds) {
        lv_system_flows(self->system, self->system->time.start, x, self->flows);
    }
    self->count = 0;
    for (size_t i = 0; i < model->n; i++) {
        const bool held = self->holds && !model->is_signed[i] && self->flows[i] < 0;
        if (x[i] != 0 || !(model->per_capita[i] || held)) {
            self->moving[self->count++] = i;
        }
    }
}

static void evaluate(lv_newton *self, const double *x)
{
    const double t = self->system->time.start;
    lv_system_flows(self->system, t, x, self->flows);
    lv_system_flow_jacobian(self->system, t, x, self->jacobian, NULL);
}

/* The Jacobian of the face, with states in `units` and each equation divided by its `size`, which
 * is at least `least` times the noise of its flow. */
static void load_matrix(lv_newton *self, const double *x, double least)
{
    const size_t n = self->system->n, m = self->count;
    for (size_t j = 0; j < n; j++) {
        self->units[j] = fabs(x[j]) + LV_SMALL_STATE * self->scales->state[j];
    }
    for (size_t a = 0; a < m; a++) {
        double *row = self->matrix + a * m;
        for (size_t b = 0; b < m; b++) {
            row[b] = self->jacobian[self->moving[a] * n + self->moving[b]] *
                     self->units[self->moving[b]];
        }
        const double floor = least > 0 ? least * self->noise.flows[self->moving[a]] : 0;
        const double size = fmax(lv_largest_magnitude(row, m), floor);
        self->sizes[a] = size > 0 ? size : 1;
        for (size_t b = 0; b < m; b++) {
            row[b] /= self->sizes[a];
        }
    }
}

static bool factor(lv_newton *self, const double *x)
{
    load_matrix(self, x, 0);
    self->singular = !lv_lu_factor(&self->lu, self->matrix, self->count) ||
                     self->lu.least_pivot < LEAST_SQUARES_PIVOT;
    if (self->singular) {
        if (!lv_svd_factor(&self->svd, self->matrix, self->count, self->count)) {
            return false;
        }
        self->rank = lv_svd_rank(&self->svd, LEAST_SQUARES_PIVOT);
    }
    return true;
}

/* Replaces a change in each equation, over its size, by the change of states that makes it. */
static void solve(const lv_newton *self, double *change)
{
    if (self->singular) {
        lv_svd_solve(&self->svd, self->rank, change, change);
    } else {
        lv_lu_solve(&self->lu, change);
    }
}

/* The step that cancels `flows`, in units, and its length. */
static double find_step(const lv_newton *self, double *step)
{
    for (size_t a = 0; a < self->count; a++) {
        step[a] = -self->flows[self->moving[a]] / self->sizes[a];
    }
    solve(self, step);
    return lv_largest_magnitude(step, self->count);
}

/* Takes as much of the step as makes the next one shorter: Deuflhard's natural monotonicity test,
 * which does not depend on how the equations are scaled. */
static bool advance(lv_newton *self, double *x, double length)
{
    const size_t n = self->system->n;
    const size_t halvings = length < sqrt(DBL_EPSILON) ? 1 : MOST_HALVINGS;
    for (size_t k = 0; k < halvings; k++) {
        memcpy(self->trial, x, n * sizeof *x);
        for (size_t a = 0; a < self->count; a++) {
            const size_t i = self->moving[a];
            self->trial[i] += ldexp(self->step[a], -(int)k) * self->units[i];
        }
        lv_system_flows(self->system, self->system->time.start, self->trial, self->flows);
        if (find_step(self, self->correction) < length) {
            memcpy(x, self->trial, n * sizeof *x);
            return true;
        }
    }
    return false;
}

static bool has_converged(const lv_newton *self, const double *x)
{
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->moving[a];
        const double negligible =
            DBL_EPSILON * fabs(x[i]) / 2 + ZERO_STATE * self->scales->state[i];
        if (fabs(self->step[a]) * self->units[i] > negligible) {
            return false;
        }
    }
    return true;
}

/* Goes on until nothing more is gained. False where the equations have no derivative. */
static bool iterate(lv_newton *self, double *x)
{
    for (size_t k = 0; k < MOST_STEPS; k++) {
        evaluate(self, x);
        if (!factor(self, x)) {
            return false;
        }
        const double length = find_step(self, self->step);
        if (!advance(self, x, length) || has_converged(self, x)) {
            break;
        }
    }
    return true;
}

static bool holds_on_face(lv_newton *self, const double *x)
{
    evaluate(self, x);
    lv_rounding_measure(&self->noise, x, NULL, self->jacobian);
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->moving[a];
        const double noise = self->noise.flows[i], flow = self->flows[i];
        /* A state at zero whose supply has underflowed is as near its root as a double can be. */
        const bool underflowed = x[i] != 0 && noise > 0 && noise < UNDERFLOW_NOISE;
        if (underflowed ||
            (flow != 0 && !(fabs(flow) <= RESIDUAL_MARGIN * noise && isfinite(noise)))) {
            return false;
        }
    }
    return lv_all_finite(x, self->system->n);
}

bool lv_newton_is_root(lv_newton *self, const double *x)
{
    choose_face(self, x);
    return holds_on_face(self, x);
}

/* How far each small state may be from the root, in units: by the step that remains, and by the
 * noise of the flows. */
static void find_doubt(lv_newton *self, const double *x, double *doubt)
{
    const size_t m = self->count;
    evaluate(self, x);
    lv_rounding_measure(&self->noise, x, NULL, self->jacobian);
    (void)find_step(self, doubt);
    for (size_t a = 0; a < m; a++) {
        doubt[a] = 16 * fabs(doubt[a]); /* the step to a root of order k is 1/k of the way */
    }
    for (size_t b = 0; b < m; b++) {
        memset(self->correction, 0, m * sizeof *self->correction);
        self->correction[b] = RESIDUAL_MARGIN * self->noise.flows[self->moving[b]] / self->sizes[b];
        solve(self, self->correction);
        for (size_t a = 0; a < m; a++) {
            doubt[a] += fabs(self->correction[a]);
        }
    }
}

/* Sets to zero the small states that cannot be told from it, and says whether there were any. With
 * no derivative to go by, that is all of them; and a singular one says nothing of the smallest. */
static bool snap(lv_newton *self, double *x, bool smooth)
{
    bool measured = false, snapped = false;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->moving[a];
        const double size = fabs(x[i]) / self->scales->state[i];
        if (x[i] == 0 || !(size < LV_SMALL_STATE)) {
            continue;
        }
        if (smooth && !measured) {
            find_doubt(self, x, self->step);
            measured = true;
        }
        if (!smooth || size < (self->singular ? NULL_SINGULAR_VALUE : ZERO_STATE) ||
            fabs(x[i]) <= self->step[a] * self->units[i]) {
            x[i] = 0;
            snapped = true;
        }
    }
    return snapped;
}

static bool is_feasible(const lv_newton *self, const double *x)
{
    for (size_t i = 0; i < self->system->n; i++) {
        if (x[i] < 0 && !self->system->model->is_signed[i]) {
            return false;
        }
    }
    return true;
}

bool lv_newton_polish(lv_newton *self, double *x)
{
    const size_t n = self->system->n;
    choose_face(self, x);
    bool smooth = iterate(self, x);
    memcpy(self->kept, x, n * sizeof *x);
    for (size_t k = 0; k < MOST_SNAPS && snap(self, x, smooth); k++) {
        if (holds_on_face(self, x)) {
            return is_feasible(self, x);
        }
        smooth = iterate(self, x);
    }
    memcpy(x, self->kept, n * sizeof *x);
    return is_feasible(self, x) && holds_on_face(self, x);
}

size_t lv_newton_nullity(lv_newton *self, const double *x)
{
    choose_face(self, x);
    evaluate(self, x);
    lv_rounding_measure(&self->noise, x, NULL, self->jacobian);
    load_matrix(self, x, 1 / LV_INPUT_ROUNDING);
    self->rank = self->count;
    /* A pivot is relative to its own row and column, so it cannot speak for a row that is faint. */
    bool faint = false;
    for (size_t a = 0; a < self->count; a++) {
        faint |=
            lv_largest_magnitude(self->matrix + a * self->count, self->count) < CLEARLY_REGULAR;
    }
    const bool regular = !faint && lv_lu_factor(&self->lu, self->matrix, self->count) &&
                         self->lu.least_pivot > CLEARLY_REGULAR;
    if (!regular && lv_svd_factor(&self->svd, self->matrix, self->count, self->count)) {
        while (self->rank > 0 && self->svd.values[self->rank - 1] < NULL_SINGULAR_VALUE) {
            self->rank--;
        }
    }
    return self->count - self->rank;
}

void lv_newton_null_direction(const lv_newton *self, size_t k, double *direction)
{
    memset(direction, 0, self->system->n * sizeof *direction);
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->moving[a];
        direction[i] = self->svd.V[a * self->count + self->count - 1 - k] * self->units[i];
    }
}

/* Of the face's Jacobian, at x + distance * `step`, which is left in `trial`. */
static double determinant_along(lv_newton *self, const double *x, double distance)
{
    const size_t n = self->system->n, m = self->count;
    for (size_t i = 0; i < n; i++) {
        self->trial[i] = x[i] == 0 ? 0 : x[i] + distance * self->step[i];
    }
    evaluate(self, self->trial);
    for (size_t k = 0; k < m * m; k++) {
        const size_t j = self->moving[k % m];
        self->matrix[k] =
            self->jacobian[self->moving[k / m] * n + j] * self->units[j] / self->sizes[k / m];
    }
    return lv_lu_factor(&self->lu, self->matrix, m) ? lv_lu_determinant(&self->lu) : 0;
}

/* Along the null direction, the determinant passes through zero at a double root, and touches it at
 * a triple one. */
void lv_newton_sharpen(lv_newton *self, double *x)
{
    const double h = 1e-4;
    if (lv_newton_nullity(self, x) != 1) {
        return;
    }
    lv_newton_null_direction(self, 0, self->step);
    const double before = determinant_along(self, x, -h), after = determinant_along(self, x, h);
    const double here = determinant_along(self, x, 0);
    const double slope = (after - before) / (2 * h), bend = (after - 2 * here + before) / (h * h);
    const double distance = fabs(slope) < h * fabs(bend) ? -slope / bend : -here / slope;
    (void)determinant_along(self, x, distance);
    if (fabs(distance) < h && is_feasible(self, self->trial) && holds_on_face(self, self->trial)) {
        memcpy(x, self->trial, self->system->n * sizeof *x);
    }
}
