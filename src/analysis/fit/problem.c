#include "analysis/fit/problem.h"

#include <math.h>

/* A signed unknown changes from even steps to proportional ones at this part of its
 * typical size. */
static const double KNEE = 0.5;

double lv_unknown_value(const lv_unknown *self, double u)
{
    if (u == self->least || u == self->most) { /* whatever the rounding */
        const double bound = u == self->least ? self->lower : self->upper;
        return self->range == LV_RANGE_ANY ? bound : fmax(bound, 0);
    }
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

double lv_unknown_confine(const lv_unknown *self, double u)
{
    return u < self->least ? self->least : u > self->most ? self->most : u;
}

void lv_problem_free(lv_problem *self)
{
    lv_experiment_free(&self->experiment);
    lv_pool_free(&self->pool);
}

size_t lv_problem_unknown_of(const lv_problem *self, const lv_fit_series *series, size_t parameter)
{
    if (parameter < self->shared_count) {
        return parameter;
    }
    for (size_t c = series->layout->shared_count; c < series->layout->slot_count; c++) {
        if (series->layout->parameters[c] == parameter) {
            return series->columns[c];
        }
    }
    return LV_NONE;
}

void lv_problem_apply(const lv_problem *self, const lv_fit_series *series, const double *u,
                      lv_system *system)
{
    for (size_t p = 0; p < self->parameter_count; p++) {
        const size_t k = lv_problem_unknown_of(self, series, p);
        lv_system_set_slot(system, self->parameters[p].index,
                           k != LV_NONE ? lv_unknown_value(&self->unknowns[k], u[k])
                                        : self->parameters[p].guess);
    }
    lv_experiment_apply(&self->experiment, series->culture, series->start, system);
}

double lv_problem_level(const lv_problem *self, const lv_fit_series *series, size_t time,
                        size_t variable)
{
    return asinh(series->means[time * self->width + variable] / self->floors[variable]);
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

double lv_problem_surprise(const lv_problem *self, const lv_noise *noise, const double *curves)
{
    double sum = 0;
    for (const lv_fit_series *s = self->series; s < self->series + self->series_count; s++) {
        for (size_t k = 0; k < s->count; k++) {
            sum += lv_noise_surprise(noise, &s->counts[k], curves[s->first_row + k]);
        }
    }
    return sum;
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

bool lv_series_has_event(const lv_fit_series *self, size_t event, double a, double b)
{
    const double slack = LV_FIT_TIME_SLACK * (b - a);
    const lv_schedule *schedule = &self->schedules[event];
    double next = schedule->at;
    if (next <= a + slack && schedule->every > 0) {
        next += schedule->every * (floor((a + slack - next) / schedule->every) + 1);
    }
    return next > a + slack && next <= fmin(b, schedule->until) + slack;
}
