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

/* For each shared unknown, the only part that has it; else a number past the parts'. */
static size_t *find_owners(const lv_problem *self, lv_pool *pool)
{
    const size_t nobody = LV_NONE, several = LV_NONE - 1;
    size_t *owners = LV_NEW(pool, size_t, self->shared_count);
    for (size_t k = 0; owners != NULL && k < self->shared_count; k++) {
        owners[k] = nobody;
    }
    for (size_t s = 0; owners != NULL && s < self->series_count; s++) {
        const lv_fit_series *series = &self->series[s];
        for (size_t c = 0; c < series->layout->shared_count; c++) {
            size_t *owner = &owners[series->columns[c]];
            *owner = *owner == nobody || *owner == series->culture->part ? series->culture->part
                                                                         : several;
        }
    }
    return owners;
}

/* It has no series unless it has shared unknowns. Nor does the only part, which is the whole. */
static lv_group group_of_part(const lv_problem *self, const size_t *owners, size_t part,
                              lv_pool *pool)
{
    size_t *shared = NULL, *series = NULL;
    lv_group group = {0};
    for (size_t k = 0; self->experiment.part_count > 1 && k < self->shared_count; k++) {
        (void)(owners[k] == part && LV_APPEND(pool, shared, group.shared_count, k));
    }
    for (size_t s = 0; group.shared_count > 0 && s < self->series_count; s++) {
        (void)(self->series[s].culture->part == part &&
               LV_APPEND(pool, series, group.series_count, s));
    }
    group.shared = shared;
    group.series = series;
    return group;
}

lv_group *lv_problem_separate(const lv_problem *self, lv_pool *pool, size_t *count)
{
    const size_t *owners = find_owners(self, pool);
    lv_group *groups = LV_NEW(pool, lv_group, self->series_count);
    bool *is_together = LV_NEW(pool, bool, self->experiment.part_count);
    *count = 0;
    for (size_t part = 0; !pool->failed && part < self->experiment.part_count; part++) {
        const lv_group group = group_of_part(self, owners, part, pool);
        is_together[part] = group.series_count > 0;
        if (is_together[part]) {
            groups[(*count)++] = group;
        }
    }
    for (size_t s = 0; !pool->failed && s < self->series_count; s++) {
        const lv_fit_series *series = &self->series[s];
        if (!is_together[series->culture->part] && series->width > series->layout->shared_count) {
            groups[(*count)++] = (lv_group){.series = &self->whole.series[s], .series_count = 1};
        }
    }
    return groups;
}
