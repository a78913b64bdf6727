/* A vector or matrix of numbers from a table, with its labels. */
#ifndef LV_INPUT_ARRAY_FILE_H
#define LV_INPUT_ARRAY_FILE_H

#include "input/table/file.h"
#include "model/spec.h"

/* Reads the table into `out`, in `pool`, holding no more than the numbers and labels.
 * With `column` (a header's name) or `row` (a row's label, or its number from 1 where rows have no
 * labels), the result is that vector, and its labels are in `row_labels`. With neither, it is the
 * whole matrix, or a vector if the table has one row or one column of numbers. Row numbers such as
 * R and pandas write are not labels. An empty or NA cell is refused with its line and column.
 * Columns of remarks are passed over, and `notes`, in `pool`, say so. */
LV_MUST bool lv_array_file_read(lv_value *out, lv_pool *pool, lv_table_address address,
                                const char *column, const char *row, size_t threads,
                                lv_remarks *notes, lv_error *err);

#endif
