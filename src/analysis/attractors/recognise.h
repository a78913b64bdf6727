/* The tests that a follower (fate.h) puts to its orbit. Each gives an open fate if it
 * sees nothing. */
#ifndef LV_ANALYSIS_ATTRACTORS_RECOGNISE_H
#define LV_ANALYSIS_ATTRACTORS_RECOGNISE_H

#include "analysis/attractors/classifier.h"

lv_fate lv_recognise_rest(lv_follower *self);

/* May instead find that the orbit is drifting slowly. Then `moved` is set, and the follower's point
 * is where to go on from. */
lv_fate lv_recognise_cycle(lv_follower *self, bool *moved);

lv_fate lv_recognise_aperiodic(lv_follower *self);
lv_fate lv_recognise_heteroclinic(lv_follower *self);

/* For an orbit that has already been seen to grow without limit. */
lv_fate lv_recognise_unbounded(lv_follower *self);

#endif
