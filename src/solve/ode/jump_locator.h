/* The first point in a step at which its piece of the equations ceases to hold: an argument leaves
 * its range, or a slide's weight does. The step is smooth throughout, so it can simply be cut
 * there. */
#ifndef LV_E_ODE_JUMP_LOCATOR_H
#define LV_E_ODE_JUMP_LOCATOR_H

#include "solve/ode/stepper.h"
#include "solve/ode/switching.h"

/* The error of a slide's weight, in tolerances. */
#define LV_SLIDE_WEIGHT_ERROR 4.0

typedef struct {
    double position, t; /* infinite if there is no such point */
    size_t jump, slide; /* one of them is LV_NONE */
    /* In which the argument or the weight leaves; 0 for an argument that comes to lie on its
     * threshold, as max(0, x) does, or to be defined. */
    double direction;
} lv_jump_hit;

typedef struct {
    const lv_switching *switching;
    lv_stepper *stepper;
    bool needs_states;
    double *x, *flows;
    double
        *samples; /* of each thing that is watched, at the Chebyshev points of a part of the step */
    lv_jump_hit first;
} lv_jump_locator;

/* It lives in `pool`, which remembers a failure, and borrows the rest. */
lv_jump_locator lv_jump_locator_make(lv_pool *pool, const lv_switching *switching,
                                     lv_stepper *stepper);

/* For the step just accepted. */
lv_jump_hit lv_jump_locator_find(lv_jump_locator *self);

#endif
