/* Evenly spaced times, worked out as the decimals that were typed: the third step of 0.1 is the
 * double nearest 0.3, and the millionth has not drifted. */
#ifndef LV_SOLVE_EVENTS_TIME_GRID_H
#define LV_SOLVE_EVENTS_TIME_GRID_H

#include "model/model.h"

/* first + k step, for k = 0, 1, ... */
typedef struct {
    double first, step;
    /* Where both are short decimals: themselves as whole numbers of 1/scale. Else scale is 0. */
    double whole_first, whole_step, scale;
} lv_progression;

lv_progression lv_progression_make(double first, double step);
double lv_progression_term(const lv_progression *self, uint64_t k);

/* The number of terms before t, not counting one at the same time. The step is positive. */
uint64_t lv_progression_count(const lv_progression *self, double t);

/* Whether two times differ only by rounding, as 10 (2 pi/10) and 2 pi may. */
bool lv_same_time(double a, double b);

static inline bool lv_time_is_before(double a, double b)
{
    return a < b && !lv_same_time(a, b);
}

/* The times of the output rows: start, start + step, ... and always `end`, once; or `time.at`. */
typedef struct {
    uint64_t count;
    double end;
    lv_progression times;
    const double *at; /* borrowed */
} lv_grid;

/* `time` has an end (lv_system_require_time). Rejects more rows than the limit, and a step too
 * fine to tell the times apart. */
LV_MUST bool lv_grid_init(lv_grid *self, const lv_time *time, lv_error *err);
double lv_grid_time(const lv_grid *self, uint64_t row);

#endif
