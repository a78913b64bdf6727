#include "analysis/verdict/verdict.h"

#include "analysis/textbook/closed_form.h"
#include "analysis/verdict/numerical.h"
#include "analysis/verdict/permanence.h"

static bool use_closed_form(lv_verdict *self, lv_system *system, lv_error *err)
{
    if (!lv_closed_form_verdict(self, system, err)) {
        return false;
    }
    self->permanence = lv_permanence_of_attractors(self, system);
    const bool must_follow = self->reached == LV_NONE && self->fate == LV_FATE_ORDINARY &&
                             lv_all_finite(system->initial, system->n);
    return !must_follow || lv_verdict_find_destination(self, system, err);
}

bool lv_verdict_find_with(lv_verdict *self, lv_system *system, const lv_verdict_options *options,
                          lv_error *err)
{
    *self = (lv_verdict){0};
    const bool ok = lv_closed_form_applies(system)
                        ? use_closed_form(self, system, err)
                        : lv_numerical_verdict(self, system, options, err);
    if (!ok || !lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (self->survivors != NULL) {
        return true;
    }
    if (self->reached != LV_NONE) {
        self->survivors = self->attractors[self->reached].present;
    } else if (self->fate == LV_FATE_ORDINARY && self->attractor_count == 1 &&
               self->outcome != LV_OUTCOME_UNDETERMINED) {
        self->survivors = self->attractors[0].present;
    }
    return true;
}

bool lv_verdict_find(lv_verdict *self, lv_system *system, size_t threads, lv_error *err)
{
    return lv_verdict_find_with(self, system, &(lv_verdict_options){.threads = threads}, err);
}

bool lv_outcome_find(lv_system *system, lv_outcome *outcome, bool *survivors, lv_error *err)
{
    if (lv_closed_form_outcome(system, outcome, survivors)) {
        return true;
    }
    lv_verdict verdict;
    const bool ok = lv_verdict_find_with(&verdict, system,
                                         &(lv_verdict_options){.threads = 1, .quick = true}, err);
    const bool *present = ok ? verdict.survivors : NULL;
    for (size_t i = 0; i < system->n; i++) {
        survivors[i] = present != NULL && present[i] && !system->model->is_signed[i];
    }
    *outcome = verdict.outcome;
    lv_verdict_free(&verdict);
    return ok;
}
