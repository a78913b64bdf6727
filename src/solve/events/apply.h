/* The one way in which events are applied, whatever the solver. The folder holds what is the same
 * for every solver that moves through time:
 *
 *   apply            carrying out the events that are due
 *   queue            which event comes next, and when; and which triggers have fired
 *   trigger_clock    when time alone may fire one
 *   time_grid        evenly spaced times, free of drift
 *   forcing_limiter  how far a step may go without passing a feature or a switch in time
 *   range_exit       when a forced parameter leaves its range
 *
 * An event's values are all computed from the state before it, and checked. Then they are assigned:
 * parameters here, and states by the solver, which alone knows how it holds them. */
#ifndef LV_SOLVE_EVENTS_APPLY_H
#define LV_SOLVE_EVENTS_APPLY_H

#include "solve/events/queue.h"

typedef struct {
    size_t event, place;
    const lv_assignment *assignment; /* to a state */
    double value; /* to set it to or, if the assignment is a factor, to multiply it by */
} lv_state_change;

/* A solver as events see it. It is the first member of the struct that implements it. */
typedef struct lv_event_target lv_event_target;
struct lv_event_target {
    size_t places; /* at which there is a state: 1, or the cells of a habitat */
    /* The densities at a place, which stay as they are while its states are assigned. `load` puts
     * them there, and is NULL if they always are. */
    const double *x;
    void (*load)(lv_event_target *self, size_t place);

    /* NULL where the states are unknown, and so NaN. */
    bool (*assign)(lv_event_target *self, const lv_state_change *change, lv_error *err);
    /* Each may be NULL. They come before an event's assignments at a place, and after them all. */
    void (*before)(lv_event_target *self, size_t event, const double *values);
    void (*after)(lv_event_target *self, size_t event);
};

/* Applies, in file order, every event that is due by time t. The system's `version` tells whether
 * they changed a parameter. A value out of range is bad input; a run that is under way makes that a
 * failure. */
LV_MUST bool lv_events_apply(lv_event_queue *queue, lv_system *system, double t,
                             lv_event_target *target, lv_error *err);

/* Gives a system the parameters that the events from its start to `end` leave, without following
 * any population. A parameter that is set from one becomes NaN. */
LV_MUST bool lv_events_replay(lv_system *system, double end, lv_error *err);

#endif
