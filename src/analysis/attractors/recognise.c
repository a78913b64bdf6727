#include "analysis/attractors/recognise.h"

#include "analysis/attractors/capture.h"
#include "analysis/attractors/chaos.h"
#include "analysis/attractors/fast_forward.h"
#include "analysis/attractors/fixed_point.h"
#include "analysis/attractors/floquet.h"
#include "analysis/attractors/footing.h"
#include "analysis/attractors/lyapunov.h"

#include <string.h>

enum {
    MOST_ATTEMPTS = 3,      /* lags tried at the end of one window */
    COMMON_LAG = 48,        /* a longer one is tried only if the orbit has all but closed */
    CAUTIOUS_STEPS = 20000, /* steps before shooting may take long steps of its own */
    LYAPUNOV_STEPS = 32000, /* over which Lyapunov exponents are averaged */
    TORUS_STEPS = 20000,    /* before an unforced orbit is believed to lie on a torus */

    TYPICAL_RETURNS = 16, /* in a window that shows the range of an aperiodic orbit */
};

static const double NEGLIGIBLE_LEVEL = -21; /* below it a species has no measurable effect */
/* Relative distances. Within the first, a confirmed attractor is trusted to hold an orbit that
 * is still closing in. Within the second, the orbit has arrived. */
static const double CAPTURE_DISTANCE = 0.03;
static const double ARRIVAL_DISTANCE = 1e-6;
static const double LOCKED_GAP = 2e-5; /* which returns on a torus seldom come within by chance */
/* How many times as far from an equilibrium as the orbit is, the nearest threshold must be. */
static const double THRESHOLD_MARGIN = 10;

/* The least amplitude of neutral cycles that a threshold leaves no more room for. Damping of third
 * order still moves the multiplier of such an orbit measurably from 1. */
static const double FENCED_AMPLITUDE = 2e-3;
/* Of Lyapunov exponents, in the model's shortest times. Much faster forcing can use up the steps
 * before the states have moved. */
static const double SHORTEST_AVERAGE = 200;

/* Relative: an orbit that is still closing in may be this far from the period of a known cycle. */
static const double KNOWN_PERIOD = 3e-3;

static const lv_limit_set UNKNOWN = {.kind = LV_LIMIT_UNKNOWN};

/* No species that the orbit still carries can invade, and no threshold cuts it off on the way. */
static bool can_hold(const lv_classifier *self, const lv_attractor *attractor)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    return !lv_attractor_is_invadable(attractor, self->open, asymptotic->n) &&
           (!self->options.thresholds ||
            lv_attractor_clears(attractor, asymptotic->system.thresholds, asymptotic->n));
}

static lv_limit_set accept(lv_classifier *self, const lv_attractor *attractor)
{
    if (!can_hold(self, attractor)) {
        self->has_skipped = attractor->min != NULL && lv_fast_forward_along(self, attractor);
        return lv_classifier_discard(self);
    }
    const size_t index =
        lv_catalogue_add(&self->catalogue, attractor, &self->scratch, self->options.is_chosen);
    return (lv_limit_set){.kind = index == LV_NONE ? LV_LIMIT_UNKNOWN : LV_LIMIT_ATTRACTOR, index};
}

/* A sinking species is left out of a candidate below a level: LV_COMMON for an equilibrium, and
 * LV_FADED for anything that has troughs of its own. But it is not on its way to zero while a
 * threshold lies between. */
static void find_lasting(lv_classifier *self, double level)
{
    const lv_integrator *run = &self->orbit.run;
    lv_window_lasting(&self->window, level, self->lasting);
    if (!lv_rarity_is_clear(&self->asymptotic->rarity, run->t, run->x, self->lasting)) {
        lv_window_lasting(&self->window, LV_TRACE, self->lasting);
    }
}

/* The classifier's point becomes y without the states that are not lasting. */
static void drop_fading(lv_classifier *self, const double *y)
{
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        self->point[i] = self->lasting[i] ? y[i] : lv_asymptotic_coordinate(self->asymptotic, i, 0);
    }
}

static double fading_level(const lv_classifier *self)
{
    double level = -INFINITY;
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        level = self->lasting[i] ? level : fmax(level, lv_window_level(&self->window, i));
    }
    return level;
}

