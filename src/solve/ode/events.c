/* Applying scheduled events. */
#include "solve/ode/state.h"

#include <float.h>

/* A population too small for a double is diluted through its logarithm. */
static void multiply(lv_integrator *self, size_t state, double factor)
{
    lv_ode_state *ode = self->ode;
    lv_coordinate *coordinate = &ode->rhs.transform.coordinates[state];
    const double x = ode->x[state], product = x * factor;
    if (coordinate->kind == LV_AS_ABSENT) {
        coordinate->log_anchor += log(factor);
    } else if (coordinate->kind == LV_AS_LOG && !(isnormal(x) && isnormal(product))) {
        const double log_x = lv_coordinate_log(coordinate, ode->stepper.y[state]);
        lv_ode_place_log(self, state, log_x + log(factor));
    } else if (coordinate->kind != LV_AS_HELD) {
        lv_ode_place(self, state, product);
    }
}

static void assign(lv_integrator *self, const lv_assignment *assignment, double value)
{
    const size_t i = assignment->index;
    if (!assignment->to_state) {
        lv_system_set_slot(self->system, i, value);
    } else if (assignment->is_factor) {
        multiply(self, i, fmax(value, 0));
    } else {
        lv_coordinate *coordinate = &self->ode->rhs.transform.coordinates[i];
        const bool was_absent = coordinate->kind == LV_AS_ABSENT;
        lv_ode_place(self, i, value + 0); /* never -0 */
        if (was_absent && coordinate->kind == LV_AS_ABSENT) {
            coordinate->log_anchor = -INFINITY; /* a rare invader would be wiped out too */
        }
    }
}

static bool apply(lv_integrator *self, size_t index, lv_error *err)
{
    const lv_event *event = &self->system->model->events[index];
    const double *values = lv_system_event_values(self->system, index, self->t, self->x);
    if (!lv_event_check_all(self->system->model, index, values, self->x, self->t, err)) {
        return false;
    }
    lv_tangents_enter_event(self, index, values);
    for (size_t k = 0; k < event->count; k++) {
        assign(self, &event->assignments[k], values[k]);
    }
    for (size_t k = 0; k < event->count; k++) {
        if (event->assignments[k].to_state) {
            lv_ode_cull(self, event->assignments[k].index);
        }
    }
    lv_tangents_leave(self);
    lv_stepper_touch(&self->ode->stepper);
    lv_ode_publish(self);
    return true;
}

bool lv_ode_apply_events(lv_integrator *self, lv_error *err)
{
    for (size_t event = 0; lv_event_queue_take(&self->ode->queue, self->t, &event);) {
        if (!apply(self, event, err)) {
            return lv_ode_bad_value(self, err);
        }
    }
    return lv_system_check_values(self->system, self->t, err) || lv_ode_bad_value(self, err);
}
