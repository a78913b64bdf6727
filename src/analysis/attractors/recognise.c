#include "analysis/attractors/recognise.h"

#include "analysis/attractors/fast_forward.h"
#include "analysis/attractors/fixed_point.h"
#include "analysis/attractors/floquet.h"
#include "analysis/attractors/lyapunov.h"

#include <string.h>

enum {
    SHOTS = 3,            /* lags tried at the end of one stretch */
    PATIENCE = 20000,     /* steps before shooting may take long strides in any direction */
    SURVEY_STEPS = 32000, /* over which Lyapunov exponents are averaged */
    TORUS_STEPS = 20000,  /* before an unforced orbit is believed to lie on a torus */
    TYPICAL_RETURNS = 16, /* in a stretch that shows the range of an aperiodic orbit */
};

/* Levels below which a sinking species is left out of a candidate, and has no effect at all. */
static const double FADING = -7;
static const double FADED = -14;
static const double NEGLIGIBLE = -21;

/* Relative distances: within which a confirmed attractor is trusted to hold an orbit that is still
 * closing in, and at which an orbit has arrived. */
static const double NEAR = 0.03;
static const double ARRIVED = 1e-6;

/* In the model's shortest times. Forcing much faster than that can use up the steps sooner. */
static const double LONG_RUN = 200;

static const lv_fate STILL_OPEN = {.kind = LV_FATE_OPEN};

static lv_fate discard(lv_follower *self)
{
    self->pool.failed = self->pool.failed || self->scratch.failed;
    lv_pool_free(&self->scratch);
    return STILL_OPEN;
}

/* No species that the orbit still carries can invade, and no threshold cuts it off on the way. */
static bool can_hold(const lv_follower *self, const lv_attractor *attractor)
{
    const lv_regime *regime = self->regime;
    return !lv_attractor_is_invadable(attractor, self->open, regime->n) &&
           (!self->options.thresholds ||
            lv_attractor_clears(attractor, regime->system.thresholds, regime->n));
}

static lv_fate accept(lv_follower *self, const lv_attractor *attractor)
{
    if (!can_hold(self, attractor)) {
        self->has_leapt = attractor->min != NULL && lv_leap_along(self, attractor);
        return discard(self);
    }
    const size_t index =
        lv_catalogue_add(&self->catalogue, attractor, &self->scratch, self->options.is_chosen);
    return (lv_fate){.kind = index == LV_NONE ? LV_FATE_OPEN : LV_FATE_ATTRACTOR, index};
}

/* The follower's point becomes y without the states that are not lasting. */
static void drop_fading(lv_follower *self, const double *y)
{
    for (size_t i = 0; i < self->regime->n; i++) {
        self->point[i] = self->lasting[i] ? y[i] : lv_regime_coordinate(self->regime, i, 0);
    }
}

static double fading_level(const lv_follower *self)
{
    double level = -INFINITY;
    for (size_t i = 0; i < self->regime->n; i++) {
        level = self->lasting[i] ? level : fmax(level, lv_stretch_level(&self->stretch, i));
    }
    return level;
}

/* How far the lasting states have strayed from x, relative to its own size where it has one. */
static double distance_from(const lv_follower *self, const lv_bounds *bounds, const double *x)
{
    const lv_regime *regime = self->regime;
    double distance = 0;
    for (size_t i = 0; i < regime->n; i++) {
        const bool has_size = x[i] > 0 && !regime->model->is_signed[i];
        const double size = has_size ? x[i] : fmax(fabs(x[i]), regime->scales.state[i]);
        if (self->lasting[i]) {
            const double below = x[i] - lv_regime_value(regime, i, bounds->low[i]);
            const double above = lv_regime_value(regime, i, bounds->high[i]) - x[i];
            distance = fmax(distance, fmax(below, above) / size);
        }
    }
    return distance;
}

/* Each fading species is too rare to matter, or already declines at about its invasion rate. So it
 * is past any threshold of its own, such as an Allee effect sets. A rate of zero will do only if
 * the equilibrium is known to attract. */
static bool fades_for_good(lv_follower *self, const lv_attractor *rest, bool is_known)
{
    lv_regime *regime = self->regime;
    double *flows = self->probe.flows;
    lv_system_flows(&regime->system, self->orbit.run.t, self->orbit.run.x, flows);
    for (size_t i = 0; i < regime->n; i++) {
        const double level = lv_stretch_level(&self->stretch, i);
        const double rate = rest->invasion[i];
        if (self->lasting[i] || level == -INFINITY) {
            continue;
        }
        /* Ratio-dependent rates have no value at the origin, only along the way to it. */
        const bool is_undefined = regime->species_of[i] != LV_NONE && isnan(rate);
        const bool is_linear =
            regime->model->per_capita[i] &&
            (rate == 0 ? is_known && flows[i] < 0 : fabs(flows[i] - rate) < -rate / 2);
        if (is_undefined ? level > 4 * NEGLIGIBLE : level > NEGLIGIBLE && !is_linear) {
            return false;
        }
    }
    return true;
}

