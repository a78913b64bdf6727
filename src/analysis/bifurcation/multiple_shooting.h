/* The cycles on one face as a curve, by multiple shooting: the period is cut into equal parts, and
 * the orbit from each node must reach the next. Unlike a single shot, this holds on to cycles that
 * repel strongly or creep past a saddle.
 *
 * The unknowns are the parameter, ln T, and the nodes. A node holds ln(x / size) for each present
 * population, and x / size for a signed state. The tests are those of multipliers.h. */
#ifndef LV_ANALYSIS_BIFURCATION_MULTIPLE_SHOOTING_H
#define LV_ANALYSIS_BIFURCATION_MULTIPLE_SHOOTING_H

#include "analysis/bifurcation/face.h"
#include "solve/ode/integrator.h"

enum {
    LV_CYCLE_LOG_PERIOD = 1, /* the place of ln T among the unknowns */
    LV_CYCLE_NODES = 2
};

typedef struct {
    lv_curve_problem problem;
    lv_pool pool;
    lv_context *context;
    lv_face face;
    size_t count;
    lv_continuation continuation;
    lv_integrator carrier; /* with tangents: by the parameter's slots, then by `carried` */
    lv_integrator plain;
    size_t *carried; /* the present states, then the absent ones that are not per-capita */
    size_t carried_count;
    double work; /* so far, in evaluations of one rate or derivative */

    double first_period;     /* of the branch; steps lengthen as the period grows beyond it */
    double *heading;         /* the velocity at each of the anchor's nodes */
    lv_complex *multipliers; /* within the face, after the tests have been found */
    double *coordinates, *tangents, *end, *velocity, *by_start, *by_parameter;
    double *product, *absent_product, *scratch;
} lv_multiple_shooting;

/* It must not be moved. Free it even after a failure. */
LV_MUST bool lv_multiple_shooting_init(lv_multiple_shooting *self, lv_context *context,
                                       const bool *present, double period, lv_error *err);
void lv_multiple_shooting_free(lv_multiple_shooting *self);

/* A node's coordinate for a state with the value x. */
double lv_multiple_shooting_coordinate(const lv_multiple_shooting *self, size_t state, double x);

/* The n states at a node. */
void lv_multiple_shooting_state(const lv_multiple_shooting *self, const double *node, double *x);

/* Follows one segment, with the parameter already set. Gives `end`, the `velocity` there, and the
 * derivatives `by_start` and `by_parameter`. */
LV_MUST bool lv_multiple_shooting_shoot(lv_multiple_shooting *self, const double *u,
                                        size_t segment);

/* Fills in the nodes after the first, by following the orbit from it. */
LV_MUST bool lv_multiple_shooting_unroll(lv_multiple_shooting *self, double *u);

/* The root mean square distance of the nodes from their centre. */
double lv_multiple_shooting_amplitude(const lv_multiple_shooting *self, const double *u);

/* The true range and the mean of each of the n states over the cycle. */
LV_MUST bool lv_multiple_shooting_extent(lv_multiple_shooting *self, const double *u, double *min,
                                         double *max, double *mean);

#endif
