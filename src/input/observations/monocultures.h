/* Tables often give the monocultures of several species one label. Rows that say "monoculture" are
 * no mixture, however many species they count. */
#ifndef LV_INPUT_OBSERVATIONS_MONOCULTURES_H
#define LV_INPUT_OBSERVATIONS_MONOCULTURES_H

#include "input/observations/grid.h"

/* Gives each species a series of its own, in those from `first` on that are so labelled. Only where
 * the species are all of one kind: a consumer's monoculture may also count its resource. */
LV_MUST bool lv_part_monocultures(lv_grid *grid, size_t first, lv_error *err);

#endif