static bool has_zero_invasion(const lv_follower *self, const lv_attractor *rest)
{
    for (size_t i = 0; i < self->regime->n; i++) {
        if (self->open[i] && rest->invasion[i] == 0) {
            return true;
        }
    }
    return false;
}

/* For an equilibrium that the orbit is near and that is not yet in the catalogue. */
static lv_fate judge_rest(lv_follower *self, lv_attractor *rest, double distance)
{
    for (size_t i = 0; i < self->regime->n; i++) {
        if (lv_stretch_level(&self->stretch, i) > LV_SWAMPED) {
            return discard(self); /* rounding has stalled its growth */
        }
    }
    const lv_footing footing = lv_rest_examine(&self->probe, rest);
    if (footing.growth < 0 && !has_zero_invasion(self, rest)) {
        /* A double root is found to half its digits, and so seems to attract very weakly. */
        if (lv_newton_nullity(&self->newton, rest->state) > 0) {
            rest->return_time = NAN;
        }
        return accept(self, rest);
    }
    if (distance > ARRIVED) {
        return discard(self);
    }
    const bool is_centre = footing.growth == 0 && footing.spirals;
    if (footing.growth > 0 || is_centre) {
        /* Any error of rounding would by now have carried it away. */
        const double e_folds = footing.growth * (self->stretch.end - self->stretch.start);
        const bool stays = is_centre ? distance < ARRIVED * ARRIVED : e_folds > 60;
        discard(self);
        return stays ? (lv_fate){LV_FATE_BALANCED, .state = self->point, .is_centre = is_centre}
                     : STILL_OPEN;
    }
    if (lv_rest_is_in_continuum(&self->probe, &self->newton, rest, self->open)) {
        rest->kind = LV_ATTRACTOR_NEUTRAL_LINE;
    }
    return accept(self, rest);
}

lv_fate lv_recognise_rest(lv_follower *self)
{
    const lv_stretch *stretch = &self->stretch;
    double *x = self->point;
    lv_stretch_lasting(stretch, FADING, self->lasting);
    for (size_t i = 0; i < self->regime->n; i++) {
        x[i] = self->lasting[i] ? self->orbit.run.x[i] : 0;
    }
    if (distance_from(self, &stretch->now, x) > 2 * NEAR || !lv_newton_polish(&self->newton, x)) {
        return STILL_OPEN;
    }
    const double distance = distance_from(self, &stretch->now, x);
    const bool closes_in = distance < NEAR && distance < distance_from(self, &stretch->before, x);
    lv_attractor rest;
    if (!(closes_in || distance < ARRIVED) ||
        !lv_rest_describe(&self->probe, x, &self->scratch, &rest) || !can_hold(self, &rest)) {
        return discard(self);
    }
    const bool is_known = lv_catalogue_find(&self->catalogue, &rest) != LV_NONE;
    if (!fades_for_good(self, &rest, is_known)) {
        return discard(self);
    }
    return is_known ? accept(self, &rest) : judge_rest(self, &rest, distance);
}

/* Whether the stretch has covered about the range of an attractor, and little else. */
static bool covers(const lv_follower *self, const lv_attractor *attractor, double share)
{
    const lv_regime *regime = self->regime;
    const lv_stretch *stretch = &self->stretch;
    for (size_t i = 0; i < regime->n; i++) {
        const double slack =
            share * (attractor->max[i] - attractor->min[i]) + 1e-3 * fabs(attractor->max[i]);
        const double low = lv_regime_value(regime, i, stretch->now.low[i]);
        const double high = lv_regime_value(regime, i, stretch->now.high[i]);
        if (self->lasting[i] &&
            (fabs(low - attractor->min[i]) > slack || fabs(high - attractor->max[i]) > slack)) {
            return false;
        }
    }
    return true;
}

/* A known attractor that the orbit evidently follows: a cycle, if it repeats after `period`, and
 * with a period of NaN an aperiodic one. This spares most orbits the cost of being measured. */
static lv_fate find_known(const lv_follower *self, double period, bool is_closed)
{
    const size_t n = self->regime->n;
    for (size_t k = 0; k < self->catalogue.count; k++) {
        const lv_attractor *known = &self->catalogue.items[k];
        if (memcmp(known->present, self->lasting, n * sizeof *self->lasting) != 0 ||
            !can_hold(self, known)) {
            continue;
        }
        bool is_it = false;
        if (known->kind == LV_ATTRACTOR_NEUTRAL_CYCLE) {
            is_it = !self->options.is_chosen && !self->options.thresholds &&
                    (isnan(period) ? isnan(known->period) : is_closed);
        } else if (isnan(period)) {
            is_it = known->lyapunov != NULL && covers(self, known, 0.15);
        } else if (known->floquet != NULL && !lv_attractor_is_family(known)) {
            is_it = fabs(period - known->period) < 3e-3 * period && covers(self, known, 0.02);
        }
        if (is_it) {
            return (lv_fate){.kind = LV_FATE_ATTRACTOR, k};
        }
    }
    return STILL_OPEN;
}

