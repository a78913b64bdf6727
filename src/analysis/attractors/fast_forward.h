/* Waiting, done in one stroke. A species far down in a trough has no effect on the others, and once
 * they have settled its logarithm changes at its invasion rate. Near a heteroclinic cycle such
 * waits are almost all of the time, and grow without bound. */
#ifndef LV_ANALYSIS_ATTRACTORS_FAST_FORWARD_H
#define LV_ANALYSIS_ATTRACTORS_FAST_FORWARD_H

#include "analysis/attractors/classifier.h"

/* Carries the orbit, whose other species are on `residents`, to a little before the first of the
 * dormant species matters again. False if that is soon or never, and the orbit is then as
 * it was. */
bool lv_fast_forward_along(lv_classifier *self, const lv_attractor *residents);

/* The same, if the other species have come to a stable rest since this was last asked. */
void lv_fast_forward_from_equilibrium(lv_classifier *self);

#endif
