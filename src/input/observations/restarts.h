/* Splitting series that no column tells apart, where time starts again. */
#ifndef LV_INPUT_OBSERVATIONS_RESTARTS_H
#define LV_INPUT_OBSERVATIONS_RESTARTS_H

#include "input/observations/grid.h"

/* What the rows are compared by. */
typedef struct {
    lv_grid *grid;
    lv_partition times, species;
    lv_partition keys; /* both of those: a series has one row of each, unless counts are repeated */
    double direction;  /* -1 if the newest rows come first, else 1 */
} lv_row_keys;

lv_row_keys lv_row_keys_of(lv_grid *grid);

/* The rows that have the key of an earlier one in their group. */
size_t lv_row_keys_repeats(const lv_row_keys *self, lv_partition groups);

/* Whether time goes back from one row to a later one; or, over an empty row, fails to go on. */
bool lv_row_keys_go_back(const lv_row_keys *self, size_t from, size_t to);

/* Whether the rows fall into runs that each start again, and repeat no time. */
bool lv_restarts_make_series(const lv_row_keys *keys);

/* Refines the grid's `series`, and sets its `runs`. Rows that are neither in such series nor just
 * unsorted are refused. */
LV_MUST bool lv_split_at_restarts(const lv_row_keys *keys, lv_error *err);

#endif
