#include "analysis/fit/fitter.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

static const double ROUGH_RTOL = 1e-5;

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
    self->logs = LV_NEW(&self->pool, double, n);
    self->flows = LV_NEW(&self->pool, double, n);
    self->by_x = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->by_log = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->tangents = LV_NEW(&self->pool, double, (n * tangent.tangent_count));
    self->slopes = LV_NEW(&self->pool, double, problem->unknown_count);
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

static bool is_of_growth(lv_misfit misfit)
{
    return misfit == LV_MISFIT_RATES || misfit == LV_MISFIT_CHANGES;
}

size_t lv_misfit_data_rows(const lv_problem *problem, lv_misfit misfit)
{
    return is_of_growth(misfit) ? problem->flow_count : problem->count;
}

size_t lv_misfit_rows(const lv_problem *problem, lv_misfit misfit)
{
    return lv_misfit_data_rows(problem, misfit) +
           (problem->options.ridge > 0 ? problem->unknown_count : 0);
}

lv_misfit lv_problem_misfit(const lv_problem *problem)
{
    return problem->options.method == LV_FIT_REGRESSION ? LV_MISFIT_RATES : LV_MISFIT_LOSS;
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

/* A growth rate over a short stretch, or from counts near the floor, is mostly noise. */
static double growth_weight(const lv_problem *problem, lv_misfit misfit,
                            const lv_fit_interval *stretch, size_t state)
{
    if (misfit == LV_MISFIT_RATES) {
        return 1 / problem->rate;
    }
    const double time = fmin(stretch->length, problem->memory);
    return problem->model->per_capita[state]
               ? time * stretch->x[state] / hypot(stretch->x[state], problem->floors[state])
               : time / problem->sizes[state];
}

static void match_growth(lv_fitter *self, lv_misfit misfit, double *r, double *J)
{
    const lv_problem *problem = self->problem;
    const size_t slot_count = problem->slot_count;
    size_t row = 0;
    for (size_t s = 0; s < problem->stretch_count; s++) {
        const lv_fit_interval *stretch = &problem->stretches[s];
        lv_system_flows(&self->system, stretch->t, stretch->x, self->flows);
        if (J != NULL) {
            lv_system_flow_sensitivity(&self->system, stretch->t, stretch->x, self->by_x);
        }
        for (size_t i = 0; i < problem->n; i++) {
            if (isnan(stretch->flows[i])) {
                continue;
            }
            const double weight = growth_weight(problem, misfit, stretch, i);
            r[row] = weight * (self->flows[i] - stretch->flows[i]);
            for (size_t k = 0; J != NULL && k < slot_count; k++) {
                J[row * problem->unknown_count + k] =
                    weight * self->by_x[i * slot_count + k] * self->slopes[k];
            }
            row++;
        }
    }
}

/* The penalty is the ridge times the sum of the squares of the values, each in its typical size. */
static void add_ridge(const lv_fitter *self, const double *u, size_t first, double *r, double *J)
{
    const lv_problem *problem = self->problem;
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const lv_unknown *unknown = &problem->unknowns[k];
        const double weight = unknown->shrunk ? sqrt(problem->options.ridge) / unknown->typical : 0;
        r[first + k] = weight * lv_unknown_value(unknown, u[k]);
        if (J != NULL) {
            J[(first + k) * problem->unknown_count + k] = weight * self->slopes[k];
        }
    }
}

bool lv_fitter_evaluate(lv_fitter *self, const lv_stage *stage, const double *u, double *r,
                        double *J)
{
    const lv_problem *problem = self->problem;
    const size_t rows = lv_misfit_rows(problem, stage->misfit);
    const size_t entries = J != NULL ? rows * problem->unknown_count : 0;
    lv_problem_apply(problem, u, &self->system);
    if (J != NULL) {
        memset(J, 0, entries * sizeof *J);
        for (size_t k = 0; k < problem->unknown_count; k++) {
            const lv_unknown *unknown = &problem->unknowns[k];
            self->slopes[k] = unknown == stage->pinned ? 0 : lv_unknown_slope(unknown, u[k]);
        }
    }
    if (is_of_growth(stage->misfit)) {
        match_growth(self, stage->misfit, r, J);
    } else if (!lv_fitter_match_curves(self, stage, u, r, J)) {
        return false;
    }
    if (problem->options.ridge > 0) {
        add_ridge(self, u, lv_misfit_data_rows(problem, stage->misfit), r, J);
    }
    if (!isfinite(lv_dot(r, r, rows))) {
        return lv_fail(&self->trouble, "the misfit is not finite%s",
                       problem->options.loss == LV_LOSS_LOG
                           ? ", as where a curve reaches zero under --loss log"
                           : "");
    }
    return J == NULL || isfinite(lv_dot(J, J, entries)) ||
           lv_fail(&self->trouble, "the derivatives by the unknowns are not finite");
}
