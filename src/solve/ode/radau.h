/* The implicit stepper for stiff stretches: Radau IIA collocation at seven points, of order 13
 * (Hairer and Wanner, Solving ODEs II, sections IV.5 and IV.8).
 *
 * The collocation polynomial is the curve through the step, and the error is measured between its
 * points, so the curve is as good as the ends. GSL's implicit steppers have no such curve. */
#ifndef LV_SOLVE_ODE_RADAU_H
#define LV_SOLVE_ODE_RADAU_H

#include "numerics/polynomial.h"
#include "solve/ode/tolerance.h"

typedef struct lv_radau lv_radau;

/* In `pool`. It holds several n by n matrices, so make one only when it is needed. */
LV_MUST lv_radau *lv_radau_new(lv_pool *pool, lv_rhs *rhs, lv_error *err);

/* Forgets the steps so far: the next does not continue them. */
void lv_radau_reset(lv_radau *self);

/* Fills y1, and returns the ratio of the error to what is allowed. It keeps the tolerance's
 * `damping` up to date. An attempt with the h of the step before reuses its matrices. */
double lv_radau_attempt(lv_radau *self, lv_tolerance *tolerance, lv_step *step);

/* Keeps the last attempt, and gives its curves, which last until the next one is kept. */
const lv_polynomial *lv_radau_accept(lv_radau *self, const lv_step *step);

/* The size of the Jacobian's dominant eigenvalue, roughly. */
double lv_radau_fastest_rate(const lv_radau *self);

#endif
