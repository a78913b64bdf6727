/* Making the series ready: which counts are fitted, and who is absent. */
#include "analysis/fit/problem.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

/* Subtracting a blank can leave a count a little below zero. One lower than this part of the
 * largest count is a mistake, or a code for a missing value. */
static const double NEGATIVE_NOISE = 0.1;

/* Marks the variables that are counted anywhere, and finds the largest count of each. */
static void find_largest(lv_problem *self, const lv_observations *data, double *largest)
{
    for (size_t s = 0; s < data->series_count; s++) {
        for (size_t k = 0; k < data->series[s].count; k++) {
            const lv_observation *count = &data->series[s].counts[k];
            self->observed[count->state] = true;
            largest[count->state] = fmax(largest[count->state], count->value);
        }
    }
    const bool *unobserved = memchr(self->observed, false, self->n);
    self->first_unobserved = unobserved != NULL ? (size_t)(unobserved - self->observed) : LV_NONE;
    const bool *output = memchr(self->observed + self->n, true, self->width - self->n);
    self->first_output = output != NULL ? (size_t)(output - self->observed) : LV_NONE;
}

static bool check_sign(const lv_problem *self, const lv_observed_series *source,
                       const lv_observation *count, double largest, lv_error *err)
{
    const bool in_logs = self->options.loss == LV_LOSS_LOG;
    const bool is_signed = lv_problem_is_signed(self, count->state);
    if (count->value >= 0 ||
        (!in_logs && (is_signed || -count->value < NEGATIVE_NOISE * largest))) {
        return true;
    }
    return lv_reject(err, "%s: %s is %s at time %s, but %s", source->name,
                     lv_problem_name(self, count->state), lv_number_text(count->value, 0).text,
                     lv_number_text(count->t, 0).text,
                     in_logs ? "a negative number has no logarithm; use --loss linear"
                             : "a population cannot be negative; write NA for a missing count");
}

/* A species that cannot arise from nothing is absent from a series that has only zeros of it. So is
 * any that is counted elsewhere and not here, unless it may be part of an output that is. */
static void find_absent(const lv_problem *self, const lv_observed_series *source, bool *absent)
{
    bool has_outputs = false;
    for (size_t k = 0; k < source->count; k++) {
        const lv_observation *count = &source->counts[k];
        has_outputs |= count->state >= self->n;
        absent[count->state] = count->state < self->n;
    }
    for (size_t i = 0; !has_outputs && i < self->n; i++) {
        absent[i] = self->observed[i];
    }
    for (size_t k = 0; k < source->count; k++) {
        const lv_observation *count = &source->counts[k];
        if (absent[count->state] && (count->value != 0 || !self->model->per_capita[count->state])) {
            absent[count->state] = false;
        }
    }
}

/* Lays out counts, which are in order, as a table of times by variables. */
static bool tabulate(lv_problem *self, lv_fit_series *series, lv_error *err)
{
    const lv_observation *counts = series->counts;
    size_t time_count = 0;
    for (size_t k = 0; k < series->count; k++) {
        time_count += k == 0 || counts[k].t != counts[k - 1].t;
    }
    series->times = LV_NEW(&self->pool, double, time_count);
    series->means = LV_NEW(&self->pool, double, time_count * self->width);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < series->count; series->time_count++) {
        const double t = series->times[series->time_count] = counts[k].t;
        for (size_t i = 0; i < self->width; i++) {
            double sum = 0;
            size_t repeats = 0;
            for (; k < series->count && counts[k].t == t && counts[k].state == i; k++, repeats++) {
                sum += counts[k].value;
            }
            series->means[series->time_count * self->width + i] =
                repeats ? sum / (double)repeats : NAN;
        }
    }
    return true;
}

static size_t drop_zeros(lv_fit_series *series)
{
    const size_t before = series->count;
    series->count = 0;
    for (size_t k = 0; k < before; k++) {
        if (series->counts[k].value != 0) {
            series->counts[series->count++] = series->counts[k];
        }
    }
    return before - series->count;
}

static bool take_series(lv_problem *self, const lv_observed_series *source, const double *largest,
                        lv_error *err)
{
    const lv_time *time = &self->system->time;
    lv_fit_series series = {.name = source->name,
                            .start = time->has_start ? time->start : source->start,
                            .counts = LV_NEW(&self->pool, lv_observation, source->count),
                            .absent = LV_NEW(&self->pool, bool, self->width),
                            .follows = LV_NEW(&self->pool, bool, self->n),
                            .initial = LV_NEW(&self->pool, double, self->n),
                            .unknowns = LV_NEW(&self->pool, size_t, self->n)};
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    find_absent(self, source, series.absent);
    for (size_t k = 0; k < source->count; k++) {
        const lv_observation *count = &source->counts[k];
        if (count->t < series.start) {
            self->early_counts++;
        } else if (!check_sign(self, source, count, largest[count->state], err)) {
            return false;
        } else if (!series.absent[count->state]) {
            self->negative_counts += count->value < 0 && !lv_problem_is_signed(self, count->state);
            series.counts[series.count++] = *count;
        }
    }
    if (!tabulate(self, &series, err)) {
        return false;
    }
    self->zero_counts += self->options.loss == LV_LOSS_LOG ? drop_zeros(&series) : 0;
    if (series.count == 0) {
        self->empty_series[self->empty_count++] = source->name;
        return true;
    }
    series.end = series.times[series.time_count - 1];
    series.first_time = self->time_count;
    self->time_count += series.time_count;
    self->series[self->series_count++] = series;
    self->count += series.count;
    self->span = fmax(self->span, series.end - series.start);
    return true;
}

bool lv_problem_take_counts(lv_problem *self, lv_error *err)
{
    const lv_observations *data = self->data;
    double *largest = LV_NEW(&self->pool, double, self->width);
    self->observed = LV_NEW(&self->pool, bool, self->width);
    self->sizes = LV_NEW(&self->pool, double, self->width);
    self->floors = LV_NEW(&self->pool, double, self->width);
    self->empty_series = LV_NEW(&self->pool, const char *, data->series_count);
    self->series = LV_NEW(&self->pool, lv_fit_series, data->series_count);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (isnan(self->system->time.start)) {
        return lv_reject(err,
                         "%s: time.start is a formula, whose parameters need starting values; give "
                         "them in the model or with --set",
                         self->model->source);
    }
    find_largest(self, data, largest);
    for (size_t s = 0; s < data->series_count; s++) {
        if (!take_series(self, &data->series[s], largest, err)) {
            return false;
        }
    }
    if (self->count == 0) {
        return self->early_counts > 0
                   ? lv_reject(err, "there are no counts after time.start, which is %s",
                               lv_number_text(self->system->time.start, 0).text)
                   : lv_reject(err, "there is nothing to fit: no count is above zero");
    }
    if (!(self->span > 0 && isfinite(self->span))) {
        return lv_reject(err, "the counts span %s; a fit needs counts at several times",
                         self->span > 0 ? "too long a time" : "no time");
    }
    return true;
}
