#include "analysis/fit/groups.h"

#include "numerics/random.h"

enum {
    LEAST_PILOT = 24 /* series */
};

/* The counts that a pilot should have for each shared unknown. Those of a series are taken to be
 * spent evenly on its unknowns. */
static const double COUNTS_TO_AN_UNKNOWN = 12;

/* The numbers of the series, shuffled in the same way every time, lest their order bias a pilot. */
static size_t *shuffle_series(const lv_problem *self, lv_pool *pool)
{
    size_t *order = LV_NEW(pool, size_t, self->series_count);
    for (size_t k = 0; order != NULL && k < self->series_count; k++) {
        const size_t other = lv_scramble(k) % (k + 1);
        order[k] = order[other];
        order[other] = k;
    }
    return order;
}

lv_group lv_problem_pilot(const lv_problem *self, lv_pool *pool)
{
    const size_t *order = shuffle_series(self, pool);
    double *counts = LV_NEW(pool, double, self->shared_count);
    bool *is_taken = LV_NEW(pool, bool, self->series_count);
    size_t *taken = LV_NEW(pool, size_t, self->series_count);
    lv_group pilot = {taken, 0, self->whole.shared, self->shared_count};
    for (size_t k = 0; !pool->failed && k < self->series_count; k++) {
        const lv_fit_series *series = &self->series[order[k]];
        bool is_needed = k < LEAST_PILOT;
        for (size_t c = 0; c < series->layout->shared_count; c++) {
            is_needed |= counts[series->columns[c]] < COUNTS_TO_AN_UNKNOWN;
        }
        for (size_t c = 0; is_needed && c < series->layout->shared_count; c++) {
            counts[series->columns[c]] += (double)series->count / (double)series->width;
        }
        is_taken[order[k]] = is_needed;
    }
    for (size_t s = 0; !pool->failed && s < self->series_count; s++) {
        if (is_taken[s]) {
            taken[pilot.series_count++] = s;
        }
    }
    return pool->failed || 2 * pilot.series_count > self->series_count ? self->whole : pilot;
}

bool lv_problem_is_patchy(const lv_problem *self)
{
    bool is = true;
    for (size_t i = 0; is && i < self->n; i++) {
        size_t count = 0;
        for (size_t s = 0; s < self->series_count; s++) {
            count += !self->series[s].absent[i];
        }
        is = 2 * count <= self->series_count;
    }
    return is;
}

lv_group lv_problem_around(const lv_problem *self, size_t state, lv_pool *pool)
{
    size_t *series = LV_NEW(pool, size_t, self->series_count);
    size_t *shared = LV_NEW(pool, size_t, self->shared_count);
    bool *is_elsewhere = LV_NEW(pool, bool, self->shared_count);
    lv_group group = {.series = series, .shared = shared};
    for (size_t s = 0; !pool->failed && s < self->series_count; s++) {
        const lv_fit_series *one = &self->series[s];
        if (!one->absent[state]) {
            series[group.series_count++] = s;
        }
        for (size_t c = 0; one->absent[state] && c < one->layout->shared_count; c++) {
            is_elsewhere[one->columns[c]] = true;
        }
    }
    for (size_t k = 0; !pool->failed && k < self->shared_count; k++) {
        if (!is_elsewhere[k] && !self->unknowns[k].is_idle) {
            shared[group.shared_count++] = k;
        }
    }
    return group.shared_count == 0 || 2 * group.series_count > self->series_count ? (lv_group){0}
                                                                                  : group;
}
