/* A lean integrator for the commonest experiment: a community of Lotka-Volterra form that is
 * diluted, or has parameters changed, at set times. It knows no thresholds, switches or stiffness,
 * and so is several times faster than solve/ode/integrator.h over the many short runs of a fit. */
#ifndef LV_SOLVE_ODE_COMMUNITY_H
#define LV_SOLVE_ODE_COMMUNITY_H

#include "solve/events/queue.h"

/* A term of a growth rate that a parameter changes: by `slope`, times the state `by` unless that is
 * LV_NONE. */
typedef struct {
    size_t entry; /* of the tangent vectors */
    size_t by;
    double slope;
} lv_community_term;

typedef struct {
    lv_system *system;
    double t;
    double *logs; /* ln x at t, after any events at t */

    /* The rest is its own. */
    size_t n, columns, stride, order;
    lv_event_queue queue;
    bool jumped;
    double start, unit; /* of the last step; its series are in powers of (t - start)/unit */
    struct lv_undo {
        size_t slot;
        double value;
    } * undo; /* for each parameter that events have set */
    size_t undo_count;
    double *units;
    double *r, *A, *x, *y, *rates, *scaled, *v, *w, *tangents, *by_slot;
    lv_community_term *terms;
    size_t term_count, constant_count; /* those with no state come first */
} lv_community;

/* Whether a system is of that kind, with no selected parameter (lv_system_select) in an event. */
bool lv_community_suits(const lv_system *system);

/* It borrows the system, and lives in `pool`, which remembers a failure. */
lv_community lv_community_make(lv_pool *pool, lv_system *system, size_t most_tangents);

/* Tangent vectors are changes in ln x, one vector after another. The first of them also change each
 * of the selected parameters, by `units`. */
typedef struct {
    double t;
    const double *logs;
    bool after_events; /* the state is that after any at t, not before */
    size_t tangent_count;
    const double *tangents, *units;
} lv_community_origin;

LV_MUST bool lv_community_start(lv_community *self, const lv_community_origin *origin,
                                lv_error *err);

/* Gives the system back the parameters that events have changed. Call it after every start. */
void lv_community_end(lv_community *self);

/* Replaces the state and the tangent vectors at self->t. */
void lv_community_move(lv_community *self, const double *logs, const double *tangents);

/* One step, which ends at `limit` or the next event if not before. False where the solution is not
 * finite, as at a blow-up. */
LV_MUST bool lv_community_step(lv_community *self, double limit, lv_error *err);

/* Whether the steps have come as far as t. A time that only rounding separates from an event is
 * that event's. */
static inline bool lv_community_covers(const lv_community *self, double t)
{
    return t <= self->t && !lv_same_time(t, self->queue.next);
}

/* The solution at a time in the last step; at its end, that after any events. */
void lv_community_read(const lv_community *self, double t, double *logs, double *tangents);

#endif
