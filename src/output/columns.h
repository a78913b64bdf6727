/* Takes a table by rows and gives it back by columns, in constant memory. What does not fit in one
 * block waits in a temporary file, which has no name and so cannot be left behind. */
#ifndef LV_OUTPUT_COLUMNS_H
#define LV_OUTPUT_COLUMNS_H

#include "base/pool.h"

#include <stdint.h>
#include <stdio.h>

typedef struct {
    lv_pool pool;
    size_t width;
    size_t height; /* of a block, which is stored column by column */
    double *block, *segment;
    size_t filled;   /* rows of the block in memory */
    uint64_t stored; /* blocks in the file */
    FILE *file;
} lv_columns;

/* `row_count` is the most that will be added. */
LV_MUST bool lv_columns_init(lv_columns *self, size_t width, uint64_t row_count, lv_error *err);
void lv_columns_free(lv_columns *self);

LV_MUST bool lv_columns_add(lv_columns *self, const double *rows, size_t count, lv_error *err);

/* One column of block 0, 1, ... up to and including `stored`; valid until the next call. */
LV_MUST bool lv_columns_read(lv_columns *self, size_t column, uint64_t block, const double **values,
                             size_t *count, lv_error *err);

#endif
