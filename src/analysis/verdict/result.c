#include "analysis/verdict/result.h"

const char *const lv_outcome_names[LV_OUTCOME_COUNT] = {
    [LV_OUTCOME_UNDETERMINED] = "undetermined",
    [LV_OUTCOME_COEXISTENCE] = "coexistence",
    [LV_OUTCOME_EXCLUSION] = "exclusion",
    [LV_OUTCOME_EXTINCTION] = "extinction",
    [LV_OUTCOME_BISTABILITY] = "bistability",
    [LV_OUTCOME_MULTISTABILITY] = "multistability",
    [LV_OUTCOME_NEUTRAL_LINE] = "neutral-line",
    [LV_OUTCOME_NEUTRAL_CYCLES] = "neutral-cycles",
    [LV_OUTCOME_LIMIT_CYCLE] = "limit-cycle",
    [LV_OUTCOME_HETEROCLINIC_CYCLE] = "heteroclinic-cycle",
    [LV_OUTCOME_CHAOS] = "chaos",
    [LV_OUTCOME_UNBOUNDED] = "unbounded",
    [LV_OUTCOME_QUASI_PERIODIC] = "quasi-periodic",
};

const char *const lv_basis_names[2] = {
    [LV_BASIS_NUMERICAL] = "numerical",
    [LV_BASIS_ANALYTIC] = "analytic",
};

void lv_verdict_free(lv_verdict *self)
{
    lv_equilibria_free(&self->equilibria);
    lv_pool_free(&self->pool);
    *self = (lv_verdict){0};
}

void lv_verdict_add(lv_verdict *self, const lv_attractor *attractor)
{
    if (LV_RESERVE(&self->pool, self->attractors, self->attractor_count + 1)) {
        self->attractors[self->attractor_count++] = *attractor;
    }
}
