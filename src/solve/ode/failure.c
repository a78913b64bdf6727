/* When a run gives up, and what it tells the user. */
#include "solve/ode/parts.h"

#include "base/number.h"

#include <float.h>
#include <string.h>

enum {
    DIGITS = 7,
    LONGEST_UNDERFLOW = 20000, /* steps: enough to cross the whole range of doubles several times */
    STEPS_BETWEEN_CHECKS = 100000, /* of the progress, in a small model */
    CHECKS_BEFORE_FORECAST = 20,
};

static bool stop(lv_integrator *self, lv_stop reason, size_t state)
{
    self->stop = reason;
    self->stop_state = state;
    return false;
}

static const char *name_of(const lv_integrator *self, size_t state)
{
    return self->system->model->species[state];
}

bool lv_ode_fail_value(lv_integrator *self, lv_error *err)
{
    if (self->stepper.steps > 0) { /* the input was good enough to set out with */
        err->status = LV_FAILED;
    }
    return stop(self, LV_STOP_BAD_VALUE, LV_NONE);
}

bool lv_ode_fail_ended(lv_integrator *self, lv_error *err)
{
    lv_error_set(err, LV_FAILED, "event %zu stopped the run at t = %s", self->queue.last + 1,
                 lv_number_text(self->t, DIGITS).text);
    return stop(self, LV_STOP_EVENT, LV_NONE);
}

static bool check_switching(lv_integrator *self, lv_error *err)
{
    enum {
        MOST_STALLED = 5000 /* crossings at one time, beyond a few for each jump */
    };
    if (self->switching.fault == LV_SWITCHING_OUT_OF_MEMORY) {
        return lv_out_of_memory(err);
    }
    if (self->switching.fault == LV_SWITCHING_FINE &&
        self->stalled < MOST_STALLED + 10 * self->rhs.piece.jumps->count) {
        return true;
    }
    lv_error_set(
        err, LV_FAILED,
        "at t = %s, %s. A smooth switch, such as (1 + tanh((x - T)/width))/2, has no such trouble",
        lv_number_text(self->t, DIGITS).text,
        self->switching.fault == LV_SWITCHING_AMBIGUOUS
            ? "the state is held on two thresholds at once, whose effects do not simply add, so "
              "the equations do not say how it moves"
            : "the equations switch back and forth without end, and no mixture of their sides "
              "holds the state on the threshold");
    return stop(self, LV_STOP_SWITCHING, LV_NONE);
}

static bool blow_up(lv_integrator *self, size_t state, lv_error *err)
{
    lv_error_set(err, LV_FAILED,
                 "%s grows without bound: the solution blows up at t = %s. The likely cause is a "
                 "positive feedback, such as mutualism, that is stronger than self-limitation",
                 name_of(self, state), lv_number_text(self->t, DIGITS).text);
    return stop(self, LV_STOP_BLOW_UP, state);
}

static bool overflow(lv_integrator *self, size_t state, lv_error *err)
{
    lv_error_set(err, LV_FAILED,
                 "%s grows without bound: it is %s at t = %s, too large to go on. The likely "
                 "cause is growth with nothing to limit it, such as a carrying capacity or a "
                 "predator",
                 name_of(self, state), lv_number_text(self->x[state], 3).text,
                 lv_number_text(self->t, DIGITS).text);
    return stop(self, LV_STOP_BLOW_UP, state);
}

static bool not_finite(lv_integrator *self, size_t state, lv_error *err)
{
    lv_error_set(err, LV_FAILED,
                 "the rate of change of %s is not finite at t = %s, where %s = %s. Look in its "
                 "equation for a division by zero, or the log, root or power of a negative number",
                 name_of(self, state), lv_number_text(self->t, DIGITS).text, name_of(self, state),
                 lv_number_text(self->x[state], DIGITS).text);
    if (self->rhs.piece.jumps->count > 0) {
        lv_error_append(
            err, ". A factor of 0 does not guard against those, but if(condition, ..., 0) does");
    }
    return stop(self, LV_STOP_NOT_FINITE, state);
}

