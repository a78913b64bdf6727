/* Series that are side by side: "algae_1" beside "algae_2", or a column for each well of a plate.
 */
#ifndef LV_INPUT_OBSERVATIONS_STACK_H
#define LV_INPUT_OBSERVATIONS_STACK_H

#include "input/observations/grid.h"

/* Puts them below each other, and surveys the grid again. Any other table is left as it is. */
LV_MUST bool lv_grid_stack(lv_grid *self, lv_error *err);

#endif
