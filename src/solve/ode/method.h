/* What the stepper asks of a one-step method, and the four that there are. */
#ifndef LV_SOLVE_ODE_METHOD_H
#define LV_SOLVE_ODE_METHOD_H

#include "solve/ode/tolerance.h"

/* It is the first member of the struct that implements it. Only `attempt` is never NULL. */
typedef struct lv_step_method lv_step_method;
struct lv_step_method {
    /* Fills y1, and returns the ratio of the error to what is allowed. */
    double (*attempt)(lv_step_method *self, lv_step *step);

    /* Before that, for a method that knows it beforehand: the longest step that will pass, up to
     * `longest`. The step's h need only be of the right size. */
    double (*longest_step)(lv_step_method *self, const lv_step *step, double longest);

    /* Fills the curves of the step just accepted, unless the attempt has done so. */
    void (*interpolate)(lv_step_method *self, const lv_step *step);

    /* For that step, h times the size of the Jacobian's dominant eigenvalue, roughly. */
    double (*stiffness)(const lv_step_method *self, const lv_step *step);

    /* Forgets the steps so far: the next does not continue them. */
    void (*reset)(lv_step_method *self);

    /* Frees what is not in the pool. */
    void (*release)(lv_step_method *self);
};

/* Each lives in `pool` and borrows the tolerance, with its right-hand side. It is NULL if memory
 * runs out. The last two take no tangent vectors, and Radau's holds several n by n matrices. */
lv_step_method *lv_rk8pd_new(lv_pool *pool, const lv_tolerance *tolerance);
lv_step_method *lv_radau_new(lv_pool *pool, lv_tolerance *tolerance);
lv_step_method *lv_taylor_new(lv_pool *pool, const lv_tolerance *tolerance);
lv_step_method *lv_gsl_stepper_new(lv_pool *pool, const lv_tolerance *tolerance, lv_method method);

bool lv_taylor_suits(const lv_rhs *rhs);

#endif
