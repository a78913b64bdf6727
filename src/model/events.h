/* Where a model is not smooth: its events, at which the state jumps, and its switches, at which the
 * equations change. solve/events/ applies the one, and each solver locates the other. */
#ifndef LV_MODEL_EVENTS_H
#define LV_MODEL_EVENTS_H

#include "expr/derive.h"

typedef struct {
    bool to_state; /* else to a parameter */
    size_t index;  /* the state or the slot */
    /* The new value of the state is the old one times `value`. That keeps a dilution exact for
     * a population that only its logarithm can hold. */
    bool is_factor;
    lv_expr value;
} lv_assignment;

/* All of an event's values are computed from the state before it, and then assigned. */
typedef struct {
    const lv_assignment *assignments;
    size_t count;
    lv_tape values;   /* one output for each assignment */
    lv_tape schedule; /* at, every and until, from the parameters: see lv_system_schedule */
    bool repeats;     /* has `every` */
    bool ends;        /* has `until`, or happens only once */
    /* Of a *trigger*, which has no schedule but fires each time this turns from 0 to 1; else
     * LV_NO_EXPR. */
    lv_expr condition;
    bool stops; /* the run */
} lv_event;

static inline bool lv_event_is_triggered(const lv_event *self)
{
    return self->condition != LV_NO_EXPR;
}

/* Whether any of some events ends the run. */
static inline bool lv_events_may_stop(const lv_event *events, size_t count)
{
    bool stops = false;
    for (size_t e = 0; e < count; e++) {
        stops = stops || events[e].stops;
    }
    return stops;
}

/* An event happens at `at + k * every` for k = 0, 1, ... up to and including `until`. Without
 * repeats, `every` is 0; without an end, `until` is infinite. A trigger has an infinite `at`. */
typedef struct {
    double at, every, until;
} lv_schedule;

/* Switching functions: one for each kink. Function k is output 2k of the tape
 * less output 2k + 1. The sides are kept apart, so that a gap can be judged against their size. */
typedef struct {
    size_t count;
    lv_tape sides;
} lv_kinks;

/* A sign or a floor of something that changes gradually: its *argument*. */
typedef struct {
    lv_expr node;
    lv_op op;
    uint32_t number;  /* in an lv_held */
    bool is_of_state; /* its argument changes gradually with the state, and not with time alone */
    bool is_in_flows; /* and not only in triggers and outputs */
    size_t first_slope, slope_count; /* among the entries of `gradient` */
} lv_jump;

/* The jumps in the flows, triggers and outputs. One that is part of another's argument comes before
 * it. */
typedef struct {
    const lv_jump *items;
    size_t count;
    /* The argument of jump k is output 3k less output 3k + 1, and its value is output 3k + 2. */
    lv_tape tape;
    lv_partials gradient; /* of the arguments, by states, parameters and time */
    /* The same of the rates at which the arguments change, with x' taken as given: it is read from
     * states n to 2n - 1, by which there are entries too. */
    lv_partials turning;
} lv_jumps;

#endif
