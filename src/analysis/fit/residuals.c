/* The residuals: the model's curves against the counts, or its growth rates against theirs. The
 * derivatives of the curves come from the integrator's tangent vectors: one for each free
 * parameter, then one for each initial state. */
#include "analysis/fit/fitter.h"

#include "base/number.h"
#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* The steps allowed for the run of one series. Most of a search's wild guesses are stiff or cycle
 * far faster than the data, and should be given up cheaply. */
static const double BASE_STEPS = 200, STEPS_PER_TIME_SCALE = 20, STEPS_PER_STOP = 6;
static const double PRECISE_STEP_FACTOR = 20;

/* Nudges are no closer than this part of the problem's time scale, as each restarts the integrator.
 */
static const double LEAST_NUDGE_GAP = 0.25;

typedef struct {
    lv_fitter *fitter;
    const lv_problem *problem;
    const lv_stage *stage;
    const lv_fit_series *series;
    lv_integrator *it;
    size_t columns; /* tangent vectors; 0 without derivatives */
    double steps, most_steps;
} pass;

static double step_allowance(const pass *self)
{
    const lv_problem *problem = self->problem;
    const lv_fit_series *series = self->series;
    const double span = series->end - series->start;
    double stops = self->stage->relaxation > 0 ? span / (LEAST_NUDGE_GAP * problem->time_scale) : 0;
    for (size_t e = 0; e < problem->model->event_count; e++) {
        stops += problem->schedules[e].every > 0 ? span / problem->schedules[e].every : 1;
    }
    /* Seasons must be followed, however little they show in the counts. */
    const double time_scale =
        fmin(problem->time_scale,
             problem->system->time.period > 0 ? problem->system->time.period / 2 : INFINITY);
    return (BASE_STEPS + STEPS_PER_TIME_SCALE * span / time_scale + STEPS_PER_STOP * stops) *
           self->fitter->effort * (self->stage->is_precise ? PRECISE_STEP_FACTOR : 1);
}

static bool begin(pass *self, const double *u)
{
    lv_fitter *fitter = self->fitter;
    const lv_problem *problem = self->problem;
    const size_t n = problem->n;
    lv_problem_initial(problem, self->series, u, fitter->x);
    memset(fitter->tangents, 0, self->columns * n * sizeof *fitter->tangents);
    for (size_t i = 0; self->columns > 0 && i < n; i++) {
        const size_t k = self->series->unknowns[i];
        if (k != LV_NONE) {
            fitter->tangents[(problem->slot_count + i) * n + i] =
                fitter->slopes[k] / (problem->model->per_capita[i] ? fitter->x[i] : 1);
        }
    }
    const lv_initial_condition origin = {.t = self->series->start,
                                         .x = fitter->x,
                                         .tangents = self->columns > 0 ? fitter->tangents : NULL};
    self->most_steps = self->steps + step_allowance(self);
    self->it->options.after_events = false;
    return lv_integrator_start_from(self->it, &origin, &fitter->failure);
}

static bool reach(pass *self, double t, double limit)
{
    while (self->it->t < t) {
        if (++self->steps > self->most_steps) {
            return lv_fail(&self->fitter->failure,
                           "the integration needs too many steps to reach t = %s",
                           lv_number_text(t, 6).text);
        }
        if (!lv_integrator_step(self->it, limit, &self->fitter->failure)) {
            return false;
        }
    }
    return true;
}

/* Moves each counted state part of the way to its count. That keeps the curves in phase with an
 * oscillation, and so smooths away the false minima of a wrong period (synchronisation: Abarbanel
 * and others 2009, SIAM J. Appl. Dyn. Syst. 8:1341). Unobserved species are carried along. */
static bool nudge(pass *self, size_t time, double gain)
{
    lv_fitter *fitter = self->fitter;
    const lv_model *model = self->problem->model;
    const size_t n = model->n;
    double *y = fitter->x;
    lv_integrator_coordinates(self->it, y);
    for (size_t i = 0; i < n; i++) {
        const double count = self->series->means[time * n + i];
        double kept = 1; /* of a change in the coordinate */
        if (count > 0 || (model->is_signed[i] && !isnan(count))) {
            const double own = (1 - gain) * self->it->x[i];
            const double x = own + gain * count;
            y[i] = model->per_capita[i] ? log(x) : x;
            kept = model->per_capita[i] ? own / x : 1 - gain;
        }
        for (size_t c = 0; c < self->columns; c++) {
            fitter->tangents[c * n + i] = kept * self->it->tangents[c * n + i];
        }
    }
    const lv_initial_condition origin = {.t = self->it->t,
                                         .x = y,
                                         .in_logarithms = true,
                                         .tangents = self->columns > 0 ? fitter->tangents : NULL};
    self->it->options.after_events = true;
    return lv_integrator_start_from(self->it, &origin, &fitter->failure);
}

