/* Moves a system through time, one step at a time, with its events and extinctions.
 *
 * A per-capita population is integrated as its logarithm, so it keeps its relative accuracy in any
 * trough, and zero stays zero. Any other population is held at zero while its rate is negative.
 * One that falls through its extinction threshold, or that starts or is put below it, becomes 0.
 * The method and tolerances are those of the system's `solver`.
 *
 *     ok = lv_integrator_init(&it, system, NULL, err) && lv_integrator_start(&it, t0, x0, err);
 *     while (ok && it.t < end) {
 *         ok = lv_integrator_step(&it, end, err);
 *         ... ask lv_integrator_dense_output(&it) about the step just taken ...
 *     }
 *     lv_integrator_free(&it);
 *
 * An integrator belongs to one thread, and must not be moved. It may be started again and again
 * without allocating, and no run depends on those before it.
 *
 * The folder, from the top down:
 *
 *   trajectory, summary   a run as rows, and as a few numbers
 *     output_range        the extremes and integrals of its outputs
 *   community             a lean stand-in for all that follows, in the runs of a fit
 *   integrator            starting and stepping, with these parts (parts.h):
 *     events, boundary    jumps of the state; zero, extinction thresholds and overflow
 *     crossing            jumps of the equations, and the triggers that they fire
 *     saltation           tangent vectors through those jumps
 *     variation           what they change besides the state

 *     failure             giving up, and saying why
 *   state                 the integrator's fields, and reading the solution
 *   kink_locator          where to end a step that has a kink in it
 *   jump_locator          the same for a threshold of the equations
 *   passage, switching    the moves to the next piece of the equations
 *   stepper               step control, and the choice between explicit and implicit steps
 *     method              one step by rk8pd, radau, taylor or gsl_stepper
 *     tolerance           the error that a step may make
 *   dense_output          the solution within a step
 *   rhs, log_transform    the right-hand side, in the coordinates that are integrated
 *   piece                 the flows with every jump held, or sliding along a threshold */
#ifndef LV_SOLVE_ODE_INTEGRATOR_H
#define LV_SOLVE_ODE_INTEGRATOR_H

#include "solve/ode/state.h"

/* Borrows the system, whose values are read at each start. `options` may be NULL. With `slots`,
 * the integrator works on a copy, so the system's own lv_system_select is left alone. */
LV_MUST bool lv_integrator_init(lv_integrator *self, lv_system *system,
                                const lv_integrator_options *options, lv_error *err);
void lv_integrator_free(lv_integrator *self);

/* Starts a run, and applies the events due at t; earlier ones are passed over. `x` may be self->x.
 * The tangent vectors start at zero. */
LV_MUST bool lv_integrator_start(lv_integrator *self, double t, const double *x, lv_error *err);

typedef struct {
    double t;
    const double *x;
    /* `x` holds ln x, or -INFINITY, for the per-capita states, and x for the rest. */
    bool in_logarithms;
    /* NULL, or the tangent vectors before any events at t: changes in ln x for a per-capita state
     * that is present, and in x for the rest. */
    const double *tangents;
    const double *shifts; /* NULL, or the change that each makes in t itself */
} lv_initial_condition;

/* The same from logarithms or with tangent vectors. The arrays may be the integrator's own. */
LV_MUST bool lv_integrator_start_from(lv_integrator *self, const lv_initial_condition *origin,
                                      lv_error *err);

/* Takes one step of the solver's choosing, which ends at `limit` or the next event if not before.
 * `limit` is later than self->t, and may be infinite. After a failure, `stop` says why, and t and
 * x are the last good ones. */
LV_MUST bool lv_integrator_step(lv_integrator *self, double limit, lv_error *err);

/* Steps until self->t is `end`. */
LV_MUST bool lv_integrator_advance(lv_integrator *self, double end, lv_error *err);

/* For sampling at increasing times: steps towards `limit` until t is in the last step. The steps
 * do not depend on the times asked for. */
LV_MUST bool lv_integrator_cover(lv_integrator *self, double t, double limit, lv_error *err);
bool lv_integrator_covers(const lv_integrator *self, double t);

#endif
