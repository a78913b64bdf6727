/* The cycles on one face as a curve, by multiple shooting: the period is cut into equal parts, and
 * the orbit from each node must reach the next. Unlike a single shot, this holds on to cycles that
 * repel strongly or creep past a saddle.
 *
 * The unknowns are the parameter, ln T, and the nodes. A node holds ln(x / size) for each present
 * population, and x / size for a signed state.
 *
 * The tests are (|m| - 1) / (|m| + 1) for the Floquet multipliers m within the face, largest first
 * and without the trivial one, and then for the largest of each absent block. */
#ifndef LV_ANALYSIS_BIFURCATION_MULTIPLE_SHOOTING_H
#define LV_ANALYSIS_BIFURCATION_MULTIPLE_SHOOTING_H

#include "analysis/bifurcation/face.h"
#include "analysis/periodic/extent.h"

enum {
    LV_CYCLE_LOG_PERIOD = 1, /* the place of ln T among the unknowns */
    LV_CYCLE_NODES = 2
};

typedef struct {
    lv_curve_problem problem;
    lv_step_control step_control;
    lv_pool pool;
    lv_context *context;
    lv_face face;
    size_t count;
    lv_continuation continuation;
    lv_integrator variational; /* with tangents: by the parameter's slots, then by `carried` */
    lv_integrator plain;
    size_t *carried; /* the present states, then the absent ones that are not per-capita */
    size_t carried_count;

    double work; /* so far, in evaluations of one rate or derivative */

    double first_period;     /* of the branch; steps lengthen as the period grows beyond it */
    double *anchor_velocity; /* the velocity at each of the anchor's nodes */
    bool has_slid;           /* on the turn last added to an extent */
    lv_complex *multipliers; /* within the face, after the tests have been found */
    double *coordinates, *tangents, *end, *velocity, *by_start, *by_parameter;
    double *monodromy, *absent_monodromy, *scratch;
} lv_multiple_shooting;

/* It must not be moved. Free it even after a failure. */
LV_MUST bool lv_multiple_shooting_init(lv_multiple_shooting *self, lv_context *context,
                                       const bool *present, double period, lv_error *err);
void lv_multiple_shooting_free(lv_multiple_shooting *self);

/* A node's coordinate for a state with the value x. */
double lv_multiple_shooting_coordinate(const lv_multiple_shooting *self, size_t state, double x);

/* The n states at a node. */
void lv_multiple_shooting_state(const lv_multiple_shooting *self, const double *node, double *x);

/* Fills in the nodes after the first, by following the orbit from it. */
LV_MUST bool lv_multiple_shooting_unroll(lv_multiple_shooting *self, double *u);

/* The root mean square distance of the nodes from their centre. */
double lv_multiple_shooting_amplitude(const lv_multiple_shooting *self, const double *u);

/* Adds one turn of the cycle to an extent. */
LV_MUST bool lv_multiple_shooting_extent(lv_multiple_shooting *self, const double *u,
                                         lv_extent *extent);

/* Adds a branch and its bifurcations to the diagram (cycle_branch.c). `origin` is the point at
 * which it is born, or NULL if it enters at an end of the range or is to be followed both ways from
 * within it. If `first` is NULL the branch is that point alone, and is marked as stalled. */
LV_MUST bool lv_cycle_branch_follow(lv_multiple_shooting *shooting, const lv_bifurcation *origin,
                                    const lv_curve_point *first, double most_work, lv_error *err);

#endif
