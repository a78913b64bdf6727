/* What a fitted model does in the long run, and how sure that is. */
#ifndef LV_ANALYSIS_FIT_OUTLOOK_H
#define LV_ANALYSIS_FIT_OUTLOOK_H

#include "analysis/fit/result.h"

typedef enum {
    LV_VERDICT_IF_QUICK,
    LV_VERDICT_ALWAYS,
    LV_VERDICT_NEVER,
} lv_verdict_wish;

typedef struct {
    lv_verdict_wish wish;
    uint64_t draws; /* 0 for as many as are quick */
} lv_outlook_options;

/* For a fit that has converged: finds its verdict, the outcomes of draws from its uncertainty, and
 * any blow-up. */
LV_MUST bool lv_fit_foresee(lv_fit *self, const lv_outlook_options *options, lv_error *err);

#endif
