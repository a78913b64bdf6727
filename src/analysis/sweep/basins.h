/* Basins of attraction: where each case ends up, in a sweep over initial states alone. */
#ifndef LV_ANALYSIS_SWEEP_BASINS_H
#define LV_ANALYSIS_SWEEP_BASINS_H

#include "analysis/sweep/sweep.h"

typedef struct {
    lv_verdict verdict;
    /* For each case, the index of its attractor, or their count if it reached none of them. NULL
     * if the system has no separate attractors, as a family of neutral cycles has not, or if they
     * move with a conserved total. */
    size_t *reached;
} lv_basins;

/* Follows each case for as long as it takes to settle, whatever the model's end time. Free it
 * whether or not this succeeds. */
LV_MUST bool lv_basins_find(lv_basins *self, const lv_sweep *sweep, size_t threads, lv_error *err);
void lv_basins_free(lv_basins *self);

#endif
