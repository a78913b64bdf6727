#include "analysis/attractors/trials.h"

#include "analysis/attractors/refute.h"
#include "analysis/attractors/twins.h"

#include <string.h>

enum {
    MAX_UNRECOGNISED = 2, /* orbits, after which the search gives up */
    LEGS_BEFORE_HANDING = 3,
};

/* The first leg lasts this many of the model's longest times, or of its shortest if that is less.
 * Each is longer than the last by the factor, but has about so many steps at the most. */
static const double FIRST_SLOW_TIMES = 8, FIRST_FAST_TIMES = 400, LENGTHENING = 1.6;
static const double LONGEST_LEG = 4000, MOST_LEG_STEPS = 8 * LONGEST_LEG;
static const double MOST_STEPS = 1e6; /* of one orbit on the lanes */

static const double ORDINARY_LEVEL = 6; /* above it, an orbit may be on its way to infinity */

static lv_asymptotic_system *system_of(const lv_trials *self)
{
    return self->classifier->asymptotic;
}

static bool uses_lanes(const lv_trials *self)
{
    return !self->thresholds && lv_bundle_suits(system_of(self));
}

void lv_trials_restart(lv_trials *self, lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_scales *scales = &asymptotic->scales;
    lv_history *history = &trial->history;
    lv_linearisation_face(&self->classifier->linearisation, trial->start, history->face);
    memcpy(history->leg.y, trial->start, asymptotic->n * sizeof *trial->start);
    memset(history->last_common, 0, asymptotic->n * sizeof *history->last_common);
    history->leg.t = asymptotic->forcing.start;
    history->leg.span = lv_bundle_span(
        asymptotic, fmin(FIRST_SLOW_TIMES * scales->slow, FIRST_FAST_TIMES * scales->fast));
    history->leg.is_declined = !uses_lanes(self);
    history->legs = 0;
    history->depth = history->record = trial->steps = 0;
}

bool lv_trials_add(lv_trials *self, const double *y, lv_start_kind kind)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    lv_pool *pool = &self->pool;
    const lv_trial trial = {kind, LV_COPY(pool, double, y, asymptotic->n),
                            .history = {lv_leg_make(pool, asymptotic),
                                        LV_NEW(pool, bool, asymptotic->n),
                                        .last_common = LV_NEW(pool, unsigned, asymptotic->n)},
                            .fate.kind = LV_LIMIT_UNDEFINED};
    if (pool->failed || !LV_APPEND(pool, self->items, self->count, trial)) {
        return false;
    }
    lv_trials_restart(self, &self->items[self->count - 1]);
    return true;
}

void lv_trials_clear(lv_trials *self)
{
    self->classifier->pool.failed = self->classifier->pool.failed || self->pool.failed;
    lv_pool_free(&self->pool);
    self->items = NULL;
    self->count = 0;
}

bool lv_trials_have_given_up(const lv_trials *self)
{
    return self->tally.open >= MAX_UNRECOGNISED || self->pool.failed ||
           self->classifier->pool.failed || system_of(self)->pool.failed;
}

static bool is_on_lanes(const lv_trial *trial)
{
    return !trial->is_done && !trial->history.leg.is_declined && trial->steps < MOST_STEPS;
}

static void place_twin(lv_trials *self, lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_leg *leg = &trial->history.leg;
    trial->twin = trial->twin.y != NULL ? trial->twin : lv_leg_make(&self->pool, asymptotic);
    trial->wants_twin = trial->twin.y != NULL;
    if (trial->wants_twin) {
        trial->twin.t = leg->t;
        trial->twin.span = leg->span;
        lv_nudge(asymptotic, memcpy(trial->twin.y, leg->y, asymptotic->n * sizeof *leg->y),
                 trial->history.face, LV_TWIN_DISTANCE, 0);
    }
}

/* Only the states that have lately been common count: a fading one keeps every lag. */
static double find_parting(lv_trials *self, const lv_trial *trial)
{
    const lv_history *history = &trial->history;
    bool *chosen = self->classifier->lasting;
    for (size_t i = 0; i < system_of(self)->n; i++) {
        chosen[i] = history->last_common[i] == history->legs;
    }
    return trial->wants_twin && !trial->twin.is_declined
               ? lv_twin_distance(system_of(self), history->leg.y, trial->twin.y, chosen) /
                     LV_TWIN_DISTANCE
               : NAN;
}

