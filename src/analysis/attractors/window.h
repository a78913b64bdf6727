/* What an orbit has done lately: a summary of its latest window of steps, and of the
 * one before. */
#ifndef LV_ANALYSIS_ATTRACTORS_WINDOW_H
#define LV_ANALYSIS_ATTRACTORS_WINDOW_H

#include "analysis/attractors/orbit.h"

enum {
    LV_MAX_LAG = 600 /* returns are kept for cycles with up to this many loops */
};

typedef struct {
    double *low, *high; /* coordinates */
} lv_bounds;

typedef struct {
    const lv_asymptotic_system *asymptotic;
    size_t steps;
    double start, end;
    lv_bounds now, before;
    double *x;           /* at the end */
    double *rise, *fall; /* how far x has gone up, and down, in natural units */

    double *leap;    /* how much of that, on balance, was by triggers */
    double *arrival; /* y and then x, just before a trigger */

    /* A return is a passage of the state `marker` through `mark` or, under forcing, a whole period.
     */
    size_t marker;
    double mark;
    lv_direction direction;
    bool is_deep; /* the marker is recovering from a deep trough there */
    size_t returns;
    double *times, *points; /* a ring of the latest */
} lv_window;

/* `pool` remembers a failure. */
lv_window lv_window_make(lv_pool *pool, const lv_asymptotic_system *asymptotic);

/* Begins the first window of an orbit that has just started, and any later one. */
void lv_window_begin(lv_window *self, const lv_orbit *orbit);
void lv_window_next(lv_window *self, const lv_orbit *orbit);

void lv_window_add_step(lv_window *self, lv_orbit *orbit);
void lv_window_add_period(lv_window *self, const lv_orbit *orbit);

/* The return that is `age` before the latest. */
const double *lv_window_point(const lv_window *self, size_t age);
double lv_window_time(const lv_window *self, size_t age);

/* The highest level that a state has had. */
double lv_window_level(const lv_window *self, size_t state);

/* The widest range of a chosen coordinate, in natural units. */
double lv_window_amplitude(const lv_window *self, const bool *chosen);

/* Marks the states that are not on their way to zero. One that is has stayed below `level` and is
 * sinking, or is dormant and on the move, as are all the stages of its species. */
void lv_window_lasting(const lv_window *self, double level, bool *lasting);

#endif
