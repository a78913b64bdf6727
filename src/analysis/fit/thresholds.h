/* Unknowns that set the thresholds of conditions, such as T in N > T, or a in t < a. The misfit is
 * flat wherever a threshold is never met, so a search must start with it among the counts. A
 * trigger is best started at a jump that they show. */
#ifndef LV_ANALYSIS_FIT_THRESHOLDS_H
#define LV_ANALYSIS_FIT_THRESHOLDS_H

#include "analysis/fit/uses.h"
#include "numerics/random.h"

/* Gives each comparison, and each value that a trigger sets, an unknown if it has one to spare. */
LV_MUST bool lv_problem_find_thresholds(lv_problem *self, lv_uses *uses, lv_error *err);

/* One thread's workspace. */
typedef struct {
    const lv_problem *problem;
    lv_system *system; /* borrowed; its parameters are overwritten */
    lv_evaluator gaps;
    double t, *x, *rates; /* x is the state, and then that after a jump */
    lv_group group;       /* whose counts are in use */
} lv_placer;

/* It lives in `pool`, which remembers a failure. */
lv_placer lv_placer_make(lv_pool *pool, const lv_problem *problem, lv_system *system);

/* Changes the unknowns of a group so that a threshold passes through a random point among its
 * counts, if it can. */
void lv_placer_place(lv_placer *self, size_t threshold, const lv_group *group, lv_random *random,
                     double *u);

#endif
