#include "analysis/fit/fitter.h"

#include <math.h>

static const double ROUGH_RTOL = 1e-5; /* of the solver: enough to tell one optimum from another */

/* How far the error of a whole run may exceed that of a step. */
static const double ERROR_GROWTH = 10;

bool lv_fitter_init(lv_fitter *self, const lv_problem *problem, lv_error *err)
{
    const size_t n = problem->n;
    const lv_integrator_options tangent = {.tangent_count = problem->slot_count + n,
                                           .slots = problem->slots,
                                           .slot_count = problem->slot_count};
    *self = (lv_fitter){.problem = problem, .effort = 1};
    self->x = LV_NEW(&self->pool, double, n);
    self->flows = LV_NEW(&self->pool, double, n);
    self->derivatives = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->tangents = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->slopes = LV_NEW(&self->pool, double, problem->unknown_count);
    self->origin = LV_NEW(&self->pool, double, problem->unknown_count);
    self->spare =
        LV_NEW(&self->pool, double, problem->count + problem->flow_count + problem->unknown_count);
    return lv_pool_check(&self->pool, err) && lv_system_copy(&self->system, problem->system, err) &&
           lv_system_select(&self->system, problem->slots, problem->slot_count, err) &&
           lv_integrator_init(&self->plain, &self->system, NULL, err) &&
           lv_integrator_init(&self->tangent, &self->system, &tangent, err);
}

void lv_fitter_free(lv_fitter *self)
{
    lv_integrator_free(&self->plain);
    lv_integrator_free(&self->tangent);
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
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
