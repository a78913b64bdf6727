#include "analysis/attractors/trials.h"

#include "analysis/attractors/recognise.h"
#include "analysis/attractors/refute.h"
#include "analysis/attractors/twins.h"

#include <string.h>

enum {
    MAX_UNRECOGNISED = 2, /* orbits, after which the search gives up */
    FEWEST_STARTS = 6,    /* that are followed, however costly */
    FIRST_LOOK = 3,       /* legs */
    SCOUTS = 4, /* orbits of a wave that have twins once the classifier has failed on any */
};

/* The first leg lasts this many of the model's longest times, or of its shortest if that is less.
 * Each is longer than the last by the factor, but has about so many steps at the most. */
static const double FIRST_SLOW_TIMES = 8, FIRST_FAST_TIMES = 400, LENGTHENING = 1.6;
static const double SHORT_LEG = 16, LONGEST_LEG = 4000, MOST_LEG_STEPS = 8 * LONGEST_LEG;
static const double LEG_RTOL = 2e-7; /* no claim rests on a leg, and twins err nearly alike */
/* Of one orbit on the lanes: the most, and those for which it is expected to be captured. */
static const double MOST_STEPS = 4e5, WAITING_STEPS = 3e4;

/* A look by the classifier has at least so many steps, and the next waits until the orbit is older
 * by the factor. A torus is tried for from the age given, with so many seconds of work at first. */
static const double LOOK_STEPS = 2000, LOOK_INTERVAL = 2, TORUS_AGE = 5000, TORUS_SECONDS = 0.1;
static const double EVALUATIONS_IN_A_STEP = 32; /* of the tangents, for each step of a lane */
/* Lifetimes of a supposed transient, after which an orbit that is still in it calls for a new
 * trial; and the fewest steps. */
static const double OUTLIVING = 15, OUTLIVING_STEPS = 2e4;
/* Beyond the first depth an orbit may be near a heteroclinic cycle, and beyond the second it is. */
static const double ORDINARY_DEPTH = 60, CHAOTIC_DEPTH = 2000;

static lv_asymptotic_system *system_of(const lv_trials *self)
{
    return self->classifier->asymptotic;
}

static bool uses_lanes(const lv_trials *self)
{
    return !self->thresholds && !self->is_stiff && lv_bundle_suits(system_of(self));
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
    history->has_soared = false;
    history->parting = NAN;
    history->age = history->depth = history->record = trial->steps = trial->next_look = 0;
}

bool lv_trials_add(lv_trials *self, const double *y, lv_start_kind kind)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    lv_pool *pool = &self->pool;
    const lv_trial trial = {kind, LV_COPY(pool, double, y, asymptotic->n),
                            .history = lv_history_make(pool, asymptotic),
                            .fate.kind = LV_LIMIT_UNDEFINED};
    if (pool->failed || !LV_APPEND(pool, self->items, self->count, trial)) {
        return false;
    }
    lv_trials_restart(self, &self->items[self->count - 1]);
    return true;
}

/* Only the random starts before the first that was left count, or the shares would favour what is
 * quickly reached. */
static void count_starts(lv_trials *self)
{
    for (const lv_trial *trial = self->items; trial < self->items + self->count; trial++) {
        if (trial->kind == LV_START_RANDOM && !trial->is_done) {
            return;
        }
        if (trial->kind == LV_START_RANDOM && trial->fate.kind != LV_LIMIT_UNDEFINED) {
            self->tally.starts++;
        }
        if (trial->kind == LV_START_RANDOM && trial->fate.kind == LV_LIMIT_ATTRACTOR) {
            self->classifier->catalogue.claims[trial->fate.attractor].starts++;
        }
    }
}

void lv_trials_clear(lv_trials *self)
{
    count_starts(self);
    self->classifier->pool.failed = self->classifier->pool.failed || self->pool.failed;
    lv_pool_free(&self->pool);
    self->is_puzzled = false;
    self->is_stiff = self->is_stiff || 4 * self->declined > 3 * self->count;
    self->declined = 0;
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
    return !trial->is_done && !trial->is_dropped && !trial->history.leg.is_declined &&
           trial->steps < MOST_STEPS;
}

