/* The part of the state space in which a question makes sense: the states that meet the conditions
 * under "domain", and that no pole parts from the initial state. Beyond a pole, where a denominator
 * has changed sign, the equations are no longer those of the model. */
#ifndef LV_MODEL_STRUCTURE_REGION_H
#define LV_MODEL_STRUCTURE_REGION_H

#include "model/system.h"

/* It borrows the system, whose parameters may change between calls. */
typedef struct {
    lv_system *system;
    const double *home; /* borrowed; NULL if there is no initial state, and so no side to keep */
    lv_tape poles;      /* the denominators that depend on the state */
    lv_evaluator denominators;
    double *at_home, *x, *rates;
} lv_region;

/* It lives in `pool`, and must not be moved. */
LV_MUST bool lv_region_init(lv_region *self, lv_pool *pool, lv_system *system, const double *home,
                            lv_error *err);

typedef enum {
    LV_IN_REGION,
    LV_OUT_OF_DOMAIN,
    LV_BEYOND_POLE,
} lv_region_side;

/* At the system's starting time. A zeroed region holds every state. */
lv_region_side lv_region_side_of(lv_region *self, const double *x);

static inline bool lv_region_contains(lv_region *self, const double *x)
{
    return lv_region_side_of(self, x) == LV_IN_REGION;
}

#endif
