/* Ways to take some of the series by themselves, where there are many. They live in `pool`,
 * which remembers a failure. */
#ifndef LV_ANALYSIS_FIT_GROUPS_H
#define LV_ANALYSIS_FIT_GROUPS_H

#include "analysis/fit/problem.h"

/* Enough of the series to show every shared unknown well, for the starts of a search; or the whole,
 * if that would save little. */
lv_group lv_problem_pilot(const lv_problem *self, lv_pool *pool);

/* Whether no species is in more than half of the series. */
bool lv_problem_is_patchy(const lv_problem *self);

/* The series that have a species, with the shared unknowns that no other series has. It is empty if
 * there are none of those, or if that is most of the series. */
lv_group lv_problem_around(const lv_problem *self, size_t state, lv_pool *pool);

#endif