/* The first time from `time` on at which to nudge, having last done so at `last`; or the end. */
static size_t next_stop(const pass *self, size_t time, double last)
{
    const lv_fit_series *series = self->series;
    const size_t end = series->time_count - 1;
    if (self->stage->relaxation == 0) {
        return end;
    }
    const double gap = LEAST_NUDGE_GAP * fmax(self->problem->time_scale, self->stage->relaxation);
    while (time < end && series->times[time] - last < gap) {
        time++;
    }
    return time;
}

static bool is_in_logs(const pass *self)
{
    return self->stage->misfit == LV_MISFIT_LOSS && self->problem->options.loss == LV_LOSS_LOG;
}

static void observe(const pass *self, double t)
{
    double *derivatives = self->fitter->derivatives;
    const bool in_logs = is_in_logs(self);
    (in_logs ? lv_integrator_logs_at : lv_integrator_state_at)(self->it, t, self->fitter->x);
    if (self->columns > 0) {
        lv_integrator_tangents_at(self->it, t, in_logs ? NULL : derivatives,
                                  in_logs ? derivatives : NULL);
    }
}

/* The residual of a count at the time last observed, and its row of derivatives. */
static double compare(const pass *self, const lv_observation *count, double *row)
{
    const lv_fitter *fitter = self->fitter;
    const lv_problem *problem = self->problem;
    const size_t n = problem->n;
    const size_t i = count->state;
    const double x = fitter->x[i];
    double residual = (x - count->value) / problem->size;
    double slope = 1 / problem->size;
    if (is_in_logs(self)) {
        residual = x - log(count->value);
        slope = 1;
    } else if (self->stage->misfit == LV_MISFIT_LEVELS) {
        const double floor = problem->floors[i];
        residual = asinh(x / floor) - asinh(count->value / floor);
        slope = 1 / hypot(x, floor);
    }
    for (size_t c = 0; row != NULL && c < self->columns; c++) {
        const double derivative = slope * fitter->derivatives[c * n + i];
        if (c < problem->slot_count) {
            row[c] = derivative * fitter->slopes[c];
        } else if (self->series->unknowns[c - problem->slot_count] != LV_NONE) {
            row[self->series->unknowns[c - problem->slot_count]] = derivative;
        }
    }
    return residual;
}

static bool follow(pass *self, double *r, double *J)
{
    const lv_fit_series *series = self->series;
    const size_t width = self->problem->unknown_count;
    double last_nudge = series->start;
    size_t stop = next_stop(self, 0, last_nudge);
    size_t k = 0;
    for (size_t time = 0; time < series->time_count; time++) {
        const double t = series->times[time];
        if (self->stage->horizon > 0 && t - series->start > self->stage->horizon) {
            memset(&r[k], 0, (series->count - k) * sizeof *r);
            break;
        }
        if (!reach(self, t, series->times[stop])) {
            return false;
        }
        observe(self, t);
        for (; k < series->count && series->counts[k].t == t; k++) {
            r[k] = compare(self, &series->counts[k], J != NULL ? &J[k * width] : NULL);
        }
        if (time == stop && time + 1 < series->time_count) {
            if (!nudge(self, time, -expm1(-(t - last_nudge) / self->stage->relaxation))) {
                return false;
            }
            last_nudge = t;
            stop = next_stop(self, time + 1, last_nudge);
        }
    }
    return true;
}

static bool match_curves(lv_fitter *self, const lv_stage *stage, const double *u, double *r,
                         double *J)
{
    const lv_problem *problem = self->problem;
    pass p = {.fitter = self,
              .problem = problem,
              .stage = stage,
              .it = J != NULL ? &self->tangent : &self->plain,
              .columns = J != NULL ? problem->slot_count + problem->n : 0};
    self->system.solver.rtol = lv_stage_rtol(stage, problem);
    size_t row = 0;
    for (size_t s = 0; s < problem->series_count; s++) {
        p.series = &problem->series[s];
        if (!begin(&p, u) ||
            !follow(&p, &r[row], J != NULL ? &J[row * problem->unknown_count] : NULL)) {
            return false;
        }
        row += p.series->count;
    }
    self->steps = J != NULL ? p.steps : self->steps;
    return true;
}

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
            const double weight = growth_weight(problem, misfit, interval, i);
            r[row] = weight * (self->flows[i] - interval->flows[i]);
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
    if (lv_misfit_is_of_growth(stage->misfit)) {
        match_growth(self, stage->misfit, r, J);
    } else if (!match_curves(self, stage, u, r, J)) {
        return false;
    }
    if (problem->options.ridge > 0) {
        add_ridge(self, u, lv_misfit_data_rows(problem, stage->misfit), r, J);
    }
    if (!isfinite(lv_dot(r, r, rows))) {
        return lv_fail(&self->failure, "the misfit is not finite%s",
                       problem->options.loss == LV_LOSS_LOG
                           ? ", as where a curve reaches zero under --loss log"
                           : "");
    }
    return J == NULL || isfinite(lv_dot(J, J, entries)) ||
           lv_fail(&self->failure, "the derivatives by the unknowns are not finite");
}
