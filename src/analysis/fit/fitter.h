/* The residuals of a stage over all its series, and descent to their least sum of squares. No
 * result depends on what a fitter did before, or on the size of its team. */
#ifndef LV_ANALYSIS_FIT_FITTER_H
#define LV_ANALYSIS_FIT_FITTER_H

#include "analysis/fit/normal_equations.h"
#include "analysis/fit/runner.h"

typedef struct {
    lv_pool pool;
    const lv_problem *problem;
    lv_runner *team; /* borrowed: one for each of the threads that share out the series */
    size_t team_size;
    lv_error failure; /* why the last evaluation failed */
    double steps;     /* of the integrations behind the last derivatives */
    double work;      /* of all so far, as in lv_comparison */

    /* From the last evaluation. Each series has its own stretch of the arrays. */
    double cost; /* the sum of squares, with the ridge and the ties */
    double *r, *curves;
    lv_early_stop stop; /* the first */
    /* From the last differentiation, whose integration differs slightly. */
    double *other_r, *J;
    double *lags, *lag_slopes; /* from that, or from an evaluation with ties */

    lv_comparison *comparisons; /* for each series */
    lv_normal_equations normal;
    double *origin, *trial; /* the coordinates at which a descent began, and those being tried */
} lv_fitter;

/* It starts with a team of one. */
LV_MUST bool lv_fitter_init(lv_fitter *self, lv_runner *runner, lv_error *err);
void lv_fitter_free(lv_fitter *self);

/* These find the residuals at coordinates u, and their derivatives. False, with the reason in
 * `failure`, if the model fails there. */
LV_MUST bool lv_fitter_evaluate(lv_fitter *self, const lv_stage *stage, const double *u);
LV_MUST bool lv_fitter_differentiate(lv_fitter *self, const lv_stage *stage, const double *u);

/* The sum of squares at u; infinite if the model fails there. */
double lv_fitter_cost(lv_fitter *self, const lv_stage *stage, const double *u);

/* The ridge's residual for an unknown, and its slope by the coordinate. */
lv_residual lv_ridge_residual(const lv_problem *problem, size_t unknown, double u);

/* The derivatives of the lag at one time, by the columns of its series. */
const double *lv_fitter_lag_slopes(const lv_fitter *self, size_t time);

/* After an evaluation at u and a differentiation, fills in the normal equations. Returns the
 * largest entry on their diagonal. */
double lv_fitter_linearise(lv_fitter *self, const lv_stage *stage, const double *u);

typedef struct {
    double cost;  /* the sum of squares; infinite if the model fails at the start */
    bool settled; /* it stopped falling before the iterations or the time ran out */
} lv_descent;

/* Moves the unknowns of the stage's group downhill (levenberg_marquardt.c). Of the rest of u, it
 * reads only the shared ones. */
lv_descent lv_fitter_descend(lv_fitter *self, const lv_stage *stage, double *u);

#endif
