/* Periodic orbits by single shooting, as fixed points of a return map: the Poincare map to a
 * plane across the orbit or, under forcing, the map over whole periods. */
#ifndef LV_ANALYSIS_ATTRACTORS_SHOOTING_H
#define LV_ANALYSIS_ATTRACTORS_SHOOTING_H

#include "analysis/attractors/linearisation.h"

typedef enum {
    LV_SHOOTING_MISSED, /* no attracting cycle is near */
    LV_SHOOTING_MOVED,  /* the orbit drifts slowly, and `y` is where it will be many turns later */
    LV_SHOOTING_STABLE,
    LV_SHOOTING_NEUTRAL, /* the orbit is closed, and has a further multiplier of 1 */
    /* It spirals in on a point of a threshold, crossing ever faster, and has shrunk until its gap
     * cannot be measured. */
    LV_SHOOTING_CHATTER,
} lv_shooting_result;

/* Its matrices are over the states of the face, in natural units. */
typedef struct {
    lv_linearisation *linearisation;
    lv_asymptotic_system *asymptotic;
    /* Where the system switches or the orbit has deep troughs, the plane must be one that the orbit
     * is known to cross gradually. The caller sets these: it is the plane on which this state is
     * constant, crossed in this direction. With LV_NONE it is at right angles to the orbit. */
    size_t marker;
    lv_direction direction;

    double *y, period;
    size_t loops;       /* in the guess */
    double amplitude;   /* of the orbit, in natural units; 1 under forcing */
    uint64_t crossings; /* of thresholds, in the last turn */
    uint64_t itinerary; /* a hash of those, and of the piece on which the turn ended */
    bool *face;
    size_t count;
    size_t *states;
    double *end, *normal, *velocity, *low, *high, *tangents, *by_log;
    double *map, *matrix, *residual, *step, *last_step, *last_good;
    lv_complex *multipliers; /* of `map`, by decreasing modulus */
    lv_svd svd;
} lv_shooting;

/* `pool` remembers a failure. */
lv_shooting lv_shooting_make(lv_pool *pool, lv_linearisation *linearisation);

/* Starts from a point y that nearly recurs after `period`, in which it makes `loops`, and stays on
 * its face. Where the orbit drifts in several directions at once, a long step might cross into
 * another basin, and is taken only if `bold`. */
lv_shooting_result lv_shooting_refine(lv_shooting *self, const double *y, double period,
                                      size_t loops, bool bold);

/* Whether a multiplier is 1, as far as shooting can tell. */
bool lv_shooting_is_one(lv_complex multiplier);

#endif