/* How far the lasting states have strayed from x, relative to its own size where it has one. */
static double distance_from(const lv_classifier *self, const lv_bounds *bounds, const double *x)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    double distance = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool has_size = x[i] > 0 && !asymptotic->model->is_signed[i];
        const double size = has_size ? x[i] : fmax(fabs(x[i]), asymptotic->scales.state[i]);
        if (self->lasting[i]) {
            const double below = x[i] - lv_asymptotic_value(asymptotic, i, bounds->low[i]);
            const double above = lv_asymptotic_value(asymptotic, i, bounds->high[i]) - x[i];
            distance = fmax(distance, fmax(below, above) / size);
        }
    }
    return distance;
}

/* Each fading species is too rare to matter, or already declines at about its invasion rate. So it
 * is past any threshold of its own, such as an Allee effect sets. A rate of zero will do only if
 * the equilibrium is known to attract. */
static bool fades_for_good(lv_classifier *self, const lv_attractor *equilibrium, bool is_known)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    double *flows = self->linearisation.flows;
    lv_piece_flows(&self->orbit.run.rhs.piece, self->orbit.run.t, self->orbit.run.x, flows);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_window_level(&self->window, i);
        const double rate = equilibrium->invasion[i];
        if (self->lasting[i] || level == -INFINITY) {
            continue;
        }
        /* Ratio-dependent rates have no value at the origin, only along the way to it. */
        const bool is_undefined = asymptotic->species_of[i] != LV_NONE && isnan(rate);
        const bool is_linear =
            asymptotic->model->per_capita[i] &&
            (rate == 0 ? is_known && flows[i] < 0 : fabs(flows[i] - rate) < -rate / 2);
        if (is_undefined ? level > 4 * NEGLIGIBLE_LEVEL : level > NEGLIGIBLE_LEVEL && !is_linear) {
            return false;
        }
    }
    return true;
}

static bool has_zero_invasion(const lv_classifier *self, const lv_attractor *equilibrium)
{
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        if (self->open[i] && equilibrium->invasion[i] == 0) {
            return true;
        }
    }
    return false;
}

/* Whether a species whose invasion rate is zero gains on the centre manifold, as `equilibria` would
 * find. On a face that lacks other species too, an invader among those must not decide it. */
static bool has_slow_invader(lv_classifier *self, const lv_attractor *equilibrium)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_error unused; /* only memory can fail */
    if (lv_asymptotic_switches(asymptotic) ||
        lv_attractor_is_invadable(equilibrium, NULL, asymptotic->n)) {
        return false;
    }
    if (self->stability == NULL) {
        self->stability =
            lv_stability_analysis_new(&asymptotic->system, &asymptotic->scales, &unused);
    }
    lv_equilibrium item;
    const bool ok = self->stability != NULL &&
                    lv_stability_analysis_describe(self->stability, equilibrium->state, 0,
                                                   &self->scratch, &item, &unused);
    self->pool.failed = self->pool.failed || !ok;
    return ok && item.stability == LV_STABILITY_UNSTABLE &&
           !lv_fixed_point_is_in_continuum(&self->linearisation, &self->newton, equilibrium,
                                           self->open);
}

/* Such a species grows as slowly as it is rare, and rounding may hold it back for ever. The
 * classifier's point becomes the orbit's with that wait skipped. False if it is over already. */
static bool hasten_invaders(lv_classifier *self, const lv_attractor *equilibrium)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    bool is_waiting = false;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool waits = self->open[i] && equilibrium->invasion[i] == 0 &&
                           lv_asymptotic_level(asymptotic, i, self->orbit.y[i]) < LV_COMMON;
        const double seed = asymptotic->scales.state[i] * exp(LV_COMMON + 1);
        self->point[i] = waits ? lv_asymptotic_coordinate(asymptotic, i, seed) : self->orbit.y[i];
        is_waiting = is_waiting || waits;
    }
    return is_waiting;
}

