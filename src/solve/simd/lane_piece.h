/* The piece of the equations that one lane is on. The kernel only finds where a piece ends: the
 * moves from one to the next are those of the integrator (solve/ode/passage.h). */
#ifndef LV_SOLVE_SIMD_LANE_PIECE_H
#define LV_SOLVE_SIMD_LANE_PIECE_H

#include "solve/events/queue.h"
#include "solve/ode/passage.h"
#include "solve/simd/lanes.h"

/* It must not be moved. */
typedef struct {
    lv_passage passage;
    lv_rhs rhs; /* which has the piece */
    lv_tolerance tolerance;
    lv_switching switching;
    lv_event_queue *queue;
    lv_lanes *lanes;
    size_t lane;
    size_t doubted; /* the guard that ended the last step but has not strayed; or LV_NONE */
} lv_lane_piece;

/* It lives in `pool`, which remembers a failure, and borrows the rest. `x` is where the lane's
 * state will be whenever one of the functions below is called. */
void lv_lane_piece_init(lv_lane_piece *self, lv_pool *pool, lv_system *system,
                        lv_event_queue *queue, lv_lanes *lanes, size_t lane, const double *x);

/* Takes the piece that a case starts on. */
void lv_lane_piece_start(lv_lane_piece *self);

/* Notes where the kernel has stopped, before any of the moves below. */
void lv_lane_piece_note(lv_lane_piece *self);

/* Follows a change of the state or of the parameters, and shows it to the triggers. */
void lv_lane_piece_follow(lv_lane_piece *self);

/* Makes the moves that are due, which may adjust the lane's time by its error, to no earlier than
 * `since`. False if the integrator must judge them. */
LV_MUST bool lv_lane_piece_move_on(lv_lane_piece *self, double since);

/* Gives the lane its guards, and the weights for the piece and the system's parameters. `values` is
 * room for the slots of the held form. False if the kernel cannot follow this piece. */
LV_MUST bool lv_lane_piece_load(lv_lane_piece *self, double *values);

#endif
