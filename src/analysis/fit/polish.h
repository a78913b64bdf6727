/* From the best start of a search to the optimum. */
#ifndef LV_ANALYSIS_FIT_POLISH_H
#define LV_ANALYSIS_FIT_POLISH_H

#include "analysis/fit/multistart.h"

/* Gives each group of lv_problem_separate starts of its own, and then descends with all together.
 * With many series, no one start is likely to have found the best optimum of every group. */
LV_MUST bool lv_multistart_regroup(lv_multistart *self, lv_error *err);

/* Descends from `u` in the final stage, and estimates any dispersion that the loss depends on. */
LV_MUST bool lv_multistart_polish(lv_multistart *self, lv_error *err);

#endif
