/* Pseudo-arclength continuation (Keller 1977): step along the tangent, and correct at right
 * angles to it. The steps close in on each zero of the problem's test functions, so that two
 * zeros close together are not stepped over, and a point is put at each.
 *
 *   curve           what the caller supplies (equations, units and tests), and the result
 *   corrector       Newton's method
 *   continuation    the predictor, step control, bounds, corners and zeros */
#ifndef LV_NUMERICS_CONTINUATION_H
#define LV_NUMERICS_CONTINUATION_H

#include "numerics/corrector.h"

typedef struct {
    lv_curve_problem *problem;
    double *lower, *upper; /* the bounds of each unknown, infinite until the caller sets them */
    lv_corrector corrector;
    lv_curve_point next, zero;
    bool *armed; /* the tests that have been clear of the noise since they last changed sign */
    double *guess, *fractions;
    double step;  /* that the curve's shape allows */
    double reach; /* the estimated distance to the nearest zero of a test */
} lv_continuation;

/* The workspace lives in `pool`, which remembers a failure. */
lv_continuation lv_continuation_make(lv_pool *pool, lv_curve_problem *problem);

/* Finds the solution near `guess`, at right angles to `direction` or, if that is NULL, to the
 * curve. Returns NULL if there is none within the bounds and fences. The point lasts until the
 * continuation is next used. */
const lv_curve_point *lv_continuation_seed(lv_continuation *self, const double *guess,
                                           const double *direction);

/* To be called before following a curve from its last point. */
void lv_continuation_start(lv_continuation *self, const lv_curve *curve);

/* Extends the curve by one step. */
lv_curve_end lv_continuation_advance(lv_continuation *self, lv_curve *curve);

/* Drops the crossings after which a test is not clearly of the other sign. Call it last. */
void lv_continuation_confirm(const lv_continuation *self, lv_curve *curve);

/* All of that: follows a curve of one point both ways, and fills in its ends. It begins at the end
 * where the first unknown is lower. */
void lv_continuation_follow(lv_continuation *self, lv_curve *curve);

#endif
