#include "solve/pde/spread.h"

#include "base/number.h"
#include "numerics/linalg.h"

#include <math.h>

enum {
    FIRST_ORDER = 6,
    FIRST_CHECK = 40 /* of stiffness, in steps */
};

/* The step controller: the share of the predicted step that is taken, the bounds on the factor from
 * one step to the next, and the ratio of costs that changes the order (Hairer, Norsett and Wanner,
 * Solving ODEs I, II.9). */
static const double SAFETY = 0.85, LEAST_FACTOR = 0.1, GREATEST_FACTOR = 4, ORDER_CHANGE_GAIN = 0.9;

/* The default work limit: this many steps of one state in one cell, within these bounds. */
static const double CELL_STEPS = 4e8, LEAST_STEP_LIMIT = 2e4, GREATEST_STEP_LIMIT = 2e6;

/* An extinction is located to this share of the threshold. */
static const double NEAR_THRESHOLD = 1e-7;

/* A trigger in a cell is located to this share of the tolerance. */
static const double TRIGGER_SHARE = 0.1;

static double peak_of(const lv_spread *self, const double *profile, size_t state)
{
    return lv_largest_magnitude(profile + state * self->habitat.stride, self->habitat.cells);
}

static void cull(lv_spread *self, size_t state)
{
    if (self->peaks[state] > 0 && self->peaks[state] < self->system.thresholds[state]) {
        for (size_t c = 0; c < self->habitat.cells; c++) {
            self->profile[state * self->habitat.stride + c] = 0;
        }
        self->peaks[state] = 0;
        self->lost_at[state] = fmin(self->lost_at[state], self->t);
    }
}

static void load_cell(lv_event_target *target, size_t cell)
{
    lv_spread *self = (lv_spread *)target;
    lv_habitat_gather(&self->habitat, self->profile, cell, self->x);
}

static bool assign(lv_event_target *target, const lv_state_change *change, lv_error *err)
{
    (void)err;
    lv_spread *self = (lv_spread *)target;
    double *density =
        &self->profile[change->assignment->index * self->habitat.stride + change->place];
    *density =
        change->value * (change->assignment->is_factor ? self->x[change->assignment->index] : 1);
    return true;
}

/* With `arrives`, the triggers see every threshold that a step has met as not yet passed. */
static void watch(lv_spread *self, bool arrives)
{
    lv_system *system = &self->system;
    if (system->model->trigger_count == 0) {
        return;
    }
    lv_held *view = arrives ? lv_trigger_clock_arrive(&self->clock, system, self->t, NULL) : NULL;
    view = view != NULL ? view : lv_trigger_clock_view(&self->clock, system, self->t, NULL);
    lv_cell_triggers_watch(&self->triggers, &self->queue, self->t, self->profile, view, arrives);
    system->held = view;
    lv_event_queue_watch(&self->queue, system, self->t, self->x);
    system->held = NULL;
}

static void after_event(lv_event_target *target, size_t index)
{
    lv_spread *self = (lv_spread *)target;
    const lv_event *event = &self->habitat.model->events[index];
    for (const lv_assignment *a = event->assignments; a < event->assignments + event->count; a++) {
        if (a->to_state) {
            self->peaks[a->index] = peak_of(self, self->profile, a->index);
            cull(self, a->index);
        }
    }
    if (lv_event_queue_is_local(&self->queue, index) && event->count > 0) {
        self->method.is_stirred = true;
    }
    self->steps++;
    watch(self, false);
}

/* A forced parameter may leave its range at any step. */
static bool apply_events(lv_spread *self, lv_error *err)
{
    self->target =
        (lv_event_target){self->habitat.cells, self->x, load_cell, assign, NULL, after_event};
    const uint64_t version = self->system.version;
    watch(self, true);
    watch(self, false);
    const bool ok = lv_events_apply(&self->queue, &self->system, self->t, &self->target, err);
    if (self->system.version != version) {
        lv_trigger_clock_forget(&self->clock, self->clock.stride);
    }
    return ok && lv_system_check_values(&self->system, self->t, err);
}

static bool uses_state(const lv_model *model, lv_expr e)
{
    return e != LV_NO_EXPR && (model->graph.nodes[e].uses & LV_USES_STATE) != 0;
}

