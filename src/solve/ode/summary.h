/* A run reduced to a few numbers for each state and output. */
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

/* Extremes and means are over the time from `transient` after the start to the end, or to an event
 * that stops the run; they are NaN if that leaves none. The extremes take in both sides of every
 * jump in that time, but only the far side of one at its beginning. */
typedef struct {
    bool extremes, means;
    double transient;
} lv_summary_plan;

/* Each statistic has a number for each state, and then for each output. Those that the plan leaves
 * out mean nothing. Those of an output that is undefined or unbounded for a time are NaN. */
typedef struct {
    double *of[LV_STATISTIC_COUNT];
    double stopped_at; /* by an event; or NaN */
} lv_summary;

static inline size_t lv_summary_width(const lv_model *model)
{
    return model->n + model->output_count;
}

/* The arrays live in `pool`, which remembers a failure. */
lv_summary lv_summary_make(lv_pool *pool, size_t width);

/* The time at which a run's extremes and means begin. */
double lv_summary_window_start(const lv_summary_plan *plan, const lv_time *time);

/* Completes a summary that holds extremes, and integrals in place of means, for a run that is over
 * at (t, x). Its piece is of no further use. */
void lv_summary_finish(lv_summary *self, lv_piece *piece, double t, const double *x,
                       double window_start, bool has_stopped);

/* Runs `system` from its initial state to its end. The integrator was made for it, `with_outputs`.
 */
LV_MUST bool lv_summary_find(lv_summary *self, lv_integrator *integrator, const lv_system *system,
                             const lv_summary_plan *plan, lv_error *err);

#endif
