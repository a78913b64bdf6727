#include "analysis/verdict/numerical.h"

#include "analysis/verdict/nonautonomous.h"
#include "analysis/verdict/outcome.h"
#include "analysis/verdict/proof.h"
#include "analysis/verdict/reason.h"
#include "numerics/random.h"

#include <string.h>

typedef struct {
    lv_verdict *verdict;
    lv_regime regime;
    lv_follower follower;
    lv_guarantee guarantee;
    lv_census census;
    size_t listed; /* the catalogue's first entries, which are attractors of the whole system */
} inquiry;

static void take_census(inquiry *self, bool thresholds)
{
    const lv_census_plan plan = {.equilibria = &self->verdict->equilibria,
                                 .random_starts = lv_census_effort(self->regime.n),
                                 .thresholds = thresholds};
    self->guarantee = LV_GUARANTEE_NONE;
    self->census = lv_census_take(&self->follower, &plan);
}

/* What dips below a threshold cannot last; the search is then made again with thresholds on, to see
 * what takes its place. */
static void apply_thresholds(inquiry *self)
{
    lv_catalogue *catalogue = &self->follower.catalogue;
    const size_t count = catalogue->count;
    catalogue->count = 0;
    for (size_t k = 0; k < count; k++) {
        const lv_attractor *item = &catalogue->items[k];
        if (lv_attractor_is_family(item) ||
            lv_attractor_clears(item, self->regime.system.thresholds, self->regime.n)) {
            catalogue->items[catalogue->count++] = *item;
        }
    }
    if (catalogue->count < count) {
        take_census(self, true);
    }
}

static bool starts_with_all(inquiry *self)
{
    bool *face = self->follower.seeded;
    lv_probe_face(&self->follower.probe, self->regime.origin, face);
    return memchr(face, false, self->regime.n * sizeof *face) == NULL;
}

static bool repels_all_invaders(const lv_attractor *attractor, size_t n)
{
    for (size_t i = 0; i < n && attractor->invasion != NULL; i++) {
        if (attractor->invasion[i] >= 0) {
            return false;
        }
    }
    return attractor->invasion != NULL;
}

static void report_fate(inquiry *self, const lv_fate *fate)
{
    lv_verdict *verdict = self->verdict;
    const size_t n = self->regime.n;
    const lv_attractor *destination =
        fate->kind == LV_FATE_ATTRACTOR ? &self->follower.catalogue.items[fate->attractor] : NULL;
    lv_text text = {.pool = &verdict->pool};
    lv_word_fate(&text, self->regime.model, fate, destination);
    verdict->fate = lv_text_string(&text);
    bool *survivors = fate->kind == LV_FATE_BALANCED || destination != NULL
                          ? LV_NEW(&verdict->pool, bool, n)
                          : NULL;
    for (size_t i = 0; i < n && survivors != NULL; i++) {
        survivors[i] = destination != NULL ? destination->present[i] : fate->state[i] > 0;
    }
    verdict->survivors = survivors;
}

/* A start that respects a symmetry can stay for ever on an orbit that repels, whose positive
 * exponent is not that of chaos. */
static bool survives_a_nudge(inquiry *self, size_t attractor)
{
    const lv_regime *regime = &self->regime;
    const double nudge = 1e-6;
    if (self->follower.catalogue.items[attractor].lyapunov == NULL) {
        return true;
    }
    double *y = LV_NEW(&self->follower.pool, double, regime->n);
    lv_random random = lv_random_start(3, 0);
    for (size_t i = 0; i < regime->n && y != NULL; i++) {
        y[i] = regime->origin[i] + nudge * lv_regime_unit(regime, i) * lv_random_uniform(&random);
    }
    const lv_fate fate =
        y != NULL ? lv_follower_run(&self->follower, y, (lv_fate_options){0}) : (lv_fate){0};
    return fate.kind == LV_FATE_ATTRACTOR && fate.attractor == attractor;
}

/* Decides whether a destination that only the initial state has found is an attractor. */
static void weigh_discovery(inquiry *self, bool is_whole, lv_fate *fate)
{
    const lv_catalogue *catalogue = &self->follower.catalogue;
    if (!is_whole && !repels_all_invaders(&catalogue->items[fate->attractor], self->regime.n)) {
        return;
    }
    if (!survives_a_nudge(self, fate->attractor)) {
        *fate = (lv_fate){LV_FATE_BALANCED, .state = catalogue->items[fate->attractor].mean};
        return;
    }
    if (self->guarantee != LV_GUARANTEE_NONE) { /* a threshold has voided it */
        take_census(self, false);
    }
    self->listed = catalogue->count;
}

/* With `may_add`, the initial state is one more trial orbit, and may find a further attractor. */
static void follow_origin(inquiry *self, bool may_add)
{
    lv_verdict *verdict = self->verdict;
    const lv_regime *regime = &self->regime;
    const bool thresholds = lv_regime_has_thresholds(regime);
    const bool is_whole = starts_with_all(self);
    if (is_whole && !thresholds && lv_guarantee_is_global(self->guarantee)) {
        verdict->reached = 0;
        return;
    }
    lv_regime_renew(&self->regime);
    lv_fate fate = lv_follower_run(&self->follower, regime->origin,
                                   (lv_fate_options){thresholds, .is_chosen = true});
    if (fate.kind == LV_FATE_ATTRACTOR && fate.attractor == self->listed && may_add) {
        weigh_discovery(self, is_whole, &fate);
    }
    if (fate.kind == LV_FATE_ATTRACTOR && fate.attractor < self->listed) {
        verdict->reached = fate.attractor;
    } else if (fate.kind == LV_FATE_OPEN && is_whole && !thresholds &&
               self->guarantee == LV_GUARANTEE_CONSERVATIVE) {
        verdict->reached = 0;
    } else {
        report_fate(self, &fate);
    }
    if (self->guarantee == LV_GUARANTEE_NONE && is_whole && fate.kind != LV_FATE_UNDEFINED) {
        self->census.followed++;
        self->census.open += fate.kind == LV_FATE_OPEN;
    }
}

