#include "analysis/attractors/attractor.h"

#include <math.h>

const char *const lv_attractor_names[LV_ATTRACTOR_KINDS] = {
    [LV_ATTRACTOR_EQUILIBRIUM] = "equilibrium",
    [LV_ATTRACTOR_NEUTRAL_LINE] = "neutral-line",
    [LV_ATTRACTOR_FORCED_CYCLE] = "forced-cycle",
    [LV_ATTRACTOR_LIMIT_CYCLE] = "limit-cycle",
    [LV_ATTRACTOR_NEUTRAL_CYCLE] = "neutral-cycle",
    [LV_ATTRACTOR_QUASI_PERIODIC] = "quasi-periodic",
    [LV_ATTRACTOR_HETEROCLINIC] = "heteroclinic-cycle",
    [LV_ATTRACTOR_CHAOS] = "chaos",
    [LV_ATTRACTOR_UNBOUNDED] = "unbounded",
};

lv_attractor lv_attractor_make(lv_attractor_kind kind, const bool *present)
{
    return (lv_attractor){
        .kind = kind,
        .present = present,
        .return_time = NAN,
        .period = NAN,
        .small_period = NAN,
        .conserved = NAN,
        .drift = NAN,
        .share = NAN,
        .lifetime = NAN,
    };
}

bool lv_attractor_is_family(const lv_attractor *self)
{
    return self->kind == LV_ATTRACTOR_NEUTRAL_LINE || self->kind == LV_ATTRACTOR_NEUTRAL_CYCLE ||
           self->kind == LV_ATTRACTOR_UNBOUNDED;
}

bool lv_attractor_is_invadable(const lv_attractor *self, const bool *among, size_t n)
{
    for (size_t i = 0; i < n && self->invasion != NULL; i++) {
        if ((among == NULL || among[i]) && self->invasion[i] > 0) {
            return true;
        }
    }
    return false;
}

bool lv_attractor_clears(const lv_attractor *self, const double *thresholds, size_t n)
{
    const double *least = self->min != NULL ? self->min : self->state;
    for (size_t i = 0; i < n; i++) {
        const bool dips =
            self->kind == LV_ATTRACTOR_HETEROCLINIC || (least != NULL && least[i] < thresholds[i]);
        if (self->present[i] && thresholds[i] > 0 && dips) {
            return false;
        }
    }
    return true;
}

double lv_cycle_return_time(const lv_attractor *cycle)
{
    const size_t k = cycle->kind == LV_ATTRACTOR_LIMIT_CYCLE ? 1 : 0;
    const double radius = k < cycle->floquet_count ? lv_complex_modulus(cycle->floquet[k]) : 0;
    return radius > 0 && radius < 1 ? -cycle->period / log(radius) : NAN;
}

size_t lv_count_species(const lv_model *model, const bool *chosen)
{
    size_t count = 0;
    for (size_t i = 0; i < model->n; i++) {
        count += (chosen == NULL || chosen[i]) && !model->is_signed[i];
    }
    return count;
}

bool lv_is_extinction(const lv_model *model, const bool *present)
{
    return lv_count_species(model, present) == 0 && lv_count_species(model, NULL) > 0;
}
