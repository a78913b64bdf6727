/* The model's growth rates against those between the counts. */
#include "analysis/fit/runner.h"

#include <math.h>

/* A growth rate over a short interval, or from counts near the floor, is mostly noise. */
static double growth_weight(const lv_problem *problem, lv_misfit misfit, double length,
                            size_t state, double x)
{
    if (misfit == LV_MISFIT_RATES) {
        return 1 / problem->rate;
    }
    const double time = fmin(length, problem->time_scale);
    return problem->model->per_capita[state] ? time * x / hypot(x, problem->floors[state])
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

bool lv_runner_match_growth(lv_runner *self, const lv_stage *stage, const lv_fit_series *series,
                            const double *u, lv_comparison *out)
{
    const lv_problem *problem = self->problem;
    const size_t slot_count = series->layout->slot_count;
    lv_rig *rig = lv_runner_prepare(self, stage, series, u);
    for (size_t s = 0, row = 0; rig != NULL && s < series->interval_count; s++) {
        const lv_fit_interval *interval = &series->intervals[s];
        lv_experiment_apply(&problem->experiment, series->culture, interval->t, &rig->system);
        lv_system_flows(&rig->system, interval->t, interval->x, self->flows);
        if (out->J != NULL) {
            lv_system_flow_sensitivity(&rig->system, interval->t, interval->x, self->derivatives);
        }
        for (size_t j = 0; j < rig->system.n; j++) {
            if (isnan(interval->flows[j])) {
                continue;
            }
            const size_t i = series->part->states[j];
            double weight =
                growth_weight(problem, stage->misfit, interval->length, i, interval->x[j]);
            out->r[row] = weight * (self->flows[j] - interval->flows[j]);
            weight *= lv_problem_has_trigger(problem, i) ? discount_outlier(&out->r[row]) : 1;
            for (size_t c = 0; out->J != NULL && c < slot_count; c++) {
                out->J[row * series->width + c] =
                    weight * self->derivatives[j * slot_count + c] * self->slopes[c];
            }
            row++;
        }
    }
    return rig != NULL;
}
