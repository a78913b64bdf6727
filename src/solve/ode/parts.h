/* The parts of an integrator. Each calls only those that are declared before it. */
#ifndef LV_SOLVE_ODE_PARTS_H
#define LV_SOLVE_ODE_PARTS_H

#include "solve/ode/state.h"

/* failure.c. Each of these that is false has set `stop` and the message. */
LV_MUST bool lv_ode_check_limits(lv_integrator *self, double horizon, lv_error *err);
LV_MUST bool lv_ode_fail_stuck(lv_integrator *self, lv_error *err);
LV_MUST bool lv_ode_fail_ended(lv_integrator *self, lv_error *err);
LV_MUST bool lv_ode_fail_value(lv_integrator *self, lv_error *err);

/* variation.c. The change that vector k makes, at the present time, in one leaf of an expression;
 * and in the argument of a jump, once the piece's `gradient` has been evaluated. */
typedef struct {
    double value, size; /* the second is that of its terms */
} lv_sum_of_changes;
LV_MUST bool lv_variation_init(lv_integrator *self, lv_error *err);
double lv_variation_of_leaf(const lv_integrator *self, const lv_partial *leaf, size_t k);
lv_sum_of_changes lv_variation_of_argument(const lv_integrator *self, size_t jump, size_t k);
/* In a slide, the changes in the weights: slide by vector. */
const double *lv_variation_of_weights(lv_integrator *self);

/* saltation.c. The slots that tangent vectors can change: the chosen ones, then any that events
 * set. NULL if memory runs out. */
const size_t *lv_tangent_slots(lv_pool *pool, const lv_model *model,
                               const lv_integrator_options *options, size_t *count);
LV_MUST bool lv_tangents_init(lv_integrator *self, lv_error *err);
LV_MUST bool lv_tangents_start(lv_integrator *self, const double *tangents, lv_error *err);
/* A jump whose time moves with the tangent vectors takes two calls: one that enters before it, to
 * follow the vectors to that time, and one that leaves after it, to bring them back. */
void lv_tangents_enter_start(lv_integrator *self, const double *shifts);
void lv_tangents_enter_event(lv_integrator *self, size_t event, const double *values);
void lv_tangents_enter_boundary(lv_integrator *self, size_t state);
void lv_tangents_enter_jump(lv_integrator *self, size_t jump);
void lv_tangents_enter_release(lv_integrator *self, size_t slide);
void lv_tangents_leave(lv_integrator *self);
/* A trigger's time moves with that of the jump in which its condition turns true. Call this
 * wherever one may have. */
void lv_tangents_watch_triggers(lv_integrator *self);
/* Keeps the vectors on the thresholds of the slides. */
void lv_tangents_keep_sliding(lv_integrator *self);

/* boundary.c. Give a state a value, and the coordinate that suits it. */
void lv_ode_place(lv_integrator *self, size_t state, double x);
void lv_ode_place_log(lv_integrator *self, size_t state, double log_x);

/* Makes a population extinct if it has just been placed below its threshold. */
void lv_ode_cull(lv_integrator *self, size_t state);

/* Cuts the step just accepted at the first boundary that it meets by position `end`, and deals with
 * that. False if there is none. */
bool lv_ode_meet_boundaries(lv_integrator *self, double end);

/* Clears what a step leaves below zero: error, and the integrals of held rates. */
void lv_ode_clear_negatives(lv_integrator *self);

/* Brings t and x up to date with the stepper. */
void lv_ode_publish(lv_integrator *self);

/* crossing.c. Lets the triggers see the state, on the present piece. */
void lv_ode_watch_triggers(lv_integrator *self);

/* Cuts the step just accepted at a threshold of the equations, or at the end of a slide. */
void lv_ode_cut_at(lv_integrator *self, const lv_jump_hit *hit);

/* Makes the moves from piece to piece that are due at the end of a step, or at the start of a run:
 * any `hit` that it was cut at, jumps in time, and rows of series. */
void lv_ode_switch(lv_integrator *self, const lv_jump_hit *hit);

/* events.c. Applies the events that are due. */
LV_MUST bool lv_ode_apply_events(lv_integrator *self, lv_error *err);

#endif
