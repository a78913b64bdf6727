/* What the tests of recognise.h share: which species a candidate has, and its acceptance. */
#ifndef LV_ANALYSIS_ATTRACTORS_CANDIDATE_H
#define LV_ANALYSIS_ATTRACTORS_CANDIDATE_H

#include "analysis/attractors/classifier.h"

/* Relative distances. Within the first, a confirmed attractor is trusted to hold an orbit that
 * is still closing in. Within the second, the orbit has arrived. */
#define LV_CAPTURE_DISTANCE 0.03
#define LV_ARRIVAL_DISTANCE 1e-6
/* How many times as far from an equilibrium as the orbit is, the nearest threshold must be. */
#define LV_THRESHOLD_MARGIN 10.0

#define LV_UNKNOWN_LIMIT ((lv_limit_set){.kind = LV_LIMIT_UNKNOWN})

/* Sets `lasting`. A sinking species is left out of a candidate below a level: LV_COMMON for an
 * equilibrium, and LV_FADED for anything that has troughs of its own. But it is not on its way to
 * zero while a threshold lies between. */
void lv_candidate_find_lasting(lv_classifier *self, double level);

/* No species that the orbit still carries can invade, and no threshold cuts it off on the way. */
bool lv_candidate_can_hold(const lv_classifier *self, const lv_attractor *attractor);

/* Enters it in the catalogue if it can. If not, the orbit may be carried on to the invasion. */
lv_limit_set lv_candidate_accept(lv_classifier *self, const lv_attractor *attractor);

#endif
