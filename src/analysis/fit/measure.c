/* The scales of abundance and of time that the counts themselves show. */
#include "analysis/fit/problem.h"
#include "numerics/statistics.h"

#include <math.h>

/* Errors of constant size swamp the counts below about this part of a species' usual size. */
static const double LINEAR_FLOOR = 0.1;

/* Other errors shrink with the count, down to the least that is seen. */
static double floor_of(lv_loss loss, double size, double least)
{
    return loss == LV_LOSS_LINEAR ? LINEAR_FLOOR * size
           : loss == LV_LOSS_LOG  ? least
                                  : sqrt(least * LINEAR_FLOOR * size);
}

static void measure_state(lv_problem *self, size_t state)
{
    double norm = 0;
    double least = INFINITY;
    double count = 0;
    for (const lv_fit_series *series = self->series; series < self->series + self->series_count;
         series++) {
        for (size_t k = 0; k < series->count; k++) {
            const double value = series->counts[k].value;
            if (series->counts[k].state == state &&
                (value != 0 || self->options.loss != LV_LOSS_LOG)) {
                norm = hypot(norm, value);
                least = value != 0 ? fmin(least, fabs(value)) : least;
                count++;
            }
        }
    }
    self->size = hypot(self->size, norm / sqrt((double)self->count));
    if (norm > 0) {
        self->sizes[state] = norm / sqrt(count);
        self->floors[state] = floor_of(self->options.loss, self->sizes[state], least);
    }
}

static double level_variance(const lv_problem *self, const lv_fit_series *series, size_t state)
{
    lv_variance levels = {0};
    for (size_t k = 0; k < series->time_count; k++) {
        const double z = lv_problem_level(self, series, k, state);
        if (!isnan(z)) {
            lv_variance_add(&levels, z);
        }
    }
    return levels.count > 1 ? levels.squares / levels.count : 0;
}

/* The lag at which the mean squared difference of levels reaches their variance, where their
 * autocorrelation is a half. Unlike a slope, it is little changed by noise in close counts. */
static double decorrelation_time(const lv_problem *self, const lv_fit_series *series, size_t state,
                                 double variance)
{
    for (size_t lag = 1; lag < series->time_count; lag += 1 + lag / 4) {
        double pairs = 0;
        double squares = 0;
        double time = 0;
        for (size_t k = lag; k < series->time_count; k++) {
            const double change = lv_problem_level(self, series, k, state) -
                                  lv_problem_level(self, series, k - lag, state);
            if (!isnan(change)) {
                pairs++;
                squares += change * change;
                time += series->times[k] - series->times[k - lag];
            }
        }
        if (pairs > 0 && squares >= variance * pairs) {
            return time / pairs * sqrt(variance * pairs / squares);
        }
    }
    return self->span;
}

/* The time scale is a geometric mean in which the series that vary most weigh most. */
static void measure_time(lv_problem *self)
{
    double weight = 0;
    double log_time = 0;
    double greatest = 1;
    for (const lv_fit_series *series = self->series; series < self->series + self->series_count;
         series++) {
        for (size_t i = 0; i < self->width; i++) {
            const double variance = level_variance(self, series, i);
            if (variance > 0) {
                weight += variance;
                log_time += variance * log(decorrelation_time(self, series, i, variance));
                greatest = fmax(greatest, variance);
            }
        }
    }
    self->time_scale = weight > 0 ? exp(log_time / weight) : self->span;
    self->rate = sqrt(greatest) / self->time_scale;
}

void lv_problem_measure_counts(lv_problem *self)
{
    for (size_t i = 0; i < self->width; i++) {
        measure_state(self, i);
    }
    self->size = self->size > 0 ? self->size : 1;
    for (size_t i = 0; i < self->width; i++) {
        if (self->sizes[i] == 0) {
            const double given = i < self->n ? fabs(self->system->initial[i]) : 0;
            self->sizes[i] = given > 0 ? given : self->size;
            self->floors[i] = LINEAR_FLOOR * self->sizes[i];
        }
    }
    measure_time(self);
}
