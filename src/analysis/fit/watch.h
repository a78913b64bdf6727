/* Whoever waits for a long piece of work: they hear how far it has come, and may cut it short. */
#ifndef LV_ANALYSIS_FIT_WATCH_H
#define LV_ANALYSIS_FIT_WATCH_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    LV_TASK_STARTS,
    LV_TASK_GROUPS, /* of series, each refitted by itself */
    LV_TASK_POLISH,
    LV_TASK_PROFILES,

    LV_TASK_DRAWS,
    LV_TASK_PREDICTIONS,
} lv_task;

/* The functions below take NULL for one that nobody keeps, and may be called from any thread. */
typedef struct lv_watch {
    /* Is called by one thread at a time, and returns whether the work should stop. */
    bool (*look)(struct lv_watch *self);
    lv_task task;
    size_t done, total; /* pieces of it; the total is 0 if it is not known */
    size_t iterations;  /* of all descents so far */
    size_t fold;        /* of a cross-validation, from 1; else 0 */
    bool has_stopped;
} lv_watch;

void lv_watch_begin(lv_watch *self, lv_task task, size_t done, size_t total);

/* Notes that one more piece is done. */
void lv_watch_advance(lv_watch *self);

/* Whether the work should stop; once it is so, it stays so. The second also counts an iteration. */
bool lv_watch_stops(lv_watch *self);
bool lv_watch_stops_descent(lv_watch *self);

#endif