/* A parameter is the same in all cells, so it cannot be set from populations that are not. */
static bool check_events(const lv_model *model, lv_error *err)
{
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t k = 0; k < model->events[e].count; k++) {
            const lv_assignment *a = &model->events[e].assignments[k];
            const bool is_local = uses_state(model, model->events[e].condition);
            if (!a->to_state && (is_local || uses_state(model, a->value))) {
                return lv_reject(err,
                                 "%s: events[%zu].set.%s %s a population, which differs from "
                                 "place to place, but a parameter is the same everywhere; make it "
                                 "a state that does not diffuse",
                                 model->source, e + 1, lv_model_slot_name(model, a->index).text,
                                 is_local ? "is triggered by" : "uses");
            }
        }
    }
    return true;
}

/* A step ends at each row of a series, and another may cross it. */
static double default_step_limit(const lv_habitat *habitat)
{
    const double affordable = CELL_STEPS / ((double)habitat->cells * (double)habitat->n);
    double limit = floor(fmin(fmax(affordable, LEAST_STEP_LIMIT), GREATEST_STEP_LIMIT));
    for (size_t k = 0; k < habitat->model->series_count; k++) {
        limit += 2 * (double)habitat->model->series[k].count;
    }
    return limit;
}

static bool start(lv_spread *self, lv_error *err)
{
    const lv_habitat *habitat = &self->habitat;
    const lv_system *system = &self->system;
    self->max_steps =
        isnan(system->solver.max_steps) ? default_step_limit(habitat) : system->solver.max_steps;
    self->t = self->limit = system->time.start;
    self->h = system->time.end - self->t;
    self->order = FIRST_ORDER;
    self->next_check = self->check_interval = FIRST_CHECK;
    lv_habitat_populate(habitat, system->initial, self->profile);
    for (size_t i = 0; i < habitat->n; i++) {
        self->lost_at[i] = self->underflow_at[i] = NAN;
        self->peaks[i] = peak_of(self, self->profile, i);
        cull(self, i);
    }
    lv_trigger_clock_start(&self->clock, system, NULL);
    return lv_event_queue_start(&self->queue, &self->system, self->t, err) &&
           lv_event_queue_check(&self->queue, system->time.end, self->max_steps, err) &&
           apply_events(self, err);
}

bool lv_spread_init(lv_spread *self, const lv_system *system, lv_error *err)
{
    const lv_model *model = system->model;
    *self = (lv_spread){0};
    if (!lv_habitat_init(&self->habitat, system, err) || !check_events(model, err) ||
        !lv_system_copy(&self->system, system, err)) {
        return false;
    }
    lv_pool *pool = &self->pool;
    self->profile = lv_habitat_profile(&self->habitat, pool);
    self->trial = lv_habitat_profile(&self->habitat, pool);
    self->peaks = LV_NEW(pool, double, model->n);
    self->lost_at = LV_NEW(pool, double, model->n);
    self->underflow_at = LV_NEW(pool, double, model->n);
    self->outputs = LV_NEW(pool, double, (model->output_count * self->habitat.stride));
    self->x = LV_NEW(pool, double, model->n + model->output_count);
    self->queue = lv_event_queue_make(pool, model);
    lv_event_queue_localise(&self->queue, pool, model, self->habitat.cells);
    self->clock = lv_trigger_clock_make(pool, model, false);
    self->method = lv_extrapolation_make(pool, &self->habitat, &self->system);
    self->switches =
        lv_cell_switch_locator_make(pool, &self->habitat, &self->system, self->method.rtol);
    self->triggers =
        lv_cell_triggers_make(pool, &self->habitat, &self->system,
                              TRIGGER_SHARE * fmax(self->method.rtol, self->method.rough_tolerance),
                              self->method.slides.tolerance);
    return lv_pool_check(pool, err) && lv_forcing_limiter_init(&self->forcing, pool, model, err) &&
           (start(self, err) || lv_fail_at(err, "%s", model->source));
}

void lv_spread_free(lv_spread *self)
{
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
    *self = (lv_spread){0};
}

/* Implicit steps cost several explicit ones, so they are tried only where fast decay limits the
 * steps of a long run, and given up for ever longer while they gain little. */