/* Takes each orbit from `first` on through one more leg. False if none is on the lanes. */
static bool advance(lv_trials *self, size_t first)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    lv_leg **legs = LV_NEW(&self->pool, lv_leg *, 2 * self->count);
    size_t count = 0;
    for (lv_trial *trial = self->items + first; legs != NULL && trial < self->items + self->count;
         trial++) {
        lv_leg *leg = &trial->history.leg;
        trial->has_moved = is_on_lanes(trial);
        if (!trial->has_moved) {
            continue;
        }
        if (trial->history.legs > 0 && leg->steps < LONGEST_LEG) {
            leg->span = lv_bundle_span(asymptotic, leg->span * LENGTHENING);
        }
        legs[count++] = leg;
        if (trial->wants_twin) {
            place_twin(self, trial);
            legs[count] = &trial->twin;
            count += trial->wants_twin;
        }
    }
    if (count > 0) {
        lv_bundle_advance(&self->classifier->bundle, legs, count, LV_RTOL_FOLLOW, MOST_LEG_STEPS);
    }
    for (lv_trial *trial = self->items + first; count > 0 && trial < self->items + self->count;
         trial++) {
        if (trial->has_moved) {
            lv_history_add_leg(&trial->history, asymptotic);
            trial->history.parting = find_parting(self, trial);
            trial->steps += trial->history.leg.steps;
        }
    }
    lv_pool_release(&self->pool, (void *)legs);
    return count > 0;
}

void lv_trials_settle(lv_trials *self, size_t first, size_t legs)
{
    for (size_t k = 0; k < legs && advance(self, first); k++) {
    }
}

static void record(lv_trials *self, lv_trial *trial, lv_limit_set fate)
{
    lv_catalogue *catalogue = &self->classifier->catalogue;
    lv_attractor_search *tally = &self->tally;
    if (fate.kind == LV_LIMIT_ATTRACTOR) {
        tally->strays += catalogue->claims[fate.attractor].status == LV_CLAIM_OUTSIDE;
        catalogue->claims[fate.attractor].starts += trial->kind == LV_START_RANDOM;
    }
    tally->is_on_threshold |= fate.is_on_threshold;
    tally->followed += fate.kind != LV_LIMIT_UNDEFINED;
    tally->starts += fate.kind != LV_LIMIT_UNDEFINED && trial->kind == LV_START_RANDOM;
    tally->open += fate.kind == LV_LIMIT_UNKNOWN;
    const bool is_telling = fate.kind == LV_LIMIT_UNKNOWN || tally->followed == 0;
    if (is_telling && fate.trouble != NULL && tally->trouble == NULL) {
        tally->trouble = lv_pool_format(&catalogue->pool, "%s", fate.trouble);
    }
    trial->fate = (lv_limit_set){fate.kind, .attractor = fate.attractor};
    trial->is_done = true;
}

/* An orbit that wanders in a transient with several ways out has to be waited for. */
static void try_capture(lv_trials *self, lv_trial *trial)
{
    const lv_catalogue *catalogue = &self->classifier->catalogue;
    trial->wants_twin = trial->is_wandering = false;
    for (int chaotic = 0; chaotic < 2; chaotic++) {
        for (size_t k = 0; k < catalogue->count && !trial->is_done; k++) {
            if ((catalogue->items[k].kind == LV_ATTRACTOR_CHAOS) != chaotic) {
                continue;
            }
            const lv_capture capture =
                lv_capture_test(&trial->history, &catalogue->items[k], system_of(self));
            const size_t end = lv_catalogue_resolve(catalogue, k);
            trial->wants_twin |= capture != LV_CAPTURE_NONE;
            trial->is_wandering |= capture == LV_CAPTURE_SURE && chaotic;
            if (capture == LV_CAPTURE_SURE && end != LV_NONE) {
                record(self, trial, (lv_limit_set){LV_LIMIT_ATTRACTOR, .attractor = end});
            }
        }
    }
}

static void capture_all(lv_trials *self)
{
    for (lv_trial *trial = self->items; trial < self->items + self->count; trial++) {
        if (!trial->is_done) {
            try_capture(self, trial);
        }
    }
}

/* Where the lanes have got to, unless the classifier would miss something that happened on the way:
 * a rise towards infinity, a stage rounded to zero, or the phase of the forcing. */
static const double *resumption(lv_trials *self, const lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_leg *leg = &trial->history.leg;
    const double *y = leg->is_declined ? leg->from : leg->y;
    bool *face = self->classifier->lasting;
    if (trial->history.legs == 0 || leg->t != asymptotic->forcing.start ||
        lv_asymptotic_top_level(asymptotic, y) > ORDINARY_LEVEL) {
        return trial->start;
    }
    lv_linearisation_face(&self->classifier->linearisation, y, face);
    return memcmp(face, trial->history.face, asymptotic->n * sizeof *face) == 0 ? y : trial->start;
}

static bool meets_trigger(lv_trials *self, const double *x)
{
    lv_asymptotic_system *asymptotic = system_of(self);
    return lv_triggers_are_met(&asymptotic->system, asymptotic->forcing.start, x);
}

