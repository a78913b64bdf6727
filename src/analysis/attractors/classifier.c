#include "analysis/attractors/classifier.h"

#include <math.h>
#include <string.h>

bool lv_classifier_init(lv_classifier *self, lv_asymptotic_system *asymptotic, lv_error *err)
{
    const size_t n = asymptotic->n;
    lv_pool *pool = &self->pool;
    *self = (lv_classifier){.asymptotic = asymptotic, .catalogue.asymptotic = asymptotic};
    self->orbit = lv_orbit_make(pool, asymptotic, 0);
    self->window = lv_window_make(pool, asymptotic);
    self->heteroclinic = lv_heteroclinic_make(pool, asymptotic);
    self->itinerary = (lv_itinerary){.asymptotic = asymptotic};
    self->linearisation = lv_linearisation_make(pool, asymptotic);
    self->shooting = lv_shooting_make(pool, &self->linearisation);
    self->newton = lv_newton_make(pool, &asymptotic->system, &asymptotic->scales);
    self->newton.holds = true;
    self->bundle = (lv_bundle){.asymptotic = asymptotic};
    self->before_move = (lv_bounds){LV_NEW(pool, double, n), LV_NEW(pool, double, n)};
    self->seeded = LV_NEW(pool, bool, n);
    self->open = LV_NEW(pool, bool, n);
    self->lasting = LV_NEW(pool, bool, n);
    self->point = LV_NEW(pool, double, n);
    self->last_checked = LV_NEW(pool, double, n);
    return lv_pool_check(pool, err);
}

void lv_classifier_free(lv_classifier *self)
{
    lv_orbit_free(&self->orbit);
    lv_bundle_free(&self->bundle);
    lv_stability_analysis_free(self->stability);
    lv_linearisation_free(&self->linearisation);
    lv_pool_free(&self->catalogue.pool);
    lv_pool_free(&self->itinerary.pool);
    lv_pool_free(&self->scratch);
    lv_pool_free(&self->pool);
    *self = (lv_classifier){0};
}

bool lv_classifier_check(const lv_classifier *self, lv_error *err)
{
    return lv_pool_check(&self->pool, err) && lv_pool_check(&self->scratch, err) &&
           lv_pool_check(&self->catalogue.pool, err) && lv_pool_check(&self->itinerary.pool, err) &&
           lv_pool_check(&self->asymptotic->pool, err);
}

lv_spectral_abscissa lv_classifier_examine_listed(lv_classifier *self, const double *x,
                                                  lv_attractor *point)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    memcpy(self->point, x, asymptotic->n * sizeof *x);
    const bool rests = !lv_asymptotic_switches(asymptotic) ||
                       (!lv_triggers_are_met(&asymptotic->system, asymptotic->forcing.start, x) &&
                        lv_fixed_point_polish(&self->linearisation, &self->newton, x, self->point));
    if (!rests ||
        !lv_fixed_point_describe(&self->linearisation, self->point, &self->scratch, point)) {
        return (lv_spectral_abscissa){.growth = NAN};
    }
    return lv_fixed_point_examine(&self->linearisation, point);
}

lv_limit_set lv_classifier_discard(lv_classifier *self)
{
    self->pool.failed = self->pool.failed || self->scratch.failed;
    lv_pool_free(&self->scratch);
    return (lv_limit_set){.kind = LV_LIMIT_UNKNOWN};
}
