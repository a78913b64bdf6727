/* The kinks of min, max and abs that depend on the state. An error estimate is unreliable for a
 * step with one in its middle, so such a step is taken again, to end there. That is costly, and
 * most kinks are foreseen instead: the gap between their sides is extrapolated from the last step,
 * the next one ends just short, and its curves carry the state across. */
#ifndef LV_SOLVE_ODE_KINK_LOCATOR_H
#define LV_SOLVE_ODE_KINK_LOCATOR_H

#include "solve/ode/stepper.h"

typedef struct {
    size_t count;
    lv_evaluator sides; /* two values for each kink, which change places at it */
    double *before, *after, *x;
    double *gaps;        /* between the sides of each kink, at the Chebyshev points of a step */
    lv_enclosure bounds; /* of the sides */
    lv_interval *box;
    /* The same gaps as polynomials, zero where they are lost in errors; and the step that they are
     * of, whose length is 0 if there is none. */
    lv_polynomial *trends;
    double start, length;
} lv_kink_locator;

/* It lives in `pool`, which remembers a failure. */
lv_kink_locator lv_kink_locator_make(lv_pool *pool, const lv_model *model);

/* The time of the first kink well inside the step just accepted, or NaN. */
double lv_kink_locator_find(lv_kink_locator *self, lv_stepper *stepper);

/* Call when the state or the equations have jumped. */
static inline void lv_kink_locator_forget(lv_kink_locator *self)
{
    self->length = 0;
}

/* Before a step that may go to `limit`. If a kink lies just ahead, moves the stepper across it and
 * returns true. If one lies further on, lowers the limit to a little before it. */
bool lv_kink_locator_anticipate(lv_kink_locator *self, lv_stepper *stepper, double *limit);

#endif