/* For an equilibrium that the orbit is near and that is not yet in the catalogue. */
static lv_limit_set confirm_equilibrium(lv_classifier *self, lv_attractor *equilibrium,
                                        double distance, bool *moved)
{
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        if (lv_window_level(&self->window, i) > LV_SWAMPED) {
            return lv_classifier_discard(self); /* rounding has stalled its growth */
        }
    }
    const lv_spectral_abscissa abscissa = lv_fixed_point_examine(&self->linearisation, equilibrium);
    if (abscissa.growth < 0 && !has_zero_invasion(self, equilibrium)) {
        /* A double root is found to half its digits, and so seems to attract very weakly. */
        if (!equilibrium->slides && lv_newton_nullity(&self->newton, equilibrium->state) > 0) {
            equilibrium->return_time = NAN;
        }
        return accept(self, equilibrium);
    }
    if (abscissa.growth < 0 && has_slow_invader(self, equilibrium)) {
        *moved = hasten_invaders(self, equilibrium);
        return lv_classifier_discard(self);
    }
    if (distance > ARRIVAL_DISTANCE) {
        return lv_classifier_discard(self);
    }
    const bool is_centre = abscissa.growth == 0 && abscissa.spirals;
    if (abscissa.growth > 0 || is_centre) {
        /* Any error of rounding would by now have carried it away. */
        const double e_folds = abscissa.growth * (self->window.end - self->window.start);
        const bool stays =
            is_centre ? distance < ARRIVAL_DISTANCE * ARRIVAL_DISTANCE : e_folds > 60;
        lv_classifier_discard(self);
        return stays ? (lv_limit_set){LV_LIMIT_UNSTABLE_EQUILIBRIUM, .state = self->point,
                                      .is_centre = is_centre}
                     : UNKNOWN;
    }
    if (lv_fixed_point_is_in_continuum(&self->linearisation, &self->newton, equilibrium,
                                       self->open)) {
        equilibrium->kind = LV_ATTRACTOR_NEUTRAL_LINE;
    }
    return accept(self, equilibrium);
}

/* No one linearisation holds there, so it can only be an attractor that is known already. */
static lv_limit_set rest_on_threshold(lv_classifier *self, const double *x)
{
    lv_attractor point;
    if (lv_fixed_point_describe(&self->linearisation, x, &self->scratch, &point) &&
        lv_catalogue_find(&self->catalogue, &point) != LV_NONE) {
        return accept(self, &point);
    }
    self->is_on_threshold = true;
    return lv_classifier_discard(self);
}

lv_limit_set lv_recognise_equilibrium(lv_classifier *self, bool *moved)
{
    const lv_window *window = &self->window;
    double *x = self->point;
    find_lasting(self, LV_COMMON);
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        x[i] = self->lasting[i] ? self->orbit.run.x[i] : 0;
    }
    const double range = distance_from(self, &window->now, x);
    if (range > 2 * CAPTURE_DISTANCE) {
        return UNKNOWN;
    }
    if (range < ARRIVAL_DISTANCE && lv_footing_take(&self->linearisation, x).clearance == 0) {
        return rest_on_threshold(self, x);
    }
    if (!lv_fixed_point_polish(&self->linearisation, &self->newton, x, x)) {
        return UNKNOWN;
    }
    const double distance = distance_from(self, &window->now, x);
    if (!(THRESHOLD_MARGIN * distance < lv_footing_take(&self->linearisation, x).clearance)) {
        return UNKNOWN;
    }
    const bool closes_in =
        distance < CAPTURE_DISTANCE && distance < distance_from(self, &window->before, x);
    lv_attractor equilibrium;
    if (!(closes_in || distance < ARRIVAL_DISTANCE) ||
        !lv_fixed_point_describe(&self->linearisation, x, &self->scratch, &equilibrium) ||
        !can_hold(self, &equilibrium)) {
        return lv_classifier_discard(self);
    }
    const bool is_known = lv_catalogue_find(&self->catalogue, &equilibrium) != LV_NONE;
    if (!fades_for_good(self, &equilibrium, is_known)) {
        return lv_classifier_discard(self);
    }
    return is_known ? accept(self, &equilibrium)
                    : confirm_equilibrium(self, &equilibrium, distance, moved);
}

/* Whether the window has covered about the range of an attractor, and little else. */
static bool covers(const lv_classifier *self, const lv_attractor *attractor, double share)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const lv_bounds *bounds = &self->window.now;
    lv_range_gap gap = {0, 0};
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (self->lasting[i]) {
            lv_range_gap_add(&gap, attractor, i, lv_asymptotic_value(asymptotic, i, bounds->low[i]),
                             lv_asymptotic_value(asymptotic, i, bounds->high[i]));
        }
    }
    return fmax(gap.excess, gap.shortfall) <= share;
}

/* A known attractor that the orbit evidently follows: a cycle, if it repeats after `period`, and
 * with a period of NaN an aperiodic one. This spares most orbits the cost of being measured. */
