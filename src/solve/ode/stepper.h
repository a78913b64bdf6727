/* Steps along a smooth right-hand side under error control. It chooses their length and, for the
 * automatic method, whether they are explicit or implicit. */
#ifndef LV_SOLVE_ODE_STEPPER_H
#define LV_SOLVE_ODE_STEPPER_H

#include "solve/ode/gsl_stepper.h"
#include "solve/ode/radau.h"
#include "solve/ode/rk8pd.h"
#include "solve/ode/stiffness.h"
#include "solve/ode/taylor.h"

typedef enum {
    LV_ATTEMPT_ACCEPTED,
    LV_ATTEMPT_REJECTED,
    LV_ATTEMPT_STUCK,  /* the rates are not finite here, or no step is short enough */
    LV_ATTEMPT_FAILED, /* out of memory */
} lv_attempt;

typedef struct {
    lv_pool pool;
    lv_rhs *rhs;
    lv_tolerance tolerance;
    lv_method method;

    double t, *y, *f;
    double lag;    /* time covered by steps too short to change t */
    bool is_stale; /* f is not the rate at y */
    double h;      /* of the next attempt; 0 until it is estimated */

    lv_step step;                /* the last attempt */
    const lv_polynomial *curves; /* of the last step, or NULL until they are asked for */
    lv_polynomial *own_curves;
    double last_ratio, last_h; /* of the last step that was not cut short */
    bool was_rejected;
    uint64_t steps, undefined; /* attempts: all, and those that were not finite */

    const struct lv_step_method *used; /* by the last attempt */
    lv_stiffness stiffness;
    lv_rk8pd rk8pd;
    lv_taylor *taylor; /* takes the automatic method's explicit steps, where it suits */
    lv_radau *radau;
    lv_gsl_stepper *gsl;
    lv_method gsl_method;
} lv_stepper;

LV_MUST bool lv_stepper_init(lv_stepper *self, lv_rhs *rhs, const size_t *slots, lv_error *err);
void lv_stepper_free(lv_stepper *self);

/* Begins a run at t with the system's settings. The caller then fills in y. */
LV_MUST bool lv_stepper_start(lv_stepper *self, double t, lv_error *err);

/* Call after changing y, the coordinates or a parameter. */
void lv_stepper_touch(lv_stepper *self);

/* Brings f up to date and makes sure of h. False if the rates are not finite. */
LV_MUST bool lv_stepper_prepare(lv_stepper *self);

/* After that, tries one step that ends no later than `limit`. The run is to go on to `horizon`. */
lv_attempt lv_stepper_attempt(lv_stepper *self, double limit, double horizon, lv_error *err);

/* The curves of the step just accepted. Ask before the coordinates or a parameter changes. */
const lv_polynomial *lv_stepper_curves(lv_stepper *self);

/* Takes that step back to a position on its curves. */
void lv_stepper_cut(lv_stepper *self, double position);

#endif
