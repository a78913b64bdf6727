#include "analysis/attractors/recognise.h"

#include "analysis/attractors/candidate.h"
#include "analysis/attractors/capture.h"
#include "analysis/attractors/chaos.h"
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

/* A relative distance that returns on a torus seldom come within by chance. */
static const double LOCKED_GAP = 2e-5;

/* The least amplitude of neutral cycles that a threshold leaves no more room for. Damping of third
 * order still moves the multiplier of such an orbit measurably from 1. */
static const double FENCED_AMPLITUDE = 2e-3;
/* Of Lyapunov exponents, in the model's shortest times. Much faster forcing can use up the steps
 * before the states have moved. */
static const double SHORTEST_AVERAGE = 200;

/* Relative: an orbit that is still closing in may be this far from the period of a known cycle. */
static const double KNOWN_PERIOD = 3e-3;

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
            !lv_candidate_can_hold(self, known) ||
            self->catalogue.claims[k].status == LV_CLAIM_ON_TRIAL) {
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
    return LV_UNKNOWN_LIMIT;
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
               LV_THRESHOLD_MARGIN * amplitude;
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
    return (self->shooting.amplitude > LV_CAPTURE_DISTANCE || is_fenced_in(self, cycle)) &&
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
        *moved = (fading_level(self) < LV_NEGLIGIBLE_LEVEL || bold) && rise < LV_CROWDED;
    }
    /* Shooting slides along a neutral family, and would leave the user's own orbit behind. */
    const bool has_slid =
        result == LV_SHOOTING_NEUTRAL && self->options.is_chosen &&
        lv_asymptotic_distance(self->asymptotic, self->shooting.y, latest, self->lasting) >
            LV_ARRIVAL_DISTANCE / 100 * self->shooting.amplitude;
    lv_attractor cycle;
    if (result == LV_SHOOTING_MISSED || result == LV_SHOOTING_MOVED || has_slid ||
        !lv_floquet_describe(&self->shooting, result, &self->scratch, &cycle) ||
        !is_convincing(self, &cycle)) {
        return lv_classifier_discard(self);
    }
    cycle = result == LV_SHOOTING_CHATTER ? centre_of(&cycle) : cycle;
    return lv_candidate_accept(self, &cycle);
}

lv_limit_set lv_recognise_cycle(lv_classifier *self, bool *moved)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const lv_window *window = &self->window;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    lv_candidate_find_lasting(self, LV_FADED);
    const double size = is_autonomous ? lv_window_amplitude(window, self->lasting) : 1;
    lv_limit_set limit_set = LV_UNKNOWN_LIMIT;
    size_t attempts = 0;
    double widest = is_autonomous ? LV_CAPTURE_DISTANCE / 3 * size : LV_CAPTURE_DISTANCE;
    for (size_t lag = 1; lag < window->returns && lag <= LV_MAX_LAG && size > LV_ARRIVAL_DISTANCE;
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
        limit_set = find_known(self, period, gap < 10 * LV_ARRIVAL_DISTANCE * size);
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
    return gap > 1e3 * LV_ARRIVAL_DISTANCE && !is_early &&
           !has_vanishing_species(asymptotic, found);
}

lv_limit_set lv_recognise_aperiodic(lv_classifier *self)
{
    const lv_window *window = &self->window;
    if (window->returns < TYPICAL_RETURNS) {
        return LV_UNKNOWN_LIMIT;
    }
    lv_candidate_find_lasting(self, LV_FADED);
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
    return lv_candidate_accept(self, &found);
}

static lv_limit_set accept_from_lanes(lv_classifier *self, const lv_attractor *attractor)
{
    self->options = (lv_classifier_options){0};
    return lv_candidate_can_hold(self, attractor) ? lv_candidate_accept(self, attractor)
                                                  : lv_classifier_discard(self);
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
                   ? lv_candidate_accept(self, &cycle)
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
    return lv_candidate_accept(self, &cycle);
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
    return lv_candidate_accept(self, &growth);
}
