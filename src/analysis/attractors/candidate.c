#include "analysis/attractors/candidate.h"

#include "analysis/attractors/fast_forward.h"

bool lv_candidate_can_hold(const lv_classifier *self, const lv_attractor *attractor)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    return !lv_attractor_is_invadable(attractor, self->open, asymptotic->n) &&
           (!self->options.thresholds ||
            lv_attractor_clears(attractor, asymptotic->system.thresholds, asymptotic->n));
}

lv_limit_set lv_candidate_accept(lv_classifier *self, const lv_attractor *attractor)
{
    if (!lv_candidate_can_hold(self, attractor)) {
        self->has_skipped = attractor->min != NULL && lv_fast_forward_along(self, attractor);
        return lv_classifier_discard(self);
    }
    const size_t index =
        lv_catalogue_add(&self->catalogue, attractor, &self->scratch, self->options.is_chosen);
    return (lv_limit_set){.kind = index == LV_NONE ? LV_LIMIT_UNKNOWN : LV_LIMIT_ATTRACTOR, index};
}

void lv_candidate_find_lasting(lv_classifier *self, double level)
{
    const lv_integrator *run = &self->orbit.run;
    lv_window_lasting(&self->window, level, self->lasting);
    if (!lv_rarity_is_clear(&self->asymptotic->rarity, run->t, run->x, self->lasting)) {
        lv_window_lasting(&self->window, LV_TRACE, self->lasting);
    }
}
