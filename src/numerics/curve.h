/* A curve F(u) = 0, with one equation fewer than unknowns: how it is posed for continuation, and
 * the points that are found. Branches of equilibria, of cycles and of bifurcations are all curves.
 */
#ifndef LV_NUMERICS_CURVE_H
#define LV_NUMERICS_CURVE_H

#include "base/names.h"

/* Lengths are measured in the problem's own units (lv_curve_problem.measure), and angles in
 * radians. */
typedef struct {
    double longest, shortest; /* steps */
    double bracket;           /* the step within which a test may change sign */
    double turn;              /* of the tangent in one step, which the control aims for */
    double tolerance;         /* Newton's last correction; the error is about its square */
    size_t most_points;
    bool turns_corners; /* the curve may have kinks */
} lv_step_control;

/* A problem is the first member of the struct that implements it. */
typedef struct lv_curve_problem lv_curve_problem;

struct lv_curve_problem {
    size_t size;        /* of u */
    size_t identity;    /* the leading unknowns that tell one point from another */
    size_t test_count;  /* functions along the curve whose zeros are wanted */
    size_t fence_count; /* the last tests, at which the curve ends before they turn positive */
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

typedef struct {
    const lv_curve_problem *problem;
    double *u, *units;
    double *tangent; /* of length 1 in those units */
    double *tests, *noise;
    bool *crosses; /* the tests that change sign here */
} lv_curve_point;

/* The arrays live in `pool`, which remembers a failure. */
lv_curve_point lv_curve_point_make(lv_pool *pool, const lv_curve_problem *problem);
void lv_curve_point_assign(lv_curve_point *self, const lv_curve_point *source);

/* The sign of a test: 0 if it is lost in the noise, or is not a number. */
int lv_curve_point_side(const lv_curve_point *self, size_t test);

/* The first test that changes sign here, or LV_NONE. */
size_t lv_curve_point_crossing(const lv_curve_point *self);

/* The inner product, and the distance, of the first `count` unknowns in the point's units. */
double lv_curve_point_product(const lv_curve_point *self, const double *a, const double *b,
                              size_t count);
double lv_curve_point_distance(const lv_curve_point *self, const double *u, size_t count);

typedef enum {
    LV_CONTINUATION_MOVING,
    LV_CONTINUATION_BOUND,     /* an unknown has reached one of its bounds */
    LV_CONTINUATION_FENCE,     /* a fence has reached zero */
    LV_CONTINUATION_CLOSED,    /* the curve is back at its first point */
    LV_CONTINUATION_STALLED,   /* no step, however short, can be corrected */
    LV_CONTINUATION_UNDEFINED, /* the equations cannot be evaluated ahead */
    LV_CONTINUATION_EXHAUSTED, /* out of points, or of memory: the curve's pool says which */
} lv_curve_status;

typedef struct {
    lv_curve_status status;
    size_t unknown; /* at a bound: which, and whether it is the upper; or which fence */
    bool upper;
} lv_curve_end;

/* Points in order, with tangents that point onward. Start one as `{.pool = &pool}`. */
typedef struct {
    lv_pool *pool; /* owns the points, and remembers a failure */
    lv_curve_point *points;
    size_t count;
    lv_curve_end ends[2]; /* once it has been followed both ways */
} lv_curve;

/* Appends a copy, and says whether there was memory for it. */
bool lv_curve_append(lv_curve *self, const lv_curve_point *point);
void lv_curve_reverse(lv_curve *self);

/* The cubic from a to b that has their tangents, at a fraction of the way. */
void lv_curve_interpolate(const lv_curve_point *a, const lv_curve_point *b, double fraction,
                          double *u);

/* Whether a test jumps over zero at point k, which is not the first, and does not pass through. */
bool lv_curve_jumps(const lv_curve *self, size_t k, size_t test);

/* Whether the first parameter turns back at point k. */
bool lv_curve_turns(const lv_curve *self, size_t k);

#endif
