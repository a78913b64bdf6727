/* Whether a case belongs on the lanes, judged by its progress each time that it has used the steps
 * that it was allowed. */
#ifndef LV_SOLVE_SIMD_PROGRESS_H
#define LV_SOLVE_SIMD_PROGRESS_H

#include "model/system.h"
#include "solve/simd/lanes.h"

typedef struct {
    double steps, checked_at;
    int slow_checks; /* in a row */
} lv_lane_progress;

/* Allows lane l its first steps. */
void lv_lane_progress_start(lv_lane_progress *self, const lv_lanes *lanes, size_t l,
                            const lv_system *system);

/* Allows it more, unless the case is stiff or will not reach its end. */
bool lv_lane_progress_check(lv_lane_progress *self, const lv_lanes *lanes, size_t l,
                            const lv_system *system);

#endif
