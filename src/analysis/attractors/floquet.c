#include "analysis/attractors/floquet.h"

#include "analysis/attractors/invasion.h"

static const double CONSTANT_RANGE = 1e-9; /* relative: a smaller range is the solver's error */

static const double ERASED =
    1e-9; /* what the solver leaves of a disturbance that a slide wipes out */

/* The integral over the last step of the divergence on the face, by Gauss's four-point rule. */
static double step_divergence(const lv_shooting *shooting)
{
    static const double nodes[] = {-0.8611363115940526, -0.3399810435848563, 0.3399810435848563,
                                   0.8611363115940526};
    static const double weights[] = {0.3478548451374538, 0.6521451548625461, 0.6521451548625461,
                                     0.3478548451374538};
    lv_linearisation *linearisation = shooting->linearisation;
    const lv_dense_output *dense = lv_integrator_dense_output(&linearisation->plain.run);
    const size_t n = linearisation->asymptotic->n;
    const double half = (dense->end - dense->start) / 2;
    double sum = 0;
    for (size_t k = 0; k < LV_COUNT(nodes); k++) {
        const double t = dense->start + half * (1 + nodes[k]);
        lv_dense_state(dense, t, linearisation->x);
        lv_system_flow_jacobian(&linearisation->asymptotic->system, t, linearisation->x,
                                linearisation->jacobian, NULL);
        for (size_t a = 0; a < shooting->count; a++) {
            const size_t i = shooting->states[a];
            const double factor =
                linearisation->asymptotic->model->per_capita[i] ? linearisation->x[i] : 1;
            sum += weights[k] * half * factor * linearisation->jacobian[i * (n + 1)];
        }
    }
    return sum;
}

static double least_level(const lv_shooting *shooting, const double *y)
{
    double least = INFINITY;
    for (size_t a = 0; a < shooting->count; a++) {
        const size_t i = shooting->states[a];
        if (shooting->asymptotic->model->per_capita[i]) {
            least = fmin(least, lv_asymptotic_level(shooting->asymptotic, i, y[i]));
        }
    }
    return least;
}

/* Runs once round. The state given is the point found, unless a double cannot hold a population
 * there. `divergence` is integrated for a planar cycle, and is otherwise NaN. */
static bool run_one_period(const lv_shooting *shooting, lv_extent *extent, double *state,
                           double *divergence)
{
    const lv_asymptotic_system *asymptotic = shooting->asymptotic;
    lv_orbit *orbit = &shooting->linearisation->plain;
    const double end = asymptotic->forcing.start + shooting->period;
    const double too_deep = -100;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    *divergence = is_autonomous && shooting->count == 2 ? 0 : NAN;
    if (!lv_orbit_start(orbit, shooting->y, LV_RTOL_MEASURE)) {
        return false;
    }
    for (double best = -INFINITY;;) {
        const double level = is_autonomous ? least_level(shooting, orbit->y) : 0;
        if (best < too_deep && level > best) {
            best = level;
            for (size_t i = 0; i < asymptotic->n; i++) {
                state[i] = orbit->run.x[i];
            }
        }
        if (orbit->run.t >= end) {
            return true;
        }
        if (!lv_orbit_step(orbit, end)) {
            return false;
        }
        lv_extent_add_step(extent, &orbit->run);
        if (!isnan(*divergence)) {
            *divergence = orbit->run.jumped ? NAN : *divergence + step_divergence(shooting);
        }
    }
}

/* Those of the return map; 1 along the orbit, in place of the 0 that the map has there; and one for
 * each absent species. In the plane, Liouville's formula keeps even a tiny multiplier accurate. */
static size_t list_multipliers(const lv_shooting *shooting, const lv_attractor *cycle,
                               double divergence, lv_complex *floquet)
{
    const lv_asymptotic_system *asymptotic = shooting->asymptotic;
    size_t count = shooting->count;
    for (size_t a = 0; a < count; a++) {
        const lv_complex mu = shooting->multipliers[a];
        const bool is_erased = cycle->slides && lv_complex_modulus(mu) < ERASED;
        floquet[a] = lv_shooting_is_one(mu) ? (lv_complex){1, 0}
                     : is_erased            ? (lv_complex){0, 0}
                                            : mu;
    }
    lv_eigen_sort_by_modulus(floquet, count);
    if (lv_asymptotic_is_autonomous(asymptotic)) {
        floquet[count - 1] = (lv_complex){1, 0};
    }
    if (!isnan(divergence) && cycle->kind == LV_ATTRACTOR_LIMIT_CYCLE) {
        floquet[0] = (lv_complex){exp(divergence), 0};
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] == i && !shooting->face[i] && !isnan(cycle->invasion[i])) {
            floquet[count++] = (lv_complex){exp(cycle->invasion[i] * shooting->period), 0};
        }
    }
    lv_eigen_sort_by_modulus(floquet, count);
    return count;
}

static lv_attractor_kind kind_of(const lv_asymptotic_system *asymptotic, lv_shooting_result result,
                                 const lv_extent *extent)
{
    if (lv_asymptotic_is_autonomous(asymptotic)) {
        return result == LV_SHOOTING_NEUTRAL ? LV_ATTRACTOR_NEUTRAL_CYCLE
                                             : LV_ATTRACTOR_LIMIT_CYCLE;
    }
    if (result == LV_SHOOTING_NEUTRAL) {
        return LV_ATTRACTOR_NEUTRAL_LINE;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (extent->max[i] - extent->min[i] > CONSTANT_RANGE * fabs(extent->max[i])) {
            return LV_ATTRACTOR_FORCED_CYCLE;
        }
    }
    return LV_ATTRACTOR_EQUILIBRIUM; /* the forcing does not touch the survivors */
}

bool lv_floquet_describe(const lv_shooting *shooting, lv_shooting_result result, lv_pool *pool,
                         lv_attractor *cycle)
{
    lv_linearisation *linearisation = shooting->linearisation;
    const size_t n = linearisation->asymptotic->n;
    lv_extent extent = lv_extent_make(pool, n, NULL, 1);
    bool *present = LV_NEW(pool, bool, n);
    double *state = LV_NEW(pool, double, n);
    double *invasion = LV_NEW(pool, double, n);
    lv_complex *floquet = LV_NEW(pool, lv_complex, n);
    double divergence;
    if (pool->failed || !run_one_period(shooting, &extent, state, &divergence)) {
        return false;
    }
    *cycle = lv_attractor_make(kind_of(linearisation->asymptotic, result, &extent), present);
    lv_orbit_give_extent(&linearisation->plain, &extent, present, cycle);
    cycle->state = state;
    cycle->period = shooting->period;
    cycle->invasion = invasion;
    if (!lv_invasion_on_orbit(linearisation, &linearisation->plain, shooting->y, shooting->period,
                              present, invasion)) {
        return false;
    }

    cycle->floquet = floquet;
    cycle->floquet_count = list_multipliers(shooting, cycle, divergence, floquet);
    cycle->return_time = lv_cycle_return_time(cycle);
    return true;
}
