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
lv_limit_set lv_recognise_heteroclinic(lv_classifier *self);

/* For an orbit that has already been seen to grow without limit. */
lv_limit_set lv_recognise_unbounded(lv_classifier *self);

#endif