static void check_stiffness(lv_spread *self)
{
    const double long_run = 1000;                  /* steps */
    const double to_begin = 0.5, to_continue = 10; /* h times the fastest decay rate */
    lv_reaction_step *reaction = &self->method.reaction;
    if (reaction->implicit || self->system.time.end - self->t > long_run * self->h) {
        const double h = fmin(self->h, self->output_interval);
        const double stiffness = h * lv_reaction_step_stiffness(reaction, self->t, self->profile);
        const bool implicit = stiffness > (reaction->implicit ? to_continue : to_begin);
        self->check_interval *= reaction->implicit && !implicit ? 2 : 1;
        reaction->implicit = implicit;
    }
    self->next_check = self->steps + (reaction->implicit ? FIRST_CHECK : self->check_interval);
}

static double step_for(double h, double error, size_t order)
{
    const double factor = SAFETY * pow(error, -1 / (double)order);
    return h * fmin(fmax(factor, LEAST_FACTOR), GREATEST_FACTOR);
}

/* In Euler steps, with some for the extrapolation itself. */
static double cost_of(size_t order)
{
    return (double)(order * (order + 3)) / 2;
}

/* After a step of length h, chooses the order that covers time most cheaply, and its step. No step
 * can be longer than `longest`. */
static void adapt(lv_spread *self, double h, lv_step_errors errors, double longest)
{
    const size_t order = self->order;
    const double own = step_for(h, errors.error, order);
    const double lower = step_for(h, errors.lower_error, order - 1);
    const double own_cost = cost_of(order) / fmin(own, longest);
    const double lower_cost = cost_of(order - 1) / fmin(lower, longest);
    self->h = own;
    if (order > LV_LOWEST_ORDER && errors.error <= 1 && lower_cost < ORDER_CHANGE_GAIN * own_cost) {
        self->order--;
        self->h = lower;
    } else if (order < LV_HIGHEST_ORDER && errors.error <= 1 && own < longest &&
               own_cost < ORDER_CHANGE_GAIN * lower_cost) {
        self->order++;
        self->h = own * cost_of(order + 1) / cost_of(order);
    }
}

/* The share of the trial step before its first kink or trigger, or before a population falls
 * through its threshold, by linear interpolation; or 1 if neither happens before the very end. */
static double share_to_keep(lv_spread *self, double end)
{
    double share =
        lv_cell_switch_locator_share(&self->switches, self->t, self->profile, end, self->trial);
    if (self->triggers.count > 0) {
        share = fmin(share, lv_cell_triggers_share(&self->triggers, end, self->trial,
                                                   fmin(self->h, self->output_interval)));
    }
    for (size_t i = 0; i < self->habitat.n; i++) {
        const double threshold = self->system.thresholds[i];
        if (threshold > 0 && self->peaks[i] >= threshold) {
            const double after = peak_of(self, self->trial, i);
            const double aim = threshold * (1 - NEAR_THRESHOLD / 2);
            if (after < threshold * (1 - NEAR_THRESHOLD)) {
                share = fmin(share, (self->peaks[i] - aim) / (self->peaks[i] - after));
            }
        }
    }
    return share;
}

static void accept(lv_spread *self, double end)
{
    double *old = self->profile;
    self->profile = self->trial;
    self->trial = old;
    self->t = end;
    for (size_t i = 0; i < self->habitat.n; i++) {
        const double before = self->peaks[i];
        self->peaks[i] = peak_of(self, self->profile, i);
        if (before >= self->system.thresholds[i]) {
            cull(self, i);
        }
        if (before > 0 && self->peaks[i] == 0 && self->habitat.model->per_capita[i] &&
            self->system.thresholds[i] == 0) {
            self->underflow_at[i] = fmin(self->underflow_at[i], end);
        }
    }
}

static bool fail_stuck(lv_spread *self, lv_error *err)
{
    /* A capacity on its way to zero stalls the steps just before it gets there. */
    const double just_after = 1e-9; /* relative to t */
    if (!lv_system_check_values(&self->system, self->t + just_after * fabs(self->t), err)) {
        return false;
    }
    const size_t state = self->worst;
    return lv_fail(err,
                   "at t = %s no step is short enough to follow %s, whose peak is %s; it grows "
                   "without bound, or its rate is singular or undefined there",
                   lv_number_text(self->t, 7).text, self->habitat.model->species[state],
                   lv_number_text(self->peaks[state], 4).text);
}

/* The end of a step of h towards `stop`; with `share_out`, of one a little shorter, such that equal
 * steps would land there. */
