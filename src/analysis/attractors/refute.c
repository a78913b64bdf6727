#include "analysis/attractors/refute.h"

#include "analysis/attractors/capture.h"
#include "analysis/attractors/chaos.h"
#include "model/domain.h"

#include <float.h>
#include <string.h>

enum {
    TURNS = 8, /* of a cycle, in each half of its trial */

    LOCKING_STEPS = 8000, /* in which an orbit may yet show itself a cycle */
    CLOSING_STEPS =
        40000,         /* the same without forcing, where twins cannot tell a cycle from a torus */
    MOST_FOLLOWED = 4, /* of the orbits that seem to have left */
};

/* The work of a long run, in seconds; and its steps in each lane, at the most. */
static const double LONG_RUN_SECONDS = 0.35, LONG_RUN_STEPS = 8e4;
static const double SCATTERING_SHARE =
    0.15; /* of that, which comes before it to make the pairs differ */

static const double BRIEF_LIFE = 0.1; /* of a transient, as a share of that run */

static const double NUDGE = 1e-6; /* in natural units: well above the error of an orbit */
/* Of a cycle's range: how far it may seem to drift in its trial, through the nudge and errors. */
static const double CYCLE_DRIFT = 2e-3;
/* The level at which a species with an invasion rate of zero is tried, and that at which one with
 * a positive rate is let in. */
static const double TRIAL_LEVEL = -5, INVADER_LEVEL = -12;
static const double NO_DECLINE = 1e-9; /* relative: the error of its trial, on a neutral line */
/* Of the growth of twins that are chaotic: a pair with less seems to have settled. */
static const double SETTLED_SHARE = 0.25;
static const double STRAYED_GAP = 0.5; /* from the range, of a pair that seems to have left */

/* Of a torus: how far its range may seem to drift, and the e-folds by which twins on it may close.
 */
static const double TORUS_DRIFT = 0.02, LOCKED_GROWTH = 20;

typedef struct {
    lv_classifier *classifier;
    lv_asymptotic_system *asymptotic;
    const bool *face;
    size_t index;
    lv_attractor claim;
    lv_pool pool;
    double *y;
    size_t escapes, successor; /* of the orbits that have left */
} trial;

static bool may_invade(const trial *self, size_t i)
{
    return self->face == NULL || self->face[i];
}

static double coordinate_at(const trial *self, size_t i, double level)
{
    return lv_asymptotic_coordinate(self->asymptotic, i,
                                    self->asymptotic->scales.state[i] * exp(level));
}

/* False if a double cannot hold some population there. */
static bool start_on_claim(trial *self)
{
    bool is_held = true;
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        self->y[i] = lv_asymptotic_coordinate(self->asymptotic, i, self->claim.state[i]);
        is_held = is_held && !(self->claim.present[i] && self->y[i] < log(DBL_MIN) &&
                               self->asymptotic->model->per_capita[i]);
    }
    return is_held;
}

static void note_escape(trial *self, lv_limit_set limit)
{
    const size_t end = limit.kind == LV_LIMIT_ATTRACTOR ? limit.attractor : LV_NONE;
    self->successor = self->escapes++ == 0 || end == self->successor ? end : LV_NONE;
}

/* Follows an orbit that is known to have left. */
static void follow_escape(trial *self, const double *y)
{
    note_escape(self, lv_classifier_run(self->classifier, y, (lv_classifier_options){0}));
}

/* Takes the plain orbit through some turns of the cycle, and gives the gap between their ranges. */
static bool run_turns(trial *self, double turns, lv_range_gap *gap)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_orbit *orbit = &self->classifier->linearisation.plain;
    lv_extent extent = lv_extent_make(&self->pool, asymptotic->n, NULL, 1);
    const double end = asymptotic->forcing.start + turns * self->claim.period;
    while (orbit->run.t < end) {
        if (self->pool.failed || !lv_orbit_step(orbit, end)) {
            return false;
        }
        lv_extent_add_step(&extent, &orbit->run);
    }
    *gap = (lv_range_gap){0, 0};
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (self->claim.present[i]) {
            lv_range_gap_add(gap, &self->claim, i, extent.min[i], extent.max[i]);
        }
    }
    return true;
}

