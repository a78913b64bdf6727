/* GSL's rk8pd, the 8(7) pair of Prince and Dormand (1981), with two things that GSL leaves out:
 * a curve through the step, and a test for stiffness. Both come from the method's stages, which
 * are noted as GSL asks for them. */
#ifndef LV_SOLVE_ODE_RK8PD_H
#define LV_SOLVE_ODE_RK8PD_H

#include "numerics/polynomial.h"
#include "solve/ode/tolerance.h"

#include <gsl/gsl_odeiv2.h>

typedef struct {
    lv_rhs *rhs;
    gsl_odeiv2_step *step;
    double *stages; /* their rates, one after another */
    size_t stage_count;
    double *point; /* at which the latest was taken */
    double *error;
} lv_rk8pd;

LV_MUST bool lv_rk8pd_init(lv_rk8pd *self, lv_pool *pool, lv_rhs *rhs, lv_error *err);
void lv_rk8pd_free(lv_rk8pd *self);

/* Fills y1, and returns the ratio of the error to what is allowed. */
double lv_rk8pd_attempt(lv_rk8pd *self, const lv_tolerance *tolerance, lv_step *step);

/* For the step just accepted, f1 included: h times the size of the Jacobian's dominant eigenvalue.
 * The method is stable up to about 5. */
double lv_rk8pd_stiffness(const lv_rk8pd *self, const lv_tolerance *tolerance, const lv_step *step);

/* For the same step, at the cost of three evaluations. */
void lv_rk8pd_curves(lv_rk8pd *self, const lv_step *step, lv_polynomial *curves);

#endif
