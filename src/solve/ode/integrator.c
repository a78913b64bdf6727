#include "solve/ode/integrator.h"

#include "solve/ode/parts.h"

#include <float.h>

static bool prepare_outputs(lv_integrator *self, lv_error *err)
{
    if (!self->options.with_outputs || !lv_system_copy(&self->last.system, self->system, err)) {
        return !self->options.with_outputs;
    }
    self->last.piece = lv_piece_make(&self->pool, &self->last.system, self->dense.coordinates);
    self->last.x = LV_NEW(&self->pool, double, self->system->n);
    return true;
}

bool lv_integrator_init(lv_integrator *self, lv_system *system,
                        const lv_integrator_options *options, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t n = model->n;
    *self = (lv_integrator){.system = system, .source = system, .stop_state = LV_NONE};
    if (options != NULL) {
        self->options = *options;
    }
    self->options.with_outputs &= model->output_count > 0;
    if (self->options.slot_count > 0 || lv_model_sets_parameters(model, false, 0)) {
        if (!lv_system_copy(&self->copy, system, err)) {
            return false;
        }
        self->system = &self->copy;
    }
    lv_pool *pool = &self->pool;
    size_t slot_count = 0;
    const size_t *slots = lv_tangent_slots(pool, model, &self->options, &slot_count);
    self->rhs = lv_rhs_make(pool, self->system, self->options.tangent_count, slots, slot_count);
    self->queue = lv_event_queue_make(pool, model);
    self->kinks = lv_kink_locator_make(pool, model);
    self->x = LV_NEW(pool, double, n);
    self->scratch = LV_NEW(pool, double, self->rhs.size);
    self->was_positive = LV_NEW(pool, bool, n);
    self->is_loss_told = LV_NEW(pool, bool, n);
    self->notices = LV_NEW(pool, lv_notice, n);
    self->dense = (lv_dense_output){.n = n, .coordinates = LV_NEW(pool, lv_coordinate, n)};
    self->underflow.x = LV_NEW(pool, double, n);
    if (!lv_pool_check(pool, err) || !lv_stepper_init(&self->stepper, pool, &self->rhs, err)) {
        return false;
    }
    self->tangents = self->stepper.y + n;
    self->switching = lv_switching_make(pool, &self->rhs.piece, &self->stepper.tolerance, self->x);
    self->jumps = lv_jump_locator_make(pool, &self->switching, &self->stepper);
    if (!lv_forcing_limiter_init(&self->forcing, pool, model, err) ||
        !lv_tangents_init(self, err) || !prepare_outputs(self, err)) {
        return false;
    }
    lv_forcing_limiter_hold(&self->forcing, lv_piece_held(&self->rhs.piece));
    return lv_pool_check(pool, err);
}

void lv_integrator_free(lv_integrator *self)
{
    lv_stepper_free(&self->stepper);
    lv_system_free(&self->copy);
    lv_system_free(&self->last.system);
    lv_pool_free(&self->pool);
    *self = (lv_integrator){0};
}

static bool reset(lv_integrator *self, double t, lv_error *err)
{
    const lv_integrator_options *options = &self->options;
    lv_system_assign(self->system, self->source);
    self->system->threads = self->source->threads;
    self->stop = LV_STOP_NONE;
    self->stop_state = LV_NONE;
    self->jumped = false;
    self->rhs.backward = options->backward;
    self->rhs.piece.direction = options->backward ? -1 : 1;
    self->crossings = self->stalled = self->last.version = 0;
    self->last_crossing = NAN;
    self->rhs.track_absent = options->track_absent;
    self->rhs.evaluations = 0;
    self->rhs.culprit = LV_NONE;
    self->overflowed = LV_NONE;
    self->last_check = (lv_progress_mark){.t = t};
    self->start = t;
    self->underflow.steps = 0;
    self->notice_count = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        self->notices[i].t = NAN;
        self->is_loss_told[i] = false;
    }
    self->queue.count =
        options->ignore_events || options->backward ? 0 : self->system->model->event_count;
    lv_forcing_limiter_start(&self->forcing);
    lv_kink_locator_forget(&self->kinks);
    return lv_stepper_start(&self->stepper, t, err);
}