static bool drifts_off(trial *self)
{
    lv_range_gap gap;
    lv_nudge(self->asymptotic, self->y, self->claim.present, NUDGE, 0);
    return lv_orbit_start(&self->classifier->linearisation.plain, self->y, LV_RTOL_FOLLOW / 30) &&
           run_turns(self, TURNS, &gap) && run_turns(self, TURNS + 1, &gap) &&
           fmax(gap.excess, gap.shortfall) > CYCLE_DRIFT;
}

/* A rate of zero leaves it to the terms of second order, which show once the residents have come to
 * terms with a small population. */
static bool yields_to(trial *self, size_t invader)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_orbit *orbit = &self->classifier->linearisation.plain;
    const double turns = TURNS * ceil(fmax(1, asymptotic->scales.slow / self->claim.period));
    lv_range_gap unused;
    (void)start_on_claim(self);
    for (size_t i = 0; i < asymptotic->n; i++) {
        self->y[i] =
            asymptotic->species_of[i] == invader ? coordinate_at(self, i, TRIAL_LEVEL) : self->y[i];
    }
    if (!lv_orbit_start(orbit, self->y, LV_RTOL_MEASURE) || !run_turns(self, 4 * turns, &unused)) {
        return false;
    }
    const double before = orbit->y[invader];
    return run_turns(self, 8 * turns, &unused) &&
           orbit->y[invader] > before - NO_DECLINE * fabs(before);
}

static void try_cycle(trial *self)
{
    bool falls = start_on_claim(self) && drifts_off(self);
    for (size_t i = 0; i < self->asymptotic->n && !falls; i++) {
        falls = self->asymptotic->species_of[i] == i && may_invade(self, i) &&
                self->claim.invasion[i] == 0 && start_on_claim(self) && yields_to(self, i);
    }
    if (falls) {
        memcpy(self->y, self->classifier->linearisation.plain.y,
               self->asymptotic->n * sizeof *self->y);
        follow_escape(self, self->y);
    }
}

/* Classifies an orbit afresh, and counts it as gone unless it comes to the same again. One that is
 * not recognised counts for nothing. */
static void reconsider(trial *self, const double *y, uint64_t brief_steps)
{
    lv_catalogue *catalogue = &self->classifier->catalogue;
    const size_t known = catalogue->count;
    const lv_limit_set limit =
        lv_classifier_run(self->classifier, y, (lv_classifier_options){.brief_steps = brief_steps});
    if (limit.kind != LV_LIMIT_ATTRACTOR) {
        return;
    }
    const lv_attractor *end = &catalogue->items[limit.attractor];
    if (limit.attractor == known && end->kind == self->claim.kind &&
        lv_catalogue_are_same(catalogue, &self->claim, end)) {
        catalogue->count--;
    } else {
        note_escape(self, limit);
    }
}

static lv_range_gap gap_of(const trial *self, const lv_pair *pair)
{
    lv_range_gap gap = {0, 0};
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        if (self->claim.present[i]) {
            lv_range_gap_add(&gap, &self->claim, i, pair->min[i], pair->max[i]);
        }
    }
    return gap;
}

/* Returns the number of pairs that have left, going by those that were followed. One whose twins
 * have stopped parting may only be resting, so the classifier has to find where it has gone; unless
 * most have stopped. `exponent` is the rate at which they should part. */
