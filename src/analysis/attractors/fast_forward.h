/* Skips the time in which only very rare species change. Such a species has no effect on the
 * residents, so once they have settled its logarithm is linear in time, with its invasion rate
 * as the slope. Near a heteroclinic cycle these intervals are almost all of the time, and grow
 * without bound. */
#ifndef LV_ANALYSIS_ATTRACTORS_FAST_FORWARD_H
#define LV_ANALYSIS_ATTRACTORS_FAST_FORWARD_H

#include "analysis/attractors/classifier.h"

/* Carries the orbit, whose other species are on `residents`, to a little before the first of the
 * dormant species matters again. False if that is soon or never, or if the system has thresholds
 * that a skip might pass, and the orbit is then as it was. */
bool lv_fast_forward_along(lv_classifier *self, const lv_attractor *residents);

/* The same, if the residents have reached a stable equilibrium since this was last asked. */
void lv_fast_forward_from_equilibrium(lv_classifier *self);

#endif