/* How fast a state is changing for its size. */
static double relative_rate(const lv_integrator *self, size_t state)
{
    const lv_stepper *stepper = &self->stepper;
    return lv_coordinate_is_zero(&stepper->rhs->coordinates[state])
               ? 0
               : fabs(stepper->f[state]) / lv_tolerance_unit(&stepper->tolerance, state);
}

static size_t fastest_state(const lv_integrator *self)
{
    size_t found = 0;
    for (size_t i = 1; i < self->system->n; i++) {
        found = relative_rate(self, i) > relative_rate(self, found) ? i : found;
    }
    return found;
}

/* The largest of the states that have grown by `factor` while time stood still, or LV_NONE. */
static size_t runaway(const lv_integrator *self, double factor)
{
    const lv_step_underflow *underflow = &self->underflow;
    size_t found = LV_NONE;
    for (size_t i = 0; underflow->steps > 0 && i < self->system->n; i++) {
        if (fabs(self->x[i]) > factor * fabs(underflow->x[i]) &&
            (found == LV_NONE || fabs(self->x[i]) > fabs(self->x[found]))) {
            found = i;
        }
    }
    return found;
}

bool lv_ode_fail_stuck(lv_integrator *self, lv_error *err)
{
    static const double near_overflow = 1e30; /* its powers overflow */
    static const double just_after = 1e-9;    /* relative to t */
    /* A capacity on its way to zero stalls the steps just before it gets there. */
    if (!lv_system_check_values(self->system, self->t + just_after * fabs(self->t), err)) {
        return lv_ode_fail_value(self, err);
    }
    const size_t escaping = runaway(self, 2);
    if (escaping != LV_NONE) {
        return blow_up(self, escaping, err);
    }
    size_t largest = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        largest = fabs(self->x[i]) > fabs(self->x[largest]) ? i : largest;
    }
    if (self->stepper.steps > 0 && fabs(self->x[largest]) > near_overflow &&
        self->stepper.f[largest] * self->x[largest] > 0) {
        return overflow(self, largest, err);
    }
    const size_t culprit = self->rhs.culprit;
    return not_finite(self, culprit != LV_NONE ? culprit : fastest_state(self), err);
}

/* Steps too short to change t are a fast transient if they soon lengthen again, and a blow-up if
 * they keep shrinking while a state keeps growing, each by a `decisive` factor. */
static bool check_underflow(lv_integrator *self, lv_error *err)
{
    static const double decisive = 1e9;
    lv_step_underflow *underflow = &self->underflow;
    const double h = self->stepper.h;
    if (h > 1024 * DBL_EPSILON * fabs(self->t)) {
        underflow->steps = 0;
        return true;
    }
    if (underflow->steps++ == 0) {
        underflow->h = h;
        memcpy(underflow->x, self->x, self->system->n * sizeof *underflow->x);
    }
    const bool blows_up = h * decisive < underflow->h && runaway(self, decisive) != LV_NONE;
    return (!blows_up && underflow->steps < LONGEST_UNDERFLOW) || lv_ode_fail_stuck(self, err);
}

/* In a sliding mode along a switch, the longest steps that pass hardly move the state. */
static bool is_chattering(const lv_integrator *self)
{
    static const double least_progress = 1e-6; /* relative change in a step */
    return self->kinks.count > 0 &&
           relative_rate(self, fastest_state(self)) * self->stepper.h < least_progress;
}

/* Most steps since the last check have been cut at a threshold. */
static bool is_switching_fast(const lv_integrator *self)
{
    return 4 * (self->crossings - self->last_check.crossings) >
           self->stepper.steps - self->last_check.steps;
}

