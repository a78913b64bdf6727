/* The model's curves against the counts. Their derivatives come from the integrator's tangent
 * vectors: one for each free parameter, then one for each initial state. */
#include "analysis/fit/fitter.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

/* The steps allowed for the run of one series. Most of a search's wild guesses are stiff or cycle
 * far faster than the data, and should be given up cheaply. */
static const double BASE_STEPS = 200, STEPS_PER_TIME_SCALE = 20, STEPS_PER_STOP = 6;
static const double PRECISE_STEP_FACTOR = 20;

/* Nudges are no closer than this part of the problem's time scale, as each restarts the integrator.
 */
static const double LEAST_NUDGE_GAP = 0.25;

/* A switch is looked for this far past the last count, in the problem's time scale. */
static const double OVERRUN = 0.1;

typedef struct {
    lv_fitter *fitter;
    const lv_problem *problem;
    const lv_stage *stage;
    const lv_fit_series *series;
    lv_integrator *it;
    size_t columns; /* tangent vectors; 0 without derivatives */
    double steps, most_steps;
    size_t near; /* the time in the series that is nearest to the last switch */
} pass;

/* The rows of the model's series, the counts of outputs, and a guess at the thresholds to be met.
 */
static double count_switches(const pass *self)
{
    const lv_problem *problem = self->problem;
    const lv_model *model = problem->model;
    const lv_fit_series *series = self->series;
    double count = (double)model->jumps.count * (series->end - series->start) / problem->time_scale;
    for (size_t k = 0; k < model->series_count; k++) {
        const lv_time_series *s = &model->series[k];
        count += lv_time_series_piece(s, series->end) - lv_time_series_piece(s, series->start);
    }
    return count + (problem->first_output != LV_NONE ? (double)series->time_count : 0);
}

static double step_allowance(const pass *self)
{
    const lv_problem *problem = self->problem;
    const lv_fit_series *series = self->series;
    const double span = series->end - series->start;
    double stops = self->stage->relaxation > 0 ? span / (LEAST_NUDGE_GAP * problem->time_scale) : 0;
    for (size_t e = 0; e < problem->model->event_count; e++) {
        stops += problem->schedules[e].every > 0 ? span / problem->schedules[e].every : 1;
    }
    stops += count_switches(self);
    /* Seasons must be followed, however little they show in the counts. */
    const double time_scale =
        fmin(problem->time_scale,
             problem->system->time.period > 0 ? problem->system->time.period / 2 : INFINITY);
    return (BASE_STEPS + STEPS_PER_TIME_SCALE * span / time_scale + STEPS_PER_STOP * stops) *
           self->fitter->effort * (self->stage->is_precise ? PRECISE_STEP_FACTOR : 1);
}

/* Of a state by its coordinate, at the start. */
static double coordinate_slope(const pass *self, size_t state)
{
    const double x = self->fitter->x[state];
    return self->problem->model->per_capita[state] && x > 0 ? x : 1;
}

/* Adds what the parameters do to the initial values and the start that are formulas of them. */
static void add_formula_tangents(const pass *self)
{
    lv_fitter *fitter = self->fitter;
    const lv_partials *slopes = &self->problem->origin_slopes;
    lv_system_evaluate(&fitter->system, &fitter->formula_slopes, 0, NULL, NULL);
    for (size_t k = 0; k < slopes->count; k++) {
        const lv_derived *derived = &self->problem->model->derived[slopes->entries[k].row];
        const size_t column = fitter->system.work->selection.column_of[slopes->entries[k].index];
        const double slope = lv_evaluator_output(&fitter->formula_slopes, k);
        if (column != LV_NONE && derived->kind == LV_TARGET_START) {
            fitter->shifts[column] = slope;
        } else if (column != LV_NONE && derived->kind == LV_TARGET_INITIAL &&
                   self->series->follows[derived->index]) {
            fitter->tangents[column * self->problem->n + derived->index] =
                slope / coordinate_slope(self, derived->index);
        }
    }
}

