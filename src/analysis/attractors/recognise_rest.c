#include "analysis/attractors/recognise.h"

#include "analysis/attractors/candidate.h"
#include "analysis/attractors/fixed_point.h"
#include "analysis/attractors/footing.h"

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
        if (is_undefined ? level > 4 * LV_NEGLIGIBLE_LEVEL
                         : level > LV_NEGLIGIBLE_LEVEL && !is_linear) {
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
        return lv_candidate_accept(self, equilibrium);
    }
    if (abscissa.growth < 0 && has_slow_invader(self, equilibrium)) {
        *moved = hasten_invaders(self, equilibrium);
        return lv_classifier_discard(self);
    }
    if (distance > LV_ARRIVAL_DISTANCE) {
        return lv_classifier_discard(self);
    }
    const bool is_centre = abscissa.growth == 0 && abscissa.spirals;
    if (abscissa.growth > 0 || is_centre) {
        /* Any error of rounding would by now have carried it away. */
        const double e_folds = abscissa.growth * (self->window.end - self->window.start);
        const bool stays =
            is_centre ? distance < LV_ARRIVAL_DISTANCE * LV_ARRIVAL_DISTANCE : e_folds > 60;
        lv_classifier_discard(self);
        return stays ? (lv_limit_set){LV_LIMIT_UNSTABLE_EQUILIBRIUM, .state = self->point,
                                      .is_centre = is_centre}
                     : LV_UNKNOWN_LIMIT;
    }
    if (lv_fixed_point_is_in_continuum(&self->linearisation, &self->newton, equilibrium,
                                       self->open)) {
        equilibrium->kind = LV_ATTRACTOR_NEUTRAL_LINE;
    }
    return lv_candidate_accept(self, equilibrium);
}

/* No one linearisation holds there, so it can only be an attractor that is known already. */
static lv_limit_set rest_on_threshold(lv_classifier *self, const double *x)
{
    lv_attractor point;
    if (lv_fixed_point_describe(&self->linearisation, x, &self->scratch, &point) &&
        lv_catalogue_find(&self->catalogue, &point) != LV_NONE) {
        return lv_candidate_accept(self, &point);
    }
    self->is_on_threshold = true;
    return lv_classifier_discard(self);
}

lv_limit_set lv_recognise_equilibrium(lv_classifier *self, bool *moved)
{
    const lv_window *window = &self->window;
    double *x = self->point;
    lv_candidate_find_lasting(self, LV_COMMON);
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        x[i] = self->lasting[i] ? self->orbit.run.x[i] : 0;
    }
    const double range = distance_from(self, &window->now, x);
    if (range > 2 * LV_CAPTURE_DISTANCE) {
        return LV_UNKNOWN_LIMIT;
    }
    if (range < LV_ARRIVAL_DISTANCE && lv_footing_take(&self->linearisation, x).clearance == 0) {
        return rest_on_threshold(self, x);
    }
    if (!lv_fixed_point_polish(&self->linearisation, &self->newton, x, x)) {
        return LV_UNKNOWN_LIMIT;
    }
    const double distance = distance_from(self, &window->now, x);
    if (!(LV_THRESHOLD_MARGIN * distance < lv_footing_take(&self->linearisation, x).clearance)) {
        return LV_UNKNOWN_LIMIT;
    }
    const bool closes_in =
        distance < LV_CAPTURE_DISTANCE && distance < distance_from(self, &window->before, x);
    lv_attractor equilibrium;
    if (!(closes_in || distance < LV_ARRIVAL_DISTANCE) ||
        !lv_fixed_point_describe(&self->linearisation, x, &self->scratch, &equilibrium) ||
        !lv_candidate_can_hold(self, &equilibrium)) {
        return lv_classifier_discard(self);
    }
    const bool is_known = lv_catalogue_find(&self->catalogue, &equilibrium) != LV_NONE;
    if (!fades_for_good(self, &equilibrium, is_known)) {
        return lv_classifier_discard(self);
    }
    return is_known ? lv_candidate_accept(self, &equilibrium)
                    : confirm_equilibrium(self, &equilibrium, distance, moved);
}
