#include "analysis/stochastic/ensemble.h"

#include <gsl/gsl_cdf.h>
#include <stdlib.h>
#include <string.h>

static const double UPPER_QUANTILE = 0.975; /* of a 95% interval */

bool lv_ensemble_init(lv_ensemble *self, const lv_model *model, size_t rows, lv_error *err)
{
    const size_t n = model->n;
    *self = (lv_ensemble){.model = model, .n = n, .width = n + model->output_count, .rows = rows};
    self->cells = LV_NEW(&self->pool, lv_ensemble_cell, rows * self->width);
    self->stopped_by = LV_NEW(&self->pool, uint64_t, rows);
    self->wins = LV_NEW(&self->pool, uint64_t, n);
    self->alive = LV_NEW(&self->pool, bool, n);
    self->outcomes = LV_NEW(&self->pool, lv_survival, LV_MAX_OUTCOMES);
    bool *survivors = LV_NEW(&self->pool, bool, (LV_MAX_OUTCOMES * n));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < LV_MAX_OUTCOMES; k++) {
        self->outcomes[k].survivors = survivors + k * n;
    }
    return true;
}

void lv_ensemble_free(lv_ensemble *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_ensemble){0};
}

void lv_ensemble_add_row(lv_ensemble *self, size_t row, const lv_chain *chain,
                         const double *outputs)
{
    const double *counts = lv_chain_counts(chain);
    lv_ensemble_cell *cells = self->cells + row * self->width;
    for (size_t i = 0; i < self->n; i++) {
        lv_moments_add(&cells[i].counts, self->replicates, counts[i]);
        cells[i].extinct += counts[i] == 0;
    }
    for (size_t i = self->n; i < self->width; i++) {
        lv_moments_add(&cells[i].counts, self->replicates, outputs[i - self->n]);
    }
    self->stopped_by[row] += lv_chain_has_stopped(chain);
}

static void add_outcome(lv_ensemble *self, const bool *survivors, uint64_t count)
{
    const size_t bytes = self->n * sizeof *survivors;
    size_t k = 0;
    while (k < self->outcome_count && memcmp(self->outcomes[k].survivors, survivors, bytes) != 0) {
        k++;
    }
    if (k == LV_MAX_OUTCOMES) {
        self->unlisted += count;
        return;
    }
    if (k == self->outcome_count) {
        memcpy(self->outcomes[k].survivors, survivors, bytes);
        self->outcomes[self->outcome_count++].count = 0;
    }
    self->outcomes[k].count += count;
}

void lv_ensemble_add_end(lv_ensemble *self, const lv_chain *chain)
{
    size_t left = 0;
    size_t last = 0;
    for (size_t i = 0; i < self->n; i++) {
        self->alive[i] = !self->model->is_signed[i] && lv_chain_counts(chain)[i] > 0;
        left += self->alive[i];
        last = self->alive[i] ? i : last;
    }
    self->wins[last] += left == 1;
    add_outcome(self, self->alive, 1);
    if (!isnan(chain->first_extinction)) {
        lv_moments_add(&self->first_extinction, self->with_extinction++, chain->first_extinction);
    }
    if (lv_chain_has_stopped(chain)) {
        lv_moments_add(&self->stopping_time, self->stopped++, chain->t);
    }
    self->replicates++;
}

void lv_ensemble_merge(lv_ensemble *self, lv_ensemble *later)
{
    for (size_t k = 0; k < self->rows * self->width; k++) {
        lv_ensemble_cell *cell = &later->cells[k];
        lv_moments_merge(&self->cells[k].counts, self->replicates, cell->counts, later->replicates);
        self->cells[k].extinct += cell->extinct;
        cell->extinct = 0;
    }
    for (size_t row = 0; row < self->rows; row++) {
        self->stopped_by[row] += later->stopped_by[row];
        later->stopped_by[row] = 0;
    }
    for (size_t k = 0; k < later->outcome_count; k++) {
        add_outcome(self, later->outcomes[k].survivors, later->outcomes[k].count);
    }
    for (size_t i = 0; i < self->n; i++) {
        self->wins[i] += later->wins[i];
        later->wins[i] = 0;
    }
    lv_moments_merge(&self->first_extinction, self->with_extinction, later->first_extinction,
                     later->with_extinction);
    lv_moments_merge(&self->stopping_time, self->stopped, later->stopping_time, later->stopped);
    self->stopped += later->stopped;
    self->replicates += later->replicates;
    self->unlisted += later->unlisted;
    self->with_extinction += later->with_extinction;
    later->replicates = later->unlisted = later->with_extinction = later->stopped = 0;
    later->outcome_count = 0;
}

static int compare_outcomes(const void *left, const void *right)
{
    const lv_survival *a = left;
    const lv_survival *b = right;
    if (a->count != b->count) {
        return a->count > b->count ? -1 : 1;
    }
    return (a->survivors > b->survivors) - (a->survivors < b->survivors);
}

void lv_ensemble_sort(lv_ensemble *self)
{
    qsort(self->outcomes, self->outcome_count, sizeof *self->outcomes, compare_outcomes);
}

double lv_ensemble_mean(const lv_ensemble *self, size_t row, size_t state)
{
    return lv_moments_mean(self->cells[row * self->width + state].counts, self->replicates);
}

double lv_ensemble_deviation(const lv_ensemble *self, size_t row, size_t state)
{
    return lv_moments_deviation(self->cells[row * self->width + state].counts, self->replicates);
}

double lv_ensemble_extinct(const lv_ensemble *self, size_t row, size_t state)
{
    const uint64_t extinct = self->cells[row * self->width + state].extinct;
    return self->model->is_signed[state] ? NAN : (double)extinct / (double)self->replicates;
}

/* Wilson's score interval (J. Am. Stat. Assoc. 22:209, 1927), which holds up at 0 and 1. */
lv_confidence lv_ensemble_chance(const lv_ensemble *self, uint64_t count)
{
    const double n = (double)self->replicates;
    const double p = (double)count / n;
    const double z = gsl_cdf_ugaussian_Pinv(UPPER_QUANTILE);
    const double centre = (p + z * z / (2 * n)) / (1 + z * z / n);
    const double half = z * sqrt(p * (1 - p) / n + z * z / (4 * n * n)) / (1 + z * z / n);
    return (lv_confidence){p, count == 0 ? 0 : centre - half,
                           count == self->replicates ? 1 : centre + half};
}

static lv_confidence mean_of(lv_moments moments, uint64_t count)
{
    const double mean = lv_moments_mean(moments, count);
    if (count < 2) {
        return (lv_confidence){mean, NAN, NAN};
    }
    const double n = (double)count;
    const double half =
        gsl_cdf_tdist_Pinv(UPPER_QUANTILE, n - 1) * lv_moments_deviation(moments, count) / sqrt(n);
    return (lv_confidence){mean, mean - half, mean + half};
}

lv_confidence lv_ensemble_first_extinction(const lv_ensemble *self)
{
    return mean_of(self->first_extinction, self->with_extinction);
}

lv_confidence lv_ensemble_stopping_time(const lv_ensemble *self)
{
    return mean_of(self->stopping_time, self->stopped);
}
