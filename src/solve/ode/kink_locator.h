/* The kinks of min, max and abs that depend on the state. An error estimate is unreliable for a
 * step with one in its middle, so such a step is taken again, to end there. */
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
} lv_kink_locator;

/* It lives in `pool`, which remembers a failure. */
lv_kink_locator lv_kink_locator_make(lv_pool *pool, const lv_model *model);

/* The time of the first kink well inside the step just accepted, or NaN. */
double lv_kink_locator_find(lv_kink_locator *self, lv_stepper *stepper);

#endif
