/* From series as they were read to trials: which counts are fitted, and who is absent. */
#include "analysis/fit/problem.h"

#include "base/number.h"

#include <math.h>

/* Subtracting a blank can leave a count a little below zero. One lower than this part of the
 * largest count is a mistake, or a code for a missing value. */
static const double NEGATIVE_NOISE = 0.1;

typedef struct {
    size_t early, zeros, negatives;
} anomalies;

/* Marks the states that are counted anywhere, and finds the largest count of each. */
static void find_largest(lv_problem *self, const lv_observations *data, double *largest)
{
    for (size_t s = 0; s < data->series_count; s++) {
        for (size_t k = 0; k < data->series[s].count; k++) {
            const lv_observation *count = &data->series[s].counts[k];
            self->observed[count->state] = true;
            largest[count->state] = fmax(largest[count->state], count->value);
        }
    }
}

static bool check_sign(const lv_problem *self, const lv_time_series *series,
                       const lv_observation *count, double largest, lv_error *err)
{
    const bool in_logs = self->options.loss == LV_LOSS_LOG;
    const bool is_signed = self->model->is_signed[count->state];
    if (count->value >= 0 ||
        (!in_logs && (is_signed || -count->value < NEGATIVE_NOISE * largest))) {
        return true;
    }
    return lv_reject(err, "%s: %s is %s at time %s, but %s", series->name,
                     self->model->species[count->state], lv_number_text(count->value, 0).text,
                     lv_number_text(count->t, 0).text,
                     in_logs ? "a negative number has no logarithm; use --loss linear"
                             : "a population cannot be negative; write NA for a missing count");
}

/* A species that is counted elsewhere is absent from a series that has no count of it, or, if it
 * cannot arise from nothing, only zeros. */
static void find_absent(const lv_problem *self, const lv_time_series *series, bool *absent)
{
    for (size_t i = 0; i < self->n; i++) {
        absent[i] = self->observed[i];
    }
    for (size_t k = 0; k < series->count; k++) {
        const lv_observation *count = &series->counts[k];
        if (count->value != 0 || !self->model->per_capita[count->state]) {
            absent[count->state] = false;
        }
    }
}

/* Lays out counts, which are in order, as a table of times by states. */
static bool tabulate(lv_problem *self, lv_fit_series *trial, lv_error *err)
{
    const lv_observation *counts = trial->counts;
    size_t time_count = 0;
    for (size_t k = 0; k < trial->count; k++) {
        time_count += k == 0 || counts[k].t != counts[k - 1].t;
    }
    trial->times = LV_NEW(&self->pool, double, time_count);
    trial->means = LV_NEW(&self->pool, double, time_count * self->n);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < trial->count; trial->time_count++) {
        const double t = trial->times[trial->time_count] = counts[k].t;
        for (size_t i = 0; i < self->n; i++) {
            double sum = 0;
            size_t repeats = 0;
            for (; k < trial->count && counts[k].t == t && counts[k].state == i; k++, repeats++) {
                sum += counts[k].value;
            }
            trial->means[trial->time_count * self->n + i] = repeats ? sum / (double)repeats : NAN;
        }
    }
    return true;
}

static size_t drop_zeros(lv_fit_series *trial)
{
    const size_t before = trial->count;
    trial->count = 0;
    for (size_t k = 0; k < before; k++) {
        if (trial->counts[k].value != 0) {
            trial->counts[trial->count++] = trial->counts[k];
        }
    }
    return before - trial->count;
}

static bool take_series(lv_problem *self, const lv_time_series *series, const double *largest,
                        anomalies *found, lv_error *err)
{
    const lv_time *time = &self->system->time;
    lv_fit_series trial = {.name = series->name,
                           .start = time->has_start ? time->start : series->start,
                           .counts = LV_NEW(&self->pool, lv_observation, series->count),
                           .absent = LV_NEW(&self->pool, bool, self->n),
                           .initial = LV_NEW(&self->pool, double, self->n),
                           .unknowns = LV_NEW(&self->pool, size_t, self->n)};
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    find_absent(self, series, trial.absent);
    for (size_t k = 0; k < series->count; k++) {
        const lv_observation *count = &series->counts[k];
        if (count->t < trial.start) {
            found->early++;
        } else if (!check_sign(self, series, count, largest[count->state], err)) {
            return false;
        } else if (!trial.absent[count->state]) {
            found->negatives += count->value < 0 && !self->model->is_signed[count->state];
            trial.counts[trial.count++] = *count;
        }
    }
    if (!tabulate(self, &trial, err)) {
        return false;
    }
    found->zeros += self->options.loss == LV_LOSS_LOG ? drop_zeros(&trial) : 0;
    if (trial.count == 0) {
        lv_remarks_add(&self->remarks, &self->pool,
                       lv_pool_format(&self->pool, "%s has no counts to fit, and was left out.",
                                      series->name));
        return true;
    }
    self->trials[self->trial_count++] = trial;
    self->count += trial.count;
    self->span = fmax(self->span, trial.times[trial.time_count - 1] - trial.start);
    return true;
}

static void remark_on_counts(lv_problem *self, size_t count, const char *kind,
                             const char *treatment)
{
    if (count > 0) {
        lv_remarks_add(&self->remarks, &self->pool,
                       lv_pool_format(&self->pool, "%zu %s %s %s.", count,
                                      count == 1 ? "count" : "counts", kind, treatment));
    }
}

static void remark(lv_problem *self, const anomalies *found)
{
    remark_on_counts(self, found->early, "before time.start", "had to be left out");
    remark_on_counts(self, found->zeros, "of zero",
                     "had to be left out, as zero has no logarithm; --loss linear uses zeros");
    remark_on_counts(self, found->negatives, "a little below zero",
                     "went into the fit unchanged: a negative value was taken for noise");
    for (size_t i = 0; i < self->n; i++) {
        if (!self->observed[i]) {
            lv_remarks_add(&self->remarks, &self->pool,
                           lv_pool_format(&self->pool,
                                          "%s is unobserved: with no counts of it, its course is "
                                          "inferred from the other species.",
                                          self->model->species[i]));
        }
    }
}

bool lv_problem_take_counts(lv_problem *self, const lv_observations *data, lv_error *err)
{
    double *largest = LV_NEW(&self->pool, double, self->n);
    self->observed = LV_NEW(&self->pool, bool, self->n);
    self->sizes = LV_NEW(&self->pool, double, self->n);
    self->floors = LV_NEW(&self->pool, double, self->n);
    self->trials = LV_NEW(&self->pool, lv_fit_series, data->series_count);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    find_largest(self, data, largest);
    anomalies found = {0};
    for (size_t s = 0; s < data->series_count; s++) {
        if (!take_series(self, &data->series[s], largest, &found, err)) {
            return false;
        }
    }
    if (self->count == 0) {
        return found.early > 0 ? lv_reject(err, "there are no counts after time.start, which is %s",
                                           lv_number_text(self->system->time.start, 0).text)
                               : lv_reject(err, "there is nothing to fit: no count is above zero");
    }
    if (!(self->span > 0 && isfinite(self->span))) {
        return lv_reject(err, "the counts span %s; a fit needs counts at several times",
                         self->span > 0 ? "too long a time" : "no time");
    }
    remark(self, &found);
    return lv_pool_check(&self->pool, err);
}