static double end_of_step(lv_spread *self, double h, double stop, bool share_out)
{
    const double left = stop - self->t;
    const double end = h >= left ? stop : self->t + (share_out ? left / ceil(left / h) : h);
    lv_habitat_gather(&self->habitat, self->profile, 0, self->x);
    const double reach =
        lv_forcing_limiter_reach(&self->forcing, &self->system, self->t, self->x, end);
    /* No Euler step looks at its own end, so that may be at a row and not just short of it. */
    const lv_model *model = self->habitat.model;
    const double row = lv_time_series_next_row(model->series, model->series_count, self->t);
    return row <= end && reach == nextafter(row, -INFINITY) && self->triggers.count == 0 ? row
                                                                                         : reach;
}

static bool fail_ambiguous(const lv_spread *self, lv_error *err)
{
    return lv_fail(
        err,
        "at t = %s a cell slides along a threshold that the equations write in two ways, which "
        "spread cannot follow; write the same condition in both places, or name it under \"let\"",
        lv_number_text(self->t, 7).text);
}

static bool take_step(lv_spread *self, double stop, lv_error *err)
{
    size_t undefined = LV_NONE;
    const double longest =
        lv_reaction_step_begin(&self->method.reaction, self->t, self->profile, &undefined);
    if (undefined != LV_NONE) {
        return lv_fail(err,
                       "at t = %s the rate of %s is not a finite number somewhere; look for growth "
                       "without bound, or a division by zero where a species is absent",
                       lv_number_text(self->t, 7).text, self->habitat.model->species[undefined]);
    }
    double rejected_end = INFINITY;
    for (double h = fmin(self->h, longest); (double)self->steps < self->max_steps;) {
        const double end = end_of_step(self, h, stop, rejected_end == INFINITY);
        if (!(end > self->t && end < rejected_end)) {
            return fail_stuck(self, err);
        }
        h = end - self->t;
        const lv_step_errors errors = lv_extrapolation_step(
            &self->method, self->order, self->t, h, self->profile, self->peaks, self->trial);
        self->worst = errors.worst;
        if (errors.error <= 1 && self->method.reaction.crossings.is_ambiguous) {
            return fail_ambiguous(self, err);
        }
        const double share = errors.error <= 1 ? share_to_keep(self, end) : 0;
        const double planned = self->h;
        adapt(self, h, errors, fmin(longest, self->output_interval));
        self->steps += share < 1 || end < stop;
        if (share == 1) {
            /* A step that something else cut very short says little about the next. */
            self->h = fmin(h * GREATEST_FACTOR < planned ? planned : self->h, longest);
            accept(self, end);
            return true;
        }
        rejected_end = end;
        h = share > 0 ? share * h : self->h;
        /* Triggers are located to a share of the step that was planned, however often it is cut. */
        self->h = share > 0 && self->triggers.count > 0 ? planned : self->h;
    }
    return lv_fail(err,
                   "at t = %s, the run needs more than the limit of %s steps; some rate is far "
                   "faster than the span of the run, or switches abruptly. Shorten the run, or "
                   "raise solver.max_steps",
                   lv_number_text(self->t, 7).text, lv_number_text(self->max_steps, 0).text);
}

bool lv_spread_step(lv_spread *self, double limit, lv_error *err)
{
    if (limit != self->limit) {
        self->output_interval = limit - self->t;
        self->limit = limit;
    }
    if (self->steps >= self->next_check) {
        check_stiffness(self);
    }
    const double instant = lv_trigger_clock_next(&self->clock, &self->system, self->t, NULL);
    if (!take_step(self, fmin(limit, fmin(self->queue.next, instant)), err) ||
        !apply_events(self, err)) {
        err->status = LV_FAILED;
        return false;
    }
    return true;
}

void lv_spread_find_outputs(lv_spread *self)
{
    const lv_habitat *habitat = &self->habitat;
    const size_t count = habitat->model->output_count;
    for (size_t c = 0; count > 0 && c < habitat->cells; c++) {
        lv_cell_slides_load(&self->method.slides, self->t, self->profile, self->peaks, c);
        lv_cell_slides_outputs(&self->method.slides, self->x);
        for (size_t k = 0; k < count; k++) {
            self->outputs[k * habitat->stride + c] = self->x[k];
        }
    }
}
