#include "analysis/verdict/proof.h"

#include "analysis/attractors/fixed_point.h"
#include "analysis/verdict/outcome.h"

#include <string.h>

typedef struct {
    const lv_equilibrium *uninvadable; /* the one with most species */
    size_t uninvadable_count;
    bool is_exact; /* the list is complete, and every stability is known */
} findings;

static void enter(lv_follower *follower, const lv_equilibrium *equilibrium)
{
    lv_attractor rest;
    if (lv_rest_describe(&follower->probe, equilibrium->state, &follower->scratch, &rest)) {
        const double growth = equilibrium->eigenvalues[0].re;
        rest.return_time = growth < 0 ? -1 / growth : NAN;
        rest.kind = equilibrium->dimension > 0 ? LV_ATTRACTOR_NEUTRAL_LINE : rest.kind;
        lv_catalogue_add(&follower->catalogue, &rest, &follower->scratch, false);
    }
}

static void enter_cycles(lv_follower *follower)
{
    const size_t n = follower->regime->n;
    bool *present = LV_NEW(&follower->scratch, bool, n);
    if (present != NULL) {
        const lv_attractor family = lv_attractor_make(LV_ATTRACTOR_NEUTRAL_CYCLE,
                                                      memset(present, true, n * sizeof *present));
        lv_catalogue_add(&follower->catalogue, &family, &follower->scratch, false);
    }
}

static findings enter_attracting(lv_follower *follower, const lv_equilibria *list)
{
    findings found = {.is_exact = list->search == LV_SEARCH_EXHAUSTIVE};
    for (size_t k = 0; k < list->count; k++) {
        const lv_equilibrium *item = &list->items[k];
        double omega;
        const bool is_line = item->stability == LV_STABILITY_NEUTRAL && item->dimension > 0 &&
                             lv_count_undamped(item, list->n, &omega) == 0;
        if (item->stability == LV_STABILITY_STABLE || is_line) {
            enter(follower, item);
        }
        if (lv_census_is_saturated(follower, item, NULL)) {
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
static bool apply(lv_follower *follower, lv_guarantee guarantee, const findings *found)
{
    const lv_equilibrium *only = found->uninvadable_count == 1 ? found->uninvadable : NULL;
    const size_t entered = follower->catalogue.count;
    switch (guarantee) {
    case LV_GUARANTEE_DISSIPATIVE:
        if (only != NULL && entered == 0) { /* it attracts even if it is not hyperbolic */
            enter(follower, only);
        }
        return only != NULL && follower->catalogue.count == 1;
    case LV_GUARANTEE_MACARTHUR:
        return only != NULL && entered == 1 && only->eigenvalues[0].re < 0;
    case LV_GUARANTEE_CONSERVATIVE:
        if (found->uninvadable == NULL || entered > 0 ||
            !is_interior_centre(found->uninvadable, follower->regime->n)) {
            return false;
        }
        enter_cycles(follower);
        return true;
    default:
        return found->is_exact && entered > 0;
    }
}

bool lv_proof_seek(lv_follower *follower, const lv_equilibria *list, lv_guarantee *guarantee,
                   lv_error *err)
{
    lv_regime *regime = follower->regime;
    const findings found = enter_attracting(follower, list);
    if (!lv_guarantee_find(&regime->system, &regime->scales, found.uninvadable_count == 1,
                           guarantee, err)) {
        return false;
    }
    if (!apply(follower, *guarantee, &found)) {
        *guarantee = LV_GUARANTEE_NONE;
    }
    return lv_follower_check(follower, err);
}
