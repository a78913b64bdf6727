#include "analysis/fit/draws.h"

#include "numerics/linalg.h"
#include "numerics/statistics.h"
#include "numerics/variates.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

/* A pivot below this share of its variance is the rounding of a direction that has none. */
static const double SINGULAR = 1e-12;

/* In the logarithm: a factor of a thousand, past which a standard error means nothing. */
static const double FURTHEST = 7;

/* A value that may be zero is drawn as it stands if zero is within this many standard errors. */
static const double NEAR_ZERO = 2;

/* A value that differs from its estimate by more than this share is not that, rounded. */
static const double CHANGED = 1e-9;

static bool is_in_logs(const lv_variate *self)
{
    return self->range == LV_RANGE_POSITIVE ||
           (self->range == LV_RANGE_NONNEGATIVE && self->value > NEAR_ZERO * self->se);
}

static double displace(const lv_variate *self, double deviation)
{
    const double value =
        is_in_logs(self)
            ? self->value * exp(fmax(-FURTHEST, fmin(deviation / self->value, FURTHEST)))
            : self->value + deviation;
    return fmin(fmax(value, fmax(self->lower, self->range != LV_RANGE_ANY ? 0 : -INFINITY)),
                self->upper);
}

static bool find_variate(lv_draws *self, const lv_system *system, size_t k, lv_error *err)
{
    const lv_uncertainty *source = self->source;
    const lv_saved_estimate *e = &source->estimates[k];
    lv_target target;
    if (!lv_target_find(&target, system->model, e->name, err) ||
        !((target.kind == LV_TARGET_PARAMETER && target.count == 1) ||
          lv_reject(err, "%s is not one parameter", e->name)) ||
        !lv_model_check_slot(system->model, target.first, e->value, err)) {
        return lv_fail_at(err, "%s: uncertainty.estimates[%zu]", system->model->source, k + 1);
    }
    const double se =
        k < source->shared_count ? sqrt(source->covariance[k * (source->shared_count + 1)]) : e->se;
    self->variates[k] =
        (lv_variate){target.first, e->value, se > 0 ? se : 0,
                     e->lower,     e->upper, lv_model_range(system->model, target.first)};
    return true;
}

/* A parameter whose value is none of its estimates has been set by hand, and is taken as exact. */
static void keep_set_values(lv_draws *self, const lv_system *system)
{
    bool *is_as_fitted = LV_NEW(&self->pool, bool, system->model->slot_count);
    lv_variate *end = self->variates + self->source->count;
    for (const lv_variate *v = self->variates; is_as_fitted != NULL && v < end; v++) {
        is_as_fitted[v->slot] |=
            fabs(system->values[v->slot] - v->value) <= CHANGED * fabs(v->value);
    }
    for (lv_variate *v = self->variates; is_as_fitted != NULL && v < end; v++) {
        if (!is_as_fitted[v->slot]) {
            *v = (lv_variate){v->slot,     system->values[v->slot], 0, -INFINITY, INFINITY,
                              LV_RANGE_ANY};
        }
    }
}

static void make_draws(lv_draws *self, uint64_t seed)
{
    const lv_uncertainty *source = self->source;
    const size_t size = source->shared_count;
    double *L = LV_COPY(&self->pool, double, source->covariance, (size * size));
    double *normals = LV_NEW(&self->pool, double, size);
    self->values = LV_NEW(&self->pool, double, (self->count * size));
    self->scales = LV_NEW(&self->pool, double, self->count);
    if (self->pool.failed) {
        return;
    }
    (void)lv_cholesky_factor(L, size, SINGULAR);
    lv_random random = lv_random_start(seed, 0);
    const double half = source->freedom / 2;
    for (size_t k = 0; k < self->count; k++) {
        self->scales[k] = isfinite(half) ? sqrt(half / lv_random_gamma(&random, half)) : 1;
        for (size_t i = 0; i < size; i++) {
            const lv_variate *v = &self->variates[i];
            normals[i] = self->scales[k] * lv_random_normal(&random);
            self->values[k * size + i] =
                v->se > 0 ? displace(v, lv_dot(L + i * size, normals, i + 1)) : v->value;
        }
    }
}

bool lv_draws_init(lv_draws *self, const lv_uncertainty *source, const lv_system *system,
                   size_t count, uint64_t seed, lv_error *err)
{
    *self = (lv_draws){.source = source, .count = count};
    self->variates = LV_NEW(&self->pool, lv_variate, source->count);
    bool ok = lv_pool_check(&self->pool, err);
    for (size_t k = 0; ok && k < source->count; k++) {
        ok = find_variate(self, system, k, err);
    }
    if (ok) {
        keep_set_values(self, system);
        make_draws(self, seed);
    }
    return ok && lv_pool_check(&self->pool, err);
}

void lv_draws_free(lv_draws *self)
{
    lv_pool_free(&self->pool);
}

/* The median of a parameter over the series from estimate `first` on, and how far a new one may be
 * from it. */
static lv_variate pool_series(const lv_draws *self, size_t first, double *values)
{
    lv_variate pooled = self->variates[first];
    lv_variance spread = {0};
    size_t count = 0;
    pooled.se = 0;
    bool in_logs = true; /* a new one keeps the sign that all have had */
    for (size_t k = first; k < self->source->count; k++) {
        in_logs = in_logs && (self->variates[k].slot != pooled.slot || self->variates[k].value > 0);
    }
    for (size_t k = first; k < self->source->count; k++) {
        if (self->variates[k].slot == pooled.slot) {
            values[count++] = self->variates[k].value;
            lv_variance_add(&spread, in_logs ? log(values[count - 1]) : values[count - 1]);
        }
    }
    pooled.value = gsl_stats_median(values, 1, count);
    pooled.range = in_logs ? LV_RANGE_POSITIVE : pooled.range;
    const double variance = spread.squares / fmax(spread.count - 1, 1) * (1 + 1 / spread.count);
    pooled.se = isfinite(variance) ? sqrt(variance) * (in_logs ? pooled.value : 1) : 0;
    return pooled;
}

static bool has_slot(const lv_own_variates *own, size_t slot)
{
    bool has = false;
    for (size_t k = 0; k < own->count; k++) {
        has = has || own->items[k].slot == slot;
    }
    return has;
}

lv_own_variates lv_draws_own(const lv_draws *self, const char *series, lv_pool *pool)
{
    const lv_uncertainty *source = self->source;
    lv_own_variates own = {0};
    for (size_t k = source->shared_count; k < source->count; k++) {
        if (strcmp(source->estimates[k].series, series) == 0) {
            (void)LV_APPEND(pool, own.items, own.count, self->variates[k]);
        }
    }
    own.is_new = own.count == 0 && source->count > source->shared_count;
    double *values = LV_NEW(pool, double, source->count - source->shared_count);
    for (size_t k = source->shared_count; values != NULL && k < source->count; k++) {
        if (!has_slot(&own, self->variates[k].slot)) {
            (void)LV_APPEND(pool, own.items, own.count, pool_series(self, k, values));
        }
    }
    lv_pool_release(pool, values);
    return own;
}

void lv_draws_apply(const lv_draws *self, size_t k, const lv_own_variates *own, lv_random *random,
                    lv_system *system)
{
    const size_t size = self->source->shared_count;
    for (size_t i = 0; i < size; i++) {
        lv_system_set_slot(system, self->variates[i].slot, self->values[k * size + i]);
    }
    for (size_t i = 0; i < own->count; i++) {
        const lv_variate *v = &own->items[i];
        lv_system_set_slot(system, v->slot,
                           displace(v, v->se * self->scales[k] * lv_random_normal(random)));
    }
}
