/* Periodic orbits of an autonomous system, refined by shooting. */
#ifndef LV_ANALYSIS_ATTRACTORS_LIMIT_CYCLE_H
#define LV_ANALYSIS_ATTRACTORS_LIMIT_CYCLE_H

#include "analysis/attractors/attractor.h"
#include "model/system.h"

/* Follows the orbit from `start` until it repeats, and refines the stable cycle that it approaches.
 * `cycle` becomes a limit cycle with state, period, true range, mean and Floquet multipliers, whose
 * arrays live in `pool`. `found` is false if the orbit does something else, or if it takes more
 * than the system's solver.max_steps to tell. */
LV_MUST bool lv_cycle_find(lv_system *system, const double *start, lv_pool *pool,
                           lv_attractor *cycle, bool *found, lv_error *err);

#endif