static void start_tangents(const pass *self)
{
    lv_fitter *fitter = self->fitter;
    const size_t n = self->problem->n;
    memset(fitter->tangents, 0, self->columns * n * sizeof *fitter->tangents);
    for (size_t i = 0; i < n; i++) {
        const size_t k = self->series->unknowns[i];
        if (k != LV_NONE) {
            fitter->tangents[(self->problem->slot_count + i) * n + i] =
                fitter->slopes[k] / coordinate_slope(self, i);
        }
    }
    add_formula_tangents(self);
}

/* Formulas may put it out of range. */
static bool check_origin(const pass *self, const lv_initial_condition *origin)
{
    lv_error *failure = &self->fitter->failure;
    for (size_t i = 0; i < self->problem->n; i++) {
        if (self->series->follows[i] &&
            !lv_target_check(&(lv_target){LV_TARGET_INITIAL, i, 1}, self->problem->model,
                             origin->x[i], failure)) {
            return false;
        }
    }
    return origin->t <= self->series->times[0] ||
           lv_fail(failure, "time.start is %s, which is after the first count",
                   lv_number_text(origin->t, 6).text);
}

/* Puts in a row the derivatives by the coordinates, from those by tangent vector c at by[c *
 * stride]. */
static void fill_row(const pass *self, double factor, const double *by, size_t stride, double *row)
{
    const size_t slot_count = self->problem->slot_count;
    for (size_t c = 0; c < self->columns; c++) {
        const double derivative = factor * by[c * stride];
        if (c < slot_count) {
            row[c] = derivative * self->fitter->slopes[c];
        } else if (self->series->unknowns[c - slot_count] != LV_NONE) {
            row[self->series->unknowns[c - slot_count]] = derivative;
        }
    }
}

static bool is_tracking(const pass *self)
{
    return self->problem->has_switches && self->columns > 0 && self->stage->horizon == 0 &&
           self->stage->relaxation == 0;
}

static void note_switch(pass *self)
{
    const lv_moving_jump *jump = &self->it->moving;
    if (!is_tracking(self) || isnan(jump->t)) {
        return;
    }
    const double *times = self->series->times;
    while (self->near + 1 < self->series->time_count &&
           times[self->near + 1] - jump->t < jump->t - times[self->near]) {
        self->near++;
    }
    const size_t time = self->series->first_time + self->near;
    const double lag = jump->t - times[self->near];
    if (fabs(lag) < fabs(self->fitter->lags[time])) {
        self->fitter->lags[time] = lag;
        fill_row(self, 1, jump->shifts, 1,
                 self->fitter->lag_slopes + time * self->problem->unknown_count);
    }
}

static void note_stop(const pass *self)
{
    const lv_integrator *it = self->it;
    if (it->queue.has_stopped && self->fitter->stop.series == NULL &&
        lv_time_is_before(it->t, self->series->end)) {
        self->fitter->stop = (lv_early_stop){self->series, it->queue.last, it->t};
    }
}

