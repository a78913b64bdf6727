/* The integrator as the target of events. */
#include "solve/ode/parts.h"

/* A population too small for a double is diluted through its logarithm. */
static void multiply(lv_integrator *self, size_t state, double factor)
{
    lv_coordinate *coordinate = &self->rhs.coordinates[state];
    const double x = self->x[state], product = x * factor;
    if (coordinate->kind == LV_AS_ABSENT) {
        coordinate->log_anchor += log(factor);
    } else if (coordinate->kind == LV_AS_LOG && !(isnormal(x) && isnormal(product))) {
        const double log_x = lv_coordinate_log(coordinate, self->stepper.y[state]);
        lv_ode_place_log(self, state, log_x + log(factor));
    } else if (coordinate->kind != LV_AS_HELD) {
        lv_ode_place(self, state, product);
    }
}

static bool assign(lv_event_target *target, const lv_state_change *change, lv_error *err)
{
    (void)err;
    lv_integrator *self = (lv_integrator *)target;
    if (change->assignment->is_factor) {
        multiply(self, change->assignment->index, change->value);
        return true;
    }
    lv_coordinate *coordinate = &self->rhs.coordinates[change->assignment->index];
    const bool was_absent = coordinate->kind == LV_AS_ABSENT;
    lv_ode_place(self, change->assignment->index, change->value + 0); /* never -0 */
    if (was_absent && coordinate->kind == LV_AS_ABSENT) {
        coordinate->log_anchor = -INFINITY; /* a rare invader would be wiped out too */
    }
    return true;
}

static void before(lv_event_target *target, size_t event, const double *values)
{
    lv_tangents_enter_event((lv_integrator *)target, event, values);
}

static void after(lv_event_target *target, size_t index)
{
    lv_integrator *self = (lv_integrator *)target;
    const lv_event *event = &self->system->model->events[index];
    for (size_t k = 0; k < event->count; k++) {
        if (event->assignments[k].to_state) {
            lv_ode_cull(self, event->assignments[k].index);
        }
    }
    lv_ode_publish(self);
    lv_switching_follow(&self->switching);
    lv_tangents_leave(self);
    lv_stepper_touch(&self->stepper);
    lv_ode_publish(self);
    lv_ode_watch_triggers(self);
}

bool lv_ode_apply_events(lv_integrator *self, lv_error *err)
{
    self->target = (lv_event_target){1, self->x, NULL, assign, before, after};
    return lv_events_apply(&self->queue, self->system, self->t, &self->target, err) ||
           lv_ode_fail_value(self, err);
}