bool lv_integrator_start_from(lv_integrator *self, const lv_initial_condition *origin,
                              lv_error *err)
{
    if (!reset(self, origin->t, err)) {
        return false;
    }
    if (!lv_system_check_values(self->system, origin->t, err) ||
        !lv_event_queue_start(&self->queue, self->system, origin->t, err) ||
        !lv_tangents_start(self, origin->tangents, err)) {
        return lv_ode_fail_value(self, err);
    }
    self->queue.ignores_triggers = self->options.ignore_triggers;
    if (self->options.after_one_offs) {
        lv_event_queue_spend(&self->queue, self->system->model);
    }
    for (size_t i = 0; i < self->system->n; i++) {
        if (origin->in_logarithms && self->system->model->per_capita[i]) {
            lv_ode_place_log(self, i, origin->x[i]);
        } else {
            lv_ode_place(self, i, origin->x[i]);
        }
        lv_ode_cull(self, i);
    }
    lv_ode_publish(self);
    lv_tangents_enter_start(self, origin->shifts);
    if (!self->rhs.piece.is_only) {
        lv_switching_start(&self->switching, self->t);
    }
    lv_tangents_leave(self);
    if (!self->rhs.piece.is_only) {
        lv_ode_switch(self, NULL);
    }
    lv_ode_watch_triggers(self);
    while (self->options.after_events && lv_event_queue_take(&self->queue, self->t) != LV_NONE) {
    }
    return self->queue.count == 0 || lv_ode_apply_events(self, err);
}

bool lv_integrator_start(lv_integrator *self, double t, const double *x, lv_error *err)
{
    return lv_integrator_start_from(self, &(lv_initial_condition){.t = t, .x = x}, err);
}

/* Draws `end` back to the last time at which the parameters' formulas are in range. */
static bool stay_in_range(lv_integrator *self, double *end, lv_error *err)
{
    lv_system *system = self->system;
    double good = self->t, bad = *end;
    if (lv_system_check_values(system, bad, err)) {
        return true;
    }
    for (double middle = good + (bad - good) / 2; good < middle && middle < bad;) {
        *(lv_system_check_values(system, middle, err) ? &good : &bad) = middle;
        middle = good + (bad - good) / 2;
    }
    *end = good;
    return good > self->t || lv_system_check_values(system, bad, err) ||
           lv_ode_fail_value(self, err);
}

/* Lowers `limit` to what the time-dependent parts of the model allow. */
static bool limit_by_forcing(lv_integrator *self, double *limit, lv_error *err)
{
    static const double lookahead = 1.05; /* the stepper may lengthen a step a little */
    const double wanted = self->t + lookahead * self->stepper.h;
    const double end = fmin(*limit, fmax(wanted, nextafter(self->t, INFINITY)));
    *limit = lv_forcing_limiter_reach(&self->forcing, self->system, self->t, self->x, end);
    return stay_in_range(self, limit, err);
}

static bool attempt_until_accepted(lv_integrator *self, double limit, double horizon, lv_error *err)
{
    lv_stepper *stepper = &self->stepper;
    if (self->overflowed == LV_NONE && !lv_stepper_prepare(stepper)) {
        return lv_ode_fail_stuck(self, err);
    }
    const bool is_limited =
        self->system->model->is_forced || self->forcing.count + self->forcing.switch_count > 0;
    if (is_limited && !limit_by_forcing(self, &limit, err)) {
        return false;
    }
    lv_attempt attempt = LV_ATTEMPT_REJECTED;
    while (attempt == LV_ATTEMPT_REJECTED) {
        if (!lv_ode_check_limits(self, horizon, err)) {
            return false;
        }
        attempt = lv_stepper_attempt(stepper, limit, horizon, err);
    }
    return attempt == LV_ATTEMPT_STUCK ? lv_ode_fail_stuck(self, err)
                                       : attempt == LV_ATTEMPT_ACCEPTED;
}

