/* Stability where the eigenvalues do not decide it: none has a positive real part, and some have a
 * real part of zero. */
#ifndef LV_ANALYSIS_EQUILIBRIA_CRITICAL_H
#define LV_ANALYSIS_EQUILIBRIA_CRITICAL_H

#include "analysis/equilibria/centre_manifold.h"

/* Neutral means a centre. */
LV_MUST bool lv_critical_stability(const lv_critical_point *point, lv_stability *stability,
                                   lv_error *err);

#endif
