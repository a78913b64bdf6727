#include "analysis/verdict/numerical.h"

#include "analysis/attractors/closed_system.h"
#include "analysis/verdict/outcome.h"
#include "analysis/verdict/proof.h"
#include "numerics/random.h"

typedef struct {
    lv_verdict *verdict;
    lv_asymptotic_system asymptotic;
    lv_classifier classifier;
    size_t listed; /* the catalogue's first entries, which are attractors of the whole system */
} classification;

static void search_attractors(classification *self, bool thresholds)
{
    const lv_attractor_search_plan plan = {.equilibria = &self->verdict->equilibria,
                                           .random_starts =
                                               lv_attractor_search_effort(self->asymptotic.n),
                                           .thresholds = thresholds};
    self->verdict->theorem = LV_THEOREM_NONE;
    self->verdict->search = lv_attractor_search_run(&self->classifier, &plan);
}

/* What dips below a threshold cannot last; the search is then made again with thresholds on, to see
 * what takes its place. */
static void apply_thresholds(classification *self)
{
    lv_catalogue *catalogue = &self->classifier.catalogue;
    const size_t count = catalogue->count;
    catalogue->count = 0;
    for (size_t k = 0; k < count; k++) {
        const lv_attractor *item = &catalogue->items[k];
        if (lv_attractor_is_family(item) ||
            lv_attractor_clears(item, self->asymptotic.system.thresholds, self->asymptotic.n)) {
            catalogue->items[catalogue->count++] = *item;
        }
    }
    if (catalogue->count < count) {
        search_attractors(self, true);
    }
}

static bool starts_with_all(classification *self)
{
    bool *face = self->classifier.seeded;
    lv_linearisation_face(&self->classifier.linearisation, self->asymptotic.first_origin, face);
    return lv_asymptotic_is_whole(&self->asymptotic, face);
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

static void report_fate(classification *self, const lv_limit_set *limit)
{
    lv_verdict *verdict = self->verdict;
    const size_t n = self->asymptotic.n;
    const lv_attractor *destination = limit->kind == LV_LIMIT_ATTRACTOR
                                          ? &self->classifier.catalogue.items[limit->attractor]
                                          : NULL;
    verdict->fate = destination != NULL                            ? LV_FATE_BOUNDARY
                    : limit->is_centre                             ? LV_FATE_CENTRE
                    : limit->kind == LV_LIMIT_UNSTABLE_EQUILIBRIUM ? LV_FATE_KNIFE_EDGE
                                                                   : LV_FATE_UNRECOGNISED;
    if (destination != NULL) {
        verdict->destination = *destination;
    } else if (limit->trouble != NULL) {
        verdict->trouble = lv_pool_format(&verdict->pool, "%s", limit->trouble);
    }
    bool *survivors = limit->kind == LV_LIMIT_UNSTABLE_EQUILIBRIUM || destination != NULL
                          ? LV_NEW(&verdict->pool, bool, n)
                          : NULL;
    for (size_t i = 0; i < n && survivors != NULL; i++) {
        survivors[i] = destination != NULL ? destination->present[i] : limit->state[i] > 0;
    }
    verdict->survivors = survivors;
}

/* A start that respects a symmetry can stay for ever on an orbit that repels, whose positive
 * exponent is not that of chaos. */
static bool survives_perturbation(classification *self, size_t attractor)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    const double perturbation = 1e-6; /* in natural units: well above the error of an orbit */
    if (self->classifier.catalogue.items[attractor].lyapunov == NULL) {
        return true;
    }
    double *y = LV_NEW(&self->classifier.pool, double, asymptotic->n);
    lv_random random = lv_random_start(3, 0);
    for (size_t i = 0; i < asymptotic->n && y != NULL; i++) {
        y[i] = asymptotic->origin[i] +
               perturbation * lv_asymptotic_unit(asymptotic, i) * lv_random_uniform(&random);
    }
    const lv_limit_set limit =
        y != NULL ? lv_classifier_run(&self->classifier, y, (lv_classifier_options){0})
                  : (lv_limit_set){0};
    return limit.kind == LV_LIMIT_ATTRACTOR && limit.attractor == attractor;
}