static double count_gone(trial *self, const lv_twins *twins, double exponent)
{
    size_t suspects = 0, followed = 0;
    for (const lv_pair *pair = twins->pairs; pair < twins->pairs + LV_PAIRS; pair++) {
        const bool has_strayed = gap_of(self, pair).shortfall > STRAYED_GAP;
        const bool is_calm = lv_twins_late_exponent(twins, pair) < SETTLED_SHARE * exponent;
        suspects += has_strayed || is_calm;
        if ((has_strayed || is_calm) &&
            followed < (self->escapes > 0 ? MOST_FOLLOWED : MOST_FOLLOWED / 2)) {
            followed++;
            reconsider(self, pair->first.y, LOCKING_STEPS);
        }
    }
    if (suspects > LV_PAIRS * 3 / 4 && self->escapes < followed) {
        note_escape(self, (lv_limit_set){.kind = LV_LIMIT_UNKNOWN});
        return (double)suspects;
    }
    return self->escapes > 0 ? (double)(suspects * self->escapes) / (double)followed : 0;
}

/* With the rates of a long run, an absent species may prove able to invade. */
static void admit_invaders(trial *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    if (!lv_attractor_is_invadable(&self->claim, self->face, asymptotic->n)) {
        return;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool invades = may_invade(self, i) && self->claim.invasion[i] > 0;
        self->y[i] = invades ? coordinate_at(self, i, INVADER_LEVEL) : self->y[i];
    }
    reconsider(self, self->y, 0);
}

/* The long run has the range that was claimed, and under forcing has not locked to it. */
static bool keeps_torus(const trial *self, const lv_twins *twins)
{
    const lv_range_gap gap = gap_of(self, twins->pairs);
    return fmax(gap.excess, gap.shortfall) < TORUS_DRIFT && twins->pairs->growth > -LOCKED_GROWTH;
}

static void try_on_lanes(trial *self)
{
    lv_classifier *classifier = self->classifier;
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double steps =
        fmin(lv_asymptotic_work_in(asymptotic, LONG_RUN_SECONDS) / LV_LANES_MAX, LONG_RUN_STEPS);
    lv_twins twins = lv_twins_make(&self->pool, &classifier->bundle, self->y, self->claim.present);
    lv_attractor measured = self->claim;
    bool ok = !self->pool.failed && lv_twins_run(&twins, SCATTERING_SHARE * steps);

    ok = ok && lv_twins_run(&twins, steps);
    const bool is_chaotic = ok && lv_chaos_is_shown(&twins) &&
                            lv_chaos_measure(&measured, &twins, &classifier->catalogue.pool);
    const bool is_unchanged = ok && keeps_torus(self, &twins);

    if (!ok) {
        reconsider(self, self->y, 0);
        return;
    }
    memcpy(self->y, twins.pairs->first.y, asymptotic->n * sizeof *self->y);
    if (self->claim.kind != LV_ATTRACTOR_CHAOS && !is_chaotic) {
        const uint64_t brief =
            lv_asymptotic_is_autonomous(asymptotic) ? CLOSING_STEPS : LOCKING_STEPS;
        reconsider(self, self->y, is_unchanged ? brief : 0);
        return;
    }
    self->claim = self->claim.kind == LV_ATTRACTOR_CHAOS ? self->claim : measured;
    /* A short run overrates weak chaos. */
    const double gone =
        count_gone(self, &twins, fmin(self->claim.lyapunov[0], measured.lyapunov[0]));
    if (gone > 0) {
        self->claim.lifetime = 0;
        for (const lv_pair *pair = twins.pairs; pair < twins.pairs + LV_PAIRS; pair++) {
            self->claim.lifetime += pair->parted_until / gone;
        }
        /* Orbits that are quick to leave may as well be waited for. */
        self->successor = self->claim.lifetime < BRIEF_LIFE * twins.age ? LV_NONE : self->successor;
    } else {
        self->claim = is_chaotic ? measured : self->claim;
        admit_invaders(self);
    }
}

static void try_aperiodic(trial *self)
{
    if (!start_on_claim(self) || self->asymptotic->forcing.kind == LV_FORCING_QUASI_PERIODIC) {
        return; /* its state is of no use without its phase */
    }
    if (lv_bundle_suits(self->asymptotic)) {
        try_on_lanes(self);
    } else {
        lv_nudge(self->asymptotic, self->y, self->claim.present, NUDGE, 0);
        reconsider(self, self->y, 0);
    }
}

