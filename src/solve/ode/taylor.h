/* Explicit steps by Taylor series, for a large community of Lotka-Volterra form. There the time
 * goes on products with the matrix, and a series needs a quarter as many as rk8pd: one for each
 * term, none for the curve, and none wasted, as the step is chosen after the terms are known. */
#ifndef LV_SOLVE_ODE_TAYLOR_H
#define LV_SOLVE_ODE_TAYLOR_H

#include "numerics/polynomial.h"
#include "solve/ode/tolerance.h"

typedef struct lv_taylor lv_taylor;

bool lv_taylor_suits(const lv_rhs *rhs);

/* In `pool`, which remembers a failure. */
lv_taylor *lv_taylor_new(lv_pool *pool, lv_rhs *rhs);

/* Expands the solution at the start of the step, whose h need only be of the right size. Returns
 * the longest step that the series is good for, up to `longest`. */
double lv_taylor_expand(lv_taylor *self, const lv_tolerance *tolerance, const lv_step *step,
                        double longest);

/* For any step from there: fills y1, and returns the ratio of the error to what is allowed. */
double lv_taylor_attempt(lv_taylor *self, const lv_step *step);

/* As lv_rk8pd_stiffness and lv_rk8pd_curves, but at no cost in evaluations. */
double lv_taylor_stiffness(const lv_taylor *self, const lv_step *step);
void lv_taylor_curves(const lv_taylor *self, const lv_step *step, lv_polynomial *curves);

#endif
