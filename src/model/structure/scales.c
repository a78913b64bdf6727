#include "model/structure/scales.h"

#include "model/structure/balance.h"

#include <gsl/gsl_sort_double.h>

enum {
    MOST_BALANCED_VALUES = 4000000, /* tape steps times states */
    MOST_BALANCED_STATES = 200,
    BALANCING_PASSES = 6
};

/* Of a scale. It keeps the scale, and a wide box about it, finite. */
static const double LARGEST_LOG = 600;

/* Beside 1 for a balance of terms: equal rates settle only what the terms leave open, and the
 * initial state only what is left then. */
static const double EQUAL_RATES_WEIGHT = 1e-4, INITIAL_STATE_WEIGHT = 1e-10;

static bool usable(double scale)
{
    return scale > 0 && isfinite(scale);
}

static double fallback(const lv_system *system, size_t i)
{
    return usable(fabs(system->initial[i])) ? fabs(system->initial[i]) : 1;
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
    gsl_sort(candidates, 1, count);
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

/* Adds `sign` times the form of x'/x for state i to `sum`. */
static void add_rate(const lv_balance *balance, const lv_model *model, const double *forms,
                     size_t i, double sign, double *sum)
{
    const double *flow = forms + lv_balance_offset(balance, model->flow_tape.outputs[i]);
    lv_balance_combine(balance, sum, 1, sum, sign, flow);
    sum[i] -= model->per_capita[i] ? 0 : sign;
}

/* The unknowns of the balance are the states. A periodic series is at its largest, and all else at
 * its value at the starting time. */
static bool scales_from_tape(lv_scales *self, lv_pool *work, lv_system *system, lv_error *err)
{
    const size_t n = system->n;
    const lv_model *model = system->model;
    const lv_tape *tape = &model->flow_tape;
    lv_balance balance = lv_balance_make(work, n);
    lv_evaluator fixed = lv_evaluator_make(work, tape);
    double *forms = lv_balance_new_forms(&balance, work, tape->count);
    double *form = lv_balance_new_forms(&balance, work, 1);
    if (!lv_pool_check(work, err)) {
        return false;
    }
    lv_system_evaluate(system, &fixed, system->time.start, balance.logs, NULL);
    for (size_t k = 0; k < tape->loaded; k++) {
        double *known = forms + lv_balance_offset(&balance, k);
        if (tape->steps[k].op == LV_OP_STATE) {
            lv_balance_set_unknown(&balance, known, tape->steps[k].a);
        } else if (tape->steps[k].op == LV_OP_SERIES && tape->series[tape->steps[k].a].period > 0) {
            lv_balance_set_constant(&balance, known,
                                    lv_interval_magnitude(tape->series[tape->steps[k].a].range));
        } else {
            lv_balance_set_constant(&balance, known, fixed.registers[k]);
        }
    }
    for (size_t pass = 0; pass < BALANCING_PASSES; pass++) {
        balance.is_refining = pass > 0;
        lv_balance_trace(&balance, &fixed, tape->loaded, forms);
        for (size_t i = 0; i < n; i++) {
            lv_balance_set_constant(&balance, form, 1);
            add_rate(&balance, model, forms, i, 1, form);
            add_rate(&balance, model, forms, (i + 1) % n, -1, form);
            lv_balance_require(&balance, form, EQUAL_RATES_WEIGHT);
            balance.normal[i * n + i] += INITIAL_STATE_WEIGHT;
            balance.right[i] += INITIAL_STATE_WEIGHT * log(fallback(system, i));
        }
        (void)lv_balance_solve(&balance); /* failing that, the last solution stands */
        for (size_t i = 0; i < n; i++) {
            balance.logs[i] = fmin(fmax(balance.logs[i], -LARGEST_LOG), LARGEST_LOG);
        }
    }
    for (size_t i = 0; i < n; i++) {
        lv_balance_set_constant(&balance, form, 1);
        add_rate(&balance, model, forms, i, 1, form);
        self->state[i] = exp(balance.logs[i]);
        self->rate[i] = exp(lv_balance_value(&balance, form));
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
    /* The matrix of one moment would lack all that is out of season. */
    const bool has_one_matrix = model->is_lotka_volterra &&
                                !(model->is_forced && model->jumps.count + model->series_count > 0);
    const bool on_tape = !has_one_matrix && model->product_count == 0 &&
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
