#include "analysis/attractors/chaos.h"

#include "analysis/attractors/lyapunov.h"

/* E-folds in an epoch, and standard errors, by which the twins must part. Shear alone gives only
 * the logarithm of the time. */
static const double CHAOTIC_GROWTH = 10, SIGNIFICANT_ERRORS = 5;

static const double LEAST_SHARE = 0.7;  /* of that growth, in the epoch after */
static const double FIRST_EPOCH = 2000; /* steps */

/* From one epoch to the next: the most that a peak may change, as a level; and the factor and the
 * depth by which the troughs may deepen. */
static const double PEAK_CHANGE = 1, DEEPENING = 1.5, DEPTH_NOISE = 10;

/* The smaller exponents get this much work, in seconds, but no more than this many times the length
 * of an epoch. */
static const double SPECTRUM_SECONDS = 0.1, SPECTRUM_EPOCHS = 10;
static const double EVALUATIONS_IN_A_STEP = 32; /* of the tangents, for each step of a lane */

bool lv_chaos_is_shown(const lv_twins *twins)
{
    double error;
    const double exponent = lv_twins_exponent(twins, &error);
    return exponent * twins->duration > CHAOTIC_GROWTH && exponent > SIGNIFICANT_ERRORS * error;
}

bool lv_chaos_measure(lv_attractor *chaos, const lv_twins *twins, lv_pool *pool)
{
    const size_t n = twins->bundle->asymptotic->n;
    double *min = LV_NEW(pool, double, n), *max = LV_NEW(pool, double, n);
    double *mean = LV_NEW(pool, double, n), *invasion = LV_COPY(pool, double, chaos->invasion, n);
    double *exponents = LV_COPY(pool, double, chaos->lyapunov, chaos->lyapunov_count);
    double *errors = LV_COPY(pool, double, chaos->lyapunov_error, chaos->lyapunov_count);
    if (pool->failed) {
        return false;
    }
    lv_twins_summarise(twins, min, max, mean, invasion);
    /* Their sum, the mean divergence, settles sooner than any one of them, and is kept. */
    const double exponent = lv_twins_exponent(twins, &errors[0]);
    exponents[chaos->lyapunov_count - 1] += exponents[0] - exponent;
    exponents[0] = exponent;
    for (size_t k = 1; k < chaos->lyapunov_count; k++) {
        exponents[k] = fmin(exponents[k], exponents[0]);
    }
    chaos->kind = LV_ATTRACTOR_CHAOS;
    chaos->min = min;
    chaos->max = max;
    chaos->mean = mean;
    chaos->invasion = invasion;
    chaos->lyapunov = exponents;
    chaos->lyapunov_error = errors;
    return true;
}

static double peak_of(const lv_twins *twins, size_t state)
{
    double peak = 0;
    for (const lv_pair *pair = twins->pairs; pair < twins->pairs + LV_PAIRS; pair++) {
        peak = fmax(peak, fmax(pair->max[state], -pair->min[state]));
    }
    return peak;
}

/* The second epoch is like the first: no species fades or swells, and the orbits are not sinking
 * towards a network of saddles. They are as short as will show chaos, and their steps are left in
 * `most_steps`. `peaks` is room for n values. */
static bool run_steadily(lv_twins *twins, double *most_steps, double *peaks)
{
    const size_t n = twins->bundle->asymptotic->n;
    double steps = FIRST_EPOCH;
    for (; lv_twins_run(twins, steps) && !lv_chaos_is_shown(twins); steps *= 2) {
        if (2 * steps > *most_steps) {
            return false;
        }
    }
    *most_steps = steps;
    const double depth = twins->depth;
    for (size_t i = 0; i < n; i++) {
        peaks[i] = peak_of(twins, i);
    }
    double error;
    bool is_steady =
        lv_twins_run(twins, steps) &&
        lv_twins_exponent(twins, &error) * twins->duration > CHAOTIC_GROWTH * LEAST_SHARE &&
        twins->depth < DEEPENING * depth + DEPTH_NOISE;
    for (size_t i = 0; i < n && is_steady; i++) {
        is_steady = !twins->present[i] || fabs(log(peak_of(twins, i) / peaks[i])) < PEAK_CHANGE;
    }
    return is_steady;
}

bool lv_chaos_describe(lv_bundle *bundle, lv_linearisation *linearisation, const double *y,
                       double steps, lv_pool *pool, lv_attractor *chaos)
{
    const lv_asymptotic_system *asymptotic = bundle->asymptotic;
    lv_pool work = {0};
    bool *present = LV_NEW(&work, bool, asymptotic->n);
    double *peaks = LV_NEW(&work, double, asymptotic->n);
    if (present != NULL) {
        lv_linearisation_face(linearisation, y, present);
    }
    lv_twins twins = lv_twins_make(&work, bundle, y, present);
    bool is_found = !work.failed && run_steadily(&twins, &steps, peaks);
    if (is_found) {
        const double epochs =
            lv_asymptotic_work_in(asymptotic, SPECTRUM_SECONDS) /
            (EVALUATIONS_IN_A_STEP * lv_linearisation_cost(linearisation, y) * steps);
        is_found = lv_lyapunov_describe_chaos(linearisation, twins.pairs->first.y,
                                              fmin(epochs, SPECTRUM_EPOCHS) * twins.duration, pool,
                                              chaos) &&
                   (chaos->kind != LV_ATTRACTOR_CHAOS || lv_chaos_measure(chaos, &twins, pool));
    }
    /* If it is a transient, the orbits followed may have left it since. */
    double *state =
        is_found && chaos->kind == LV_ATTRACTOR_CHAOS ? LV_NEW(pool, double, asymptotic->n) : NULL;
    for (size_t i = 0; state != NULL && i < asymptotic->n; i++) {
        state[i] = lv_asymptotic_value(asymptotic, i, y[i]);
        chaos->state = state;
    }
    pool->failed = pool->failed || work.failed;
    lv_pool_free(&work);
    return is_found;
}
