/* The tests that classify.c puts to an orbit. Each gives an unknown limit set if it sees
 * nothing. */
#ifndef LV_ANALYSIS_ATTRACTORS_RECOGNISE_H
#define LV_ANALYSIS_ATTRACTORS_RECOGNISE_H

#include "analysis/attractors/classifier.h"

/* These two may instead find that the orbit is drifting slowly. Then `moved` is set, and the
 * classifier's point is where to go on from. */
lv_limit_set lv_recognise_equilibrium(lv_classifier *self, bool *moved);
lv_limit_set lv_recognise_cycle(lv_classifier *self, bool *moved);

lv_limit_set lv_recognise_aperiodic(lv_classifier *self);
/* The same for an orbit that the lanes have brought to y, and that has the classifier's `open`
 * states: by twins, for epochs of up to so many steps; and by tangent vectors, for a time. */
lv_limit_set lv_recognise_chaos(lv_classifier *self, const double *y, double steps);
lv_limit_set lv_recognise_torus(lv_classifier *self, const double *y, double duration);

lv_limit_set lv_recognise_heteroclinic(lv_classifier *self);

/* For an orbit that has already been seen to grow without limit. */
lv_limit_set lv_recognise_unbounded(lv_classifier *self);

#endif
