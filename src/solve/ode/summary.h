/* A run reduced to a few numbers for each state. */
#ifndef LV_SOLVE_ODE_SUMMARY_H
#define LV_SOLVE_ODE_SUMMARY_H

#include "solve/ode/integrator.h"

typedef enum {
    LV_STATISTIC_FINAL,
    LV_STATISTIC_MIN,
    LV_STATISTIC_MAX,
    LV_STATISTIC_MEAN,
    LV_STATISTIC_COUNT,
} lv_statistic;

/* Extremes and means are over the time from `transient` after the start to the end. The extremes
 * take in both sides of every jump in that time, but only the far side of one at its beginning. */
typedef struct {
    bool extremes, means;
    double transient;
} lv_summary_plan;

/* n numbers for each statistic. Those that the plan leaves out mean nothing. */
typedef struct {
    double *of[LV_STATISTIC_COUNT];
} lv_summary;

/* The arrays live in `pool`, which remembers a failure. */
lv_summary lv_summary_make(lv_pool *pool, size_t n);

/* The time at which a run's extremes and means begin. */
double lv_summary_window_start(const lv_summary_plan *plan, const lv_time *time);

/* Runs `system`, which the integrator was made for, from its initial state to its end. */
LV_MUST bool lv_summary_find(const lv_summary *self, lv_integrator *integrator,
                             const lv_system *system, const lv_summary_plan *plan, lv_error *err);

#endif