static bool begin(pass *self, const double *u)
{
    lv_fitter *fitter = self->fitter;
    lv_initial_condition origin = {.t = lv_fitter_origin(fitter, self->series, u, fitter->x),
                                   .x = fitter->x};
    if (self->columns > 0) {
        start_tangents(self);
        origin.tangents = fitter->tangents;
        origin.shifts = fitter->shifts;
    }
    self->near = 0;
    for (size_t k = 0; is_tracking(self) && k < self->series->time_count; k++) {
        fitter->lags[self->series->first_time + k] = INFINITY;
    }
    self->most_steps = self->steps + step_allowance(self);
    self->it->options.after_events = false;
    const bool ok = check_origin(self, &origin) &&
                    lv_integrator_start_from(self->it, &origin, &fitter->failure);
    if (ok) {
        note_stop(self);
        note_switch(self);
    }
    return ok;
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
        note_stop(self);
        note_switch(self);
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
        const double count = self->series->means[time * self->problem->width + i];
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

/* At the end of a step, which is where their derivatives are known. */
static void observe_outputs(const pass *self)
{
    lv_fitter *fitter = self->fitter;
    const size_t count = self->problem->width - self->problem->n;
    double *outputs = fitter->x + self->problem->n;
    lv_integrator_outputs_at(self->it, self->it->t, outputs);
    if (self->columns > 0) {
        lv_integrator_output_tangents(self->it, fitter->output_derivatives);
    }
    for (size_t k = 0; is_in_logs(self) && k < count; k++) {
        for (size_t c = 0; c < self->columns; c++) {
            fitter->output_derivatives[c * count + k] /= outputs[k];
        }
        outputs[k] = log(outputs[k]);
    }
}

static bool has_outputs(const pass *self, size_t time)
{
    const lv_problem *problem = self->problem;
    for (size_t i = problem->first_output; i < problem->width; i++) {
        if (!isnan(self->series->means[time * problem->width + i])) {
            return true;
        }
    }
    return false;
}

/* The first time from `time` on at which a step must end: for an output, or else at `stop`. */
static size_t next_halt(const pass *self, size_t time, size_t stop)
{
    while (time < stop && !has_outputs(self, time)) {
        time++;
    }
    return time;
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
    if (row != NULL && i < n) {
        fill_row(self, slope, fitter->derivatives + i, n, row);
    } else if (row != NULL) {
        fill_row(self, slope, fitter->output_derivatives + (i - n), problem->width - n, row);
    }
    return residual;
}

static bool follow(pass *self, double *r, double *J)
{
    const lv_fit_series *series = self->series;
    const size_t width = self->problem->unknown_count;
    double last_nudge = series->start;
    size_t stop = next_stop(self, 0, last_nudge);
    size_t k = 0, halt = 0;
    for (size_t time = 0; time < series->time_count; time++) {
        const double t = series->times[time];
        if (self->stage->horizon > 0 && t - series->start > self->stage->horizon) {
            memset(&r[k], 0, (series->count - k) * sizeof *r);
            break;
        }
        halt = halt < time || time == 0 ? next_halt(self, time, stop) : halt;
        if (!reach(self, t, series->times[halt])) {
            return false;
        }
        observe(self, t);
        if (has_outputs(self, time)) {
            observe_outputs(self);
        }
        const bool is_left_out =
            self->stage->left_out != NULL && self->stage->left_out[series->first_time + time];
        for (; k < series->count && series->counts[k].t == t; k++) {
            r[k] = is_left_out
                       ? 0
                       : compare(self, &series->counts[k], J != NULL ? &J[k * width] : NULL);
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

bool lv_fitter_match_curves(lv_fitter *self, const lv_stage *stage, const double *u, double *r,
                            double *J)
{
    const lv_problem *problem = self->problem;
    const bool with_tangents = J != NULL || stage->tie_count > 0;
    pass p = {.fitter = self,
              .problem = problem,
              .stage = stage,
              .it = with_tangents ? &self->tangent : &self->plain,
              .columns = with_tangents ? problem->slot_count + problem->n : 0};
    self->system.solver.rtol = lv_stage_rtol(stage, problem);
    self->stop = (lv_early_stop){0};
    size_t row = 0;
    for (size_t s = 0; s < problem->series_count; s++) {
        p.series = &problem->series[s];
        if (!begin(&p, u) ||
            !follow(&p, &r[row], J != NULL ? &J[row * problem->unknown_count] : NULL)) {
            return false;
        }
        if (is_tracking(&p)) { /* a failure out here does not count */
            const double beyond = p.series->end + OVERRUN * problem->time_scale;
            (void)reach(&p, beyond, beyond);
        }
        row += p.series->count;
    }
    self->steps = J != NULL ? p.steps : self->steps;
    return true;
}