static bool work_limit(lv_integrator *self, double limit, double needed, lv_error *err)
{
    const size_t state = fastest_state(self);
    lv_error_set(err, LV_FAILED,
                 "stopped at t = %s, where %s = %s: ", lv_number_text(self->t, DIGITS).text,
                 name_of(self, state), lv_number_text(self->x[state], DIGITS).text);
    if (needed > 0) {
        lv_error_append(err, "at this pace the run needs %s steps, and the work limit is %s. ",
                        lv_number_text(needed, 1).text, lv_number_text(limit, 0).text);
    } else {
        lv_error_append(err, "the work limit of %s steps is spent. ",
                        lv_number_text(limit, 0).text);
    }
    if (is_switching_fast(self)) {
        lv_error_append(err, "The likely cause is a span in which the equations switch very often; "
                             "shorten it, or raise");
    } else if (is_chattering(self)) {
        lv_error_append(
            err, "The likely cause is a term that switches on and off at a threshold; written with "
                 "if(...), it would let the state slide along that. Otherwise raise");
    } else if (self->stepper.method != LV_METHOD_AUTO) {
        lv_error_append(err,
                        "The method %s may not suit the model, if that is stiff or the tolerance "
                        "tight; try solver.method=auto, or raise",
                        lv_method_names[self->stepper.method]);
    } else {
        lv_error_append(err, "The likely cause is a span that holds very many cycles or events; "
                             "shorten it, or raise");
    }
    lv_error_append(err, " solver.max_steps");
    return stop(self, LV_STOP_WORK_LIMIT, state);
}

static bool spiral(lv_integrator *self, lv_error *err)
{
    lv_error_set(err, LV_FAILED,
                 "stopped at t = %s: the equations switch ever faster, as the state spirals in on "
                 "a threshold that the "
                 "switch does not act on directly. A smooth switch, such as (1 + tanh((x - "
                 "T)/width))/2, avoids that; or to go on, "
                 "set solver.max_steps",
                 lv_number_text(self->t, DIGITS).text);
    return stop(self, LV_STOP_WORK_LIMIT, LV_NONE);
}

/* A run that plainly cannot finish within the default limit is told so in seconds. */
static bool check_progress(lv_integrator *self, double horizon, lv_error *err)
{
    static const double quickening = 0.8; /* of the mean step, from one check to the next */
    const lv_stepper *stepper = &self->stepper;
    const uint64_t steps = stepper->steps - self->last_check.steps;
    const uint64_t window = STEPS_BETWEEN_CHECKS / (1 + self->rhs.size / 32);
    if (steps < window) {
        return true;
    }
    if (4 * (stepper->undefined - self->last_check.undefined) > steps) {
        return lv_ode_fail_stuck(self, err);
    }
    const double needed = (double)steps * (horizon - self->t) / (self->t - self->last_check.t);
    /* A spiral onto a threshold only gets faster, so its present pace is far too hopeful. */
    const double interval = (self->t - self->last_check.t) / (double)steps;
    const bool is_quickening =
        is_switching_fast(self) && interval < quickening * self->last_check.interval;
    const bool is_hopeless = is_quickening ? needed > LV_DEFAULT_MAX_STEPS / 100
                             : is_chattering(self) || is_switching_fast(self)
                                 ? needed > LV_DEFAULT_MAX_STEPS
                                 : needed > 10 * LV_DEFAULT_MAX_STEPS &&
                                       stepper->steps > CHECKS_BEFORE_FORECAST * window;
    if (is_hopeless && isfinite(horizon) && isnan(self->system->solver.max_steps)) {
        return is_quickening ? spiral(self, err)
                             : work_limit(self, LV_DEFAULT_MAX_STEPS, needed, err);
    }
    self->last_check = (lv_progress_mark){self->t, stepper->steps, stepper->undefined,
                                          self->crossings, is_switching_fast(self) ? interval : 0};
    return true;
}

bool lv_ode_check_limits(lv_integrator *self, double horizon, lv_error *err)
{
    if (self->overflowed != LV_NONE) {
        return overflow(self, self->overflowed, err);
    }
    const double limit = lv_step_limit(self->system);
    if ((double)self->stepper.steps >= limit || self->t == DBL_MAX) {
        return work_limit(self, limit, 0, err);
    }
    if (self->stepper.steps == 0 &&
        !lv_event_queue_check(&self->queue, horizon, fmax(limit, LV_DEFAULT_MAX_STEPS), err)) {
        return stop(self, LV_STOP_WORK_LIMIT, LV_NONE);
    }
    return check_switching(self, err) && check_underflow(self, err) &&
           check_progress(self, horizon, err);
}
