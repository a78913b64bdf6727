/* Where a model is not smooth: its events, at which the state jumps, and its switches, at which the
 * equations change. solve/events/ applies the one, and each solver locates the other. */
#ifndef LV_MODEL_EVENTS_H
#define LV_MODEL_EVENTS_H

#include "expr/tape.h"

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
    bool ends;        /* has `until`, or does not repeat */
} lv_event;

/* An event happens at `at + k * every` for k = 0, 1, ... up to and including `until`. Without
 * repeats, `every` is 0; without an end, `until` is infinite. */
typedef struct {
    double at, every, until;
} lv_schedule;

/* Switching functions: one for each kink or jump in the flows. Function k is output 2k of the tape
 * less output 2k + 1. The sides are kept apart, so that a gap can be judged against their size. */
typedef struct {
    size_t count;
    lv_tape sides;
} lv_switches;

#endif
