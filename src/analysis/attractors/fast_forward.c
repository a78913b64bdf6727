#include "analysis/attractors/fast_forward.h"

#include "analysis/attractors/fixed_point.h"

#include <string.h>

static const double SETTLED_CHANGE = 1e-5; /* relative, in residents taken to be at equilibrium */
/* In the model's shortest times. Later, a double cannot resolve the steps that they need. */
static const double LAST_TIME = 1e12;

static bool is_dormant(const lv_classifier *self, size_t i)
{
    return self->asymptotic->model->per_capita[i] &&
           lv_asymptotic_level(self->asymptotic, i, self->orbit.y[i]) < LV_DORMANT;
}

bool lv_fast_forward_along(lv_classifier *self, const lv_attractor *residents)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_orbit *orbit = &self->orbit;
    size_t invader = LV_NONE;
    double wait =
        lv_wait_for_invader(asymptotic, residents->invasion, self->open, orbit->y, &invader);
    if (!isnan(residents->period)) {
        wait = residents->period * floor(wait / residents->period);
    }
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    if (self->options.thresholds || lv_asymptotic_switches(asymptotic) ||
        (!is_autonomous && isnan(residents->period)) || !(wait > 0 && isfinite(wait))) {
        return false;
    }
    double *y = memcpy(self->point, orbit->y, asymptotic->n * sizeof *y);
    if (lv_itinerary_applies(&self->itinerary, y, invader)) {
        lv_itinerary_travel(&self->itinerary, residents, self->open, self->heteroclinic.last_common,
                            orbit->run.t, y);
        return lv_orbit_resume(orbit, orbit->run.t, y);
    }
    if (orbit->run.t - asymptotic->forcing.start + wait > LAST_TIME * asymptotic->scales.fast) {
        return false;
    }
    lv_drift(asymptotic, residents->invasion, wait, y);
    self->periods += is_autonomous ? 0 : (uint64_t)llround(wait / asymptotic->forcing.period);
    return lv_orbit_resume(
        orbit, is_autonomous ? orbit->run.t + wait : lv_orbit_time_after(orbit, self->periods), y);
}

void lv_fast_forward_from_equilibrium(lv_classifier *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const size_t n = asymptotic->n;
    double *x = self->point;
    bool is_still = true;
    bool has_riser = false;
    for (size_t i = 0; i < n; i++) {
        const double change = self->orbit.y[i] - self->last_checked[i];
        if (is_dormant(self, i)) {
            has_riser = has_riser || change > 0;
        } else {
            is_still =
                is_still && fabs(change) < SETTLED_CHANGE * lv_asymptotic_unit(asymptotic, i);
        }
        x[i] = is_dormant(self, i) ? 0 : self->orbit.run.x[i];
    }
    memcpy(self->last_checked, self->orbit.y, n * sizeof *self->last_checked);
    if (!is_still || !has_riser || !lv_newton_polish(&self->newton, x)) {
        return;
    }
    for (size_t i = 0; i < n; i++) {
        const double gap = fabs(x[i] - self->orbit.run.x[i]);
        is_still =
            is_still &&
            (is_dormant(self, i) ||
             gap < SETTLED_CHANGE * (fabs(x[i]) + SETTLED_CHANGE * asymptotic->scales.state[i]));
    }
    lv_attractor equilibrium;
    if (is_still &&
        lv_fixed_point_describe(&self->linearisation, x, &self->scratch, &equilibrium) &&
        lv_fixed_point_examine(&self->linearisation, &equilibrium).growth < 0) {
        (void)lv_fast_forward_along(self, &equilibrium);
    }
    lv_classifier_discard(self);
}
