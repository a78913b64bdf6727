/* The measurements of a periodic orbit: its true range, its means and its Floquet multipliers. */
#ifndef LV_ANALYSIS_ATTRACTORS_FLOQUET_H
#define LV_ANALYSIS_ATTRACTORS_FLOQUET_H

#include "analysis/attractors/attractor.h"
#include "analysis/attractors/shooting.h"

/* Describes the orbit that shooting has just found. The arrays of `cycle` live in `pool`. */
LV_MUST bool lv_floquet_describe(const lv_shooting *found, lv_shooting_result result, lv_pool *pool,
                                 lv_attractor *cycle);

#endif
