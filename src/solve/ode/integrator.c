#include "solve/ode/state.h"

#include <float.h>
#include <stdlib.h>

static bool allocate(lv_integrator *self, lv_error *err)
{
    lv_course *course = self->course;
    lv_pool *pool = &course->pool;
    const lv_model *model = self->system->model;
    const size_t n = model->n;
    size_t slot_count = 0;
    const size_t *slots = lv_tangent_slots(pool, model, &self->options, &slot_count);
    course->field = lv_field_make(pool, self->system, self->options.tangent_count, slot_count);
    course->clock = lv_clock_make(pool, model);
    course->x = LV_NEW(pool, double, n);
    course->scratch = LV_NEW(pool, double, course->field.size);
    course->has_lived = LV_NEW(pool, bool, n);
    course->is_loss_told = LV_NEW(pool, bool, n);
    course->notices = LV_NEW(pool, lv_notice, n);
    course->piece.chart = (lv_chart){n, LV_NEW(pool, lv_coordinate, n)};
    course->crawl.x = LV_NEW(pool, double, n);
    return lv_pool_check(pool, err) &&
           lv_stepper_init(&course->stepper, &course->field, slots, err) &&
           lv_forcing_init(&course->forcing, pool, model, err) &&
           lv_kinks_init(&course->kinks, pool, model, err) && lv_tangents_init(self, slots, err);
}

bool lv_integrator_init(lv_integrator *self, lv_system *system,
                        const lv_integrator_options *options, lv_error *err)
{
    *self = (lv_integrator){.system = system, .stop_state = LV_NONE};
    if (options != NULL) {
        self->options = *options;
    }
    lv_course *course = self->course = calloc(1, sizeof *course);
    if (course == NULL) {
        return lv_out_of_memory(err);
    }
    course->source = system;
    if (self->options.slot_count > 0 || lv_model_sets_parameters(system->model, false, 0)) {
        if (!lv_system_copy(&course->copy, system, err)) {
            return false;
        }
        self->system = &course->copy;
    }
    if (!allocate(self, err)) {
        return false;
    }
    self->x = course->x;
    self->tangents = course->stepper.y + system->n;
    return true;
}

void lv_integrator_free(lv_integrator *self)
{
    if (self->course != NULL) {
        lv_stepper_free(&self->course->stepper);
        lv_system_free(&self->course->copy);
        lv_pool_free(&self->course->pool);
        free(self->course);
    }
    *self = (lv_integrator){0};
}

static bool reset(lv_integrator *self, double t, lv_error *err)
{
    lv_course *course = self->course;
    const lv_integrator_options *options = &self->options;
    lv_system_assign(self->system, course->source);
    self->system->threads = course->source->threads;
    self->stop = LV_STOP_NONE;
    self->stop_state = LV_NONE;
    self->jumped = false;
    course->field.backward = options->backward;
    course->field.track_absent = options->track_absent;
    course->field.evaluations = 0;
    course->field.culprit = LV_NONE;
    course->overflowed = LV_NONE;
    course->milestone = (lv_milestone){.t = t};
    course->start = t;
    course->crawl.steps = 0;
    course->notice_count = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        course->notices[i].t = NAN;
        course->is_loss_told[i] = false;
    }
    course->clock.count =
        options->ignore_events || options->backward ? 0 : self->system->model->event_count;
    lv_forcing_start(&course->forcing);
    return lv_stepper_start(&course->stepper, t, err);
}

bool lv_integrator_start_from(lv_integrator *self, const lv_origin *origin, lv_error *err)
{
    lv_course *course = self->course;
    if (!reset(self, origin->t, err)) {
        return false;
    }
    if (!lv_system_check_values(self->system, origin->t, err) ||
        !lv_clock_start(&course->clock, self->system, origin->t, err) ||
        !lv_tangents_start(self, origin->tangents, err)) {
        return lv_course_bad_value(self, err);
    }
    for (size_t i = 0; i < self->system->n; i++) {
        if (origin->in_logarithms && self->system->model->per_capita[i]) {
            lv_course_place_log(self, i, origin->x[i]);
        } else {
            lv_course_place(self, i, origin->x[i]);
        }
        lv_course_cull(self, i);
    }
    lv_course_publish(self);
    size_t event = 0;
    while (self->options.after_events && lv_clock_take(&course->clock, self->t, &event)) {
    }
    return course->clock.count == 0 || lv_course_apply_events(self, err);
}

bool lv_integrator_start(lv_integrator *self, double t, const double *x, lv_error *err)
{
    return lv_integrator_start_from(self, &(lv_origin){.t = t, .x = x}, err);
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
           lv_course_bad_value(self, err);
}

/* Lowers `limit` to what the time-dependent parts of the model allow. */
static bool heed_forcing(lv_integrator *self, double *limit, lv_error *err)
{
    static const double lookahead = 1.05; /* the stepper may stretch a step a little */
    lv_course *course = self->course;
    const double wanted = self->t + lookahead * course->stepper.h;
    const double end = fmin(*limit, fmax(wanted, nextafter(self->t, INFINITY)));
    *limit = lv_forcing_reach(&course->forcing, self->system, self->t, self->x, end);
    return stay_in_range(self, limit, err);
}

static bool accept_one(lv_integrator *self, double limit, double horizon, lv_error *err)
{
    lv_course *course = self->course;
    lv_stepper *stepper = &course->stepper;
    if (course->overflowed == LV_NONE && !lv_stepper_prepare(stepper)) {
        return lv_course_is_stuck(self, err);
    }
    if (self->system->model->is_forced && !heed_forcing(self, &limit, err)) {
        return false;
    }
    lv_attempt attempt = LV_ATTEMPT_REJECTED;
    while (attempt == LV_ATTEMPT_REJECTED) {
        if (!lv_course_may_go_on(self, horizon, err)) {
            return false;
        }
        attempt = lv_stepper_attempt(stepper, limit, horizon, err);
    }
    return attempt == LV_ATTEMPT_STUCK ? lv_course_is_stuck(self, err)
                                       : attempt == LV_ATTEMPT_ACCEPTED;
}

/* One step of the stepper, with all that may end it. It need not change t. */
static bool stride(lv_integrator *self, double horizon, lv_error *err)
{
    lv_course *course = self->course;
    lv_stepper *stepper = &course->stepper;
    const double event = course->clock.next;
    const double limit = event < horizon && !lv_same_time(event, horizon) ? event : horizon;
    if (!accept_one(self, limit < DBL_MAX ? limit : DBL_MAX, horizon, err)) {
        return false;
    }
    const double kink = lv_kinks_find(&course->kinks, stepper);
    if (kink > self->t) {
        lv_stepper_cut(stepper, -1);
        if (!accept_one(self, kink, horizon, err)) {
            return false;
        }
    }
    course->has_piece = false;
    self->jumped = false;
    lv_course_meet_boundaries(self);
    lv_course_publish(self);
    if (event > self->t && !lv_same_time(event, self->t)) {
        return true;
    }
    (void)lv_integrator_piece(self);
    self->jumped = true;
    return lv_course_apply_events(self, err);
}

bool lv_integrator_step(lv_integrator *self, double limit, lv_error *err)
{
    const double start = self->t;
    bool ok = true;
    while (ok && self->t == start && start < limit) {
        ok = stride(self, limit, err);
    }
    return ok;
}

bool lv_integrator_covers(const lv_integrator *self, double t)
{
    /* A time that only rounding separates from an event is that event's. */
    return t <= self->t && !lv_same_time(t, self->course->clock.next);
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
    lv_stepper_touch(&self->course->stepper);
}
