/* What a fit keeps of its uncertainty, for predictions. */
#include "analysis/fit/result.h"

#include <math.h>

static double dispersion_of(const lv_fit *self)
{
    const double variance = self->variance * self->noise.unit * self->noise.unit;
    if (self->convergence != LV_FIT_CONVERGED) {
        return NAN;
    }
    if (self->problem.options.method == LV_FIT_REGRESSION) { /* whose variance is of growth rates */
        return isnan(variance) ? NAN : self->sse / (double)self->problem.count;
    }
    return self->noise.loss == LV_LOSS_NEGATIVE_BINOMIAL ? variance * self->noise.dispersion
                                                         : variance;
}

static bool has_exact_starts(const lv_problem *problem)
{
    bool has = true;
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const lv_unknown *unknown = &problem->unknowns[k];
        has = has && (unknown->parameter != LV_NONE || !problem->observed[unknown->index]);
    }
    return has && problem->starting_counts > 0;
}

static void record_variables(lv_fit *self)
{
    const lv_problem *problem = &self->problem;
    lv_uncertainty *out = &self->uncertainty;
    for (size_t i = 0; i < problem->width; i++) {
        const lv_named_number weight = {lv_problem_name(problem, i), problem->weights[i]};
        if (weight.value != 1) {
            (void)LV_APPEND(&self->pool, out->weights, out->weight_count, weight);
        }
        if (i < problem->n && !problem->observed[i]) {
            (void)LV_APPEND(&self->pool, out->unobserved, out->unobserved_count, weight.name);
        }
    }
}

void lv_fit_record_uncertainty(lv_fit *self)
{
    const lv_problem *problem = &self->problem;
    lv_uncertainty *out = &self->uncertainty;
    *out =
        (lv_uncertainty){.loss = problem->options.loss,
                         .dispersion = dispersion_of(self),
                         .freedom = self->noise.loss == LV_LOSS_POISSON ? INFINITY : self->freedom,
                         .has_exact_starts = has_exact_starts(problem),
                         .shared_count = problem->shared_count,
                         .covariance = self->covariance};
    record_variables(self);
    for (size_t k = 0; k < problem->experiment.condition_count; k++) {
        const lv_name name =
            lv_model_slot_name(problem->model, problem->experiment.condition_slots[k]);
        (void)LV_APPEND(&self->pool, out->conditions, out->condition_count,
                        lv_pool_format(&self->pool, "%s", name.text));
    }
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const lv_unknown *unknown = &problem->unknowns[k];
        if (unknown->parameter != LV_NONE) {
            const lv_saved_estimate saved = {
                problem->parameters[unknown->parameter].name,
                unknown->series != LV_NONE ? problem->series[unknown->series].name : NULL,
                self->estimates[k].value,
                self->estimates[k].se,
                unknown->lower,
                unknown->upper};
            (void)LV_APPEND(&self->pool, out->estimates, out->count, saved);
        }
    }
}
