/* Signs that the data do not suit the model: proportions in place of abundances, and events that
 * are at odds with the start of a series. */
#include "analysis/fit/result.h"

#include <math.h>

enum {
    LEAST_CONSTANT_ROWS = 3
};

/* Proportions that were rounded for print still sum to a constant, within this share of it, and
 * some species varies by this many times as much as the sum does. */
static const double CONSTANT_SUM_SHARE = 0.02, LEAST_VARIATION = 5;

/* Rates cancel if their sum is below this share of their magnitudes, which allows for rounding. */
static const double CANCELLED_SHARE = 1e-9;

/* The constant that the complete rows of a series sum to while its species vary, or NaN. */
static double constant_sum(const lv_problem *problem, const lv_fit_series *series)
{
    double low = NAN, high = NAN;
    const double *first = NULL;
    double variation = 0;
    size_t rows = 0;
    for (size_t k = 0; k < series->time_count; k++) {
        const double *means = &series->means[k * problem->width];
        double sum = 0;
        for (size_t i = 0; i < problem->n; i++) {
            sum += problem->observed[i] && !series->absent[i] ? means[i] : 0;
        }
        if (!isnan(sum)) {
            first = rows++ == 0 ? means : first;
            low = fmin(low, sum);
            high = fmax(high, sum);
            for (size_t i = 0; i < problem->n; i++) {
                variation = fmax(variation, fabs(means[i] - first[i]));
            }
        }
    }
    const double spread = high - low;
    const bool is_constant =
        spread <= 2 * CONSTANT_SUM_SHARE * high && LEAST_VARIATION * spread < variation;
    return rows >= LEAST_CONSTANT_ROWS && is_constant ? (low + high) / 2 : NAN;
}

/* Whether the equations themselves keep the sum constant, as those of a closed epidemic do. */
static bool conserves_sum(lv_fit *fit, const lv_problem *problem)
{
    double *rates = LV_NEW(&fit->pool, double, problem->n);
    if (rates == NULL) {
        return false;
    }
    lv_system_rates(&fit->system, fit->system.time.start, problem->sizes, rates);
    double sum = 0;
    double terms = 0;
    for (size_t i = 0; i < problem->n; i++) {
        sum += problem->observed[i] ? rates[i] : 0;
        terms += fabs(rates[i]);
    }
    return fabs(sum) < CANCELLED_SHARE * terms;
}

/* A run passes over the events before its start. That loses nothing if they go on repeating and
 * only set states, which the initial state accounts for. */
static bool is_missed(const lv_problem *problem, const lv_fit_series *series, size_t e)
{
    const lv_event *event = &problem->model->events[e];
    const double slack = LV_FIT_TIME_SLACK * problem->span;
    bool matters = true;
    for (const lv_fit_series *t = problem->series; t < problem->series + problem->series_count;
         t++) {
        matters &= !lv_series_has_event(t, e, t->start - slack, t->end);
    }
    for (size_t a = 0; a < event->count; a++) {
        matters |= !event->assignments[a].to_state;
    }
    return matters && series->schedules[e].at < series->start - slack;
}

/* An initial state comes before the events of the first instant, and a count after them. */
static bool acts_twice(const lv_problem *problem, const lv_fit_series *series, size_t e)
{
    const lv_event *event = &problem->model->events[e];
    const double slack = LV_FIT_TIME_SLACK * problem->span;
    bool is_counted = false;
    for (const lv_assignment *a = event->assignments; a < event->assignments + event->count; a++) {
        is_counted |= a->to_state && series->origins[a->index] != LV_ORIGIN_ESTIMATED &&
                      series->initial[a->index] != 0 &&
                      series->initial[a->index] == series->means[a->index];
    }
    return is_counted && series->times[0] == series->start &&
           lv_series_has_event(series, e, series->start - slack, series->start + slack);
}

static lv_event_conflict find_conflict(const lv_problem *problem, size_t e)
{
    for (size_t s = 0; s < problem->series_count; s++) {
        const lv_fit_series *series = &problem->series[s];
        const bool missed = is_missed(problem, series, e);
        if (missed || acts_twice(problem, series, e)) {
            return (lv_event_conflict){series, missed};
        }
    }
    return (lv_event_conflict){0};
}

/* With no time.start, an inoculum that the model gives is put at the first count. Where that comes
 * soon after 0, it was probably meant for 0. */
static bool starts_late(const lv_problem *problem, const lv_fit_series *series)
{
    bool is_given = false;
    for (size_t i = 0; i < problem->n; i++) {
        is_given |= series->origins[i] == LV_ORIGIN_FORMULA ||
                    (series->origins[i] == LV_ORIGIN_HELD && series->initial[i] != 0 &&
                     series->initial[i] != series->means[i]);
    }
    return is_given && !problem->system->time.has_start && series->start > 0 &&
           series->start <= problem->span && series->start == series->times[0];
}

void lv_fit_diagnose(lv_fit *self)
{
    const lv_problem *problem = &self->problem;
    const bool is_closed =
        problem->options.loss == LV_LOSS_PROPORTIONS || conserves_sum(self, problem);
    for (size_t s = 0; !is_closed && self->proportions == NULL && s < problem->series_count; s++) {
        self->constant_sum = constant_sum(problem, &problem->series[s]);
        self->proportions = isnan(self->constant_sum) ? NULL : &problem->series[s];
    }
    for (size_t s = problem->series_count; s-- > 0;) {
        self->late_start =
            starts_late(problem, &problem->series[s]) ? &problem->series[s] : self->late_start;
    }
    self->conflicts = LV_NEW(&self->pool, lv_event_conflict, problem->model->event_count);
    for (size_t e = 0; self->conflicts != NULL && e < problem->model->event_count; e++) {
        self->conflicts[e] = find_conflict(problem, e);
    }
}
