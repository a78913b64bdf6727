#include "model/structure/scales.h"

#include "numerics/linalg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_BALANCED_VALUES = 4000000, /* tape steps times states */
    MOST_BALANCED_STATES = 200,
    BALANCING_PASSES = 6
};

static const double largest_log = 600; /* keeps a scale, and a wide box about it, finite */

static bool usable(double scale)
{
    return scale > 0 && isfinite(scale);
}

static double fallback(const lv_system *system, size_t i)
{
    return usable(fabs(system->initial[i])) ? fabs(system->initial[i]) : 1;
}

static int compare_doubles(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* For x'/x = r + A x: the carrying capacity of species j, or else the middle one of the abundances
 * at which it cancels another's growth. */
static double linear_scale(const lv_system *system, const double *r, const double *A, size_t j,
                           double *candidates)
{
    const size_t n = system->n;
    const bool *per_capita = system->model->per_capita;
    if (per_capita[j] && r[j] > 0 && usable(-r[j] / A[j * n + j])) {
        return -r[j] / A[j * n + j];
    }
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        candidates[count] = fabs(r[i] / A[i * n + j]);
        count += per_capita[i] && usable(candidates[count]);
    }
    qsort(candidates, count, sizeof *candidates, compare_doubles);
    return count > 0 ? candidates[(count - 1) / 2] : fallback(system, j);
}

static bool scales_from_matrix(lv_scales *self, lv_pool *work, lv_system *system, lv_error *err)
{
    const size_t n = system->n;
    double *r = LV_NEW(work, double, n), *A = LV_NEW(work, double, (n * n));
    if (!lv_pool_check(work, err)) {
        return false;
    }
    lv_system_lotka_volterra(system, system->time.start, r, A);
    for (size_t j = 0; j < n; j++) {
        self->state[j] = linear_scale(system, r, A, j, self->rate);
    }
    for (size_t i = 0; i < n; i++) {
        double size = fabs(r[i]);
        for (size_t j = 0; j < n; j++) {
            size = fmax(size, fabs(A[i * n + j]) * self->state[j]);
        }
        self->rate[i] = system->model->per_capita[i] ? size : size / self->state[i];
    }
    return true;
}

/* Dimensional analysis by least squares. The logarithm of each value on the tape is taken as a
 * *form*, linear in the logarithms of the scales: n coefficients and a constant, which is -infinity
 * for a value of zero. The two sides of a sum should have equal forms, and the argument of a
 * transcendental function the form 0. */
typedef struct {
    lv_system *system;
    size_t n;
    lv_evaluator fixed;
    double *forms;                /* n + 1 for each register */
    double *logs;                 /* of the scales */
    double *normal, *right, *gap; /* the normal equations, and the one being added */
    bool first_pass;
    lv_lu lu;
} balance;

/* Equal rates settle what the terms leave open, and the initial state settles the rest. */
static const double equal_rates_weight = 1e-4, initial_weight = 1e-10;

static double *form_of(const balance *self, size_t step)
{
    return self->forms + step * (self->n + 1);
}

static double value_of(const balance *self, const double *form)
{
    return lv_dot(form, self->logs, self->n) + form[self->n];
}

/* From 0 to 1 as z passes zero. A sharp step would let rounding, and so the units, decide a tie. */
static double switch_on(double z)
{
    return z > -INFINITY ? (1 + tanh(2 * z)) / 2 : 0;
}

/* Asks for gap = 0. Reweighting gives the least absolute deviation, so that one faint term cannot
 * drag a scale away; in a tie the larger scale wins, for faint inflows are commoner than vast
 * capacities. */
static void require(balance *self, double weight)
{
    const size_t n = self->n;
    const double *gap = self->gap, residual = value_of(self, gap);
    if (!isfinite(residual)) {
        return;
    }
    double degree = 0;
    for (size_t i = 0; i < n; i++) {
        degree += gap[i];
    }
    if (!self->first_pass) {
        weight *= (1 + switch_on(-degree * residual - 1)) / hypot(1, residual);
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n && gap[i] != 0; j++) {
            self->normal[i * n + j] += weight * gap[i] * gap[j];
        }
        self->right[i] -= weight * gap[i] * gap[n];
    }
}

/* out = p a + q b, in which a zero multiple of -infinity is zero. */
static void combine(const balance *self, double *out, double p, const double *a, double q,
                    const double *b)
{
    for (size_t i = 0; i <= self->n; i++) {
        out[i] = (p == 0 ? 0 : p * a[i]) + (q == 0 ? 0 : q * b[i]);
    }
}

static void balance_sum(balance *self, double *out, const double *a, const double *b)
{
    combine(self, self->gap, 1, a, -1, b);
    require(self, 1);
    const double excess = value_of(self, self->gap);
    const double share = self->first_pass && isfinite(excess) ? 0.5 : switch_on(excess);
    combine(self, out, share, a, 1 - share, b);
}

