/* The sides of each min, max and abs that depends on the state: two values, which change places at
 * its kink. */
#ifndef LV_SOLVE_EVENTS_SWITCHES_H
#define LV_SOLVE_EVENTS_SWITCHES_H

#include "model/model.h"

/* A tape, in `pool`, whose outputs 2k and 2k + 1 are the sides of kink k; NULL if there is none. */
LV_MUST bool lv_sides_compile(const lv_tape **sides, lv_pool *pool, const lv_model *model,
                              lv_error *err);

#endif
