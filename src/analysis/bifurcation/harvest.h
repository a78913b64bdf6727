/* Recognising a harvest, so that its fold can be called the largest sustainable one. */
#ifndef LV_ANALYSIS_BIFURCATION_HARVEST_H
#define LV_ANALYSIS_BIFURCATION_HARVEST_H

#include "analysis/bifurcation/context.h"

/* Whether, at the state x, the varied parameter only takes individuals away, and does so as a
 * quota. A quota depends on no other population, and takes a growing share of its own as that
 * falls; a death rate or a predator does not. */
bool lv_is_harvest(lv_context *context, const double *x);

#endif