/* Decides whether a destination that only the initial state has found is an attractor. */
static void confirm_new_attractor(classification *self, bool has_all_species, lv_limit_set *limit)
{
    const lv_catalogue *catalogue = &self->classifier.catalogue;
    if (!has_all_species &&
        !repels_all_invaders(&catalogue->items[limit->attractor], self->asymptotic.n)) {
        return;
    }
    if (!survives_perturbation(self, limit->attractor)) {
        *limit = (lv_limit_set){LV_LIMIT_UNSTABLE_EQUILIBRIUM,
                                .state = catalogue->items[limit->attractor].mean};
        return;
    }
    if (self->verdict->theorem != LV_THEOREM_NONE) { /* a threshold has voided it */
        search_attractors(self, false);
    }
    self->listed = catalogue->count;
}

/* With `may_add`, the initial state is one more trial orbit, and may find a further attractor. */
static void follow_origin(classification *self, bool may_add)
{
    lv_verdict *verdict = self->verdict;
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    const bool thresholds = lv_asymptotic_has_thresholds(asymptotic);
    const bool has_all_species = starts_with_all(self);
    if (has_all_species && !thresholds && lv_theorem_is_global(verdict->theorem)) {
        verdict->reached = 0;
        return;
    }
    lv_asymptotic_renew(&self->asymptotic);
    lv_limit_set limit = lv_classifier_run(&self->classifier, asymptotic->origin,
                                           (lv_classifier_options){thresholds, .is_chosen = true});
    if (limit.kind == LV_LIMIT_ATTRACTOR && limit.attractor == self->listed && may_add) {
        confirm_new_attractor(self, has_all_species, &limit);
    }
    if (limit.kind == LV_LIMIT_ATTRACTOR && limit.attractor < self->listed) {
        verdict->reached = limit.attractor;
    } else if (limit.kind == LV_LIMIT_UNKNOWN && has_all_species && !thresholds &&
               verdict->theorem == LV_THEOREM_CONSERVATIVE) {
        verdict->reached = 0;
    } else {
        report_fate(self, &limit);
    }
    if (verdict->theorem == LV_THEOREM_NONE && has_all_species &&
        limit.kind != LV_LIMIT_UNDEFINED) {
        verdict->search.followed++;
        verdict->search.open += limit.kind == LV_LIMIT_UNKNOWN;
        verdict->search.is_on_threshold |= limit.is_on_threshold;
    }
}

/* Whether an attractor is an equilibrium that the list lacks. A population that a harvest holds at
 * zero is at no equilibrium of the equations. */
static bool is_unlisted(classification *self, const lv_attractor *attractor)
{
    const lv_equilibria *list = &self->verdict->equilibria;
    if (attractor->kind != LV_ATTRACTOR_EQUILIBRIUM) {
        return false;
    }
    for (size_t k = 0; k < list->count; k++) {
        if (lv_asymptotic_is_same_point(&self->asymptotic, list->items[k].state,
                                        attractor->state)) {
            return false;
        }
    }
    lv_newton *newton = &self->classifier.newton;
    newton->holds = false;
    const bool is_root = lv_newton_is_root(newton, attractor->state);
    newton->holds = true;
    return is_root;
}

/* Orbits can end in equilibria that a heuristic search has missed. */
static bool complete_equilibria(classification *self, lv_error *err)
{
    lv_equilibria *list = &self->verdict->equilibria;
    for (size_t k = 0; k < self->listed && list->search == LV_SEARCH_HEURISTIC; k++) {
        const lv_attractor *attractor = &self->classifier.catalogue.items[k];
        if (is_unlisted(self, attractor) &&
            !lv_equilibria_insert(list, &self->asymptotic.system, attractor->state, err)) {
            return false;
        }
    }
    return true;
}

