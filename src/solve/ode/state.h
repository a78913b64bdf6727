/* The private state of an integrator, shared by the files that make it up. */
#ifndef LV_SOLVE_ODE_STATE_H
#define LV_SOLVE_ODE_STATE_H

#include "solve/events/forcing_limiter.h"
#include "solve/events/queue.h"
#include "solve/ode/integrator.h"
#include "solve/ode/switch_locator.h"

/* The run's progress at some earlier moment. */
typedef struct {
    double t;
    uint64_t steps, undefined;
} lv_progress_mark;

/* A spell of steps too short for t to show. */
typedef struct {
    uint64_t steps;
    double h, *x; /* as it began */
} lv_step_underflow;

typedef struct lv_ode_state {
    lv_pool pool;
    lv_system *source, copy;
    lv_rhs rhs;
    lv_stepper stepper;
    lv_forcing_limiter forcing;
    lv_switch_locator switches;
    lv_event_queue queue;
    struct lv_jumps *jumps; /* NULL without tangent vectors */

    double start; /* of the run */
    double *x;
    double *scratch;    /* as large as y */
    bool *has_lived;    /* been positive since it was last set to zero */
    bool *is_loss_told; /* by a notice, since it was last positive */
    lv_notice *notices; /* by state; t is NaN where there is none */
    size_t notice_count;

    lv_dense_output dense;
    bool has_dense;
    size_t overflowed; /* the state that reached the largest number, or LV_NONE */

    lv_progress_mark last_check;
    lv_step_underflow underflow;
} lv_ode_state;

/* boundary.c. Give a state a value, and the coordinate that suits it. */
void lv_ode_place(lv_integrator *self, size_t state, double x);
void lv_ode_place_log(lv_integrator *self, size_t state, double log_x);

/* Makes a population extinct if it has just been placed below its threshold. */
void lv_ode_cull(lv_integrator *self, size_t state);

/* Cuts the step just accepted at the first boundary that it meets, and deals with that. */
void lv_ode_meet_boundaries(lv_integrator *self);

/* Brings t and x up to date with the stepper. */
void lv_ode_publish(lv_integrator *self);

/* events.c. Applies the events that are due. */
LV_MUST bool lv_ode_apply_events(lv_integrator *self, lv_error *err);

/* saltation.c. The slots that tangent vectors can change: the chosen ones, then any that events
 * set. NULL if memory runs out. */
const size_t *lv_tangent_slots(lv_pool *pool, const lv_model *model,
                               const lv_integrator_options *options, size_t *count);
LV_MUST bool lv_tangents_init(lv_integrator *self, const size_t *slots, lv_error *err);
LV_MUST bool lv_tangents_start(lv_integrator *self, const double *tangents, lv_error *err);

/* A jump whose time moves with the tangent vectors takes three calls: one of the first two before
 * it, to follow the vectors to that time, and the third after it, to bring them back. */
void lv_tangents_enter_event(lv_integrator *self, size_t event, const double *values);
void lv_tangents_enter_boundary(lv_integrator *self, size_t state);
void lv_tangents_leave(lv_integrator *self);

/* failure.c. Each of these that is false has set `stop` and the message. */
LV_MUST bool lv_ode_may_go_on(lv_integrator *self, double horizon, lv_error *err);
LV_MUST bool lv_ode_is_stuck(lv_integrator *self, lv_error *err);
LV_MUST bool lv_ode_bad_value(lv_integrator *self, lv_error *err);

#endif
