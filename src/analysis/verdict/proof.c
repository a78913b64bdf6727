#include "analysis/verdict/proof.h"

#include "analysis/attractors/fixed_point.h"
#include "analysis/attractors/recognise.h"
#include "analysis/verdict/bounds.h"
#include "analysis/verdict/outcome.h"

#include <string.h>

enum {
    GLANCE_STEPS = 2000 /* of an orbit that is known to diverge */
};

typedef struct {
    const lv_equilibrium *uninvadable; /* the one with most species */
    size_t uninvadable_count;
    bool is_exact; /* the list is complete, and every stability is known */
} findings;

static void enter(lv_classifier *classifier, const lv_equilibrium *equilibrium)
{
    lv_attractor point;
    if (lv_fixed_point_describe(&classifier->linearisation, equilibrium->state,
                                &classifier->scratch, &point)) {
        const double growth = equilibrium->eigenvalues[0].re;
        point.return_time = growth < 0 ? -1 / growth : NAN;
        point.kind = equilibrium->dimension > 0 ? LV_ATTRACTOR_NEUTRAL_LINE : point.kind;
        lv_catalogue_add(&classifier->catalogue, &point, &classifier->scratch, false);
    }
}

/* A list knows nothing of triggers, so trial orbits decide a point that is on the threshold of one
 * or meets its condition. They also decide one that the state spirals in on, whose switching has no
 * weights to give invasion rates. */
static void enter_if_clear(lv_classifier *classifier, const lv_equilibrium *equilibrium)
{
    if (equilibrium->is_on_threshold && equilibrium->stability == LV_STABILITY_STABLE &&
        equilibrium->slide_count == 0 && !classifier->asymptotic->triggers.last_for_ever &&
        lv_attractor_search_is_saturated(classifier, equilibrium, NULL)) {
        enter(classifier, equilibrium);
        return;
    }
    lv_attractor point;
    if (lv_classifier_examine_listed(classifier, equilibrium->state, &point).growth < 0 &&
        !isnan(point.return_time)) {
        lv_catalogue_add(&classifier->catalogue, &point, &classifier->scratch, false);
    }
    lv_classifier_discard(classifier);
}

static void enter_cycles(lv_classifier *classifier)
{
    const size_t n = classifier->asymptotic->n;
    bool *present = LV_NEW(&classifier->scratch, bool, n);
    if (present != NULL) {
        const lv_attractor family = lv_attractor_make(LV_ATTRACTOR_NEUTRAL_CYCLE,
                                                      memset(present, true, n * sizeof *present));
        lv_catalogue_add(&classifier->catalogue, &family, &classifier->scratch, false);
    }
}

static findings enter_attracting(lv_classifier *classifier, const lv_equilibria *list)
{
    findings found = {.is_exact = list->search == LV_SEARCH_EXHAUSTIVE};
    for (size_t k = 0; k < list->count; k++) {
        const lv_equilibrium *item = &list->items[k];
        double omega;
        const bool is_line = item->stability == LV_STABILITY_NEUTRAL && item->dimension > 0 &&
                             lv_count_undamped(item, list->n, &omega) == 0;
        if (item->stability == LV_STABILITY_STABLE || is_line) {
            enter(classifier, item);
        }
        if (lv_attractor_search_is_saturated(classifier, item, NULL)) {
            found.uninvadable = item;
            found.uninvadable_count++;
        }
        found.is_exact = found.is_exact && item->stability != LV_STABILITY_UNDETERMINED;
    }
    return found;
}

static bool is_interior_centre(const lv_equilibrium *equilibrium, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (equilibrium->state[i] == 0) {
            return false;
        }
    }
    double omega;
    return lv_count_undamped(equilibrium, n, &omega) > 0;
}

/* Whether the equilibria meet the theorem's conditions. If so, what it promises is entered. */
static bool apply(lv_classifier *classifier, lv_theorem theorem, const findings *found)
{
    const lv_equilibrium *only = found->uninvadable_count == 1 ? found->uninvadable : NULL;
    const size_t entered = classifier->catalogue.count;
    switch (theorem) {
    case LV_THEOREM_DISSIPATIVE:
        if (only != NULL && entered == 0) { /* it attracts even if it is not hyperbolic */
            enter(classifier, only);
        }
        return only != NULL && classifier->catalogue.count == 1;
    case LV_THEOREM_MACARTHUR:
        return only != NULL && entered == 1 && only->eigenvalues[0].re < 0;
    case LV_THEOREM_CONSERVATIVE:
        if (found->uninvadable == NULL || entered > 0 ||
            !is_interior_centre(found->uninvadable, classifier->asymptotic->n)) {
            return false;
        }
        enter_cycles(classifier);
        return true;
    default:
        return found->is_exact && entered > 0;
    }
}

/* The product does not tell which populations grow, so an orbit is followed some way to see. One
 * that grows unchecked by itself is left to the search, which is quick to see it. */
static bool prove_unbounded(lv_classifier *classifier, lv_verdict *verdict)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    double *powers = LV_NEW(&verdict->pool, double, asymptotic->n);
    const bool diverges =
        powers != NULL && lv_product_diverges(lv_asymptotic_real(asymptotic), &asymptotic->scales,
                                              &classifier->scratch, powers, &verdict->product_rate);
    lv_classifier_discard(classifier);
    size_t factors = 0;
    for (size_t i = 0; diverges && i < asymptotic->n; i++) {
        factors += powers[i] > 0;
    }
    if (factors < 2 || lv_asymptotic_holds_totals(asymptotic) ||
        asymptotic->model->domain.count > 0) {
        return false;
    }
    const bool is_whole =
        asymptotic->origin != NULL && lv_all_finite(asymptotic->origin, asymptotic->n);
    const lv_limit_set end =
        lv_classifier_run(classifier, is_whole ? asymptotic->origin : asymptotic->log_scales,
                          (lv_classifier_options){.brief_steps = GLANCE_STEPS});
    if (end.kind == LV_LIMIT_UNKNOWN) {
        (void)lv_recognise_unbounded(classifier);
    }
    verdict->powers = powers;
    return classifier->catalogue.count == 1 &&
           classifier->catalogue.items->kind == LV_ATTRACTOR_UNBOUNDED;
}

bool lv_proof_seek(lv_classifier *classifier, lv_verdict *verdict, lv_error *err)
{
    const lv_equilibria *list = &verdict->equilibria;
    lv_theorem *theorem = &verdict->theorem;
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    if (lv_asymptotic_switches(asymptotic)) {
        for (size_t k = 0; k < list->count; k++) {
            enter_if_clear(classifier, &list->items[k]);
        }
        *theorem = LV_THEOREM_NONE;
        return lv_classifier_check(classifier, err);
    }
    const findings found = enter_attracting(classifier, list);
    if (!lv_theorem_find(lv_asymptotic_real(asymptotic), &asymptotic->scales,
                         found.uninvadable_count == 1, theorem, err)) {
        return false;
    }
    if (!apply(classifier, *theorem, &found)) {
        const bool diverges = found.uninvadable_count == 0 && prove_unbounded(classifier, verdict);
        *theorem = diverges ? LV_THEOREM_UNBOUNDED : LV_THEOREM_NONE;
    }
    return lv_classifier_check(classifier, err);
}