/* A species that is rare enough seems to be neutral if its invasion rate is zero. */
static bool has_vanishing_species(const lv_regime *regime, const lv_attractor *attractor)
{
    for (size_t i = 0; i < regime->n; i++) {
        if (attractor->present[i] && regime->species_of[i] != LV_NONE &&
            log(attractor->max[i]) - regime->log_scales[i] < FADED) {
            return true;
        }
    }
    return false;
}

static bool has_stuck_state(const lv_regime *regime, const lv_attractor *attractor)
{
    for (size_t i = 0; i < regime->n; i++) {
        if (attractor->present[i] && !regime->model->is_signed[i] &&
            log(attractor->max[i]) - regime->log_scales[i] < LV_VANISHED) {
            return true;
        }
    }
    return false;
}

/* Among neutral cycles, those whose period is a multiple of the forcing's close, but are no family
 * of their own. Nothing attracts there, so even the last multiplier is 1. */
static bool is_resonance(const lv_follower *self, const lv_attractor *cycle)
{
    const lv_shooting *found = &self->shooting;
    return cycle->kind == LV_ATTRACTOR_NEUTRAL_LINE &&
           cycle->period > 1.5 * self->regime->rhythm.period &&
           lv_shooting_is_one(found->multipliers[found->count - 1]);
}

/* A tiny orbit closes, to within rounding, about any equilibrium that is weakly enough damped. */
static bool is_convincing(const lv_follower *self, const lv_attractor *cycle)
{
    if (has_stuck_state(self->regime, cycle) || is_resonance(self, cycle)) {
        return false;
    }
    if (!lv_attractor_is_family(cycle) || lv_catalogue_find(&self->catalogue, cycle) != LV_NONE) {
        return true;
    }
    return self->shooting.amplitude > NEAR && !has_vanishing_species(self->regime, cycle);
}

/* Marks as not lasting the species that shooting has left vanishingly rare and still sinking, as
 * one does whose invasion rate is exactly zero. False if there is none. */
static bool drop_sunken(lv_follower *self)
{
    const lv_shooting *found = &self->shooting;
    const double least_fall = 1e-10;
    bool has_dropped = false;
    for (size_t i = 0; i < self->regime->n; i++) {
        if (self->regime->model->per_capita[i] && self->lasting[i] &&
            lv_regime_level(self->regime, i, found->y[i]) < FADED &&
            found->end[i] < found->y[i] - least_fall) {
            self->lasting[i] = false;
            has_dropped = true;
        }
    }
    return has_dropped;
}

static lv_fate shoot_from_return(lv_follower *self, double period, size_t lag, bool *moved)
{
    const double *latest = lv_stretch_point(&self->stretch, 0);
    drop_fading(self, latest);
    const bool bold = self->steps > PATIENCE;
    lv_shot shot = lv_shooting_refine(&self->shooting, self->point, period, lag, bold);
    if (shot == LV_SHOT_NEUTRAL && drop_sunken(self)) {
        drop_fading(self, self->shooting.y);
        shot = lv_shooting_refine(&self->shooting, self->point, period, lag, bold);
    }
    if (shot == LV_SHOT_MOVED) {
        for (size_t i = 0; i < self->regime->n; i++) {
            self->point[i] = self->lasting[i] ? self->shooting.y[i] : latest[i];
        }
        *moved = fading_level(self) < NEGLIGIBLE || bold;
    }
    /* Shooting slides along a neutral family, and would leave the user's own orbit behind. */
    const bool has_slid =
        shot == LV_SHOT_NEUTRAL && self->options.is_chosen &&
        lv_regime_distance(self->regime, self->shooting.y, latest, self->lasting) >
            ARRIVED / 100 * self->shooting.amplitude;
    lv_attractor cycle;
    if (shot == LV_SHOT_MISSED || shot == LV_SHOT_MOVED || has_slid ||
        !lv_floquet_describe(&self->shooting, shot, &self->scratch, &cycle) ||
        !is_convincing(self, &cycle)) {
        return discard(self);
    }
    return accept(self, &cycle);
}