static lv_limit_set find_known(const lv_classifier *self, double period, bool is_closed)
{
    const size_t n = self->asymptotic->n;
    for (size_t k = 0; k < self->catalogue.count; k++) {
        const lv_attractor *known = &self->catalogue.items[k];
        if (memcmp(known->present, self->lasting, n * sizeof *self->lasting) != 0 ||
            !can_hold(self, known) || self->catalogue.claims[k].status == LV_CLAIM_ON_TRIAL) {
            continue;
        }
        bool is_it = false;
        if (known->kind == LV_ATTRACTOR_NEUTRAL_CYCLE) {
            is_it = !self->options.is_chosen && !self->options.thresholds &&
                    !lv_asymptotic_switches(self->asymptotic) &&
                    (isnan(period) ? isnan(known->period) : is_closed);
        } else if (isnan(period)) {
            is_it = known->lyapunov != NULL && covers(self, known, 0.15);
        } else if (known->floquet != NULL && !lv_attractor_is_family(known)) {
            is_it =
                fabs(period - known->period) < KNOWN_PERIOD * period && covers(self, known, 0.02);
        }
        if (is_it) {
            return (lv_limit_set){.kind = LV_LIMIT_ATTRACTOR, k};
        }
    }
    return UNKNOWN;
}

/* A species that is rare enough seems to be neutral if its invasion rate is zero. */
static bool has_vanishing_species(const lv_asymptotic_system *asymptotic,
                                  const lv_attractor *attractor)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (attractor->present[i] && asymptotic->species_of[i] != LV_NONE &&
            log(attractor->max[i]) - asymptotic->log_scales[i] < LV_FADED) {
            return true;
        }
    }
    return false;
}

static bool has_stuck_state(const lv_asymptotic_system *asymptotic, const lv_attractor *attractor)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (attractor->present[i] && !asymptotic->model->is_signed[i] &&
            log(attractor->max[i]) - asymptotic->log_scales[i] < LV_VANISHED) {
            return true;
        }
    }
    return false;
}

/* Among neutral cycles, those whose period is a multiple of the forcing's close, but are no family
 * of their own. Nothing attracts there, so even the last multiplier is 1. */
static bool is_resonance(const lv_classifier *self, const lv_attractor *cycle)
{
    const lv_shooting *found = &self->shooting;
    return cycle->kind == LV_ATTRACTOR_NEUTRAL_LINE &&
           cycle->period > 1.5 * self->asymptotic->forcing.period &&
           lv_shooting_is_one(found->multipliers[found->count - 1]);
}

static bool is_fenced_in(lv_classifier *self, const lv_attractor *cycle)
{
    const double amplitude = self->shooting.amplitude;
    return lv_asymptotic_is_autonomous(self->asymptotic) && amplitude > FENCED_AMPLITUDE &&
           lv_footing_take(&self->linearisation, cycle->mean).clearance <
               THRESHOLD_MARGIN * amplitude;
}

/* A tiny orbit closes, to within rounding, about any equilibrium that is weakly enough damped. */
static bool is_convincing(lv_classifier *self, const lv_attractor *cycle)
{
    if (has_stuck_state(self->asymptotic, cycle) || is_resonance(self, cycle)) {
        return false;
    }
    if (!lv_attractor_is_family(cycle) || lv_catalogue_find(&self->catalogue, cycle) != LV_NONE) {
        return true;
    }
    return (self->shooting.amplitude > CAPTURE_DISTANCE || is_fenced_in(self, cycle)) &&
           !has_vanishing_species(self->asymptotic, cycle);
}

/* Marks as not lasting the species that shooting has left vanishingly rare and still sinking, as
 * one does whose invasion rate is exactly zero. False if there is none. */
static bool drop_sunken(lv_classifier *self)
{
    const lv_shooting *found = &self->shooting;
    const double least_fall = 1e-10;
    bool has_dropped = false;
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        if (self->asymptotic->model->per_capita[i] && self->lasting[i] &&
            lv_asymptotic_level(self->asymptotic, i, found->y[i]) < LV_FADED &&
            found->end[i] < found->y[i] - least_fall) {
            self->lasting[i] = false;
            has_dropped = true;
        }
    }
    return has_dropped;
}

/* The rest point that chatter surrounds. Its error goes as the square of the chatter's size. */
static lv_attractor centre_of(const lv_attractor *chatter)
{
    lv_attractor point = lv_attractor_make(LV_ATTRACTOR_EQUILIBRIUM, chatter->present);
    point.state = chatter->mean;
    point.invasion = chatter->invasion;
    point.slides = true;
    return point;
}