static void place_twin(lv_trials *self, lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_leg *leg = &trial->history.leg;
    trial->twin = trial->twin.y != NULL ? trial->twin : lv_leg_make(&self->pool, asymptotic);
    trial->has_twin = trial->twin.y != NULL;
    trial->twin.t = leg->t;
    trial->twin.span = leg->span;
    /* One that is drawing away goes on. One that has gone shows nothing more. */
    const double parting = trial->history.parting;
    if (trial->has_twin && !(parting > 1 && parting < LV_CHAOTIC_PARTING)) {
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
    return trial->has_twin && !trial->twin.is_declined
               ? lv_twin_distance(system_of(self), history->leg.y, trial->twin.y, chosen) /
                     LV_TWIN_DISTANCE
               : NAN;
}

/* Takes each orbit from `first` on through one more leg. False if none is on the lanes. */
static bool advance(lv_trials *self, size_t first)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    lv_leg **legs = LV_NEW(&self->pool, lv_leg *, 2 * self->count);
    size_t count = 0, scouts = 0;
    for (lv_trial *trial = self->items + first; legs != NULL && trial < self->items + self->count;
         trial++) {
        lv_leg *leg = &trial->history.leg;
        trial->has_moved = is_on_lanes(trial);
        if (!trial->has_moved) {
            continue;
        }
        if (trial->history.legs > 0 && leg->steps < LONGEST_LEG) {
            leg->span = lv_bundle_span(
                asymptotic,
                leg->span * (leg->steps < SHORT_LEG ? LENGTHENING * LENGTHENING : LENGTHENING));
        }
        lv_history_begin_leg(&trial->history, asymptotic->n);
        legs[count++] = leg;
        trial->has_twin = false;
        if (trial->wants_twin || (self->is_puzzled && scouts++ < SCOUTS)) {
            place_twin(self, trial);
            legs[count] = &trial->twin;
            count += trial->has_twin;
        }
    }
    if (count > 0) {
        lv_bundle_advance(&self->classifier->bundle, legs, count, LEG_RTOL, MOST_LEG_STEPS);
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
    }
    tally->is_on_threshold |= fate.is_on_threshold;
    tally->followed += fate.kind != LV_LIMIT_UNDEFINED;

    tally->open += fate.kind == LV_LIMIT_UNKNOWN;
    const bool is_telling = fate.kind == LV_LIMIT_UNKNOWN || tally->followed == 0;
    if (is_telling && fate.trouble != NULL && tally->trouble == NULL) {
        tally->trouble = lv_pool_format(&catalogue->pool, "%s", fate.trouble);
    }
    trial->fate = (lv_limit_set){fate.kind, .attractor = fate.attractor};
    trial->is_done = true;
}

/* Where an orbit ends that is in an entry of the catalogue, or LV_NONE. */
static size_t end_of(lv_trials *self, const lv_trial *trial, size_t entry)
{
    const lv_catalogue *catalogue = &self->classifier->catalogue;
    const lv_history *history = &trial->history;
    if (lv_catalogue_resolve(catalogue, entry) == LV_NONE &&
        !catalogue->claims[entry].was_retried && trial->steps > OUTLIVING_STEPS &&
        history->age > OUTLIVING * catalogue->items[entry].lifetime) {
        lv_refute_again(self->classifier, entry, history->leg.y,
                        self->face != NULL ? history->face : NULL);
    }
    return lv_catalogue_resolve(catalogue, entry);
}

/* An orbit that wanders in a transient with several ways out has to be waited for. */
static void try_capture(lv_trials *self, lv_trial *trial)
{
    const lv_catalogue *catalogue = &self->classifier->catalogue;
    trial->wants_twin = trial->is_wandering = trial->is_promising = false;
    for (int chaotic = 0; chaotic < 2; chaotic++) {
        for (size_t k = 0; k < catalogue->count && !trial->is_done; k++) {
            if ((catalogue->items[k].kind == LV_ATTRACTOR_CHAOS) != chaotic) {
                continue;
            }
            const lv_capture capture =
                lv_capture_test(&trial->history, &catalogue->items[k], system_of(self));
            const size_t end = capture == LV_CAPTURE_SURE ? end_of(self, trial, k) : LV_NONE;
            trial->is_promising |= capture == LV_CAPTURE_LIKELY;
            trial->wants_twin |= capture != LV_CAPTURE_NONE && chaotic;
            trial->is_wandering |= capture == LV_CAPTURE_SURE && chaotic;
            if (end != LV_NONE) {
                record(self, trial, (lv_limit_set){LV_LIMIT_ATTRACTOR, .attractor = end});
            }
        }
    }
}

