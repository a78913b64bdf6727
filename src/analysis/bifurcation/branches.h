/* The three searches for branches. Each adds what it finds to the context's diagram. */
#ifndef LV_ANALYSIS_BIFURCATION_BRANCHES_H
#define LV_ANALYSIS_BIFURCATION_BRANCHES_H

#include "analysis/bifurcation/context.h"

/* One parameter: every branch of equilibria, seeded by about `searches` searches, and their
 * bifurcations. This sets the context's sizes, so it comes first. */
LV_MUST bool lv_follow_equilibria(lv_context *context, size_t searches, lv_error *err);

/* One parameter: the cycles that are born at those, or enter the range at an end. */
LV_MUST bool lv_follow_cycles(lv_context *context, lv_error *err);

/* Two parameters: the curves of folds, transcritical points and Hopf points. */
LV_MUST bool lv_follow_loci(lv_context *context, lv_error *err);

/* Then takes out what lies outside the domain, or beyond a pole from the initial state. */
LV_MUST bool lv_clip_to_region(lv_context *context, lv_error *err);

#endif
