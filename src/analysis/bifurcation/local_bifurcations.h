/* What it means when a growth rate changes sign along a branch of equilibria. */
#ifndef LV_ANALYSIS_BIFURCATION_LOCAL_BIFURCATIONS_H
#define LV_ANALYSIS_BIFURCATION_LOCAL_BIFURCATIONS_H

#include "analysis/bifurcation/registry.h"

/* Adds the bifurcations at point k of the curve that is to be the diagram's next branch, unless
 * they are known, and queues seeds for the branches that cross there. `point` becomes one of
 * them, or NULL. */
LV_MUST bool lv_local_bifurcations_find(lv_registry *registry, lv_equilibrium_curve *equilibria,
                                        const lv_curve *curve, size_t k,
                                        const lv_bifurcation **point, lv_error *err);

#endif
