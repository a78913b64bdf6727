#include "analysis/verdict/origin.h"

#include "analysis/attractors/refute.h"
#include "analysis/attractors/trials.h"
#include "analysis/attractors/twins.h"

#include <string.h>

enum {
    CLOSE_STEPS = 3000,  /* for which it is followed closely */
    MAX_FOR_CEILING = 16 /* states */
};

static const double NUDGE = 1e-6;      /* in natural units: well above the error of an orbit */
static const double BOUNDED_LEVEL = 8; /* that an orbit which is called bounded has stayed below */

typedef struct {
    lv_verdict *verdict;
    lv_classifier *classifier;
    lv_asymptotic_system *asymptotic;
    bool *face; /* on which it starts */
    bool has_all_species, thresholds;
    size_t listed;
} origin;

static bool repels_all_invaders(const lv_attractor *attractor, size_t n)
{
    for (size_t i = 0; i < n && attractor->invasion != NULL; i++) {
        if (attractor->invasion[i] >= 0) {
            return false;
        }
    }
    return attractor->invasion != NULL;
}

/* A start that respects a symmetry can stay for ever on an orbit that repels, whose positive
 * exponent is not that of chaos. */
static bool survives_perturbation(origin *self, size_t attractor)
{
    lv_classifier *classifier = self->classifier;
    if (classifier->catalogue.items[attractor].lyapunov == NULL) {
        return true;
    }
    double *y = LV_COPY(&classifier->pool, double, self->asymptotic->origin, self->asymptotic->n);
    if (y == NULL) {
        return false;
    }
    lv_nudge(self->asymptotic, y, self->face, NUDGE, 0);
    const lv_limit_set limit = lv_classifier_run(classifier, y, (lv_classifier_options){0});
    return limit.kind == LV_LIMIT_ATTRACTOR && limit.attractor == attractor;
}

/* Goes on from y, to a known attractor if the lanes see it come to one. */
static lv_limit_set follow_on_lanes(origin *self, const double *y)
{
    lv_trials trials = {.classifier = self->classifier, .face = self->face};
    lv_limit_set limit = {.kind = LV_LIMIT_UNKNOWN};
    if (lv_trials_add(&trials, y, LV_START_AIMED)) {
        lv_trials_await_capture(&trials);
        limit = trials.items->is_done ? trials.items->fate : limit;
    }
    lv_trials_clear(&trials);
    return limit;
}

static bool needs_close_look(const lv_catalogue *catalogue)
{
    for (size_t k = 0; k < catalogue->count; k++) {
        const lv_attractor_kind kind = catalogue->items[k].kind;
        if (kind == LV_ATTRACTOR_NEUTRAL_LINE || kind == LV_ATTRACTOR_NEUTRAL_CYCLE ||
            kind == LV_ATTRACTOR_HETEROCLINIC) {
            return true;
        }
    }
    return false;
}

/* It is followed as closely as a run would be until it is clear of any separatrix; and to the end
 * if it may stand for a neutral family, or pass from one heteroclinic cycle to another. */
static lv_limit_set find_limit(origin *self)
{
    lv_classifier *classifier = self->classifier;
    lv_catalogue *catalogue = &classifier->catalogue;
    const bool is_brief = !needs_close_look(catalogue) && !self->thresholds &&
                          lv_bundle_suits(self->asymptotic) &&
                          self->asymptotic->forcing.kind != LV_FORCING_QUASI_PERIODIC;
    const size_t known = catalogue->count;
    lv_limit_set limit = lv_classifier_run(
        classifier, self->asymptotic->origin,
        (lv_classifier_options){self->thresholds, true, is_brief ? CLOSE_STEPS : 0});
    if (limit.kind == LV_LIMIT_UNKNOWN && is_brief && limit.trouble == NULL) {
        limit = follow_on_lanes(self, classifier->orbit.y);
        if (limit.kind == LV_LIMIT_UNKNOWN) {
            lv_asymptotic_renew(self->asymptotic);
            limit = lv_classifier_run(classifier, self->asymptotic->origin,
                                      (lv_classifier_options){.is_chosen = true});
        }
    }
    if (limit.kind != LV_LIMIT_ATTRACTOR) {
        return limit;
    }
    if (limit.attractor >= known && !survives_perturbation(self, limit.attractor)) {
        return (lv_limit_set){LV_LIMIT_UNSTABLE_EQUILIBRIUM,
                              .state = catalogue->items[limit.attractor].mean};
    }
    lv_refute_claims(classifier, self->face);
    const bool wanders = !isnan(catalogue->items[limit.attractor].lifetime);
    limit.attractor = lv_catalogue_resolve(catalogue, limit.attractor);
    return limit.attractor != LV_NONE ? limit
           : wanders                  ? follow_on_lanes(self, self->asymptotic->origin)
                                      : (lv_limit_set){.kind = LV_LIMIT_UNKNOWN};
}