static lv_limit_set shoot_from_return(lv_classifier *self, double period, size_t lag, bool *moved)
{
    const double *latest = lv_window_point(&self->window, 0);
    drop_fading(self, latest);
    const bool bold = self->steps > CAUTIOUS_STEPS;
    self->shooting.marker = lv_asymptotic_switches(self->asymptotic) || self->window.is_deep
                                ? self->window.marker
                                : LV_NONE;
    self->shooting.direction = self->window.direction;
    lv_shooting_result result = lv_shooting_refine(&self->shooting, self->point, period, lag, bold);
    if (result == LV_SHOOTING_NEUTRAL && drop_sunken(self)) {
        drop_fading(self, self->shooting.y);
        result = lv_shooting_refine(&self->shooting, self->point, period, lag, bold);
    }
    if (result == LV_SHOOTING_MOVED) {
        for (size_t i = 0; i < self->asymptotic->n; i++) {
            self->point[i] = self->lasting[i] ? self->shooting.y[i] : latest[i];
        }
        /* Steps are in proportion to the depth of the troughs, and may fling a peak far out. */
        const double rise = lv_asymptotic_top_level(self->asymptotic, self->point) -
                            lv_asymptotic_top_level(self->asymptotic, self->window.now.high);
        *moved = (fading_level(self) < NEGLIGIBLE_LEVEL || bold) && rise < LV_CROWDED;
    }
    /* Shooting slides along a neutral family, and would leave the user's own orbit behind. */
    const bool has_slid =
        result == LV_SHOOTING_NEUTRAL && self->options.is_chosen &&
        lv_asymptotic_distance(self->asymptotic, self->shooting.y, latest, self->lasting) >
            ARRIVAL_DISTANCE / 100 * self->shooting.amplitude;
    lv_attractor cycle;
    if (result == LV_SHOOTING_MISSED || result == LV_SHOOTING_MOVED || has_slid ||
        !lv_floquet_describe(&self->shooting, result, &self->scratch, &cycle) ||
        !is_convincing(self, &cycle)) {
        return lv_classifier_discard(self);
    }
    cycle = result == LV_SHOOTING_CHATTER ? centre_of(&cycle) : cycle;
    return accept(self, &cycle);
}

lv_limit_set lv_recognise_cycle(lv_classifier *self, bool *moved)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const lv_window *window = &self->window;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    find_lasting(self, LV_FADED);
    const double size = is_autonomous ? lv_window_amplitude(window, self->lasting) : 1;
    lv_limit_set limit_set = UNKNOWN;
    size_t attempts = 0;
    double widest = is_autonomous ? CAPTURE_DISTANCE / 3 * size : CAPTURE_DISTANCE;
    for (size_t lag = 1; lag < window->returns && lag <= LV_MAX_LAG && size > ARRIVAL_DISTANCE;
         lag++) {
        const double gap = lv_asymptotic_distance(asymptotic, lv_window_point(window, 0),
                                                  lv_window_point(window, lag), self->lasting);
        if (!(gap < widest && (lag <= COMMON_LAG || gap < LOCKED_GAP * size))) {
            continue;
        }
        /* A cycle that has doubled its period nearly closes at each part of it, so the last shot is
         * kept for a lag that does much better. */
        widest = attempts > 0 ? gap / 2 : widest;
        const double period = is_autonomous
                                  ? lv_window_time(window, 0) - lv_window_time(window, lag)
                                  : (double)lag * asymptotic->forcing.period;
        limit_set = find_known(self, period, gap < 10 * ARRIVAL_DISTANCE * size);
        limit_set = limit_set.kind == LV_LIMIT_UNKNOWN ? shoot_from_return(self, period, lag, moved)
                                                       : limit_set;
        if (limit_set.kind != LV_LIMIT_UNKNOWN || *moved || self->has_skipped ||
            ++attempts == MOST_ATTEMPTS) {
            break;
        }
    }
    return limit_set;
}

/* Exponents of zero are also those of an orbit that creeps, or that repeats. */
static bool is_torus(const lv_classifier *self, const lv_attractor *found)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    if (asymptotic->forcing.kind == LV_FORCING_QUASI_PERIODIC) {
        return !has_vanishing_species(asymptotic, found);
    }
    const double gap = lv_asymptotic_distance(asymptotic, lv_window_point(&self->window, 0),
                                              lv_window_point(&self->window, 1), self->lasting);
    const bool is_early = found->kind == LV_ATTRACTOR_QUASI_PERIODIC &&
                          lv_asymptotic_is_autonomous(asymptotic) && self->steps < TORUS_STEPS;
    return gap > 1e3 * ARRIVAL_DISTANCE && !is_early && !has_vanishing_species(asymptotic, found);
}

