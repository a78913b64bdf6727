/* Which of a model's triggers still matter in the long run. */
#ifndef LV_ANALYSIS_ATTRACTORS_TRIGGERS_H
#define LV_ANALYSIS_ATTRACTORS_TRIGGERS_H

#include "model/system.h"

/* Each of the events named is the first of its kind, or LV_NONE. */
typedef struct {
    /* The model, with every trigger that is over in the long run marked as one that `ends`. It
     * borrows all but its events. */
    lv_model model;
    double last;        /* by which those that end with time are over; the start if there is none */
    bool *is_awaited;   /* by event: it fires once, at a time that only a run can tell */
    size_t stops;       /* the run */
    size_t remembers;   /* it never ends, and sets a parameter */
    size_t needs_run;   /* it ends, and only a run can tell the system that it leaves */
    bool last_for_ever; /* some do */
} lv_triggers;

/* It lives in `pool`. */
LV_MUST bool lv_triggers_sort(lv_triggers *self, lv_pool *pool, const lv_system *system,
                              lv_error *err);

/* Whether x meets the condition that some endless trigger sets on the state. */
bool lv_triggers_are_met(lv_system *system, double t, const double *x);

#endif
