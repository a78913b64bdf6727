/* Which rows of a grid make a series.
 *
 * Columns that are headed as labels come first. Then any other column is one if it changes where
 * time starts again, or tells apart rows that have the same time while each of its values lasts
 * through the times. What is still left is split where time starts again. */
#ifndef LV_INPUT_OBSERVATIONS_DESIGN_H
#define LV_INPUT_OBSERVATIONS_DESIGN_H

#include "input/observations/restarts.h"

/* Sets the grid's `series` and `runs`, once the time and any column of species are known, and gives
 * the columns that tell them apart their role. */
LV_MUST bool lv_design_find(const lv_row_keys *keys, lv_error *err);

typedef enum {
    LV_VARIES,
    LV_RECURS,   /* it has few values, which differ between rows that repeat a time */
    LV_SWITCHES, /* it changes now and then */
    LV_STEPS,    /* and never back, and each value lasts */
    LV_STEADY    /* within each series */
} lv_steadiness;

lv_steadiness lv_design_steadiness(const lv_row_keys *keys, const lv_grid_column *column);

#endif
