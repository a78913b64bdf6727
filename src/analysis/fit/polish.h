/* From the best start of a search to the optimum. */
#ifndef LV_ANALYSIS_FIT_POLISH_H
#define LV_ANALYSIS_FIT_POLISH_H

#include "analysis/fit/multistart.h"

/* With many series, no one start is likely to find the best optimum in all of them. So this gives
 * starts to each series by itself and, unless two agreed, to the series around each species;
 * and then descends with all together. */
LV_MUST bool lv_multistart_regroup(lv_multistart *self, lv_error *err);

/* Descends from `u` in the final stage, and estimates any dispersion that the loss depends on. */
LV_MUST bool lv_multistart_polish(lv_multistart *self, lv_error *err);

#endif
