#include "analysis/fit/problem.h"

#include <math.h>

/* A signed unknown changes from even steps to proportional ones at this part of its
 * typical size. */
static const double KNEE = 0.5;

double lv_unknown_value(const lv_unknown *self, double u)
{
    return self->typical * (self->range == LV_RANGE_ANY ? KNEE * sinh(u) : exp(u));
}

double lv_unknown_slope(const lv_unknown *self, double u)
{
    return self->typical * (self->range == LV_RANGE_ANY ? KNEE * cosh(u) : exp(u));
}

double lv_unknown_coordinate(const lv_unknown *self, double value)
{
    const double relative = value / self->typical;
    return self->range == LV_RANGE_ANY ? asinh(relative / KNEE) : log(relative);
}

void lv_problem_apply(const lv_problem *self, const double *u, lv_system *system)
{
    for (size_t k = 0; k < self->slot_count; k++) {
        lv_system_set_slot(system, self->slots[k], lv_unknown_value(&self->unknowns[k], u[k]));
    }
}

double lv_problem_first_count(const lv_problem *self, const lv_fit_series *series, size_t state)
{
    for (size_t k = 0; k < series->time_count; k++) {
        const double mean = series->means[k * self->width + state];
        if (mean > 0 || (self->model->is_signed[state] && !isnan(mean))) {
            return k > 0 && series->means[state] <= 0 ? fmin(mean, self->floors[state]) : mean;
        }
    }
    return NAN;
}

bool lv_problem_has_trigger(const lv_problem *self, size_t state)
{
    for (size_t k = 0; k < self->model->trigger_count; k++) {
        const lv_event *event = &self->model->events[self->model->triggers[k]];
        for (size_t j = 0; j < event->count; j++) {
            const lv_assignment *a = &event->assignments[j];
            if (state == LV_NONE || (a->to_state && a->index == state)) {
                return true;
            }
        }
    }
    return false;
}

bool lv_problem_has_event(const lv_problem *self, size_t event, double a, double b)
{
    const double slack = LV_FIT_TIME_SLACK * (b - a);
    const lv_schedule *schedule = &self->schedules[event];
    double next = schedule->at;
    if (next <= a + slack && schedule->every > 0) {
        next += schedule->every * (floor((a + slack - next) / schedule->every) + 1);
    }
    return next > a + slack && next <= fmin(b, schedule->until) + slack;
}
