#include "analysis/verdict/numerical.h"

#include "analysis/attractors/closed_system.h"
#include "analysis/verdict/origin.h"
#include "analysis/verdict/outcome.h"
#include "analysis/verdict/permanence.h"
#include "analysis/verdict/proof.h"

/* Random starts, at the most unless more are asked for: for a verdict, and for a quick one. */
enum {
    MOST_STARTS = 1024,
    MOST_QUICK_STARTS = 64,
};

typedef struct {
    lv_verdict *verdict;
    lv_verdict_options options;
    lv_asymptotic_system asymptotic;
    lv_classifier classifier;
    size_t listed; /* the catalogue's first entries, which are attractors if they stand */
} classification;

static void search_attractors(classification *self, bool thresholds)
{
    const size_t starts = self->options.starts;
    const lv_attractor_search_plan plan = {
        .equilibria = &self->verdict->equilibria,
        .least_starts = starts > 0 ? starts : lv_attractor_search_effort(self->asymptotic.n),
        .most_starts = starts > 0            ? starts
                       : self->options.quick ? MOST_QUICK_STARTS
                                             : MOST_STARTS,
        .thresholds = thresholds,
        .is_exact = starts > 0};
    self->verdict->theorem = LV_THEOREM_NONE;
    lv_asymptotic_renew(&self->asymptotic);
    self->verdict->search = lv_attractor_search_run(&self->classifier, &plan);
    self->listed = self->classifier.catalogue.count;
}

/* What dips below a threshold cannot last; the search is then made again with thresholds on, to see
 * what takes its place. */
static void apply_thresholds(classification *self)
{
    lv_catalogue *catalogue = &self->classifier.catalogue;
    bool has_fallen = false;
    for (size_t k = 0; k < catalogue->count; k++) {
        const lv_attractor *item = &catalogue->items[k];
        if (!lv_attractor_is_family(item) &&
            !lv_attractor_clears(item, self->asymptotic.system.thresholds, self->asymptotic.n)) {
            catalogue->claims[k] = (lv_claim){LV_CLAIM_REFUTED, LV_NONE, .starts = 0};
            has_fallen = true;
        }
    }
    if (has_fallen) {
        search_attractors(self, true);
    }
}

static void follow_origin(classification *self)
{
    const size_t listed = self->listed;
    lv_origin_follow(self->verdict, &self->classifier, true, &self->listed);
    if (self->listed > listed && self->verdict->theorem != LV_THEOREM_NONE) {
        search_attractors(self, false); /* a threshold has voided the theorem */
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
        if (lv_catalogue_stands(&self->classifier.catalogue, k) && is_unlisted(self, attractor) &&
            !lv_equilibria_insert(list, &self->asymptotic.system, attractor->state, err)) {
            return false;
        }
    }
    return true;
}

/* Gives the verdict one of the catalogue's entries, as an attractor or as a transient. */
static bool report_entry(classification *self, size_t k, bool is_reached, lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    const lv_catalogue *catalogue = &self->classifier.catalogue;
    lv_attractor item = catalogue->items[k];
    const bool stands = lv_catalogue_stands(catalogue, k);
    if (!stands && isnan(item.lifetime)) {
        return true;
    }
    if (lv_attractor_is_family(&item)) {
        item = lv_outcome_family(item, is_reached, &verdict->equilibria, self->asymptotic.model,
                                 &verdict->pool);
    }
    if (!lv_closed_system_remove_pull(&self->asymptotic, &item, &verdict->pool, err)) {
        return false;
    }
    if (!stands) {
        return LV_APPEND(&verdict->pool, verdict->transients, verdict->transient_count, item) ||
               lv_out_of_memory(err);
    }
    const size_t starts = verdict->search.starts;
    item.share = starts > 0 ? (double)catalogue->claims[k].starts / (double)starts : NAN;
    verdict->reached = is_reached ? verdict->attractor_count : verdict->reached;
    lv_verdict_add(verdict, &item);
    return true;
}