static bool keep_last_piece(lv_integrator *self, lv_error *err)
{
    lv_last_piece *last = &self->last;
    if (last->version != self->system->version) {
        lv_system_assign(&last->system, self->system);
        last->version = self->system->version;
    }
    return lv_piece_assign(&last->piece, &self->rhs.piece) || lv_out_of_memory(err);
}

/* Cuts the step just accepted at whatever it meets first, and moves on to the piece that holds
 * there. */
static void finish_step(lv_integrator *self)
{
    self->has_dense = false;
    self->jumped = false;
    const lv_jump_hit hit = lv_jump_locator_find(&self->jumps);
    const bool is_hit =
        !lv_ode_meet_boundaries(self, fmin(hit.position, 1)) && isfinite(hit.position);
    if (is_hit) {
        lv_ode_cut_at(self, &hit);
    }
    lv_ode_clear_negatives(self);
    lv_ode_publish(self);
    if (!self->rhs.piece.is_only) {
        lv_ode_switch(self, is_hit ? &hit : NULL);
    }
}

/* A step that has no kink in its middle. */
static bool step_to_kink(lv_integrator *self, double limit, double horizon, lv_error *err)
{
    lv_stepper *stepper = &self->stepper;
    if (self->kinks.count == 0) {
        return attempt_until_accepted(self, limit, horizon, err);
    }
    if (self->jumped) {
        lv_kink_locator_forget(&self->kinks);
    }
    if (lv_kink_locator_anticipate(&self->kinks, stepper, &limit)) {
        return true;
    }
    if (!attempt_until_accepted(self, limit, horizon, err)) {
        return false;
    }
    const double kink = lv_kink_locator_find(&self->kinks, stepper);
    if (!(kink > self->t)) {
        return true;
    }
    lv_stepper_cut(stepper, -1);
    lv_kink_locator_forget(&self->kinks);
    return attempt_until_accepted(self, kink, horizon, err);
}

/* One step of the stepper, with all that may end it. It need not change t. */
static bool take_step(lv_integrator *self, double horizon, lv_error *err)
{
    const double event = self->queue.next;
    const double limit =
        fmin(lv_time_is_before(event, horizon) ? event : horizon, self->switching.next_row);
    if (lv_integrator_has_ended(self)) {
        return lv_ode_fail_ended(self, err);
    }
    if ((self->options.with_outputs && !keep_last_piece(self, err)) ||
        !step_to_kink(self, limit < DBL_MAX ? limit : DBL_MAX, horizon, err)) {
        return false;
    }
    finish_step(self);
    if (lv_time_is_before(self->t, self->queue.next)) {
        return true;
    }
    (void)lv_integrator_dense_output(self);
    self->jumped = true;
    return lv_ode_apply_events(self, err);
}

bool lv_integrator_step(lv_integrator *self, double limit, lv_error *err)
{
    const double start = self->t;
    bool ok = true;
    for (bool is_first = true;
         ok && self->t == start && start < limit && (is_first || !lv_integrator_has_ended(self));
         is_first = false) {
        ok = take_step(self, limit, err);
    }
    return ok;
}

bool lv_integrator_covers(const lv_integrator *self, double t)
{
    /* A time that only rounding separates from an event is that event's. */
    return t <= self->t && !lv_same_time(t, self->queue.next);
}

bool lv_integrator_cover(lv_integrator *self, double t, double limit, lv_error *err)
{
    bool ok = true;
    while (ok && self->t < limit && !lv_integrator_covers(self, t)) {
        ok = lv_integrator_step(self, limit, err);
    }
    return ok;
}

bool lv_integrator_advance(lv_integrator *self, double end, lv_error *err)
{
    return lv_integrator_cover(self, end, end, err);
}
