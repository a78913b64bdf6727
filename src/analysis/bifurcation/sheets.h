/* Piecewise equations, one smooth piece at a time. A *sheet* is a regime (analysis/equilibria),
 * with a value held for each condition on the varied parameters too. Curves are followed on its
 * smooth system, so no jump can pass for a bifurcation, and they end at its *fences*. */
#ifndef LV_ANALYSIS_BIFURCATION_SHEETS_H
#define LV_ANALYSIS_BIFURCATION_SHEETS_H

#include "analysis/bifurcation/context.h"

/* The fences of each place. Those of a slide are the ends of its weight. */
typedef enum {
    LV_FENCE_BELOW,
    LV_FENCE_ABOVE,
    LV_FENCE_PULL, /* a slide changes between attracting and repelling */
    LV_FENCES_PER_PLACE,
} lv_fence_kind;

/* Call it once the context's system is final. */
LV_MUST bool lv_sheets_init(lv_context *context, lv_error *err);

/* Makes the context use the sheet of a regime, which may be NULL, at these values of the parameters
 * and near the state x. Smooth equations have no sheet. `is_defined` is false if the sheet has no
 * system, as when two slides do not add. */
LV_MUST bool lv_sheets_enter(lv_context *context, const lv_regime *regime, const double *values,
                             const double *x, bool *is_defined, lv_error *err);

/* The thresholds of the whole equations, at these values. */
lv_thresholds *lv_sheets_thresholds(lv_context *context, const double *values);

/* A copy that lives as long as the diagram; NULL for NULL, or if its pool has failed. */
lv_regime *lv_sheets_keep(lv_context *context, const lv_regime *regime);

/* These are for the sheet in use, whose parameters have been set. The fences are negative within
 * it. */
size_t lv_sheets_fence_count(const lv_context *context);
void lv_sheets_fences(lv_context *context, const double *x, double *fences, double *noise);
size_t lv_sheets_count_slides(lv_context *context, const double *x);

#endif
