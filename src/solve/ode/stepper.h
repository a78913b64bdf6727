/* Steps along a smooth right-hand side under error control. It chooses their length and, for the
 * automatic method, whether they are explicit or implicit. */
#ifndef LV_SOLVE_ODE_STEPPER_H
#define LV_SOLVE_ODE_STEPPER_H

#include "solve/ode/method.h"

typedef enum {
    LV_ATTEMPT_ACCEPTED,
    LV_ATTEMPT_REJECTED,
    LV_ATTEMPT_STUCK,  /* the rates are not finite here, or no step is short enough */
    LV_ATTEMPT_FAILED, /* out of memory */
} lv_attempt;

/* The state of the automatic choice between explicit and implicit steps. */
typedef struct {
    bool is_stiff;
    double cost;     /* of an implicit step, in explicit ones */
    double back_off; /* multiplies the evidence needed; it grows when a change proves a mistake */
    double evidence; /* steps that speak for a change */
    double steps;    /* since the last change */
} lv_stiffness;

typedef struct {
    lv_pool *pool;
    lv_rhs *rhs;
    lv_tolerance tolerance;
    lv_method method;

    double t, *y, *f;
    double lag;    /* time covered by steps too short to change t */
    bool is_stale; /* f is not the rate at y */
    double h;      /* of the next attempt; 0 until it is estimated */

    lv_step step;              /* the last attempt */
    bool has_curves;           /* they are those of the last step */
    bool can_coast;            /* y is still where they end */
    double last_ratio, last_h; /* of the last step that was not cut short */
    bool was_rejected;
    uint64_t steps, undefined; /* attempts: all, and those that were not finite */

    /* Made when first needed. That for LV_METHOD_AUTO takes its explicit steps. */
    lv_step_method *methods[LV_METHOD_COUNT], *implicit;
    lv_step_method *used; /* by the last attempt */
    lv_stiffness stiffness;
} lv_stepper;

/* Its arrays, and the methods that it makes later, live in `pool`. */
LV_MUST bool lv_stepper_init(lv_stepper *self, lv_pool *pool, lv_rhs *rhs, lv_error *err);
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

/* The states at a position on those curves. */
void lv_stepper_state_at(lv_stepper *self, double position, double *x);

/* In place of an attempt: follows those curves a little past their end, to a position, and makes
 * that stretch the last step. False if it would not end between t and `limit`. */
bool lv_stepper_coast(lv_stepper *self, double position, double limit);

/* Takes that step back to a position on its curves. */
void lv_stepper_cut(lv_stepper *self, double position);

#endif
