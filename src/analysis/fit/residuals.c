/* The residuals: the model's curves against the counts, or its growth rates against theirs; the
 * ridge; and ties. */
#include "analysis/fit/fitter.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* A growth rate over a short interval, or from counts near the floor, is mostly noise. */
static double growth_weight(const lv_problem *problem, lv_misfit misfit,
                            const lv_fit_interval *interval, size_t state)
{
    if (misfit == LV_MISFIT_RATES) {
        return 1 / problem->rate;
    }
    const double time = fmin(interval->length, problem->time_scale);
    return problem->model->per_capita[state]
               ? time * interval->x[state] / hypot(interval->x[state], problem->floors[state])
               : time / problem->sizes[state];
}

/* The times of a trigger are not known, so the changes that it makes must count for little. This is
 * the root of Cauchy's loss, which it gives in place of the residual; and it returns its slope. */
static double discount_outlier(double *residual)
{
    static const double USUAL_MISFIT = 0.1; /* of a relative change between two counts */
    const double z = *residual / USUAL_MISFIT, root = copysign(sqrt(log1p(z * z)), z);
    *residual = USUAL_MISFIT * root;
    return root != 0 ? z / (1 + z * z) / root : 1;
}

static void match_growth(lv_fitter *self, lv_misfit misfit, double *r, double *J)
{
    const lv_problem *problem = self->problem;
    const size_t slot_count = problem->slot_count;
    size_t row = 0;
    for (size_t s = 0; s < problem->interval_count; s++) {
        const lv_fit_interval *interval = &problem->growth_intervals[s];
        lv_system_flows(&self->system, interval->t, interval->x, self->flows);
        if (J != NULL) {
            lv_system_flow_sensitivity(&self->system, interval->t, interval->x, self->derivatives);
        }
        for (size_t i = 0; i < problem->n; i++) {
            if (isnan(interval->flows[i])) {
                continue;
            }
            double weight = growth_weight(problem, misfit, interval, i);
            r[row] = weight * (self->flows[i] - interval->flows[i]);
            weight *= lv_problem_has_trigger(problem, i) ? discount_outlier(&r[row]) : 1;
            for (size_t k = 0; J != NULL && k < slot_count; k++) {
                J[row * problem->unknown_count + k] =
                    weight * self->derivatives[i * slot_count + k] * self->slopes[k];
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

static void add_ties(const lv_fitter *self, const lv_stage *stage, size_t first, double *r,
                     double *J)
{
    const size_t width = self->problem->unknown_count;
    for (size_t j = 0; j < stage->tie_count; j++) {
        const lv_tie *tie = &stage->ties[j];
        r[first + j] = stage->tie_weight * (self->lags[tie->time] - tie->lag);
        for (size_t k = 0; J != NULL && k < width; k++) {
            J[(first + j) * width + k] =
                stage->tie_weight * self->lag_slopes[tie->time * width + k];
        }
    }
}

bool lv_fitter_evaluate(lv_fitter *self, const lv_stage *stage, const double *u, double *r,
                        double *J)
{
    const lv_problem *problem = self->problem;
    const size_t rows = lv_misfit_rows(problem, stage->misfit) + stage->tie_count;
    const size_t entries = J != NULL ? rows * problem->unknown_count : 0;
    lv_problem_apply(problem, u, &self->system);
    if (J != NULL) {
        memset(J, 0, entries * sizeof *J);
    }
    if (J != NULL || stage->tie_count > 0) {
        for (size_t k = 0; k < problem->unknown_count; k++) {
            const lv_unknown *unknown = &problem->unknowns[k];
            self->slopes[k] = unknown == stage->pinned ? 0 : lv_unknown_slope(unknown, u[k]);
        }
    }
    if (lv_misfit_is_of_growth(stage->misfit)) {
        match_growth(self, stage->misfit, r, J);
    } else if (!lv_fitter_match_curves(self, stage, u, r, J)) {
        return false;
    }
    if (problem->options.ridge > 0) {
        add_ridge(self, u, lv_misfit_data_rows(problem, stage->misfit), r, J);
    }
    add_ties(self, stage, rows - stage->tie_count, r, J);
    if (!isfinite(lv_dot(r, r, rows))) {
        return lv_fail(&self->failure, "the misfit is not finite%s",
                       problem->options.loss == LV_LOSS_LOG
                           ? ", as where a curve reaches zero under --loss log"
                           : "");
    }
    return J == NULL || isfinite(lv_dot(J, J, entries)) ||
           lv_fail(&self->failure, "the derivatives by the unknowns are not finite");
}
