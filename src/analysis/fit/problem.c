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

void lv_problem_initial(const lv_problem *self, const lv_fit_series *series, const double *u,
                        double *x)
{
    for (size_t i = 0; i < self->n; i++) {
        const size_t k = series->unknowns[i];
        x[i] = k == LV_NONE ? series->initial[i] : lv_unknown_value(&self->unknowns[k], u[k]);
    }
}

void lv_problem_apply(const lv_problem *self, const double *u, lv_system *system)
{
    for (size_t k = 0; k < self->slot_count; k++) {
        lv_system_set_slot(system, self->slots[k], lv_unknown_value(&self->unknowns[k], u[k]));
    }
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
