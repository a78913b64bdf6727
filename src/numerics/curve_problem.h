/* A curve F(u) = 0, with one equation fewer than unknowns, posed for continuation. Branches of
 * equilibria, of cycles and of bifurcations are all problems of this kind. */
#ifndef LV_NUMERICS_CURVE_PROBLEM_H
#define LV_NUMERICS_CURVE_PROBLEM_H

#include <stdbool.h>
#include <stddef.h>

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

#endif
