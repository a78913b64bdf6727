/* Where trial orbits begin. A start depends only on its number, the model's scales and its state
 * space: it has the totals that are held, meets the domain, and is on the origin's side of any
 * pole. */
#ifndef LV_ANALYSIS_ATTRACTORS_STARTS_H
#define LV_ANALYSIS_ATTRACTORS_STARTS_H

#include "analysis/attractors/asymptotic.h"

enum {
    LV_SPREADS = 6 /* of random starts, which take turns */
};

typedef struct {
    lv_asymptotic_system *asymptotic;
    const bool *face; /* the states that a start has; NULL for all */
    bool thresholds;  /* of extinction, which it is to be above */
    double *x, *y;    /* the last start, and its coordinates */
} lv_starts;

/* Each of these makes a start, and says whether there was room for one. */

/* From very rare to crowded. Every species is common in those whose number is a multiple of
 * LV_SPREADS. */
bool lv_start_at_random(lv_starts *self, size_t index);

/* At a relative distance from a state, with its absent species rare. Opposite distances leave a
 * saddle by both of its sides. */
bool lv_start_beside(lv_starts *self, const double *centre, size_t index, double distance);

/* At x, once that is on the face and has the totals. */
bool lv_start_at_x(lv_starts *self);

#endif
