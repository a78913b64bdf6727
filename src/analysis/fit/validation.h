/* Cross-validation that leaves out whole series. They are dealt to the folds in turn, so that
 * replicates that follow each other fall in different ones. Each fit starts afresh, and so owes
 * nothing to the series that it predicts. */
#ifndef LV_ANALYSIS_FIT_VALIDATION_H
#define LV_ANALYSIS_FIT_VALIDATION_H

#include "analysis/fit/result.h"

/* Rejects more folds than there are series. */
LV_MUST bool lv_folds_check(size_t folds, size_t series_count, lv_error *err);

/* Fills in a fit's `validation`. */
LV_MUST bool lv_fit_cross_validate(lv_fit *self, size_t folds, lv_error *err);

#endif