static bool conclude(classification *self, lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    lv_catalogue *catalogue = &self->classifier.catalogue;
    for (size_t k = 0, reached = verdict->reached; k < self->listed; k++) {
        if (!report_entry(self, k, k == reached, err)) {
            return false;
        }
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

static bool find_attractors(classification *self, const lv_equilibria_options *options,
                            lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    lv_asymptotic_system *asymptotic = &self->asymptotic;
    if (lv_asymptotic_is_autonomous(asymptotic) &&
        !(lv_closed_system_equilibria(asymptotic, &verdict->equilibria, options, err) &&
          lv_proof_seek(&self->classifier, verdict, err))) {
        return false;
    }
    self->listed = self->classifier.catalogue.count;
    const lv_theorem theorem = verdict->theorem;
    if (theorem == LV_THEOREM_NONE) {
        search_attractors(self, false);
    } else if (self->options.starts > 0 && !lv_theorem_is_global(theorem) &&
               theorem != LV_THEOREM_CONSERVATIVE) {
        const size_t listed = self->listed;
        search_attractors(self, false); /* for the shares alone */
        verdict->theorem =
            self->listed == listed && verdict->search.open == 0 ? theorem : LV_THEOREM_NONE;
    }
    if (!lv_classifier_check(&self->classifier, err)) {
        return false;
    }
    apply_thresholds(self);
    if (asymptotic->origin != NULL) {
        follow_origin(self);
    }
    return lv_classifier_check(&self->classifier, err);
}

static bool classify(classification *self, lv_error *err)
{
    lv_verdict *verdict = self->verdict;
    lv_asymptotic_system *asymptotic = &self->asymptotic;
    const bool quick = self->options.quick,
               lists_all = !quick && asymptotic->n <= LV_MAX_FULLY_LISTED;
    const lv_equilibria_options options = {.keep = lists_all ? LV_KEEP_ALL : LV_KEEP_UNINVADABLE,
                                           .threads = self->options.threads,
                                           .quick = quick,
                                           .frozen = true,
                                           .sliding = true};
    if (!lv_closed_system_hold(asymptotic, true, err) ||
        !lv_classifier_init(&self->classifier, asymptotic, err) ||
        !find_attractors(self, &options, err) || !complete_equilibria(self, err) ||
        !conclude(self, err)) {
        return false;
    }
    verdict->premises = lv_asymptotic_premises(asymptotic, &verdict->pool);
    return quick || (lv_permanence_find(verdict, &self->classifier, lists_all, err) &&
                     lv_origin_find_ceiling(verdict, asymptotic, err) &&
                     lv_equilibria_remove_pull(&verdict->equilibria, &asymptotic->level_set, err));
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

bool lv_numerical_verdict(lv_verdict *verdict, lv_system *system, const lv_verdict_options *options,
                          lv_error *err)
{
    classification all = {.verdict = verdict, .options = *options};
    verdict->reached = LV_NONE;
    const bool ok =
        lv_asymptotic_init(&all.asymptotic, system, err) &&
        (all.asymptotic.obstacle != LV_OBSTACLE_NONE ? take_snapshots(verdict, &all.asymptotic, err)
                                                     : classify(&all, err));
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
    for (size_t k = 0; ok && k < all.listed; k++) {
        ok = lv_catalogue_append(catalogue, &verdict->attractors[k]) || lv_out_of_memory(err);
    }
    if (ok && all.asymptotic.origin != NULL && all.asymptotic.obstacle == LV_OBSTACLE_NONE) {
        lv_origin_follow(verdict, &all.classifier, false, &all.listed);
        ok = lv_classifier_check(&all.classifier, err);
        lv_pool_adopt(&verdict->pool, &catalogue->pool);
    }
    lv_classifier_free(&all.classifier);
    lv_asymptotic_free(&all.asymptotic);
    return ok;
}