/* The species that were common in the later half of what was followed, or are not fading. */
static void report_persistence(origin *self, bool *survivors)
{
    const lv_classifier *classifier = self->classifier;
    const double start = self->asymptotic->forcing.start, end = classifier->orbit.run.t;
    bool is_bounded = true;
    lv_window_lasting(&classifier->window, LV_FADED, survivors);
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        survivors[i] = survivors[i] || classifier->heteroclinic.last_common[i] > (start + end) / 2;
        is_bounded = is_bounded && lv_window_level(&classifier->window, i) < BOUNDED_LEVEL;
    }
    self->verdict->is_bounded_so_far = is_bounded;
}

static void report_fate(origin *self, const lv_limit_set *limit)
{
    lv_verdict *verdict = self->verdict;
    const lv_catalogue *catalogue = &self->classifier->catalogue;
    const size_t n = self->asymptotic->n;
    if (limit->kind == LV_LIMIT_ATTRACTOR) {
        const bool is_inside = lv_catalogue_stands(catalogue, limit->attractor);
        verdict->fate = is_inside ? LV_FATE_BOUNDARY : LV_FATE_OUTSIDE;
        verdict->destination = catalogue->items[limit->attractor];
        verdict->survivors = is_inside ? verdict->destination.present : NULL;
        return;
    }
    verdict->fate = limit->is_centre                               ? LV_FATE_CENTRE
                    : limit->kind == LV_LIMIT_UNSTABLE_EQUILIBRIUM ? LV_FATE_KNIFE_EDGE
                                                                   : LV_FATE_UNRECOGNISED;
    if (limit->trouble != NULL) {
        verdict->trouble = lv_pool_format(&verdict->pool, "%s", limit->trouble);
        return;
    }
    bool *survivors = LV_NEW(&verdict->pool, bool, n);
    if (survivors != NULL && verdict->fate == LV_FATE_UNRECOGNISED) {
        report_persistence(self, survivors);
    }
    for (size_t i = 0; survivors != NULL && limit->state != NULL && i < n; i++) {
        survivors[i] = limit->state[i] > 0;
    }
    verdict->survivors = survivors;
}

static void follow(origin *self, bool may_add)
{
    lv_verdict *verdict = self->verdict;
    const lv_catalogue *catalogue = &self->classifier->catalogue;
    const bool is_ordinary = self->has_all_species && !self->thresholds;
    if (is_ordinary && lv_theorem_is_global(verdict->theorem)) {
        verdict->reached = 0;
        return;
    }
    lv_asymptotic_renew(self->asymptotic);
    const lv_limit_set limit = find_limit(self);
    const bool ends =
        limit.kind == LV_LIMIT_ATTRACTOR && lv_catalogue_stands(catalogue, limit.attractor);
    if (ends && limit.attractor >= self->listed && may_add &&
        (self->has_all_species ||
         repels_all_invaders(&catalogue->items[limit.attractor], self->asymptotic->n))) {
        self->listed = catalogue->count;
    }
    if (ends && limit.attractor < self->listed) {
        verdict->reached = limit.attractor;
    } else if (limit.kind == LV_LIMIT_UNKNOWN && is_ordinary &&
               verdict->theorem == LV_THEOREM_CONSERVATIVE) {
        verdict->reached = 0;
    } else {
        report_fate(self, &limit);
    }
    if (verdict->theorem == LV_THEOREM_NONE && self->has_all_species &&
        limit.kind != LV_LIMIT_UNDEFINED) {
        verdict->search.followed++;
        verdict->search.open += limit.kind == LV_LIMIT_UNKNOWN;
        verdict->search.is_on_threshold |= limit.is_on_threshold;
    }
}

