/* A column of times. Only the whole of it shows whether 01/03/2024 has the day or the month first.
 */
#ifndef LV_INPUT_TABLE_TIMES_H
#define LV_INPUT_TABLE_TIMES_H

#include "input/table/column.h"

typedef enum {
    LV_TIME_NONE,
    LV_TIME_NUMBER,
    LV_TIME_WORDED, /* a number with a word of time: "day 3", "T3", "3 h"; or R's "X3" */
    LV_TIME_CLOCK,  /* "14:30" or "36:15:00", which is read as hours */
    LV_TIME_DATE    /* which is read as the seconds of lv_date_parse */
} lv_time_form;

/* Only its heading tells a date written as 20240131 from a number. */
lv_time_form lv_time_form_of(const char *heading, const lv_kept_cell *cell);

/* Reads all the cells, of which there is at least one. They must have one form. */
LV_MUST bool lv_times_read(const lv_column *column, lv_table *table, double *times,
                           lv_time_form *form, lv_error *err);

#endif