static void capture_all(lv_trials *self)
{
    for (lv_trial *trial = self->items; trial < self->items + self->count; trial++) {
        if (!trial->is_done && !trial->is_dropped) {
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
        trial->history.has_soared || lv_asymptotic_top_level(asymptotic, y) > LV_CROWDED) {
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
static lv_limit_set classify(lv_trials *self, double *y, uint64_t brief_steps, bool *fires)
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
                             (lv_classifier_options){self->thresholds, .brief_steps = brief_steps});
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
    return classify(self, y, 0, &(bool){false});
}

/* Has the classifier follow an orbit that the lanes cannot, for as long as it takes. */
static lv_limit_set follow_alone(lv_trials *self, lv_trial *trial)
{
    const size_t known = self->classifier->catalogue.count;
    bool fires;
    double *y =
        memmove(trial->history.leg.y, resumption(self, trial), system_of(self)->n * sizeof *y);
    const lv_limit_set fate = classify(self, y, 0, &fires);
    return fires && fate.kind == LV_LIMIT_ATTRACTOR && fate.attractor == known
               ? check_latch(self, fate, y)
               : fate;
}

/* The orbit's point without the species that have faded. It is left in its leg's `from`. */
static const double *without_faded(lv_trials *self, lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_history *history = &trial->history;
    for (size_t i = 0; i < asymptotic->n; i++) {
        history->leg.from[i] = lv_history_has_faded(history, asymptotic, i)
                                   ? lv_asymptotic_coordinate(asymptotic, i, 0)
                                   : history->leg.y[i];
        self->classifier->open[i] = history->face[i];
    }
    return history->leg.from;
}

static lv_limit_set look_for_torus(lv_trials *self, lv_trial *trial)
{
    const lv_leg *leg = &trial->history.leg;
    const double *y = without_faded(self, trial);
    const double cost =
        EVALUATIONS_IN_A_STEP * lv_linearisation_cost(&self->classifier->linearisation, y);
    const double steps =
        fmax(lv_asymptotic_work_in(system_of(self), TORUS_SECONDS) / cost, trial->steps / 4);
    return lv_recognise_torus(self->classifier, y, steps * leg->span / leg->steps);
}

/* Shooting may have carried the classifier's orbit far along a slow drift, and the lanes then go on
 * from there. */
static void catch_up(lv_trials *self, lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_orbit *orbit = &self->classifier->orbit;
    if (self->classifier->has_moved && orbit->run.stop == LV_STOP_NONE &&
        trial->history.depth < ORDINARY_DEPTH &&
        asymptotic->forcing.kind != LV_FORCING_QUASI_PERIODIC) {
        memcpy(trial->history.leg.y, orbit->y, asymptotic->n * sizeof *orbit->y);
        trial->history.parting = NAN;
    }
}

/* Twins part near a heteroclinic cycle too. And chaos that a species is on its way to invade is of
 * no interest. */
static bool seems_chaotic(const lv_trials *self, const lv_trial *trial)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const lv_history *history = &trial->history;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, history->leg.y[i]);
        if (lv_history_has_faded(history, asymptotic, i) ? history->leg.y[i] > history->leg.from[i]
                                                         : level < -CHAOTIC_DEPTH) {
            return false;
        }
    }
    return history->parting > LV_CHAOTIC_PARTING;
}

/* A look that suits what the lanes have seen. If it shows nothing, they go on. */
static lv_limit_set look(lv_trials *self, lv_trial *trial)
{
    const lv_history *history = &trial->history;
    lv_limit_set fate = {.kind = LV_LIMIT_UNKNOWN};
    trial->next_look = LOOK_INTERVAL * trial->steps;
    if (seems_chaotic(self, trial)) {
        const double steps =
            fmax(LOOK_STEPS, fmin(trial->steps, system_of(self)->work_left / LV_LANES_MAX / 8));
        fate = lv_recognise_chaos(self->classifier, without_faded(self, trial), steps);
        if (fate.kind != LV_LIMIT_UNKNOWN || history->depth < -LV_FADED) {
            return fate;
        }
    }
    double *y = memmove(history->leg.from, resumption(self, trial), system_of(self)->n * sizeof *y);
    fate = classify(self, y, (uint64_t)fmax(LOOK_STEPS, trial->steps / 2), &(bool){false});
    if (fate.kind == LV_LIMIT_UNKNOWN && history->is_steady && !self->classifier->has_moved &&
        trial->steps > TORUS_AGE) {
        return look_for_torus(self, trial);
    }
    if (fate.kind == LV_LIMIT_UNKNOWN) {
        catch_up(self, trial);
    }
    return fate;
}

