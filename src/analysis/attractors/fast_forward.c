#include "analysis/attractors/fast_forward.h"

#include "analysis/attractors/fixed_point.h"

#include <string.h>

static const double SETTLED_CHANGE = 1e-5; /* relative, in residents taken to be at equilibrium */
/* Where a skip ends: still too rare to affect the residents. */
static const double RESUME_LEVEL = -22;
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
    double wait = INFINITY;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, orbit->y[i]);
        if (residents->invasion[i] > 0 && self->open[i]) {
            wait = fmin(wait,
                        is_dormant(self, i) ? (RESUME_LEVEL - level) / residents->invasion[i] : 0);
        }
    }
    if (!isnan(residents->period)) {
        wait = residents->period * floor(wait / residents->period);
    }
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    const double elapsed = orbit->run.t - asymptotic->forcing.start;
    if (self->options.thresholds || lv_asymptotic_switches(asymptotic) ||
        (!is_autonomous && isnan(residents->period)) || !(wait > 0) ||
        elapsed + wait > LAST_TIME * asymptotic->scales.fast) {
        return false;
    }
    double *y = self->point;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool drifts = asymptotic->model->per_capita[i] && isfinite(residents->invasion[i]);
        y[i] = orbit->y[i] + (drifts ? residents->invasion[i] * wait : 0);
    }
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
