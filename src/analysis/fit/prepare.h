/* Makes a problem from a system and its data, and rejects one that cannot be fitted. */
#ifndef LV_ANALYSIS_FIT_PREPARE_H
#define LV_ANALYSIS_FIT_PREPARE_H

#include "analysis/fit/problem.h"

/* Borrows the system and the data. All else is in the pool, whether or not this succeeds. */
LV_MUST bool lv_problem_init(lv_problem *self, const lv_system *system, const lv_observations *data,
                             const lv_fit_options *options, lv_error *err);

#endif
