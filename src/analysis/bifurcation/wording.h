/* A diagram in ecological words. A failure is left in the diagram's pool. */
#ifndef LV_ANALYSIS_BIFURCATION_WORDING_H
#define LV_ANALYSIS_BIFURCATION_WORDING_H

#include "analysis/bifurcation/seeds.h"

/* Describes every point, every branch and its ends, and warns of each end that is premature. */
void lv_word_diagram(lv_context *context);

/* Warn that no branch could be started from a seed, or no locus from a point. */
void lv_word_barren_seed(lv_context *context, const lv_seed *seed);
void lv_word_barren_point(lv_context *context, const lv_bifurcation *point);

#endif
