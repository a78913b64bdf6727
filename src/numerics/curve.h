/* A solution curve as a list of points with their tangents and test functions. */
#ifndef LV_NUMERICS_CURVE_H
#define LV_NUMERICS_CURVE_H

#include "base/pool.h"
#include "numerics/curve_problem.h"

/* A point of a curve. */
typedef struct {
    double *u, *units;
    double *tangent; /* of length 1 in those units */
    double *tests, *noise;
    bool *crosses; /* the tests that change sign here */
} lv_curve_point;

/* The arrays live in `pool`, which remembers a failure. */
lv_curve_point lv_curve_point_make(lv_pool *pool, const lv_curve_problem *problem);
void lv_curve_point_assign(lv_curve_point *self, const lv_curve_point *source,
                           const lv_curve_problem *problem);

/* The sign of a test: 0 if it is lost in the noise, or is not a number. */
int lv_curve_point_side(const lv_curve_point *self, size_t test);

bool lv_curve_point_has_crossing(const lv_curve_point *self, size_t test_count);

/* The inner product, and the distance, of the first `count` unknowns in the point's units. */
double lv_curve_point_product(const lv_curve_point *self, const double *a, const double *b,
                              size_t count);
double lv_curve_point_distance(const lv_curve_point *self, const double *u, size_t count);

/* Points in order, with tangents that point onward. Zeroed, a curve is empty. */
typedef struct {
    lv_pool pool;
    lv_curve_point *points;
    size_t count;
} lv_curve;

/* Appends a copy. A failure is left in the curve's pool. */
bool lv_curve_append(lv_curve *self, const lv_curve_point *point, const lv_curve_problem *problem);
void lv_curve_reverse(lv_curve *self, const lv_curve_problem *problem);
void lv_curve_free(lv_curve *self);

/* The cubic from a to b that has their tangents, at a fraction of the way. */
void lv_curve_interpolate(const lv_curve_point *a, const lv_curve_point *b, double fraction,
                          size_t size, double *u);

/* Whether a test jumps over zero at point k, which is not the first, and does not pass through. */
bool lv_curve_jumps(const lv_curve *self, size_t k, size_t test);

/* Whether the first parameter turns back at point k. */
bool lv_curve_turns(const lv_curve *self, size_t k);

#endif
