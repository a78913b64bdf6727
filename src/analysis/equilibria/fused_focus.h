/* A rest point of two states on a threshold that neither side pushes on directly, as when the
 * number of prey switches the harvest of predators. Both sides' flows are tangent to the threshold
 * there. If both curve back to it, orbits spiral about the point: a fused focus (Filippov 1988). */
#ifndef LV_ANALYSIS_EQUILIBRIA_FUSED_FOCUS_H
#define LV_ANALYSIS_EQUILIBRIA_FUSED_FOCUS_H

#include "analysis/equilibria/stability_class.h"
#include "analysis/equilibria/thresholds.h"

/* For a regime with one slide, whose two sides change its argument at the same rate. It works in
 * `scratch`, which remembers a failure. */
lv_stability lv_fused_focus_stability(lv_thresholds *thresholds, const lv_regime *regime,
                                      const double *x, lv_pool *scratch);

#endif
