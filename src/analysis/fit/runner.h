/* One thread's means of comparing the model with a series, with exact derivatives. It must not be
 * moved, and no result depends on what it did before. */
#ifndef LV_ANALYSIS_FIT_RUNNER_H
#define LV_ANALYSIS_FIT_RUNNER_H

#include "analysis/fit/stage.h"
#include "analysis/fit/thresholds.h"
#include "solve/ode/community.h"
#include "solve/ode/integrator.h"

/* For one part of the model. */
typedef struct {
    lv_system system;
    lv_community community;       /* without a system if it does not suit */
    lv_integrator plain, tangent; /* likewise, until they are needed */
} lv_rig;

typedef struct {
    lv_pool pool; /* which remembers a want of memory */
    const lv_problem *problem;
    lv_noise noise;
    double effort;    /* multiplies the steps that an integration is allowed; 1 at first */
    lv_error failure; /* why the last comparison failed */
    lv_rig **rigs;    /* for each part, once it is needed */
    lv_system whole;
    lv_placer placer;
    lv_evaluator formulas, formula_slopes; /* of initial values and times */

    double *origin; /* the initial state of the whole */
    /* These are of the part in use. */
    double *x, *flows;   /* the variables, or under a log loss their logarithms; and the flows */
    double *derivatives; /* of the states or the flows, by each column of the block */
    double *output_derivatives, *total_derivatives;
    double *tangents, *shifts; /* the tangent vectors that an integration starts with, and what they
                                  do to its start */
    double *slopes;            /* for each column: of its tangent vector, by its coordinate */
} lv_runner;

/* One series against the model. The caller gives the arrays. */
typedef struct {
    double *r;      /* the residuals: model less data */
    double *J;      /* NULL, or their derivatives by the coordinates of the series' columns */
    double *curves; /* what each count was compared with */
    /* With derivatives or ties, in a problem that has switches. For each time: by how much the
     * nearest switch or event that moves comes after it, or infinity if that is nearer to another;
     * and the derivatives of that lag. */
    double *lags, *lag_slopes;
    double steps;       /* of integration */
    double work;        /* that they took, in rough nanoseconds that are the same on any machine */
    lv_early_stop stop; /* the first */
} lv_comparison;

LV_MUST bool lv_runner_init(lv_runner *self, const lv_problem *problem, lv_error *err);
void lv_runner_free(lv_runner *self);

/* The rig of a series, with its parameters and `slopes` as at coordinates u; or NULL. */
lv_rig *lv_runner_prepare(lv_runner *self, const lv_stage *stage, const lv_fit_series *series,
                          const double *u);

/* One of its integrators; or NULL for want of memory. */
lv_integrator *lv_runner_integrator(lv_runner *self, const lv_fit_series *series,
                                    bool with_tangents);

/* Where a series starts at coordinates u, which `system` has been given: the time, and the state of
 * the whole in `x`. */
double lv_runner_origin(lv_runner *self, const lv_system *system, const lv_fit_series *series,
                        const double *u, double *x);

/* These compare curves (curves.c), and growth rates (growth.c). False, with the reason in
 * `failure`, if the model fails at u. */
LV_MUST bool lv_runner_match_curves(lv_runner *self, const lv_stage *stage,
                                    const lv_fit_series *series, const double *u,
                                    lv_comparison *out);
LV_MUST bool lv_runner_match_growth(lv_runner *self, const lv_stage *stage,
                                    const lv_fit_series *series, const double *u,
                                    lv_comparison *out);

#endif
