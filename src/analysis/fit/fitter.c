#include "analysis/fit/fitter.h"

#include <math.h>

static const double ROUGH_RTOL = 1e-5; /* of the solver: enough to tell one optimum from another */

/* How far the error of a whole run may exceed that of a step. */
static const double ERROR_GROWTH = 10;

bool lv_fitter_init(lv_fitter *self, const lv_problem *problem, lv_error *err)
{
    const size_t n = problem->n;
    const lv_integrator_options plain = {.ignore_stops = true,
                                         .with_outputs = problem->first_output != LV_NONE};
    lv_integrator_options tangent = plain;
    tangent.tangent_count = problem->slot_count + n;
    tangent.slots = problem->slots;
    tangent.slot_count = problem->slot_count;
    *self = (lv_fitter){.problem = problem, .effort = 1};
    self->x = LV_NEW(&self->pool, double, problem->width);
    self->flows = LV_NEW(&self->pool, double, n);
    self->derivatives = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->tangents = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->output_derivatives = LV_NEW(
        &self->pool, double, plain.with_outputs ? (problem->width - n) * tangent.tangent_count : 0);
    self->shifts = LV_NEW(&self->pool, double, tangent.tangent_count);
    self->formulas = lv_evaluator_make(&self->pool, &problem->model->derived_tape);
    self->formula_slopes = lv_evaluator_make(&self->pool, &problem->origin_slopes.tape);
    self->placer = lv_placer_make(&self->pool, problem, &self->system);
    self->slopes = LV_NEW(&self->pool, double, problem->unknown_count);
    self->origin = LV_NEW(&self->pool, double, problem->unknown_count);
    self->spare =
        LV_NEW(&self->pool, double,
               problem->count + problem->flow_count + problem->unknown_count + LV_MOST_TIES);
    const size_t times = problem->has_switches ? problem->time_count : 0;
    self->lags = LV_NEW(&self->pool, double, times);
    self->lag_slopes = LV_NEW(&self->pool, double, (times * problem->unknown_count));
    return lv_pool_check(&self->pool, err) && lv_system_copy(&self->system, problem->system, err) &&
           lv_system_select(&self->system, problem->slots, problem->slot_count, err) &&
           lv_integrator_init(&self->plain, &self->system, &plain, err) &&
           lv_integrator_init(&self->tangent, &self->system, &tangent, err);
}

void lv_fitter_free(lv_fitter *self)
{
    lv_integrator_free(&self->plain);
    lv_integrator_free(&self->tangent);
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
}

double lv_fitter_origin(lv_fitter *self, const lv_fit_series *series, const double *u, double *x)
{
    const lv_problem *problem = self->problem;
    const lv_model *model = problem->model;
    double t = series->start;
    for (size_t i = 0; i < problem->n; i++) {
        const size_t k = series->unknowns[i];
        x[i] = k == LV_NONE ? series->initial[i] : lv_unknown_value(&problem->unknowns[k], u[k]);
    }
    lv_system_evaluate(&self->system, &self->formulas, 0, NULL, NULL);
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        const lv_derived *derived = &model->derived[k];
        if (derived->kind == LV_TARGET_INITIAL && series->follows[derived->index]) {
            x[derived->index] = lv_evaluator_output(&self->formulas, k);
        } else if (derived->kind == LV_TARGET_START) {
            t = lv_evaluator_output(&self->formulas, k);
        }
    }
    return t;
}

bool lv_misfit_is_of_growth(lv_misfit misfit)
{
    return misfit == LV_MISFIT_RATES || misfit == LV_MISFIT_CHANGES;
}

size_t lv_misfit_data_rows(const lv_problem *problem, lv_misfit misfit)
{
    return lv_misfit_is_of_growth(misfit) ? problem->flow_count : problem->count;
}

size_t lv_misfit_rows(const lv_problem *problem, lv_misfit misfit)
{
    return lv_misfit_data_rows(problem, misfit) +
           (problem->options.ridge > 0 ? problem->unknown_count : 0);
}

double lv_stage_rtol(const lv_stage *self, const lv_problem *problem)
{
    const double rtol = problem->system->solver.rtol;
    return self->is_precise ? rtol : fmax(rtol, ROUGH_RTOL);
}

double lv_stage_noise(const lv_stage *self, const lv_problem *problem)
{
    const double error = ERROR_GROWTH * lv_stage_rtol(self, problem);
    return error * error * (double)lv_misfit_data_rows(problem, self->misfit);
}
