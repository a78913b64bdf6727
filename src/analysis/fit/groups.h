/* Ways to take some of the series by themselves, where there are many. They live in `pool`,
 * which remembers a failure. */
#ifndef LV_ANALYSIS_FIT_GROUPS_H
#define LV_ANALYSIS_FIT_GROUPS_H

#include "analysis/fit/problem.h"

/* Enough of the series to show every shared unknown well, for the starts of a search; or the whole,
 * if that would save little. */
lv_group lv_problem_pilot(const lv_problem *self, lv_pool *pool);

/* Groups that have no series and no unknown in common: the series of each part of the model with
 * the shared unknowns that no other has, and else each series with unknowns of its own. */
lv_group *lv_problem_separate(const lv_problem *self, lv_pool *pool, size_t *count);

#endif
