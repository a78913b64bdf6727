/* The range and the mean of each state along an orbit. They come from the dense output, so a
 * peak between two steps is not missed. */
#ifndef LV_ANALYSIS_PERIODIC_EXTENT_H
#define LV_ANALYSIS_PERIODIC_EXTENT_H

#include "solve/ode/integrator.h"

typedef struct {
    size_t n;
    const bool *measured; /* NULL for all states; any other stays at zero */
    double *min, *max, *integral;
    /* The integrals and the duration count time in this unit. If it is the period, the integrals
     * over one turn are the means. */
    double time_unit, duration;
} lv_extent;

/* An empty extent, in `pool`, which remembers a failure. */
lv_extent lv_extent_make(lv_pool *pool, size_t n, const bool *measured, double time_unit);

/* Takes in the step that the integrator has just made. */
void lv_extent_add_step(lv_extent *self, lv_integrator *integrator);

/* Starts the ranges again, as after a transient. */
void lv_extent_forget_range(lv_extent *self);

/* Turns the integrals into means, which rounding cannot carry out of their ranges. */
const double *lv_extent_finish(lv_extent *self);

#endif