static bool conclude(classification *self, lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    lv_catalogue *catalogue = &self->classifier.catalogue;
    for (size_t k = 0; k < self->listed; k++) {
        lv_attractor item = catalogue->items[k];
        if (lv_attractor_is_family(&item)) {
            item = lv_outcome_family(item, k == verdict->reached, &self->verdict->equilibria,
                                     self->asymptotic.model, &verdict->pool);
        }
        if (!lv_closed_system_remove_pull(&self->asymptotic, &item, &verdict->pool, err)) {
            return false;
        }
        lv_verdict_add(verdict, &item);
    }
    lv_attractor *latched = &verdict->search.latched;
    if (latched->present != NULL && lv_catalogue_find(catalogue, latched) < self->listed) {
        latched->present = NULL;
    }
    lv_pool_adopt(&verdict->pool, &catalogue->pool);
    verdict->conserves_totals = self->asymptotic.totals.count > 0;
    const bool is_complete = verdict->search.open == 0 &&
                             (verdict->theorem != LV_THEOREM_NONE || verdict->search.followed > 0);
    verdict->outcome = lv_outcome_name(verdict, &self->asymptotic, is_complete);
    verdict->basis = verdict->theorem != LV_THEOREM_NONE ? LV_BASIS_ANALYTIC : LV_BASIS_NUMERICAL;
    return true;
}

static bool classify(classification *self, lv_equilibria_options options, lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    lv_asymptotic_system *asymptotic = &self->asymptotic;
    if (!lv_closed_system_hold(asymptotic, true, err) ||
        !lv_classifier_init(&self->classifier, asymptotic, err)) {
        return false;
    }
    options.frozen = options.sliding = true;
    if (lv_asymptotic_is_autonomous(asymptotic) &&
        !(lv_closed_system_equilibria(asymptotic, &self->verdict->equilibria, &options, err) &&
          lv_proof_seek(&self->classifier, &self->verdict->equilibria, &verdict->theorem, err))) {
        return false;
    }
    if (verdict->theorem == LV_THEOREM_NONE) {
        search_attractors(self, false);
    }
    if (!lv_classifier_check(&self->classifier, err)) {
        return false;
    }
    apply_thresholds(self);
    self->listed = self->classifier.catalogue.count;
    if (asymptotic->origin != NULL) {
        follow_origin(self, true);
    }
    return lv_classifier_check(&self->classifier, err) && complete_equilibria(self, err) &&
           conclude(self, err) &&
           lv_equilibria_remove_pull(&self->verdict->equilibria, &asymptotic->level_set, err);
}

/* Takes none at a time that is not given, or at which a parameter has left its range. */
static bool take_snapshot(lv_verdict *verdict, lv_system *system, double t, lv_error *err)
{
    lv_error out_of_range;
    if (isnan(t) || !lv_system_check_values(system, t, &out_of_range)) {
        return true;
    }
    const lv_equilibria_options options = {
        .keep = LV_KEEP_STABLE, .quick = true, .frozen = true, .sliding = true};
    const size_t n = system->n;
    lv_equilibria list = {0};
    system->time.start = t;
    const bool ok = lv_equilibria_find(&list, system, &options, err);
    lv_attractor *stable = LV_NEW(&verdict->pool, lv_attractor, list.count);
    bool *present = LV_NEW(&verdict->pool, bool, (list.count * n));
    size_t count = 0;
    for (size_t k = 0; ok && !verdict->pool.failed && k < list.count; k++, present += n) {
        const lv_equilibrium *item = &list.items[k];
        for (size_t i = 0; i < n; i++) {
            present[i] = item->state[i] > 0 || system->model->is_signed[i];
        }
        stable[count] = lv_attractor_make(LV_ATTRACTOR_EQUILIBRIUM, present);
        stable[count].state = LV_COPY(&verdict->pool, double, item->state, n);
        stable[count].slides = item->slide_count > 0;
        stable[count].return_time = 1 / fabs(item->eigenvalues[0].re);
        count += item->stability == LV_STABILITY_STABLE;
    }
    verdict->snapshots[verdict->snapshot_count++] = (lv_snapshot){t, stable, count};

    lv_equilibria_free(&list);
    return ok;
}

