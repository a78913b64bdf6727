/* A series in time from two columns of a table. */
#ifndef LV_T_SERIES_FILE_H
#define LV_T_SERIES_FILE_H

#include "input/table/file.h"
#include "model/spec.h"

/* Fills in the times and values, in `pool`. A column that is not named (NULL) is found in a table
 * of two: the times come first. A row without a value is passed over, and the rows may be newest
 * first. */
LV_MUST bool lv_series_file_read(lv_series_spec *out, lv_pool *pool, lv_table_address address,
                                 const char *time, const char *column, lv_error *err);

#endif
