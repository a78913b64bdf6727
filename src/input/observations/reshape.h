/* Turning a table whose times or series run across into one with a row for each time of each
 * series. */
#ifndef LV_INPUT_OBSERVATIONS_RESHAPE_H
#define LV_INPUT_OBSERVATIONS_RESHAPE_H

#include "input/observations/grid.h"

/* Leaves any other table as it is. The grid has been surveyed, and is again afterwards. */
LV_MUST bool lv_grid_reshape(lv_grid *self, lv_error *err);

#endif
