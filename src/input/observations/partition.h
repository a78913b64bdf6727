/* A division of a table's rows into groups: by the cells of a column, by time, or by both. */
#ifndef LV_INPUT_OBSERVATIONS_PARTITION_H
#define LV_INPUT_OBSERVATIONS_PARTITION_H

#include "base/pool.h"

/* After a failure, which the pool remembers, a partition has no rows and no groups. */
typedef struct {
    size_t *of; /* each row's group; they are numbered as they first appear */
    size_t rows, count;
} lv_partition;

/* All the rows together. */
lv_partition lv_partition_whole(lv_pool *pool, size_t rows);

lv_partition lv_partition_by_value(lv_pool *pool, const double *values, size_t rows);

/* Two rows are together where they are in both. It takes linear time. */
lv_partition lv_partition_cross(lv_pool *pool, lv_partition a, lv_partition b);

/* The number of groups in that. */
size_t lv_partition_count_cross(lv_pool *pool, lv_partition a, lv_partition b);

/* For each group of `a`, the number of groups of `b` that it meets. NULL after a failure. */
size_t *lv_partition_spread(lv_pool *pool, lv_partition a, lv_partition b);

#endif