lv_fate lv_recognise_cycle(lv_follower *self, bool *moved)
{
    const lv_regime *regime = self->regime;
    const lv_stretch *stretch = &self->stretch;
    const bool is_steady = lv_regime_is_steady(regime);
    lv_stretch_lasting(stretch, FADED, self->lasting);
    const double size = is_steady ? lv_stretch_amplitude(stretch, self->lasting) : 1;
    lv_fate fate = STILL_OPEN;
    size_t shots = 0;
    double widest = is_steady ? NEAR / 3 * size : NEAR;
    for (size_t lag = 1; lag < stretch->returns && lag <= LV_MAX_LAG && size > ARRIVED; lag++) {
        const double gap = lv_regime_distance(regime, lv_stretch_point(stretch, 0),
                                              lv_stretch_point(stretch, lag), self->lasting);
        if (!(gap < widest)) {
            continue;
        }
        /* A cycle that has doubled its period nearly closes at each part of it, so the last shot is
         * kept for a lag that does much better. */
        widest = shots > 0 ? gap / 2 : widest;
        const double period = is_steady
                                  ? lv_stretch_time(stretch, 0) - lv_stretch_time(stretch, lag)
                                  : (double)lag * regime->rhythm.period;
        fate = find_known(self, period, gap < 10 * ARRIVED * size);
        fate = fate.kind == LV_FATE_OPEN ? shoot_from_return(self, period, lag, moved) : fate;
        if (fate.kind != LV_FATE_OPEN || *moved || self->has_leapt || ++shots == SHOTS) {
            break;
        }
    }
    return fate;
}

/* Exponents of zero are also those of an orbit that creeps, or that repeats. */
static bool is_torus(const lv_follower *self, const lv_attractor *found)
{
    const lv_regime *regime = self->regime;
    if (regime->rhythm.kind == LV_RHYTHM_QUASI_PERIODIC) {
        return !has_vanishing_species(regime, found);
    }
    const double gap = lv_regime_distance(regime, lv_stretch_point(&self->stretch, 0),
                                          lv_stretch_point(&self->stretch, 1), self->lasting);
    const bool is_early = found->kind == LV_ATTRACTOR_QUASI_PERIODIC &&
                          lv_regime_is_steady(regime) && self->steps < TORUS_STEPS;
    return gap > 1e3 * ARRIVED && !is_early && !has_vanishing_species(regime, found);
}

lv_fate lv_recognise_aperiodic(lv_follower *self)
{
    const lv_stretch *stretch = &self->stretch;
    if (stretch->returns < TYPICAL_RETURNS) {
        return STILL_OPEN;
    }
    lv_stretch_lasting(stretch, FADED, self->lasting);
    const lv_fate known = find_known(self, NAN, false);
    if (known.kind != LV_FATE_OPEN || self->steps < self->next_survey) {
        return known;
    }
    self->next_survey = 3 * self->steps;
    drop_fading(self, self->orbit.y);
    const double step_cost = 16 * lv_orbit_cost(&self->probe.tangent);
    const double steps =
        fmin(fmax(SURVEY_STEPS, (double)self->steps), self->regime->work_left / step_cost / 3);
    const double duration = steps * (stretch->end - stretch->start) / (double)stretch->steps;
    lv_attractor found;
    if (duration < LONG_RUN * self->regime->scales.fast ||
        !lv_lyapunov_describe(&self->probe, self->point, duration, &self->scratch, &found) ||
        (found.kind != LV_ATTRACTOR_CHAOS && !is_torus(self, &found))) {
        return discard(self);
    }
    return accept(self, &found);
}

lv_fate lv_recognise_heteroclinic(lv_follower *self)
{
    const size_t round = lv_itinerary_round(&self->itinerary);
    lv_attractor cycle;
    if (round == 0 ||
        !lv_itinerary_describe(&self->itinerary, round, &self->newton, &self->scratch, &cycle)) {
        return discard(self);
    }
    return accept(self, &cycle);
}

lv_fate lv_recognise_unbounded(lv_follower *self)
{
    const lv_regime *regime = self->regime;
    bool *present = LV_NEW(&self->scratch, bool, regime->n);
    bool *diverges = LV_NEW(&self->scratch, bool, regime->n);
    if (self->scratch.failed) {
        return discard(self);
    }
    double top = -INFINITY;
    for (size_t i = 0; i < regime->n; i++) {
        top = fmax(top, lv_stretch_level(&self->stretch, i));
    }
    for (size_t i = 0; i < regime->n; i++) {
        const double level = lv_regime_level(regime, i, self->orbit.y[i]);
        diverges[i] = lv_stretch_level(&self->stretch, i) >= fmin(top, fmax(top / 4, -FADING));
        present[i] = diverges[i] || regime->model->is_signed[i] || level > FADED;
    }
    lv_attractor growth = lv_attractor_make(LV_ATTRACTOR_UNBOUNDED, present);
    growth.diverges = diverges;
    return accept(self, &growth);
}
