/* Any of GSL's other steppers, when the user names it.
 *
 * They give no curve between their steps, so one step here is as many of theirs as it takes
 * to visit eight Chebyshev points. The polynomial through those is the curve, and the step is
 * kept short enough for its last term to be negligible. */
#ifndef LV_SOLVE_ODE_GSL_STEPPER_H
#define LV_SOLVE_ODE_GSL_STEPPER_H

#include "numerics/polynomial.h"
#include "solve/ode/tolerance.h"

typedef struct lv_gsl_stepper lv_gsl_stepper;

/* For a right-hand side without tangent vectors. */
LV_MUST lv_gsl_stepper *lv_gsl_stepper_new(lv_rhs *rhs, const lv_tolerance *tolerance,
                                           lv_method method, lv_error *err);
void lv_gsl_stepper_free(lv_gsl_stepper *self);

/* Forgets the steps so far: the next does not continue them. */
void lv_gsl_stepper_reset(lv_gsl_stepper *self);

/* Fills y1 and the curves, adds GSL's steps to `steps`, and returns the ratio of the error to what
 * is allowed. */
double lv_gsl_stepper_attempt(lv_gsl_stepper *self, lv_step *step, lv_polynomial *curves,
                              uint64_t *steps);

#endif
