/* Curves F(u) = 0, with one equation fewer than unknowns, and Newton's method to get onto them.
 * numerics/continuation.h follows one. Equilibria, cycles and the curves of a parameter plane are
 * all problems of this kind. */
#ifndef LV_NUMERICS_CORRECTOR_H
#define LV_NUMERICS_CORRECTOR_H

#include "numerics/linalg.h"

/* Lengths are measured in the problem's own units (lv_curve_problem.measure), and angles in
 * radians. */
typedef struct {
    double longest, shortest; /* steps */
    double bracket;           /* the step within which a test may change sign */
    double turn;              /* of the tangent, in a step that is neither timid nor bold */
    double tolerance;         /* Newton's last correction; the error is about its square */
    size_t most_points;
    bool turns_corners; /* the curve may have kinks */
} lv_step_control;

/* A problem is the first member of the struct that implements it. */
typedef struct lv_curve_problem lv_curve_problem;

struct lv_curve_problem {
    size_t size;                 /* of u */
    size_t identity;             /* the leading unknowns that tell one point from another */
    size_t test_count;           /* functions along the curve whose zeros are wanted */
    const double *lower, *upper; /* of each unknown; may be infinite */
    const lv_step_control *step_control;

    /* The size of a large change in each unknown, near u. */
    void (*measure)(lv_curve_problem *self, const double *u, double *units);

    /* F, and its derivative J (size - 1 by size). An equation that only picks one of many
     * equivalent solutions, such as a phase, picks the one nearest to `anchor`. The first call with
     * a new anchor is at the anchor itself. */
    bool (*evaluate)(lv_curve_problem *self, const double *u, const double *anchor, double *F,
                     double *J);

    /* The tests, and the size below which the sign of each means nothing. */
    void (*inspect)(lv_curve_problem *self, const double *u, double *tests, double *noise);
};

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

/* The inner product, and the distance, of the first `count` unknowns in the knot's units. */
double lv_curve_point_product(const lv_curve_point *self, const double *a, const double *b,
                              size_t count);
double lv_curve_point_distance(const lv_curve_point *self, const double *u, size_t count);

/* Knots in order, with tangents that point onward. Zeroed, a curve is empty. */
typedef struct {
    lv_pool pool;
    lv_curve_point *points;
    size_t count;
} lv_curve;

/* Appends a copy. A failure is left in the curve's pool. */
bool lv_curve_append(lv_curve *self, const lv_curve_point *curve_point,
                     const lv_curve_problem *problem);
void lv_curve_reverse(lv_curve *self, const lv_curve_problem *problem);
void lv_curve_free(lv_curve *self);

/* The cubic from a to b that has their tangents, at a fraction of the way. */
void lv_curve_interpolate(const lv_curve_point *a, const lv_curve_point *b, double fraction,
                          size_t size, double *u);

typedef struct {
    lv_curve_problem *problem;
    double *F, *J, *matrix, *change, *anchor, *direction;
    lv_lu lu;
    lv_curve_point trial;
    bool undefined; /* the last failure was of the equations, not of the iteration */
} lv_corrector;

/* The workspace lives in `pool`, which remembers a failure. */
lv_corrector lv_corrector_make(lv_pool *pool, lv_curve_problem *problem);

/* Moves knot->u onto the curve, at right angles to `direction`, and sets the knot's units and
 * tangent, which points the way of `direction`. The tests are left alone. */
LV_MUST bool lv_corrector_correct(lv_corrector *self, const double *direction,
                                  lv_curve_point *curve_point);

/* Sets the units and tangent at knot->u, with no hint of where the curve goes. */
LV_MUST bool lv_corrector_orient(lv_corrector *self, lv_curve_point *curve_point);

/* Whether the curve passes through the point u between two neighbouring knots. */
bool lv_corrector_passes(lv_corrector *self, const lv_curve_point *a, const lv_curve_point *b,
                         const double *u);

/* The same anywhere along a curve of this problem. */
bool lv_corrector_finds(lv_corrector *self, const lv_curve *curve, const double *u);

#endif
