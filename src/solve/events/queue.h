/* Which event comes next, and when. A solver moves on no further than `next`, and then applies the
 * events that are due (solve/events/apply.h). */
#ifndef LV_SOLVE_EVENTS_QUEUE_H
#define LV_SOLVE_EVENTS_QUEUE_H

#include "model/system.h"
#include "solve/events/time_grid.h"

typedef struct {
    lv_progression times;
    double until;
    uint64_t repeat; /* the number of the next occurrence, from 0 */

    /* Of a trigger. */
    bool is_true;
    bool is_due; /* at the place that the timer is for */
    double last, interval,
        ratio; /* its last firing, the time before that, and that over the one before */
    double shrinking_since;
    unsigned shrinkings, at_once; /* in a row: by a steady ratio, and without time passing */
} lv_event_timer;

/* The events that have happened, for whoever wants them to take away. */
typedef struct {
    lv_pool *pool; /* which remembers a failure */
    struct lv_occurrence {
        double t;
        size_t event;
    } * items;
    size_t count;
} lv_event_log;

/* Zeroed but for an infinite `next`, it has no events. */
typedef struct {
    lv_event_timer *timers; /* one for each event */
    size_t count;
    double next; /* the earliest of their times, or infinity */
    /* A binary tree from node 1, each node the earlier of its two. Its leaves are the timers' next
     * times, in order. */
    double *tree;
    size_t leaves;
    uint64_t taken;    /* events, in all runs so far */
    bool has_stopped;  /* an event has ended the run */
    size_t last;       /* the event that did, or else the last applied */
    lv_event_log *log; /* or NULL */
    bool is_random;    /* the state moves by chance, so intervals that shrink foretell nothing */
    /* NULL, or for each event: NULL, or its timer at each place (lv_event_queue_localise). */
    lv_event_timer **local;
    bool ignores_triggers;
} lv_event_queue;

/* The timers live in `pool`, which remembers a failure. */
lv_event_queue lv_event_queue_make(lv_pool *pool, const lv_model *model);

/* Reads the schedules from the system's present parameters, and passes over all before `start`. */
LV_MUST bool lv_event_queue_start(lv_event_queue *self, lv_system *system, double start,
                                  lv_error *err);

/* After a start, takes each trigger that fires only once to have fired. */
void lv_event_queue_spend(lv_event_queue *self, const lv_model *model);

/* Fails if one event alone would take more than `most` steps before `end`. */
LV_MUST bool lv_event_queue_check(const lv_event_queue *self, double end, double most,
                                  lv_error *err);

/* Makes due at time t each trigger whose condition has turned true since this was last called, or
 * is true when it first is. A solver calls it at the start, wherever a condition may have changed,
 * and after each event. A condition that is undefined is false. */
void lv_event_queue_watch(lv_event_queue *self, lv_system *system, double t, const double *x);

/* For one run with a state at each of several places: makes each trigger whose condition uses the
 * state *local*. It is watched by the second function only, and fires at each place on its own. */
void lv_event_queue_localise(lv_event_queue *self, lv_pool *pool, const lv_model *model,
                             size_t places);
void lv_event_queue_watch_place(lv_event_queue *self, lv_system *system, double t, const double *x,
                                size_t place);

static inline bool lv_event_queue_is_local(const lv_event_queue *self, size_t event)
{
    return self->local != NULL && self->local[event] != NULL;
}

/* Fails if the firings of a trigger, which has just been taken, are piling up without end. The
 * place counts only for a local one. */
LV_MUST bool lv_event_queue_check_pace(lv_event_queue *self, const lv_system *system, size_t event,
                                       size_t place, double t, lv_error *err);

/* Takes the first event, in file order, that is due by time t; LV_NONE if there is none. */
size_t lv_event_queue_take(lv_event_queue *self, double t);

#endif
