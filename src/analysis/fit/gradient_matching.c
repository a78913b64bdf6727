/* Growth rates by finite differences. Over the interval between two counts of a species, (ln
 * x(b) - ln x(a)) / (b - a) is its mean per-capita growth rate, which in Lotka-Volterra form is
 * exactly r + A (mean state). The mean state comes from the trapezium rule, so the error is of
 * second order in b - a. */
#include "analysis/fit/problem.h"

#include <math.h>

/* By an event, or by a change of conditions between the two times. */
static bool is_interrupted(const lv_problem *self, const lv_fit_series *series, double a, double b)
{
    const lv_culture *culture = series->culture;
    bool is = false;
    for (size_t e = 0; !is && e < self->model->event_count; e++) {
        is = lv_series_has_event(series, e, a, b);
    }
    for (size_t k = culture->opening_count; !is && k < culture->condition_count; k++) {
        is = a < culture->conditions[k].t && culture->conditions[k].t < b;
    }
    return is;
}

/* The means with the gaps between counts filled in, geometrically where that is possible. */
static void interpolate(const lv_problem *self, const lv_fit_series *series, size_t state,
                        double *filled)
{
    const size_t n = self->n;
    const double *t = series->times;
    size_t a = LV_NONE;
    for (size_t b = 0; b < series->time_count; b++) {
        const double mean = series->absent[state] ? 0 : series->means[b * self->width + state];
        const double to = mean < 0 && !self->model->is_signed[state] ? 0 : mean;
        filled[b * n + state] = to;
        if (isnan(to)) {
            continue;
        }
        for (size_t k = a + 1; a != LV_NONE && k < b && !is_interrupted(self, series, t[a], t[b]);
             k++) {
            const double from = filled[a * n + state];
            const double part = (t[k] - t[a]) / (t[b] - t[a]);
            filled[k * n + state] =
                from > 0 && to > 0 ? from * pow(to / from, part) : from + part * (to - from);
        }
        a = b;
    }
}

static bool is_usable(const lv_problem *self, const lv_fit_series *series, size_t time,
                      size_t state)
{
    const double mean = series->means[time * self->width + state];
    return self->model->per_capita[state] ? mean > 0 : !isnan(mean);
}

/* The next time at which a state that has a usable count at time a is counted, if that count is
 * usable too; or LV_NONE. */
static size_t partner(const lv_problem *self, const lv_fit_series *series, size_t a, size_t state)
{
    for (size_t b = a + 1; b < series->time_count && is_usable(self, series, a, state); b++) {
        if (!isnan(series->means[b * self->width + state])) {
            return is_usable(self, series, b, state) ? b : LV_NONE;
        }
    }
    return LV_NONE;
}

/* Adds the interval from time a to time b, for the states whose `ends` are b. */
static void add_interval(lv_problem *self, lv_fit_series *series, const double *filled, size_t a,
                         size_t b, const size_t *ends)
{
    const size_t n = self->n, present = series->part->model.n;
    const double *t = series->times;
    if (is_interrupted(self, series, t[a], t[b])) {
        return;
    }
    const lv_fit_interval interval = {.t = (t[a] + t[b]) / 2,
                                      .length = t[b] - t[a],
                                      .x = LV_NEW(&self->pool, double, present),
                                      .flows = LV_NEW(&self->pool, double, present)};
    if (!LV_RESERVE(&self->pool, series->intervals, series->interval_count + 1)) {
        return;
    }
    size_t flow_count = 0;
    for (size_t j = 0; j < present; j++) {
        const size_t i = series->part->states[j];
        for (size_t k = a; k < b; k++) {
            const double weight = (t[k + 1] - t[k]) / interval.length;
            interval.x[j] += weight * (filled[k * n + i] + filled[(k + 1) * n + i]) / 2;
        }
        if (isnan(interval.x[j])) {
            return;
        }
        const double from = filled[a * n + i];
        const double to = filled[b * n + i];
        const double change = self->model->per_capita[i] ? log(to) - log(from) : to - from;
        interval.flows[j] = ends[i] == b ? change / interval.length : NAN;
        flow_count += ends[i] == b;
    }
    series->intervals[series->interval_count++] = interval;
    series->flow_count += flow_count;
    self->flow_count += flow_count;
}

static void difference_series(lv_problem *self, lv_fit_series *series, double *filled, size_t *ends)
{
    for (size_t i = 0; i < self->n; i++) {
        interpolate(self, series, i, filled);
    }
    for (size_t a = 0; a < series->time_count; a++) {
        for (size_t i = 0; i < self->n; i++) {
            ends[i] = partner(self, series, a, i);
        }
        for (size_t i = 0; i < self->n; i++) {
            const size_t b = ends[i];
            if (b != LV_NONE) {
                add_interval(self, series, filled, a, b, ends);
                for (size_t j = i; j < self->n; j++) {
                    ends[j] = ends[j] == b ? LV_NONE : ends[j];
                }
            }
        }
    }
}

bool lv_problem_difference(lv_problem *self, lv_error *err)
{
    for (lv_fit_series *series = self->series; series < self->series + self->series_count;
         series++) {
        double *filled = LV_NEW(&self->pool, double, series->time_count * self->n);
        size_t *ends = LV_NEW(&self->pool, size_t, self->n);
        if (!lv_pool_check(&self->pool, err)) {
            return false;
        }
        difference_series(self, series, filled, ends);
        lv_pool_release(&self->pool, filled);
        lv_pool_release(&self->pool, ends);
    }
    return lv_pool_check(&self->pool, err);
}
