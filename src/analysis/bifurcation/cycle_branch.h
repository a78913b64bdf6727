/* Follows one branch of cycles from its first, to its end. */
#ifndef LV_ANALYSIS_BIFURCATION_CYCLE_BRANCH_H
#define LV_ANALYSIS_BIFURCATION_CYCLE_BRANCH_H

#include "analysis/bifurcation/multiple_shooting.h"

/* Adds the branch and its bifurcations to the diagram. `origin` is the point at which it is born,
 * or NULL if it enters at an end of the range or is to be followed both ways from within it. If
 * `first` is NULL the branch is that point alone, and is marked as stalled. */
LV_MUST bool lv_cycle_branch_follow(lv_multiple_shooting *shooting, const lv_bifurcation *origin,
                                    const lv_curve_point *first, double most_work, lv_error *err);

#endif
