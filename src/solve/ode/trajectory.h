/* The rows of a run, a block at a time, in constant memory.
 *
 *     ok = lv_trajectory_init(&run, system, false, err);
 *     while (ok && !lv_trajectory_is_done(&run)) {
 *         ok = lv_trajectory_next(&run, err);
 *         ... run.row_count rows at run.rows, and run.notice_count notices, even if !ok ...
 *     }
 *     lv_trajectory_free(&run);
 */
#ifndef LV_SOLVE_ODE_TRAJECTORY_H
#define LV_SOLVE_ODE_TRAJECTORY_H

#include "model/structure/simplex.h"
#include "solve/events/time_grid.h"
#include "solve/ode/integrator.h"

typedef struct {
    double *rows; /* each is the time, the n states and the outputs */
    size_t width;
    size_t row_count;
    size_t capacity; /* in rows. A block is shorter when its rows have been slow to come. */
    lv_notice *notices;
    size_t notice_count;
    lv_event_log events; /* those of this block */

    /* The first constraint of the domain that a step has ended outside of, or LV_NONE; and when. */
    size_t breach;
    double breach_time;

    lv_pool pool;
    lv_held_system held;
    lv_integrator integrator;
    lv_grid grid;
    uint64_t next_row;
    bool in_log10, has_begun;
    lv_error failure; /* waiting until the rows before it have been handed out */
} lv_trajectory;

/* Starts from the system's initial state and time settings, rejecting any that are missing. With
 * `in_log10`, rows hold log10 of each population; signed states and outputs stay as they are. It
 * must not be moved. An event that stops the run makes the last row. */
LV_MUST bool lv_trajectory_init(lv_trajectory *self, lv_system *system, bool in_log10,
                                lv_error *err);
void lv_trajectory_free(lv_trajectory *self);

bool lv_trajectory_is_done(const lv_trajectory *self);

/* Makes the next block, which may be empty. After a failure it holds the last rows that
 * are right. */
LV_MUST bool lv_trajectory_next(lv_trajectory *self, lv_error *err);

#endif
