/* The model's curves against the counts. Their derivatives come from the integrator's tangent
 * vectors: one for each column of the series' block. */
#include "analysis/fit/runner.h"

#include "base/number.h"
#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* Its steps are shorter, and so cheap that a wild guess can be followed further. */
static const double LEAN_STEP_FACTOR = 3;

/* The work of a step: the least, and for each number that it carries, the part that is fixed and
 * that for each state. */
static const double STEP_WORK = 1500, ENTRY_WORK = 250, COUPLING_WORK = 15;
static const double LEAN_WORK = 0.12; /* of that */

/* A switch is looked for this far past the last count, in the problem's time scale. */
static const double OVERRUN = 0.1;

typedef struct {
    lv_runner *runner;
    const lv_problem *problem;
    const lv_stage *stage;
    const lv_fit_series *series;
    lv_comparison *out;
    lv_system *system;  /* of the part, whose */
    size_t n;           /* states are the first of its variables */
    lv_community *lean; /* NULL, or what runs it in place of */
    lv_integrator *it;
    size_t columns; /* of the block; 0 without derivatives */
    double most_steps;
    double total; /* of the states that were counted at the time last observed, for shares */
    size_t near;  /* the time in the series that is nearest to the last switch */
} pass;

/* Of a state by its coordinate, at the start. */
static double coordinate_slope(const pass *self, size_t state)
{
    const double x = self->runner->x[state];
    return self->system->model->per_capita[state] && x > 0 ? x : 1;
}

/* Adds what the parameters do to the initial values and the start that are formulas of them. */
static void add_formula_tangents(const pass *self)
{
    lv_runner *runner = self->runner;
    const lv_partials *slopes = &self->problem->origin_slopes;
    lv_evaluator_bind(&runner->formula_slopes, self->system->values);
    for (size_t k = 0; k < slopes->count; k++) {
        const lv_derived *derived = &self->problem->model->derived[slopes->entries[k].row];
        const size_t column = self->system->work->selection.column_of[slopes->entries[k].index];
        const double slope = lv_evaluator_output(&runner->formula_slopes, k);
        if (column != LV_NONE && derived->kind == LV_TARGET_START) {
            runner->shifts[column] = slope;
        } else if (column != LV_NONE && derived->kind == LV_TARGET_INITIAL &&
                   self->series->origins[derived->index] == LV_ORIGIN_FORMULA) {
            const size_t state = self->series->part->places[derived->index];
            runner->tangents[column * self->n + state] = slope / coordinate_slope(self, state);
        }
    }
}

/* That of an initial state is by its coordinate already. */
static void start_tangents(const pass *self)
{
    lv_runner *runner = self->runner;
    const lv_fit_series *series = self->series;
    const size_t count = series->layout->tangent_count;
    memset(runner->tangents, 0, count * self->n * sizeof *runner->tangents);
    memset(runner->shifts, 0, count * sizeof *runner->shifts);
    for (size_t c = series->layout->slot_count; c < series->width; c++) {
        const size_t state =
            series->part->places[self->problem->unknowns[series->columns[c]].index];
        runner->tangents[c * self->n + state] = runner->slopes[c] / coordinate_slope(self, state);
        runner->slopes[c] = 1;
    }
    add_formula_tangents(self);
}

/* Formulas may put it out of range. */
static bool check_origin(const pass *self, double t)
{
    lv_error *failure = &self->runner->failure;
    for (size_t i = 0; i < self->problem->n; i++) {
        if (self->series->origins[i] == LV_ORIGIN_FORMULA &&
            !lv_target_check(&(lv_target){LV_TARGET_INITIAL, i, 1}, self->problem->model,
                             self->runner->origin[i], failure)) {
            return false;
        }
    }
    return t <= self->series->times[0] ||
           lv_fail(failure, "time.start is %s, which is after the first count",
                   lv_number_text(t, 6).text);
}

/* Adds to a row the derivatives by the coordinates, from those by tangent vector c at by[c *
 * stride]. */
