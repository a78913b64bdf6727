/* Deciding what every column of a grid is, and with that its shape and its series. */
#ifndef LV_INPUT_OBSERVATIONS_ROLES_H
#define LV_INPUT_OBSERVATIONS_ROLES_H

#include "input/observations/grid.h"

/* The grid has just been loaded. Afterwards no column is undecided. */
LV_MUST bool lv_grid_interpret(lv_grid *self, lv_error *err);

#endif
