#include "analysis/verdict/outcome.h"

#include <gsl/gsl_math.h>

static lv_outcome name_one(const lv_attractor *attractor, const lv_asymptotic_system *asymptotic)
{
    switch (attractor->kind) {
    case LV_ATTRACTOR_LIMIT_CYCLE:
        return LV_OUTCOME_LIMIT_CYCLE;
    case LV_ATTRACTOR_HETEROCLINIC:
        return LV_OUTCOME_HETEROCLINIC_CYCLE;
    case LV_ATTRACTOR_CHAOS:
        return LV_OUTCOME_CHAOS;
    case LV_ATTRACTOR_UNBOUNDED:
        return LV_OUTCOME_UNBOUNDED;
    default:
        break;
    }
    /* Forcing that never repeats is no ground for the name: the response to it may be a plain one.
     */
    if (attractor->kind == LV_ATTRACTOR_QUASI_PERIODIC &&
        asymptotic->forcing.kind != LV_FORCING_QUASI_PERIODIC) {
        return LV_OUTCOME_QUASI_PERIODIC;
    }
    if (lv_is_extinction(asymptotic->model, attractor->present)) {
        return LV_OUTCOME_EXTINCTION;
    }
    return lv_asymptotic_is_whole(asymptotic, attractor->present) ? LV_OUTCOME_COEXISTENCE
                                                                  : LV_OUTCOME_EXCLUSION;
}

/* A torus with a second exponent that may be zero is not known to attract its neighbours. */
static bool is_loose_torus(const lv_attractor *attractor)
{
    const double standard_errors = 10; /* shear makes the exponents of a neutral torus lopsided */
    return attractor->kind == LV_ATTRACTOR_QUASI_PERIODIC && attractor->lyapunov_count > 1 &&
           attractor->lyapunov[1] > -standard_errors * attractor->lyapunov_error[1];
}

lv_outcome lv_outcome_name(const lv_verdict *verdict, const lv_asymptotic_system *asymptotic,
                           bool is_complete)
{
    const size_t count = verdict->attractor_count;
    size_t lines = 0;
    size_t cycles = 0;
    size_t tori = 0;
    for (size_t k = 0; k < count; k++) {
        lines += verdict->attractors[k].kind == LV_ATTRACTOR_NEUTRAL_LINE;
        cycles += verdict->attractors[k].kind == LV_ATTRACTOR_NEUTRAL_CYCLE;
        tori += is_loose_torus(&verdict->attractors[k]);
    }
    if (tori > 1) { /* they may be of one family */
        return LV_OUTCOME_UNDETERMINED;
    }
    if (count - lines - cycles > 2) { /* one more would change nothing */
        return LV_OUTCOME_MULTISTABILITY;
    }
    if (count == 0 || !is_complete) {
        return LV_OUTCOME_UNDETERMINED;
    }
    if (lines + cycles == count) { /* the pieces of one continuum may lie on several faces */
        return cycles > 0 ? LV_OUTCOME_NEUTRAL_CYCLES : LV_OUTCOME_NEUTRAL_LINE;
    }
    if (count > 1) {
        return count == 2 ? LV_OUTCOME_BISTABILITY : LV_OUTCOME_MULTISTABILITY;
    }
    return name_one(verdict->attractors, asymptotic);
}

size_t lv_count_undamped(const lv_equilibrium *equilibrium, size_t n, double *omega)
{
    size_t pairs = 0;
    for (size_t i = 0; i < n; i++) {
        if (equilibrium->eigenvalues[i].re == 0 && equilibrium->eigenvalues[i].im > 0) {
            *omega = equilibrium->eigenvalues[i].im;
            pairs++;
        }
    }
    return pairs;
}

static bool has_support(const lv_model *model, const double *x, const bool *present)
{
    for (size_t i = 0; i < model->n; i++) {
        if (present[i] != (x[i] > 0 || model->is_signed[i])) {
            return false;
        }
    }
    return true;
}

lv_attractor lv_outcome_family(lv_attractor family, bool is_reached, const lv_equilibria *list,
                               const lv_model *model, lv_pool *pool)
{
    if (!is_reached && family.kind != LV_ATTRACTOR_UNBOUNDED) {
        family = lv_attractor_make(family.kind, family.present);
    }
    for (size_t k = 0; k < list->count; k++) {
        const lv_equilibrium *item = &list->items[k];
        double omega = NAN;
        if (!has_support(model, item->state, family.present)) {
            continue;
        }
        if (family.kind == LV_ATTRACTOR_NEUTRAL_LINE && item->end_count == 2) {
            family.ends[0] = LV_COPY(pool, double, item->ends, list->n);
            family.ends[1] = LV_COPY(pool, double, item->ends + list->n, list->n);
        }
        if (family.kind == LV_ATTRACTOR_NEUTRAL_CYCLE && item->dimension == 0 &&
            lv_count_undamped(item, list->n, &omega) == 1) {
            family.small_period = 2 * M_PI / omega;
        }
    }
    return family;
}
