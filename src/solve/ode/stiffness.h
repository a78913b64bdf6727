/* When to change between explicit and implicit steps. An implicit step costs several explicit ones
 * in a small model and thousands in a large one, so the change is made only where it pays. */
#ifndef LV_SOLVE_ODE_STIFFNESS_H
#define LV_SOLVE_ODE_STIFFNESS_H

#include "solve/ode/rhs.h"

typedef struct {
    bool is_stiff;
    double cost;     /* of an implicit step, in explicit ones */
    double patience; /* grows each time that a change proves a mistake */
    double evidence; /* steps that speak for a change */
    double stay;     /* steps since the last one */
} lv_stiffness;

lv_stiffness lv_stiffness_start(const lv_rhs *rhs);

/* Weighs an accepted step, given h times the fastest rate, and how many such steps remain. Returns
 * whether `is_stiff` has changed. */
bool lv_stiffness_weigh(lv_stiffness *self, double stiffness, double steps_left);

#endif