/* Returns whether there is a new entry in the catalogue. */
static bool hand_over(lv_trials *self, lv_trial *trial)
{
    lv_catalogue *catalogue = &self->classifier->catalogue;
    const size_t known = catalogue->count;
    const bool may_go_on = is_on_lanes(trial);
    self->declined += trial->history.leg.is_declined;
    lv_limit_set fate = may_go_on ? look(self, trial) : follow_alone(self, trial);
    if (fate.kind == LV_LIMIT_ATTRACTOR) {
        lv_refute_claims(self->classifier, self->face != NULL ? trial->history.face : NULL);
        trial->is_wandering = !isnan(catalogue->items[fate.attractor].lifetime);
        fate.attractor = end_of(self, trial, fate.attractor);
        fate.kind = fate.attractor == LV_NONE ? LV_LIMIT_UNKNOWN : fate.kind;
    }
    if (fate.kind == LV_LIMIT_UNKNOWN && may_go_on) {
        self->is_puzzled = true;

    } else {
        record(self, trial, fate);
    }
    return catalogue->count > known;
}

static bool is_due(const lv_trial *trial)
{
    const lv_history *history = &trial->history;
    const bool is_promising = trial->is_promising && history->leg.steps < LONGEST_LEG;
    return history->legs >= FIRST_LOOK && trial->steps >= trial->next_look &&
           !trial->is_wandering && !is_promising;
}

/* The next orbit for the classifier: any that the lanes have lost; else, if there is `credit`, one
 * that is due. Of those, the first whose twin has parted, or failing that the first. */
static lv_trial *next_to_hand_over(lv_trials *self, bool has_credit)
{
    lv_trial *first = NULL;
    for (lv_trial *trial = self->items; trial < self->items + self->count; trial++) {
        const bool is_open = !trial->is_done && !trial->is_dropped,
                   may_be_seen = is_open && has_credit && is_due(trial);
        if ((is_open && !is_on_lanes(trial)) ||
            (may_be_seen && trial->history.parting > LV_CHAOTIC_PARTING)) {
            return trial;
        }
        first = first == NULL && may_be_seen ? trial : first;
    }
    return first;
}

static lv_trial *first_undone(lv_trials *self)
{
    lv_trial *trial = self->items;
    while (trial < self->items + self->count && (trial->is_done || trial->is_dropped)) {
        trial++;
    }
    return trial < self->items + self->count ? trial : NULL;
}

/* With patience spent, only the first few random orbits of a search are still wanted. */
static void drop_surplus(lv_trials *self)
{
    size_t wanted = FEWEST_STARTS > self->tally.starts ? FEWEST_STARTS - self->tally.starts : 0;
    for (lv_trial *trial = self->items; trial < self->items + self->count; trial++) {
        const bool is_wanted = trial->kind == LV_START_RANDOM && wanted > 0;
        wanted -= is_wanted;
        trial->is_dropped = !trial->is_done && !is_wanted;
    }
}

/* Returns false once all are done. */
static bool take_turn(lv_trials *self, double *credit)
{
    const lv_asymptotic_system *asymptotic = system_of(self);
    const double before = asymptotic->work_left;
    lv_trial *trial = next_to_hand_over(self, *credit > 0);
    if (trial != NULL && trial->kind == LV_START_OPTIONAL && self->optional_left == 0) {
        trial->is_dropped = true;
    } else if (trial != NULL && hand_over(self, trial)) {
        self->discoveries += before - asymptotic->work_left;
        capture_all(self);
        return true;
    } else if (trial != NULL) {
        self->optional_left -= trial->kind == LV_START_OPTIONAL && trial->is_done;
        *credit -= before - asymptotic->work_left;
    } else if (before > 0 && advance(self, 0)) {
        *credit += before - asymptotic->work_left;
        capture_all(self);
    } else if ((trial = first_undone(self)) != NULL) {
        record(self, trial, (lv_limit_set){.kind = LV_LIMIT_UNKNOWN});
    } else {
        return false;
    }
    self->patience -= before - asymptotic->work_left;
    return true;
}

void lv_trials_await_capture(lv_trials *self)
{
    const lv_trial *trial = self->items;
    while (system_of(self)->work_left > 0 &&
           (trial->steps < WAITING_STEPS || trial->is_wandering) && advance(self, 0)) {
        capture_all(self);
    }
}

void lv_trials_follow(lv_trials *self)
{
    for (double credit = 0; !lv_trials_have_given_up(self) && take_turn(self, &credit);) {
        if (self->patience < 0) {
            drop_surplus(self);
        }
    }
}