/* Follows the orbit from y, which is spent, as a run would. `fires` is whether it meets a trigger.
 */
static lv_limit_set classify(lv_trials *self, double *y, bool *fires)
{
    lv_classifier *classifier = self->classifier;
    for (size_t i = 0; i < system_of(self)->n; i++) {
        classifier->point[i] = lv_asymptotic_value(system_of(self), i, y[i]);
    }
    *fires = meets_trigger(self, classifier->point);
    if (*fires && !lv_orbit_fire(&classifier->orbit, y)) {
        return (lv_limit_set){LV_LIMIT_UNDEFINED, .trouble = classifier->orbit.trouble.message};
    }
    return lv_classifier_run(classifier, y,
                             (lv_classifier_options){.thresholds = self->thresholds});
}

/* A trigger whose condition is still true after it has fired does not fire again. What a start then
 * settles into is an attractor only if a run that starts on it, and so fires, comes back. */
static lv_limit_set check_latch(lv_trials *self, lv_limit_set limit, double *y)
{
    lv_catalogue *catalogue = &self->classifier->catalogue;
    const lv_attractor end = catalogue->items[limit.attractor];
    if (end.is_triggered || !meets_trigger(self, self->classifier->orbit.run.x)) {
        return limit;
    }
    catalogue->count--;
    self->tally.latched = end;
    if (end.state == NULL) {
        return (lv_limit_set){.kind = LV_LIMIT_UNDEFINED};
    }
    for (size_t i = 0; i < catalogue->asymptotic->n; i++) {
        y[i] = lv_asymptotic_coordinate(catalogue->asymptotic, i, end.state[i]);
    }
    return classify(self, y, &(bool){false});
}

/* Returns whether there is a new entry in the catalogue. */
static bool hand_over(lv_trials *self, lv_trial *trial)
{
    lv_catalogue *catalogue = &self->classifier->catalogue;
    lv_leg *leg = &trial->history.leg;
    const size_t known = catalogue->count;
    bool fires;
    double *y = memmove(leg->y, resumption(self, trial), system_of(self)->n * sizeof *y);
    lv_limit_set fate = classify(self, y, &fires);
    if (fires && fate.kind == LV_LIMIT_ATTRACTOR && fate.attractor == known) {
        fate = check_latch(self, fate, y);
    }
    if (fate.kind == LV_LIMIT_ATTRACTOR) {
        lv_refute_claims(self->classifier, self->face != NULL ? trial->history.face : NULL);
        const bool wanders = !isnan(catalogue->items[fate.attractor].lifetime);
        fate.attractor = lv_catalogue_resolve(catalogue, fate.attractor);
        if (fate.attractor == LV_NONE && wanders && is_on_lanes(trial)) {
            trial->is_wandering = true;
            return catalogue->count > known;
        }
        fate.kind = fate.attractor == LV_NONE ? LV_LIMIT_UNKNOWN : fate.kind;
    }
    record(self, trial, fate);
    return catalogue->count > known;
}

/* The first orbit to hand over: any that the lanes have lost; else, if there is `credit`, one that
 * they have not just seen to be chaotic, nor have yet to test for that. */
static lv_trial *next_to_hand_over(lv_trials *self, bool has_credit)
{
    for (lv_trial *trial = self->items; trial < self->items + self->count; trial++) {
        const bool is_waiting = trial->history.legs < LEGS_BEFORE_HANDING || trial->is_wandering ||
                                (trial->wants_twin && trial->history.leg.steps < LONGEST_LEG);
        if (!trial->is_done && (!is_on_lanes(trial) || (has_credit && !is_waiting))) {
            return trial;
        }
    }
    return NULL;
}

void lv_trials_follow(lv_trials *self)
{
    lv_asymptotic_system *asymptotic = system_of(self);
    double credit = 0;
    while (!lv_trials_have_given_up(self)) {
        const double before = asymptotic->work_left;
        lv_trial *trial = next_to_hand_over(self, credit > 0);
        if (trial == NULL && before > 0) {
            if (!advance(self, 0)) {
                return;
            }
            credit += before - asymptotic->work_left;
            capture_all(self);
        } else if (trial == NULL) {
            for (trial = self->items; trial < self->items + self->count && trial->is_done;
                 trial++) {
            }
            if (trial == self->items + self->count) {
                return;
            }
            record(self, trial, (lv_limit_set){.kind = LV_LIMIT_UNKNOWN});
        } else if (trial->kind == LV_START_OPTIONAL && self->optional_left == 0) {
            trial->is_done = true;
        } else if (hand_over(self, trial)) {
            self->discoveries += before - asymptotic->work_left;
            capture_all(self);
        } else {
            self->optional_left -= trial->kind == LV_START_OPTIONAL;
            credit -= before - asymptotic->work_left;
        }
    }
}