static void balance_step(balance *self, const lv_node *step, double *out)
{
    const double *a = form_of(self, step->a), *b = form_of(self, step->b);
    const bool fixed_power = step->op == LV_OP_POW && step->b < self->fixed.tape->fixed;
    switch (step->op) {
    case LV_OP_ADD:
    case LV_OP_SUB:
    case LV_OP_MIN:
    case LV_OP_MAX:
        balance_sum(self, out, a, b);
        break;
    case LV_OP_MUL:
    case LV_OP_DIV:
        combine(self, out, 1, a, step->op == LV_OP_MUL ? 1 : -1, b);
        break;
    case LV_OP_NEG:
    case LV_OP_ABS:
    case LV_OP_SQRT:
        combine(self, out, step->op == LV_OP_SQRT ? 0.5 : 1, a, 0, b);
        break;
    default:
        combine(self, out, fixed_power ? self->fixed.registers[step->b] : 0, a, 0, b);
        if (!fixed_power) {
            combine(self, self->gap, 0, a, 1, b);
            require(self, 1);
        }
    }
}

/* Adds `sign` times the form of x'/x for state i to the gap. */
static void add_rate(balance *self, size_t i, double sign)
{
    combine(self, self->gap, 1, self->gap, sign, form_of(self, self->fixed.tape->outputs[i]));
    self->gap[i] -= self->system->model->per_capita[i] ? 0 : sign;
}

static void balance_pass(balance *self)
{
    const size_t n = self->n;
    const lv_tape *tape = self->fixed.tape;
    memset(self->normal, 0, n * n * sizeof *self->normal);
    memset(self->right, 0, n * sizeof *self->right);
    for (size_t k = tape->loaded; k < tape->count; k++) {
        balance_step(self, &tape->steps[k], form_of(self, k));
    }
    for (size_t i = 0; i < n; i++) {
        memset(self->gap, 0, (n + 1) * sizeof *self->gap);
        add_rate(self, i, 1);
        add_rate(self, (i + 1) % n, -1);
        require(self, equal_rates_weight);
        self->normal[i * n + i] += initial_weight;
        self->right[i] += initial_weight * log(fallback(self->system, i));
    }
    if (lv_lu_factor(&self->lu, self->normal, n)) {
        lv_lu_solve(&self->lu, self->right);
        for (size_t i = 0; i < n; i++) {
            self->logs[i] = fmin(fmax(self->right[i], -largest_log), largest_log);
        }
    }
}

static bool scales_from_tape(lv_scales *self, lv_pool *work, lv_system *system, lv_error *err)
{
    const size_t n = system->n;
    const lv_tape *tape = &system->model->flow_tape;
    balance b = {.system = system,
                 .n = n,
                 .fixed = lv_evaluator_make(work, tape),
                 .forms = LV_NEW(work, double, (tape->count * (n + 1))),
                 .logs = LV_NEW(work, double, n),
                 .normal = LV_NEW(work, double, (n * n)),
                 .right = LV_NEW(work, double, n),
                 .gap = LV_NEW(work, double, n + 1),
                 .lu = lv_lu_make(work, n)};
    if (!lv_pool_check(work, err)) {
        return false;
    }
    lv_system_evaluate(system, &b.fixed, system->time.start, b.logs, NULL);
    for (size_t k = 0; k < tape->loaded; k++) {
        if (tape->steps[k].op == LV_OP_STATE) {
            form_of(&b, k)[tape->steps[k].a] = 1;
        } else {
            form_of(&b, k)[n] = log(fabs(b.fixed.registers[k]));
        }
    }
    for (size_t pass = 0; pass < BALANCING_PASSES; pass++) {
        b.first_pass = pass == 0;
        balance_pass(&b);
    }
    for (size_t i = 0; i < n; i++) {
        memset(b.gap, 0, (n + 1) * sizeof *b.gap);
        add_rate(&b, i, 1);
        self->state[i] = exp(b.logs[i]);
        self->rate[i] = exp(value_of(&b, b.gap));
    }
    return true;
}

/* A state that never changes borrows the slowest rate. */
static void find_times(lv_scales *self, size_t n)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < n; i++) {
        if (usable(self->rate[i]) && usable(1 / self->rate[i])) {
            least = fmin(least, self->rate[i]);
            most = fmax(most, self->rate[i]);
        }
    }
    if (most == 0) {
        least = most = 1;
    }
    for (size_t i = 0; i < n; i++) {
        self->rate[i] = self->rate[i] >= least && self->rate[i] <= most ? self->rate[i] : least;
    }
    self->fast = 1 / most;
    self->slow = 1 / least;
}

bool lv_scales_find(lv_scales *self, lv_pool *pool, lv_system *system, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t n = system->n;
    *self = (lv_scales){.state = LV_NEW(pool, double, n), .rate = LV_NEW(pool, double, n)};
    const bool on_tape = !model->is_lotka_volterra && model->product_count == 0 &&
                         n <= MOST_BALANCED_STATES &&
                         n * model->flow_tape.count <= MOST_BALANCED_VALUES;
    lv_pool work = {0};
    const bool ok = lv_pool_check(pool, err) &&
                    (on_tape ? scales_from_tape : scales_from_matrix)(self, &work, system, err);
    lv_pool_free(&work);
    if (ok) {
        find_times(self, n);
    }
    return ok;
}
