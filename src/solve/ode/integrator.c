#include "solve/ode/state.h"

#include <float.h>
#include <stdlib.h>

static bool allocate(lv_integrator *self, lv_error *err)
{
    lv_ode_state *ode = self->ode;
    lv_pool *pool = &ode->pool;
    const lv_model *model = self->system->model;
    const size_t n = model->n;
    size_t slot_count = 0;
    const size_t *slots = lv_tangent_slots(pool, model, &self->options, &slot_count);
    ode->rhs = lv_rhs_make(pool, self->system, self->options.tangent_count, slot_count);
    ode->queue = lv_event_queue_make(pool, model);
    ode->x = LV_NEW(pool, double, n);
    ode->scratch = LV_NEW(pool, double, ode->rhs.size);
    ode->has_lived = LV_NEW(pool, bool, n);
    ode->is_loss_told = LV_NEW(pool, bool, n);
    ode->notices = LV_NEW(pool, lv_notice, n);
    ode->dense.transform = (lv_log_transform){n, LV_NEW(pool, lv_coordinate, n)};
    ode->underflow.x = LV_NEW(pool, double, n);
    return lv_pool_check(pool, err) && lv_stepper_init(&ode->stepper, &ode->rhs, slots, err) &&
           lv_forcing_limiter_init(&ode->forcing, pool, model, err) &&
           lv_switch_locator_init(&ode->switches, pool, model, err) &&
           lv_tangents_init(self, slots, err);
}

bool lv_integrator_init(lv_integrator *self, lv_system *system,
                        const lv_integrator_options *options, lv_error *err)
{
    *self = (lv_integrator){.system = system, .stop_state = LV_NONE};
    if (options != NULL) {
        self->options = *options;
    }
    lv_ode_state *ode = self->ode = calloc(1, sizeof *ode);
    if (ode == NULL) {
        return lv_out_of_memory(err);
    }
    ode->source = system;
    if (self->options.slot_count > 0 || lv_model_sets_parameters(system->model, false, 0)) {
        if (!lv_system_copy(&ode->copy, system, err)) {
            return false;
        }
        self->system = &ode->copy;
    }
    if (!allocate(self, err)) {
        return false;
    }
    self->x = ode->x;
    self->tangents = ode->stepper.y + system->n;
    return true;
}

void lv_integrator_free(lv_integrator *self)
{
    if (self->ode != NULL) {
        lv_stepper_free(&self->ode->stepper);
        lv_system_free(&self->ode->copy);
        lv_pool_free(&self->ode->pool);
        free(self->ode);
    }
    *self = (lv_integrator){0};
}

static bool reset(lv_integrator *self, double t, lv_error *err)
{
    lv_ode_state *ode = self->ode;
    const lv_integrator_options *options = &self->options;
    lv_system_assign(self->system, ode->source);
    self->system->threads = ode->source->threads;
    self->stop = LV_STOP_NONE;
    self->stop_state = LV_NONE;
    self->jumped = false;
    ode->rhs.backward = options->backward;
    ode->rhs.track_absent = options->track_absent;
    ode->rhs.evaluations = 0;
    ode->rhs.culprit = LV_NONE;
    ode->overflowed = LV_NONE;
    ode->last_check = (lv_progress_mark){.t = t};
    ode->start = t;
    ode->underflow.steps = 0;
    ode->notice_count = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        ode->notices[i].t = NAN;
        ode->is_loss_told[i] = false;
    }
    ode->queue.count =
        options->ignore_events || options->backward ? 0 : self->system->model->event_count;
    lv_forcing_limiter_start(&ode->forcing);
    return lv_stepper_start(&ode->stepper, t, err);
}

bool lv_integrator_start_from(lv_integrator *self, const lv_initial_condition *origin,
                              lv_error *err)
{
    lv_ode_state *ode = self->ode;
    if (!reset(self, origin->t, err)) {
        return false;
    }
    if (!lv_system_check_values(self->system, origin->t, err) ||
        !lv_event_queue_start(&ode->queue, self->system, origin->t, err) ||
        !lv_tangents_start(self, origin->tangents, err)) {
        return lv_ode_bad_value(self, err);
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
    size_t event = 0;
    while (self->options.after_events && lv_event_queue_take(&ode->queue, self->t, &event)) {
    }
    return ode->queue.count == 0 || lv_ode_apply_events(self, err);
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
           lv_ode_bad_value(self, err);
}

/* Lowers `limit` to what the time-dependent parts of the model allow. */
static bool heed_forcing(lv_integrator *self, double *limit, lv_error *err)
{
    static const double lookahead = 1.05; /* the stepper may stretch a step a little */
    lv_ode_state *ode = self->ode;
    const double wanted = self->t + lookahead * ode->stepper.h;
    const double end = fmin(*limit, fmax(wanted, nextafter(self->t, INFINITY)));
    *limit = lv_forcing_limiter_reach(&ode->forcing, self->system, self->t, self->x, end);
    return stay_in_range(self, limit, err);
}

static bool accept_one(lv_integrator *self, double limit, double horizon, lv_error *err)
{
    lv_ode_state *ode = self->ode;
    lv_stepper *stepper = &ode->stepper;
    if (ode->overflowed == LV_NONE && !lv_stepper_prepare(stepper)) {
        return lv_ode_is_stuck(self, err);
    }
    if (self->system->model->is_forced && !heed_forcing(self, &limit, err)) {
        return false;
    }
    lv_attempt attempt = LV_ATTEMPT_REJECTED;
    while (attempt == LV_ATTEMPT_REJECTED) {
        if (!lv_ode_may_go_on(self, horizon, err)) {
            return false;
        }
        attempt = lv_stepper_attempt(stepper, limit, horizon, err);
    }
    return attempt == LV_ATTEMPT_STUCK ? lv_ode_is_stuck(self, err)
                                       : attempt == LV_ATTEMPT_ACCEPTED;
}

/* One step of the stepper, with all that may end it. It need not change t. */
static bool take_step(lv_integrator *self, double horizon, lv_error *err)
{
    lv_ode_state *ode = self->ode;
    lv_stepper *stepper = &ode->stepper;
    const double event = ode->queue.next;
    const double limit = event < horizon && !lv_same_time(event, horizon) ? event : horizon;
    if (!accept_one(self, limit < DBL_MAX ? limit : DBL_MAX, horizon, err)) {
        return false;
    }
    const double kink = lv_switch_locator_find(&ode->switches, stepper);
    if (kink > self->t) {
        lv_stepper_cut(stepper, -1);
        if (!accept_one(self, kink, horizon, err)) {
            return false;
        }
    }
    ode->has_dense = false;
    self->jumped = false;
    lv_ode_meet_boundaries(self);
    lv_ode_publish(self);
    if (event > self->t && !lv_same_time(event, self->t)) {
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
    while (ok && self->t == start && start < limit) {
        ok = take_step(self, limit, err);
    }
    return ok;
}

bool lv_integrator_covers(const lv_integrator *self, double t)
{
    /* A time that only rounding separates from an event is that event's. */
    return t <= self->t && !lv_same_time(t, self->ode->queue.next);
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

void lv_integrator_refresh(lv_integrator *self)
{
    lv_stepper_touch(&self->ode->stepper);
}