/* A few rounds in one order may be only an episode in the tour of a larger network. */
static void try_heteroclinic(trial *self)
{
    if (!lv_asymptotic_switches(self->asymptotic)) {
        memcpy(self->y, self->claim.near, self->asymptotic->n * sizeof *self->y);
        lv_itinerary_deepen(self->asymptotic, self->y);
        reconsider(self, self->y, LOCKING_STEPS);
    }
}

/* Growth without limit is judged by where the classifier's orbit has got to. */
static bool is_outside(lv_classifier *classifier, const lv_attractor *claim)
{
    const double *x =
        claim->kind == LV_ATTRACTOR_UNBOUNDED ? classifier->orbit.run.x : claim->state;
    return x != NULL && lv_domain_breach(&classifier->asymptotic->system, x) != LV_NONE;
}

/* A trial has an allowance of its own, and leaves that of the search as it was. */
static void try_claim(lv_classifier *classifier, size_t index, const bool *face)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    lv_catalogue *catalogue = &classifier->catalogue;
    const double work_left = asymptotic->work_left;
    trial self = {classifier,          asymptotic, face, index, catalogue->items[index],
                  .successor = LV_NONE};
    self.y = LV_NEW(&self.pool, double, asymptotic->n);
    lv_asymptotic_renew(asymptotic);
    catalogue->claims[index].status = LV_CLAIM_ON_TRIAL;
    if (self.y != NULL && self.claim.floquet != NULL && !lv_attractor_is_family(&self.claim) &&
        !isnan(self.claim.period)) {
        try_cycle(&self);
    } else if (self.y != NULL && lv_attractor_is_aperiodic(&self.claim)) {
        try_aperiodic(&self);
    } else if (self.y != NULL && self.claim.near != NULL) {
        try_heteroclinic(&self);
    }
    const bool comes_back =
        self.escapes > 0 && lv_catalogue_resolve(catalogue, self.successor) == index;
    catalogue->items[index] = self.claim;
    catalogue->claims[index].status =
        self.escapes > 0 && !comes_back ? LV_CLAIM_REFUTED : LV_CLAIM_UPHELD;
    catalogue->claims[index].successor = self.successor;
    classifier->pool.failed = classifier->pool.failed || self.pool.failed;
    lv_pool_free(&self.pool);
    asymptotic->work_left = work_left;
}

void lv_refute_claims(lv_classifier *classifier, const bool *face)
{
    const size_t most =
        8; /* that are turned up in a row; an orbit that drifts gives no end of them */
    const size_t end = classifier->catalogue.count + most;
    for (size_t k = 0; k < classifier->catalogue.count; k++) {
        lv_claim *claim = &classifier->catalogue.claims[k];
        if (claim->status == LV_CLAIM_UNTRIED &&
            is_outside(classifier, &classifier->catalogue.items[k])) {
            claim->status = LV_CLAIM_OUTSIDE;
        } else if (claim->status == LV_CLAIM_UNTRIED && k < end) {
            try_claim(classifier, k, face);
        } else if (claim->status == LV_CLAIM_UNTRIED) {
            claim->status = LV_CLAIM_REFUTED;
        }
    }
}

void lv_refute_again(lv_classifier *classifier, size_t index, const double *y, const bool *face)
{
    const lv_asymptotic_system *asymptotic = classifier->asymptotic;
    lv_catalogue *catalogue = &classifier->catalogue;
    lv_attractor *claim = &catalogue->items[index];
    double *state = LV_NEW(&catalogue->pool, double, asymptotic->n);
    if (state == NULL) {
        return;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        state[i] = claim->present[i] ? lv_asymptotic_value(asymptotic, i, y[i]) : 0;
    }
    claim->state = state;
    claim->lifetime = NAN;
    catalogue->claims[index].status = LV_CLAIM_UNTRIED;
    catalogue->claims[index].was_retried = true;
    lv_refute_claims(classifier, face);
}
