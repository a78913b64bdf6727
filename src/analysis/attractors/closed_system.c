#include "analysis/attractors/closed_system.h"

#include "analysis/attractors/orbit.h"

#include <string.h>

/* In the model's longest times: how long the origin is watched for extinctions. */
static const double EXTINCTION_HORIZON = 1e3;

static void find_state(const lv_asymptotic_system *self, const double *y, double *x)
{
    for (size_t i = 0; i < self->n; i++) {
        x[i] = lv_asymptotic_value(self, i, y[i]);
    }
}

static bool has_threshold_in_total(const lv_asymptotic_system *self)
{
    for (size_t i = 0; i < self->n; i++) {
        if (self->system.thresholds[i] > 0 && lv_totals_involve(&self->totals, i)) {
            return true;
        }
    }
    return false;
}

/* A population that falls to its threshold takes that much out of its totals. The origin, whose
 * state is x, is therefore moved on past such losses, by whole periods of any forcing. */
static void pass_extinctions(lv_asymptotic_system *self, double *x)
{
    const double start = self->forcing.start;
    const double interval =
        lv_asymptotic_is_autonomous(self) ? self->scales.slow : self->forcing.period;
    const double end = start + EXTINCTION_HORIZON * self->scales.slow;
    const lv_level_set level = lv_level_set_make(&self->totals, self->model, &self->scales, x);
    const lv_solver solver = self->system.solver;
    double *y = LV_NEW(&self->pool, double, self->n);
    lv_orbit orbit = lv_orbit_make(&self->pool, self, 0);
    orbit.run.options.ignore_thresholds = false;
    bool goes_on = !self->pool.failed && lv_orbit_start(&orbit, self->origin, LV_RTOL_MEASURE);
    for (uint64_t k = 1; goes_on && orbit.run.t < end; k++) {
        const double limit = start + (double)k * interval;
        while (goes_on && orbit.run.t < limit) {
            goes_on = lv_orbit_step(&orbit, limit);
        }
        if (goes_on && !lv_level_set_contains(&level, orbit.run.x)) {
            self->origin = memcpy(y, orbit.y, self->n * sizeof *y);
            find_state(self, y, x);
        }
    }
    lv_orbit_free(&orbit);
    self->system.solver = solver;
    lv_asymptotic_renew(self);
}

/* A state cannot be larger than its totals allow, and would seem to be dying out beside a scale
 * that is. */
static void limit_scales(lv_asymptotic_system *self)
{
    for (size_t i = 0; i < self->n; i++) {
        self->scales.state[i] = fmin(self->scales.state[i], self->level_set.units[i]);
        self->log_scales[i] = log(self->scales.state[i]);
    }
}

bool lv_closed_system_hold(lv_asymptotic_system *self, bool thresholds, lv_error *err)
{
    double *x = self->origin != NULL ? LV_NEW(&self->pool, double, self->n)
                : self->held.anchor != NULL
                    ? LV_COPY(&self->pool, double, self->held.anchor, self->n)
                    : NULL;
    if (x != NULL && self->origin != NULL) {
        find_state(self, self->origin, x);
    }
    if (!lv_totals_of_orbits(&self->totals, &self->pool, &self->system, &self->scales,
                             &self->forcing, x, err)) {
        return false;
    }
    if (x == NULL || self->totals.count == 0) {
        return lv_pool_check(&self->pool, err);
    }
    if (thresholds && self->origin != NULL && has_threshold_in_total(self)) {
        pass_extinctions(self, x);
    }
    lv_level_set level;
    if (!lv_level_set_for_orbits(&level, &self->totals, self->model, &self->scales, x,
                                 &self->pool)) {
        self->origin = self->first_origin;
        return lv_pool_check(&self->pool, err);
    }
    if (!lv_level_set_stand_in(&level, &self->system, &self->stand_in, err)) {
        return false;
    }
    self->level_set = level;
    limit_scales(self);
    self->real = self->system;
    return lv_system_init(&self->system, &self->stand_in, err);
}

bool lv_closed_system_equilibria(lv_asymptotic_system *self, lv_equilibria *list,
                                 const lv_equilibria_options *options, lv_error *err)
{
    if (!lv_equilibria_find(list, &self->system, options, err)) {
        return false;
    }
    lv_equilibria_confine(list, &self->level_set, &self->region);
    return true;
}

/* The real Jacobian has a zero for each total, and then the eigenvalues within the level set. */
static bool find_return_time(lv_asymptotic_system *self, lv_attractor *point, lv_pool *pool,
                             lv_error *err)
{
    const size_t zeros = self->totals.count;
    lv_stability_analysis *analysis = lv_stability_analysis_new(&self->real, &self->scales, err);
    lv_equilibrium equilibrium;
    const bool ok = analysis != NULL && lv_stability_analysis_describe(
                                            analysis, point->state, zeros, pool, &equilibrium, err);
    if (ok) {
        const double abscissa = equilibrium.eigenvalues[zeros].re;
        point->return_time = abscissa < 0 ? -1 / abscissa : NAN;
    }
    lv_stability_analysis_free(analysis);
    return ok;
}

static void remove_multiplier(lv_attractor *cycle, double value, lv_pool *pool)
{
    lv_complex *mu = LV_COPY(pool, lv_complex, cycle->floquet, cycle->floquet_count);
    if (mu == NULL) {
        return;
    }
    lv_eigen_remove_nearest(mu, cycle->floquet_count--, (lv_complex){value, 0});
    cycle->floquet = mu;
    cycle->return_time = lv_cycle_return_time(cycle);
}

static void remove_exponent(lv_attractor *attractor, double value, lv_pool *pool)
{
    double *exponents = LV_COPY(pool, double, attractor->lyapunov, attractor->lyapunov_count);
    double *errors = LV_COPY(pool, double, attractor->lyapunov_error, attractor->lyapunov_count);
    if (pool->failed) {
        return;
    }
    size_t nearest = 0;
    for (size_t a = 1; a < attractor->lyapunov_count; a++) {
        nearest = fabs(exponents[a] - value) <= fabs(exponents[nearest] - value) ? a : nearest;
    }
    const size_t bytes = (--attractor->lyapunov_count - nearest) * sizeof *exponents;
    memmove(exponents + nearest, exponents + nearest + 1, bytes);
    memmove(errors + nearest, errors + nearest + 1, bytes);
    attractor->lyapunov = exponents;
    attractor->lyapunov_error = errors;
}

bool lv_closed_system_remove_pull(lv_asymptotic_system *self, lv_attractor *attractor,
                                  lv_pool *pool, lv_error *err)
{
    if (!lv_asymptotic_holds_totals(self)) {
        return true;
    }
    if (attractor->mean == NULL && attractor->slides) {
        attractor->return_time = NAN; /* which may be the pull's */
    }
    if (attractor->mean == NULL) {
        return isnan(attractor->return_time) || find_return_time(self, attractor, pool, err);
    }
    const lv_complex *pulled = lv_level_set_pull_exponents(&self->level_set, attractor->mean, pool);
    for (size_t k = 0; pulled != NULL && k < self->totals.count; k++) {
        if (attractor->floquet_count > 1) {
            remove_multiplier(attractor, exp(pulled[k].re * attractor->period), pool);
        } else if (attractor->lyapunov_count > 1) {
            remove_exponent(attractor, pulled[k].re, pool);
        }
    }
    return lv_pool_check(pool, err);
}
