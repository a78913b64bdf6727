#include "solve/ode/summary.h"

lv_summary lv_summary_make(lv_pool *pool, size_t n)
{
    lv_summary self;
    for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
        self.of[s] = LV_NEW(pool, double, n);
    }
    return self;
}

double lv_summary_window_start(const lv_summary_plan *plan, const lv_time *time)
{
    return plan->extremes || plan->means ? fmin(time->start + plan->transient, time->end)
                                         : time->end;
}

static void include_step(const lv_summary *self, lv_integrator *integrator, size_t n,
                         const lv_summary_plan *plan)
{
    const lv_dense_output *dense = lv_integrator_dense_output(integrator);
    double *min = self->of[LV_STATISTIC_MIN], *max = self->of[LV_STATISTIC_MAX];
    for (size_t i = 0; i < n; i++) {
        if (plan->extremes) {
            const lv_extremes within = lv_dense_extremes(dense, i, dense->start, dense->end);
            min[i] = fmin(min[i], fmin(within.min, integrator->x[i]));
            max[i] = fmax(max[i], fmax(within.max, integrator->x[i]));
        }
        if (plan->means) {
            self->of[LV_STATISTIC_MEAN][i] += lv_dense_integral(dense, i, dense->start, dense->end);
        }
    }
}

bool lv_summary_find(const lv_summary *self, lv_integrator *integrator, const lv_system *system,
                     const lv_summary_plan *plan, lv_error *err)
{
    const double window_start = lv_summary_window_start(plan, &system->time),
                 end = system->time.end;
    if (!lv_integrator_start(integrator, system->time.start, system->initial, err) ||
        !lv_integrator_advance(integrator, window_start, err)) {
        return false;
    }
    double *mean = self->of[LV_STATISTIC_MEAN];
    for (size_t i = 0; i < system->n; i++) {
        self->of[LV_STATISTIC_MIN][i] = self->of[LV_STATISTIC_MAX][i] = integrator->x[i];
        mean[i] = 0;
    }
    while (integrator->t < end) {
        if (!lv_integrator_step(integrator, end, err)) {
            return false;
        }
        include_step(self, integrator, system->n, plan);
    }
    for (size_t i = 0; i < system->n; i++) {
        self->of[LV_STATISTIC_FINAL][i] = integrator->x[i];
        mean[i] = end > window_start ? mean[i] / (end - window_start) : integrator->x[i];
    }
    return true;
}
