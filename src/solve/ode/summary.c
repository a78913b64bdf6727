#include "solve/ode/summary.h"

#include "solve/ode/output_range.h"

lv_summary lv_summary_make(lv_pool *pool, size_t width)
{
    lv_summary self = {.stopped_at = NAN};
    for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
        self.of[s] = LV_NEW(pool, double, width);
    }
    return self;
}

double lv_summary_window_start(const lv_summary_plan *plan, const lv_time *time)
{
    return plan->extremes || plan->means ? fmin(time->start + plan->transient, time->end)
                                         : time->end;
}

/* Time is known exactly, so that t > 5 is 0 at 5 itself. The state is not: one that has stopped on
 * a threshold is on the side that it was going to. */
static void find_final_outputs(lv_piece *piece, double t, const double *x, double *outputs)
{
    for (size_t k = 0; k < piece->jumps->count && piece->slide_count == 0; k++) {
        if (!piece->jumps->items[k].is_of_state) {
            *lv_piece_value(piece, k) = NAN;
        }
    }
    lv_piece_outputs(piece, t, x, outputs);
}

void lv_summary_finish(lv_summary *self, lv_piece *piece, double t, const double *x,
                       double window_start, bool has_stopped)
{
    const lv_model *model = piece->system->model;
    double *final = self->of[LV_STATISTIC_FINAL], *mean = self->of[LV_STATISTIC_MEAN];
    double *min = self->of[LV_STATISTIC_MIN], *max = self->of[LV_STATISTIC_MAX];
    self->stopped_at = has_stopped ? t : NAN;
    if (model->output_count > 0) {
        find_final_outputs(piece, t, x, final + model->n);
    }
    for (size_t i = 0; i < lv_summary_width(model); i++) {
        final[i] = i < model->n ? x[i] : final[i];
        if (t <= window_start) {
            min[i] = max[i] = mean[i] = t == window_start ? final[i] : NAN;
            continue;
        }
        mean[i] /= t - window_start;
        if (i >= model->n) {
            min[i] = isnan(mean[i]) ? NAN : fmin(min[i], final[i]);
            max[i] = isnan(mean[i]) ? NAN : fmax(max[i], final[i]);
        }
    }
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

static bool goes_on(const lv_integrator *integrator, double end)
{
    return integrator->t < end && !lv_integrator_has_ended(integrator);
}

static bool include_window(const lv_summary *self, lv_integrator *integrator,
                           const lv_system *system, const lv_summary_plan *plan, lv_error *err)
{
    const size_t n = system->n;
    double *const *of = self->of;
    for (size_t i = 0; i < lv_summary_width(system->model); i++) {
        of[LV_STATISTIC_MIN][i] = i < n ? integrator->x[i] : INFINITY;
        of[LV_STATISTIC_MAX][i] = i < n ? integrator->x[i] : -INFINITY;
        of[LV_STATISTIC_MEAN][i] = 0;
    }
    lv_pool pool = {0};
    lv_output_range outputs =
        lv_output_range_make(&pool, integrator, of[LV_STATISTIC_MIN] + n, of[LV_STATISTIC_MAX] + n,
                             of[LV_STATISTIC_MEAN] + n);
    bool ok = lv_pool_check(&pool, err);
    while (ok && goes_on(integrator, system->time.end)) {
        ok = lv_integrator_step(integrator, system->time.end, err) &&
             lv_output_range_include_step(&outputs, err);
        if (ok) {
            include_step(self, integrator, n, plan);
        }
    }
    lv_pool_free(&pool);
    return ok;
}

bool lv_summary_find(lv_summary *self, lv_integrator *integrator, const lv_system *system,
                     const lv_summary_plan *plan, lv_error *err)
{
    const double window_start = lv_summary_window_start(plan, &system->time);
    bool ok = lv_integrator_start(integrator, system->time.start, system->initial, err);
    while (ok && goes_on(integrator, window_start)) {
        ok = lv_integrator_step(integrator, window_start, err);
    }
    if (!ok || !include_window(self, integrator, system, plan, err)) {
        return false;
    }
    lv_summary_finish(self, &integrator->rhs.piece, integrator->t, integrator->x, window_start,
                      lv_integrator_has_ended(integrator));
    return true;
}