/* Whether an attractor is an equilibrium that the list lacks. A population that a harvest holds at
 * zero is at no equilibrium of the equations. */
static bool is_unlisted(inquiry *self, const lv_attractor *attractor)
{
    const lv_equilibria *list = &self->verdict->equilibria;
    if (attractor->kind != LV_ATTRACTOR_EQUILIBRIUM) {
        return false;
    }
    for (size_t k = 0; k < list->count; k++) {
        if (lv_regime_is_same_point(&self->regime, list->items[k].state, attractor->state)) {
            return false;
        }
    }
    lv_newton *newton = &self->follower.newton;
    newton->holds = false;
    const bool is_root = lv_newton_is_root(newton, attractor->state);
    newton->holds = true;
    return is_root;
}

/* Orbits can end in equilibria that a heuristic search has missed. */
static bool complete_equilibria(inquiry *self, lv_error *err)
{
    lv_equilibria *list = &self->verdict->equilibria;
    for (size_t k = 0; k < self->listed && list->search == LV_SEARCH_HEURISTIC; k++) {
        const lv_attractor *attractor = &self->follower.catalogue.items[k];
        if (is_unlisted(self, attractor) &&
            !lv_equilibria_insert(list, &self->regime.system, attractor->state, err)) {
            return false;
        }
    }
    return true;
}

static void conclude(inquiry *self)
{
    lv_verdict *verdict = self->verdict;
    lv_catalogue *catalogue = &self->follower.catalogue;
    for (size_t k = 0; k < self->listed; k++) {
        lv_attractor item = catalogue->items[k];
        if (lv_attractor_is_family(&item)) {
            item = lv_outcome_family(item, k == verdict->reached, &verdict->equilibria,
                                     self->regime.model);
        }
        lv_verdict_add(verdict, &item);
    }
    lv_pool_adopt(&verdict->pool, &catalogue->pool);
    const bool is_complete = self->census.open == 0 &&
                             (self->guarantee != LV_GUARANTEE_NONE || self->census.followed > 0);
    verdict->outcome = lv_outcome_name(verdict, &self->regime, is_complete);
    verdict->basis = self->guarantee != LV_GUARANTEE_NONE ? LV_BASIS_ANALYTIC : LV_BASIS_NUMERICAL;
    lv_text reason = {.pool = &verdict->pool};
    lv_word_reason(&reason, verdict, &self->regime, self->guarantee, &self->census);
    verdict->reason = lv_text_string(&reason);
}

static bool inquire(inquiry *self, lv_equilibria_options options, lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    lv_regime *regime = &self->regime;
    options.frozen = true;
    if (!lv_follower_init(&self->follower, regime, err) ||
        (lv_regime_is_steady(regime) &&
         !(lv_equilibria_find(&verdict->equilibria, &regime->system, &options, err) &&
           lv_proof_seek(&self->follower, &verdict->equilibria, &self->guarantee, err)))) {
        return false;
    }
    if (self->guarantee == LV_GUARANTEE_NONE) {
        take_census(self, false);
    }
    if (!lv_follower_check(&self->follower, err)) {
        return false;
    }
    apply_thresholds(self);
    self->listed = self->follower.catalogue.count;
    if (regime->origin != NULL) {
        follow_origin(self, true);
    }
    if (!lv_follower_check(&self->follower, err) || !complete_equilibria(self, err)) {
        return false;
    }
    conclude(self);
    return true;
}

bool lv_search_verdict(lv_verdict *verdict, lv_system *system, lv_equilibria_options equilibria,
                       lv_error *err)
{
    inquiry all = {.verdict = verdict};
    verdict->reached = LV_NONE;
    const bool ok = lv_regime_init(&all.regime, system, err) &&
                    (all.regime.obstacle != NULL ? lv_drift_explain(verdict, &all.regime, err)
                                                 : inquire(&all, equilibria, err));
    if (all.regime.mishap != NULL) {
        verdict->fate = lv_pool_format(&verdict->pool, "%s", all.regime.mishap);
    }
    lv_follower_free(&all.follower);
    lv_regime_free(&all.regime);
    return ok;
}

bool lv_search_destination(lv_verdict *verdict, lv_system *system, lv_error *err)
{
    inquiry all = {.verdict = verdict, .listed = verdict->attractor_count};
    bool ok = lv_regime_init(&all.regime, system, err) &&
              lv_follower_init(&all.follower, &all.regime, err);
    lv_catalogue *catalogue = &all.follower.catalogue;
    ok = ok &&
         (LV_RESERVE(&catalogue->pool, catalogue->items, all.listed + 1) || lv_out_of_memory(err));
    if (ok && all.regime.origin != NULL) {
        for (; catalogue->count < all.listed; catalogue->count++) {
            catalogue->items[catalogue->count] = verdict->attractors[catalogue->count];
        }
        follow_origin(&all, false);
        ok = lv_follower_check(&all.follower, err);
    }
    lv_follower_free(&all.follower);
    lv_regime_free(&all.regime);
    return ok;
}
