/* Moving from one piece of the equations to the next: across a threshold, into a slide along it, or
 * out of one.
 *
 * A threshold is passed in two moves, to arrive on it and to depart from it, so that a trigger such
 * as N == 80 can be seen to hold in between. A jump's argument has to stray from its range by more
 * than the error of the solution before the jump follows it: a state that comes to rest on a
 * threshold, or has just passed one, does not flicker. */
#ifndef LV_E_ODE_SWITCHING_H
#define LV_E_ODE_SWITCHING_H

#include "solve/ode/tolerance.h"

typedef enum {
    LV_SWITCHING_FINE,
    LV_SWITCHING_AMBIGUOUS, /* the effects of two slides do not add */
    LV_SWITCHING_OUT_OF_MEMORY,
} lv_switching_fault;

/* One of the jumps that change at a threshold. */
typedef struct {
    size_t jump;
    double level, orientation; /* 1 if its argument rises with the first one's, else -1 */
} lv_crossing_jump;

typedef struct {
    lv_piece *piece;
    const lv_tolerance *tolerance;
    /* Where the moves are made. */
    double t;
    const double *x;
    double next_row; /* of any series */
    lv_switching_fault fault;

    double *arguments; /* as last noted */
    bool *is_placed;   /* by state: it has been given a value since */
    lv_crossing_jump *crossing;
    size_t crossing_count;
    bool can_be_below; /* the threshold, unlike that of a population at zero */
    double *below, *above, *normal;
} lv_switching;

/* It lives in `pool`, which remembers a failure, and borrows the rest. `x` is where the state will
 * be. */
lv_switching lv_switching_make(lv_pool *pool, lv_piece *piece, const lv_tolerance *tolerance,
                               const double *x);

/* Takes the piece that the state is on at time t. */
void lv_switching_start(lv_switching *self, double t);

/* The range of a jump's argument on the present piece. */
lv_interval lv_switching_range(const lv_switching *self, size_t jump);

/* How far an argument may stray from it. The piece's `arguments` and `gradient` have been evaluated
 * at (t, x). */
double lv_switching_margin(const lv_switching *self, size_t jump, double t, const double *x);

/* Notes the arguments at the end of a step, before any of the moves below. */
void lv_switching_note(lv_switching *self, double t);

/* Whether a slide has drifted from its threshold, as just noted. */
bool lv_switching_has_drifted(const lv_switching *self);

/* Follows a change of the state or of the parameters. */
void lv_switching_follow(lv_switching *self);

/* Moves each series on to the piece that holds the time, which is `next_row` or later. */
void lv_switching_pass_row(lv_switching *self);

/* Onto the threshold that a jump's argument has met in a direction, 1 or -1, with any others that
 * it coincides with; and then off it, to the far side or along it. */
void lv_switching_arrive(lv_switching *self, size_t jump, double direction);
void lv_switching_depart(lv_switching *self, double direction);

/* Ends a slide, to the side above (1) or below (-1). */
void lv_switching_release(lv_switching *self, size_t slide, double side);

/* The first jump in time, from number `first` on, that is now due to arrive or to depart; or
 * LV_NONE. */
size_t lv_switching_find_due(const lv_switching *self, size_t first, bool to_depart,
                             double *direction);

#endif