lv_limit_set lv_recognise_aperiodic(lv_classifier *self)
{
    const lv_window *window = &self->window;
    if (window->returns < TYPICAL_RETURNS) {
        return UNKNOWN;
    }
    find_lasting(self, LV_FADED);
    const lv_limit_set known = find_known(self, NAN, false);
    if (known.kind != LV_LIMIT_UNKNOWN || self->steps < self->next_lyapunov ||
        self->options.brief_steps > 0) {
        return known;
    }
    self->next_lyapunov = 3 * self->steps;
    drop_fading(self, self->orbit.y);
    const double step_cost = 16 * lv_linearisation_cost(&self->linearisation, self->point);
    const double steps = fmin(fmax(LYAPUNOV_STEPS, (double)self->steps),
                              self->asymptotic->work_left / step_cost / 3);
    const double duration = steps * (window->end - window->start) / (double)window->steps;
    lv_attractor found;
    if (duration < SHORTEST_AVERAGE * self->asymptotic->scales.fast ||
        !lv_lyapunov_describe(&self->linearisation, self->point, duration, &self->scratch,
                              &found) ||
        (found.kind != LV_ATTRACTOR_CHAOS && !is_torus(self, &found))) {
        return lv_classifier_discard(self);
    }
    return accept(self, &found);
}

static lv_limit_set accept_from_lanes(lv_classifier *self, const lv_attractor *attractor)
{
    self->options = (lv_classifier_options){0};
    return can_hold(self, attractor) ? accept(self, attractor) : lv_classifier_discard(self);
}

lv_limit_set lv_recognise_chaos(lv_classifier *self, const double *y, double steps)
{
    lv_attractor chaos;
    return lv_chaos_describe(&self->bundle, &self->linearisation, y, steps, &self->scratch, &chaos)
               ? accept_from_lanes(self, &chaos)
               : lv_classifier_discard(self);
}

lv_limit_set lv_recognise_torus(lv_classifier *self, const double *y, double duration)
{
    lv_attractor found;
    return lv_lyapunov_describe(&self->linearisation, y, duration, &self->scratch, &found) &&
                   !has_vanishing_species(self->asymptotic, &found)
               ? accept_from_lanes(self, &found)
               : lv_classifier_discard(self);
}

lv_limit_set lv_recognise_heteroclinic(lv_classifier *self)
{
    lv_attractor cycle;
    if (self->itinerary.count > 0) {
        return self->itinerary.is_endless &&
                       lv_itinerary_describe(&self->itinerary, &self->scratch, &cycle)
                   ? accept(self, &cycle)
                   : lv_classifier_discard(self);
    }
    const size_t round = lv_heteroclinic_round(&self->heteroclinic);
    for (size_t i = 0; round > 0 && i < self->asymptotic->n; i++) {
        self->lasting[i] = self->asymptotic->model->is_signed[i] ||
                           lv_asymptotic_level(self->asymptotic, i, self->orbit.y[i]) > LV_FADED;
    }
    if (round == 0 ||
        !lv_rarity_is_clear(&self->asymptotic->rarity, self->orbit.run.t, self->orbit.run.x,
                            self->lasting) ||
        !lv_heteroclinic_describe(&self->heteroclinic, round, &self->newton, &self->scratch,
                                  &cycle)) {
        return lv_classifier_discard(self);
    }
    return accept(self, &cycle);
}

lv_limit_set lv_recognise_unbounded(lv_classifier *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    bool *present = LV_NEW(&self->scratch, bool, asymptotic->n);
    bool *diverges = LV_NEW(&self->scratch, bool, asymptotic->n);
    if (self->scratch.failed) {
        return lv_classifier_discard(self);
    }
    double top = -INFINITY;
    for (size_t i = 0; i < asymptotic->n; i++) {
        top = fmax(top, lv_window_level(&self->window, i));
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, self->orbit.y[i]);
        diverges[i] = lv_window_level(&self->window, i) >=
                      fmin(top, fmax(top / 4, fmin(top / 2, -LV_COMMON)));
        present[i] = diverges[i] || asymptotic->model->is_signed[i] || level > LV_FADED;
    }
    lv_attractor growth = lv_attractor_make(LV_ATTRACTOR_UNBOUNDED, present);
    growth.diverges = diverges;
    return accept(self, &growth);
}
