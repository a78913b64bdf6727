#include "input/observations/partition.h"

#include "base/names.h"

#include <stdlib.h>

lv_partition lv_partition_whole(lv_pool *pool, size_t rows)
{
    size_t *of = LV_NEW(pool, size_t, rows);
    return of != NULL ? (lv_partition){of, rows, 1} : (lv_partition){0};
}

/* Each row of `self` names the first row of its group, and is given that group's number. */
static void number_groups(lv_partition *self)
{
    self->count = 0;
    for (size_t row = 0; row < self->rows; row++) {
        self->of[row] = self->of[row] == row ? self->count++ : self->of[self->of[row]];
    }
}

typedef struct {
    double value;
    size_t row;
} valued_row;

static int by_value(const void *left, const void *right)
{
    const valued_row *a = left, *b = right;
    return a->value < b->value || (a->value == b->value && a->row < b->row) ? -1 : 1;
}

lv_partition lv_partition_by_value(lv_pool *pool, const double *values, size_t rows)
{
    lv_partition self = lv_partition_whole(pool, rows);
    valued_row *sorted = LV_NEW(pool, valued_row, rows);
    if (pool->failed || self.of == NULL) {
        return (lv_partition){0};
    }
    for (size_t row = 0; row < rows; row++) {
        sorted[row] = (valued_row){values[row], row};
    }
    qsort(sorted, rows, sizeof *sorted, by_value);
    for (size_t k = 0, first = 0; k < rows; k++) {
        first = sorted[k].value == sorted[first].value ? first : k;
        self.of[sorted[k].row] = sorted[first].row;
    }
    number_groups(&self);
    lv_pool_release(pool, sorted);
    return self;
}

/* The rows of each group of `a` are chained, and walked with a note of where each group of `b` was
 * first met. */
lv_partition lv_partition_cross(lv_pool *pool, lv_partition a, lv_partition b)
{
    lv_partition self = lv_partition_whole(pool, a.rows);
    size_t *next = LV_NEW(pool, size_t, a.rows + a.count + b.count);
    if (pool->failed || self.of == NULL || a.rows != b.rows) {
        return (lv_partition){0};
    }
    size_t *heads = next + a.rows, *met = heads + a.count;
    for (size_t k = 0; k < a.count + b.count; k++) {
        heads[k] = LV_NONE;
    }
    for (size_t row = a.rows; row-- > 0;) {
        next[row] = heads[a.of[row]];
        heads[a.of[row]] = row;
    }
    for (size_t group = 0; group < a.count; group++) {
        for (size_t row = heads[group]; row != LV_NONE; row = next[row]) {
            size_t *first = &met[b.of[row]];
            *first = *first != LV_NONE && a.of[*first] == group ? *first : row;
            self.of[row] = *first;
        }
    }
    number_groups(&self);
    lv_pool_release(pool, next);
    return self;
}

size_t lv_partition_count_cross(lv_pool *pool, lv_partition a, lv_partition b)
{
    const lv_partition both = lv_partition_cross(pool, a, b);
    lv_pool_release(pool, both.of);
    return both.count;
}

size_t *lv_partition_spread(lv_pool *pool, lv_partition a, lv_partition b)
{
    const lv_partition both = lv_partition_cross(pool, a, b);
    size_t *spread = LV_NEW(pool, size_t, a.count);
    if (pool->failed) {
        return NULL;
    }
    for (size_t row = 0, seen = 0; row < both.rows; row++) {
        if (both.of[row] == seen) {
            spread[a.of[row]]++;
            seen++;
        }
    }
    lv_pool_release(pool, both.of);
    return spread;
}