/* Of a system with no long run, that is all there is to tell. */
static bool take_snapshots(lv_verdict *verdict, lv_asymptotic_system *asymptotic, lv_error *err)
{
    const double start = asymptotic->forcing.start;
    const double end = asymptotic->system.time.end > start ? asymptotic->system.time.end : NAN;
    return asymptotic->obstacle != LV_OBSTACLE_DRIFT || asymptotic->triggers.last_for_ever ||
           (take_snapshot(verdict, &asymptotic->system, start, err) &&
            take_snapshot(verdict, &asymptotic->system, end, err));
}

/* A counter has no long-run value, and the equilibria without it are not the user's. */
static void blank_counters(lv_verdict *verdict, const lv_asymptotic_system *asymptotic)
{
    const lv_counters *counters = &asymptotic->uncounted.counters;
    for (size_t k = 0; k < verdict->attractor_count; k++) {
        lv_counters_blank(counters, &verdict->attractors[k], asymptotic->n, &verdict->pool);
    }
    lv_counters_blank(counters, &verdict->search.latched, asymptotic->n, &verdict->pool);
    lv_counters_blank(counters, &verdict->destination, asymptotic->n, &verdict->pool);
    if (counters->state_count > 0) {
        lv_equilibria_free(&verdict->equilibria);
        verdict->equilibria = (lv_equilibria){0};
    }
}

bool lv_numerical_verdict(lv_verdict *verdict, lv_system *system, lv_equilibria_options equilibria,
                          lv_error *err)
{
    classification all = {.verdict = verdict};
    verdict->reached = LV_NONE;
    const bool ok =
        lv_asymptotic_init(&all.asymptotic, system, err) &&
        (all.asymptotic.obstacle != LV_OBSTACLE_NONE ? take_snapshots(verdict, &all.asymptotic, err)
                                                     : classify(&all, equilibria, err));
    blank_counters(verdict, &all.asymptotic);
    verdict->premises = lv_asymptotic_premises(&all.asymptotic, &verdict->pool);
    if (all.asymptotic.mishap != NULL) {
        verdict->fate = LV_FATE_STOPPED;
        verdict->trouble = lv_pool_format(&verdict->pool, "%s", all.asymptotic.mishap);
    }
    lv_classifier_free(&all.classifier);
    lv_asymptotic_free(&all.asymptotic);
    return ok;
}

bool lv_verdict_find_destination(lv_verdict *verdict, lv_system *system, lv_error *err)
{
    classification all = {.verdict = verdict, .listed = verdict->attractor_count};
    bool ok = lv_asymptotic_init(&all.asymptotic, system, err) &&
              lv_classifier_init(&all.classifier, &all.asymptotic, err);
    lv_catalogue *catalogue = &all.classifier.catalogue;
    ok = ok &&
         (LV_RESERVE(&catalogue->pool, catalogue->items, all.listed + 1) || lv_out_of_memory(err));
    if (ok && all.asymptotic.origin != NULL && all.asymptotic.obstacle == LV_OBSTACLE_NONE) {
        for (; catalogue->count < all.listed; catalogue->count++) {
            catalogue->items[catalogue->count] = verdict->attractors[catalogue->count];
        }
        follow_origin(&all, false);
        ok = lv_classifier_check(&all.classifier, err);
        lv_pool_adopt(&verdict->pool, &catalogue->pool);
    }
    lv_classifier_free(&all.classifier);
    lv_asymptotic_free(&all.asymptotic);
    return ok;
}
