/* How long a step may be before it could miss something that time does to the equations.
 *
 * An error estimate sees only the instants that a step samples. With the populations at rest, steps
 * grow until they skip a pulse or land on the same phase of every season. So each function of time
 * is bounded over the step by interval arithmetic, and must vary gently there, with no kink. Nor
 * may a step pass a jump in time or a row of a series, unless the solver holds those and so finds
 * them itself. */
#ifndef LV_SOLVE_EVENTS_FORCING_LIMITER_H
#define LV_SOLVE_EVENTS_FORCING_LIMITER_H

#include "expr/enclosure.h"
#include "model/system.h"

typedef struct {
    size_t count, switch_count;
    lv_tape tape;     /* the functions of time that are watched */
    lv_shape *shapes; /* of each */
    lv_enclosure bounds, sides,
        jumps; /* of those, and of the model's kinks in time and its jumps */
    const lv_model *model;
    const lv_held *held;
    lv_interval *box;
    uint64_t version;       /* of the parameters that are bound */
    double crossing_length; /* of the next step across an obstacle, in the shortest steps */
} lv_forcing_limiter;

/* It lives in `pool`, and must not be moved. */
LV_MUST bool lv_forcing_limiter_init(lv_forcing_limiter *self, lv_pool *pool, const lv_model *model,
                                     lv_error *err);

/* For a solver that holds jumps and series, in this. */
void lv_forcing_limiter_hold(lv_forcing_limiter *self, const lv_held *held);

/* Forgets any earlier run or system. */
void lv_forcing_limiter_start(lv_forcing_limiter *self);

/* The latest time, after t and up to `end`, that a step from the state x may reach. It stops just
 * short of a switch, and the next crosses that in a few units of the last place. */
double lv_forcing_limiter_reach(lv_forcing_limiter *self, const lv_system *system, double t,
                                const double *x, double end);

#endif