static void add_to_row(const pass *self, double factor, const double *by, size_t stride,
                       double *row)
{
    for (size_t c = 0; c < self->columns; c++) {
        const double derivative = factor * by[c * stride];
        row[c] += derivative * self->runner->slopes[c];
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
    const double lag = jump->t - times[self->near];
    if (fabs(lag) < fabs(self->out->lags[self->near])) {
        double *row = self->out->lag_slopes + self->near * self->columns;
        self->out->lags[self->near] = lag;
        add_to_row(self, 1, jump->shifts, 1, memset(row, 0, self->columns * sizeof *row));
    }
}

static void note_stop(const pass *self)
{
    const lv_integrator *it = self->it;
    if (it->queue.has_stopped && self->out->stop.series == NULL &&
        lv_time_is_before(it->t, self->series->end)) {
        self->out->stop =
            (lv_early_stop){self->series, self->series->part->events[it->queue.last], it->t};
    }
}

/* From the origin in the runner's arrays. Its tangent vectors are then by the coordinates. */
static bool begin_lean(const pass *self, double t)
{
    lv_runner *runner = self->runner;
    for (size_t j = 0; j < self->n; j++) {
        runner->x[j] = log(runner->x[j]);
        for (size_t c = 0; c < self->columns; c++) {
            runner->tangents[c * self->n + j] *= runner->slopes[c];
        }
    }
    const lv_community_origin origin = {
        t, runner->x, false, self->columns, runner->tangents, runner->slopes};
    const bool ok = (lv_all_finite(runner->x, self->n) ||
                     lv_fail(&runner->failure, "a population starts at zero")) &&
                    lv_community_start(self->lean, &origin, &runner->failure);
    for (size_t c = 0; c < self->columns; c++) {
        runner->slopes[c] = 1;
    }
    return ok;
}

static bool begin(pass *self, const double *u)
{
    lv_runner *runner = self->runner;
    lv_initial_condition origin = {
        .t = lv_runner_origin(runner, self->system, self->series, u, runner->origin),
        .x = runner->x};
    for (size_t j = 0; j < self->n; j++) {
        runner->x[j] = runner->origin[self->series->part->states[j]];
    }
    if (self->columns > 0) {
        start_tangents(self);
        origin.tangents = runner->tangents;
        origin.shifts = runner->shifts;
    }
    for (size_t k = 0; is_tracking(self) && k < self->series->time_count; k++) {
        self->out->lags[k] = INFINITY;
    }
    self->most_steps = lv_stage_allowance(self->stage, self->problem, self->series) *
                       runner->effort * (self->lean != NULL ? LEAN_STEP_FACTOR : 1);
    if (self->lean != NULL) {
        return check_origin(self, origin.t) && begin_lean(self, origin.t);
    }
    self->it->options.after_events = false;
    const bool ok = check_origin(self, origin.t) &&
                    lv_integrator_start_from(self->it, &origin, &runner->failure);
    if (ok) {
        note_stop(self);
        note_switch(self);
    }
    return ok;
}

static bool step(pass *self, double limit)
{
    const bool ok = lv_integrator_step(self->it, limit, &self->runner->failure);
    if (ok) {
        note_stop(self);
        note_switch(self);
    }
    return ok;
}

static bool has_reached(const pass *self, double t, double limit)
{
    if (self->lean != NULL) {
        return self->lean->t >= limit || lv_community_covers(self->lean, t);
    }
    return self->it->t >= limit || lv_integrator_covers(self->it, t);
}

static bool reach(pass *self, double t, double limit)
{
    while (!has_reached(self, t, limit)) {
        if (++self->out->steps > self->most_steps) {
            return lv_fail(&self->runner->failure,
                           "the integration needs too many steps to reach t = %s",
                           lv_number_text(t, 6).text);
        }
        if (!(self->lean != NULL ? lv_community_step(self->lean, limit, &self->runner->failure)
                                 : step(self, limit))) {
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
    lv_runner *runner = self->runner;
    const lv_model *model = self->system->model;
    const size_t n = model->n;
    double *y = runner->x;
    if (self->lean != NULL) {
        lv_community_read(self->lean, self->lean->t, y, runner->tangents);
    } else {
        lv_integrator_coordinates(self->it, y);
        memcpy(runner->tangents, self->it->tangents,
               self->it->options.tangent_count * n * sizeof *y);
    }
    for (size_t i = 0; i < n; i++) {
        const double count =
            self->series->means[time * self->problem->width + self->series->part->states[i]];
        double kept = 1; /* of a change in the coordinate */
        if (count > 0 || (model->is_signed[i] && !isnan(count))) {
            const double own = (1 - gain) * (model->per_capita[i] ? exp(y[i]) : y[i]);
            const double x = own + gain * count;
            y[i] = model->per_capita[i] ? log(x) : x;
            kept = model->per_capita[i] ? own / x : 1 - gain;
        }
        for (size_t c = 0; c < self->columns; c++) {
            runner->tangents[c * n + i] *= kept;
        }
    }
    if (self->lean != NULL) {
        lv_community_move(self->lean, y, runner->tangents);
        return true;
    }
    const lv_initial_condition origin = {.t = self->it->t,
                                         .x = y,
                                         .in_logarithms = true,
                                         .tangents = self->columns > 0 ? runner->tangents : NULL};
    self->it->options.after_events = true;
    return lv_integrator_start_from(self->it, &origin, &runner->failure);
}

/* The first time from `time` on at which to nudge, having last done so at `last`; or the end. */
static size_t next_stop(const pass *self, size_t time, double last)
{
    const lv_fit_series *series = self->series;
    const size_t end = series->time_count - 1;
    if (self->stage->relaxation == 0) {
        return end;
    }
    const double gap =
        LV_LEAST_NUDGE_GAP * fmax(self->problem->time_scale, self->stage->relaxation);
    while (time < end && series->times[time] - last < gap) {
        time++;
    }
    return time;
}

static bool is_in_logs(const pass *self)
{
    return self->stage->misfit != LV_MISFIT_LEVELS && self->problem->options.loss == LV_LOSS_LOG;
}

static void observe_lean(const pass *self, double t)
{
    double *x = self->runner->x, *derivatives = self->runner->derivatives;
    lv_community_read(self->lean, t, x, derivatives);
    for (size_t j = 0; !is_in_logs(self) && j < self->n; j++) {
        x[j] = exp(x[j]);
        for (size_t c = 0; c < self->columns; c++) {
            derivatives[c * self->n + j] *= x[j];
        }
    }
}

static void observe(const pass *self, double t)
{
    double *derivatives = self->runner->derivatives;
    const bool in_logs = is_in_logs(self);
    (in_logs ? lv_integrator_logs_at : lv_integrator_state_at)(self->it, t, self->runner->x);
    if (self->columns > 0) {
        lv_integrator_tangents_at(self->it, t, in_logs ? NULL : derivatives,
                                  in_logs ? derivatives : NULL);
    }
}

/* At the end of a step, which is where their derivatives are known. */
static void observe_outputs(const pass *self)
{
    lv_runner *runner = self->runner;
    const size_t count = self->problem->width - self->problem->n;
    double *outputs = runner->x + self->n;
    lv_integrator_outputs_at(self->it, self->it->t, outputs);
    if (self->columns > 0) {
        lv_integrator_output_tangents(self->it, runner->output_derivatives);
    }
    for (size_t k = 0; is_in_logs(self) && k < count; k++) {
        for (size_t c = 0; c < self->columns; c++) {
            runner->output_derivatives[c * count + k] /= outputs[k];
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

static void observe_total(pass *self, size_t time)
{
    const lv_runner *runner = self->runner;
    const double *means = self->series->means + time * self->problem->width;
    self->total = 0;
    memset(runner->total_derivatives, 0, self->columns * sizeof *runner->total_derivatives);
    for (size_t j = 0; j < self->n; j++) {
        if (!isnan(means[self->series->part->states[j]])) {
            self->total += runner->x[j];
            for (size_t c = 0; c < self->columns; c++) {
                runner->total_derivatives[c] += runner->derivatives[c * self->n + j];
            }
        }
    }
}

/* A curve anywhere under a detection limit is as good as any other. */
static lv_residual level_residual(const pass *self, const lv_count *count, double curve)
{
    const double floor = self->problem->floors[count->state];
    const double excess = asinh(curve / floor) - asinh(count->value / floor);
    return count->is_censored && excess < 0 ? (lv_residual){0, 0}
                                            : (lv_residual){excess, 1 / hypot(curve, floor)};
}

/* Count k of the series against the curves at the time last observed. */
static void compare(const pass *self, size_t k)
{
    const lv_runner *runner = self->runner;
    const lv_count *count = &self->series->counts[k];
    const size_t i = self->series->part->places[count->state];
    const bool is_share = lv_problem_is_share(self->problem, count->state);
    const double total = is_share ? self->total : 1, curve = runner->x[i] / total;
    const lv_residual residual =
        self->stage->misfit == LV_MISFIT_LEVELS ? level_residual(self, count, curve)
        : self->stage->misfit == LV_MISFIT_LOSS ? lv_noise_residual(&runner->noise, count, curve)
                                                : lv_noise_score(&runner->noise, count, curve);
    self->out->r[k] = residual.value;
    self->out->curves[k] = curve;
    if (self->out->J == NULL || residual.slope == 0) {
        return;
    }
    double *row = self->out->J + k * self->columns;
    if (i < self->n) {
        add_to_row(self, residual.slope / total, runner->derivatives + i, self->n, row);
    } else {
        add_to_row(self, residual.slope, runner->output_derivatives + (i - self->n),
                   self->problem->width - self->problem->n, row);
    }
    if (is_share) {
        add_to_row(self, -residual.slope * curve / total, runner->total_derivatives, 1, row);
    }
}

static bool follow(pass *self)
{
    const lv_fit_series *series = self->series;
    double last_nudge = series->start;
    size_t stop = next_stop(self, 0, last_nudge);
    size_t k = 0, halt = 0;
    for (size_t time = 0; time < series->time_count; time++) {
        const double t = series->times[time];
        if (self->stage->horizon > 0 && t - series->start > self->stage->horizon) {
            break;
        }
        halt = halt < time || time == 0 ? next_halt(self, time, stop) : halt;
        if (!reach(self, t, series->times[halt])) {
            return false;
        }
        (self->lean != NULL ? observe_lean : observe)(self, t);
        if (has_outputs(self, time)) {
            observe_outputs(self);
        }
        if (self->problem->options.loss == LV_LOSS_PROPORTIONS) {
            observe_total(self, time);
        }
        const bool is_left_out =
            self->stage->left_out != NULL && self->stage->left_out[series->first_time + time];
        for (; k < series->count && series->counts[k].t == t; k++) {
            if (!is_left_out) {
                compare(self, k);
            }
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

static bool run(lv_runner *runner, const lv_stage *stage, const lv_fit_series *series,
                const double *u, lv_comparison *out, bool is_lean)
{
    lv_rig *rig = runner->rigs[series->culture->part];
    const bool with_tangents = series->width > 0 && (out->J != NULL || stage->tie_count > 0);
    pass p = {.runner = runner,
              .problem = runner->problem,
              .stage = stage,
              .series = series,
              .out = out,
              .system = &rig->system,
              .n = rig->system.n,
              .lean = is_lean ? &rig->community : NULL,
              .it = is_lean ? &rig->plain : lv_runner_integrator(runner, series, with_tangents),
              .columns = with_tangents ? series->width : 0};
    out->steps = 0;
    const bool ok = p.it != NULL && begin(&p, u) && follow(&p);
    if (is_lean) {
        lv_community_end(p.lean);
    }
    if (ok && !is_lean && is_tracking(&p)) { /* a failure out here does not count */
        const double beyond = series->end + OVERRUN * p.problem->time_scale;
        (void)reach(&p, beyond, beyond);
    }
    const double entries = (double)(p.n * (1 + p.columns));
    out->work += (out->steps + 1) *
                 (STEP_WORK + entries * (ENTRY_WORK + COUPLING_WORK * (double)p.n)) *
                 (is_lean ? LEAN_WORK : 1);
    return ok;
}

/* Where the lean integrator fails the model may only be stiff, or at a zero, so the full one has
 * the last word: except for the wild guesses of a search, which a blow-up or an excess of steps
 * ends. */
bool lv_runner_match_curves(lv_runner *self, const lv_stage *stage, const lv_fit_series *series,
                            const double *u, lv_comparison *out)
{
    const lv_rig *rig = lv_runner_prepare(self, stage, series, u);
    if (rig != NULL && rig->community.system != NULL) {
        if (run(self, stage, series, u, out, true)) {
            return true;
        }
        if (!stage->is_precise && self->effort == 1 && out->steps > 0 &&
            lv_all_finite(rig->community.logs, rig->system.n)) {
            return false;
        }
        if (out->J != NULL) {
            memset(out->J, 0, series->count * series->width * sizeof *out->J);
        }
        rig = lv_runner_prepare(self, stage, series, u);
    }
    return rig != NULL && run(self, stage, series, u, out, false);
}
