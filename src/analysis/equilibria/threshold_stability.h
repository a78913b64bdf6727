/* What happens near an equilibrium of piecewise equations: within a regime, in a slide, or on a
 * threshold between regimes. */
#ifndef LV_ANALYSIS_EQUILIBRIA_THRESHOLD_STABILITY_H
#define LV_ANALYSIS_EQUILIBRIA_THRESHOLD_STABILITY_H

#include "analysis/equilibria/stability.h"
#include "analysis/equilibria/thresholds.h"

/* As lv_stability_analysis_describe, for a root of a regime; NULL stands for the one that x is in.
 * The regime of `out` is the one that governs the states around x, if one does. */
LV_MUST bool lv_regime_describe(lv_thresholds *thresholds, const lv_regime *regime, const double *x,
                                size_t dimension, lv_pool *pool, lv_equilibrium *out,
                                lv_error *err);

#endif
