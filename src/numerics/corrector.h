/* The corrector of a predictor-corrector method: Newton's method on F(u) = 0, bordered by one
 * equation that keeps the correction at right angles to a direction. */
#ifndef LV_NUMERICS_CORRECTOR_H
#define LV_NUMERICS_CORRECTOR_H

#include "numerics/curve.h"
#include "numerics/linalg.h"

typedef struct {
    lv_curve_problem *problem;
    double *F, *J, *matrix, *change, *anchor, *direction;
    lv_lu lu;
    lv_curve_point trial;
    bool undefined; /* the last failure was of the equations, not of the iteration */
} lv_corrector;

/* The workspace lives in `pool`, which remembers a failure. */
lv_corrector lv_corrector_make(lv_pool *pool, lv_curve_problem *problem);

/* Moves point->u onto the curve, at right angles to `direction`, and sets the point's units and
 * tangent, which points the way of `direction`. The tests are left alone. */
LV_MUST bool lv_corrector_correct(lv_corrector *self, const double *direction,
                                  lv_curve_point *point);

/* Sets the units and tangent at point->u, with no hint of where the curve goes. */
LV_MUST bool lv_corrector_orient(lv_corrector *self, lv_curve_point *point);

/* Whether the curve passes through the point u between two neighbouring points. */
bool lv_corrector_passes(lv_corrector *self, const lv_curve_point *a, const lv_curve_point *b,
                         const double *u);

/* The same anywhere along a curve of this problem. */
bool lv_corrector_finds(lv_corrector *self, const lv_curve *curve, const double *u);

#endif
