/* A vector or matrix of numbers from a table, with its labels. */
#ifndef LV_INPUT_ARRAY_FILE_H
#define LV_INPUT_ARRAY_FILE_H

#include "model/spec.h"

/* Reads the table at `path` into `out`, in `pool`, holding no more than the numbers and labels.
 * With `column` (a header's name) or `row` (a row's label, or its number from 1 where rows have no
 * labels), the result is that vector, and its labels are in `row_labels`. With neither, it is the
 * whole matrix, or a vector if the table has one row or one column of numbers. Row numbers such as
 * R and pandas write are not labels. An empty or NA cell is refused with its line and column. */
LV_MUST bool lv_array_file_read(lv_value *out, lv_pool *pool, const char *path, const char *column,
                                const char *row, size_t threads, lv_error *err);

#endif
