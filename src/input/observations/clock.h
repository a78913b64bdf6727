/* Which column of a grid is the time. */
#ifndef LV_INPUT_OBSERVATIONS_CLOCK_H
#define LV_INPUT_OBSERVATIONS_CLOCK_H

#include "input/observations/grid.h"

/* Whether the user, its heading or its dates make a column one of times. */
bool lv_grid_is_timelike(const lv_grid_column *column);

/* Sets `time`, `times` and `time_form`. Of several columns that could be the time, it asks. */
LV_MUST bool lv_grid_find_time(lv_grid *self, lv_error *err);

#endif