void lv_origin_follow(lv_verdict *verdict, lv_classifier *classifier, bool may_add, size_t *listed)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    origin self = {verdict,
                   classifier,
                   asymptotic,
                   LV_NEW(&classifier->pool, bool, asymptotic->n),
                   .thresholds = lv_asymptotic_has_thresholds(asymptotic),
                   .listed = *listed};
    if (self.face != NULL) {
        lv_linearisation_face(&classifier->linearisation, asymptotic->first_origin, self.face);
        self.has_all_species = lv_asymptotic_is_whole(asymptotic, self.face);
        follow(&self, may_add);
        *listed = self.listed;
    }
}

/* Growth without limit lies beyond any level. Another attractor counts only beyond 1, where it may
 * be an artefact of frequencies. */
static bool has_attractor_beyond(const lv_verdict *verdict, const lv_plane *plane, size_t n)
{
    for (size_t k = 0; k < verdict->attractor_count; k++) {
        const lv_attractor *item = &verdict->attractors[k];
        for (size_t i = 0; i < n && item->diverges != NULL && k != verdict->reached; i++) {
            if (item->diverges[i] && plane->weights[i] != 0) {
                return true;
            }
        }
        if (plane->total == 1 && item->state != NULL &&
            lv_dot(plane->weights, item->state, n) > 1 + NUDGE) {
            return true;
        }
    }
    return false;
}

/* The levels tried are 1 and those of the equilibria, from the most crowded down. */
static bool find_level(lv_verdict *verdict, lv_asymptotic_system *asymptotic,
                       lv_plane_tester *tester, lv_plane *plane, size_t state)
{
    const size_t n = asymptotic->n, count = state < n ? verdict->equilibria.count : 0;
    const double *home = asymptotic->region.home;
    for (size_t k = 0; k <= count; k++) {
        plane->total = k == 0 ? 1 : verdict->equilibria.items[count - k].state[state];
        if (lv_dot(plane->weights, home, n) < plane->total &&
            has_attractor_beyond(verdict, plane, n) &&
            lv_plane_test(tester, lv_asymptotic_real(asymptotic), plane, home) !=
                LV_PLANE_CROSSED) {
            verdict->ceiling = (lv_ceiling){state < n ? state : LV_NONE, plane->total};
            return true;
        }
    }
    return false;
}

bool lv_origin_find_ceiling(lv_verdict *verdict, lv_asymptotic_system *asymptotic, lv_error *err)
{
    const size_t n = asymptotic->n;
    const lv_model *model = lv_asymptotic_real(asymptotic)->model;
    if (verdict->attractor_count < 2 || asymptotic->origin == NULL || model->family != NULL ||
        n > MAX_FOR_CEILING) {
        return true;
    }
    lv_pool pool = {0};
    lv_plane plane = {.weights = LV_NEW(&pool, double, n)};
    lv_plane_tester tester;
    const bool ok = lv_plane_tester_init(&tester, &pool, model, err);
    for (size_t state = 0; ok && state <= n; state++) {
        for (size_t i = 0; i < n; i++) {
            plane.weights[i] = i == state || (state == n && !model->is_signed[i]);
        }
        if (find_level(verdict, asymptotic, &tester, &plane, state)) {
            break;
        }
    }
    lv_plane_tester_free(&tester);
    lv_pool_free(&pool);
    return ok;
}
