/* GSL's rk8pd, the 8(7) pair of Prince and Dormand (1981), with two things that GSL leaves out:
 * a curve through the step, and a test for stiffness. Both come from the method's stages, which
 * are noted as GSL asks for them. */
#ifndef LV_SOLVE_ODE_RK8PD_H
#define LV_SOLVE_ODE_RK8PD_H

#include "numerics/polynomial.h"
#include "solve/ode/tolerance.h"

#include <gsl/gsl_odeiv2.h>

typedef struct {
    lv_field *field;
    gsl_odeiv2_step *step;
    double *stages; /* their rates, one after another */
    size_t stage_count;
    double *point; /* at which the latest was taken */
    double *error;
} lv_explicit;

LV_MUST bool lv_explicit_init(lv_explicit *self, lv_pool *pool, lv_field *field, lv_error *err);
void lv_explicit_free(lv_explicit *self);

/* Fills y1, and returns the ratio of the error to what is allowed. */
double lv_explicit_attempt(lv_explicit *self, const lv_tolerance *tolerance, lv_stride *stride);

/* For the step just accepted, f1 included: h times the size of the Jacobian's dominant eigenvalue.
 * The method is stable up to about 5. */
double lv_explicit_stiffness(const lv_explicit *self, const lv_tolerance *tolerance,
                             const lv_stride *stride);

/* For the same step, at the cost of three evaluations. */
void lv_explicit_curves(lv_explicit *self, const lv_stride *stride, lv_polynomial *curves);

#endif
