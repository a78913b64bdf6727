/* The residuals of a problem and their exact derivatives, and descent to a least sum of squares. A
 * fitter belongs to one thread, and must not be moved. No result depends on what it did before. */
#ifndef LV_ANALYSIS_FIT_FITTER_H
#define LV_ANALYSIS_FIT_FITTER_H

#include "analysis/fit/thresholds.h"
#include "solve/ode/integrator.h"

/* What a residual is. All are free of units. */
typedef enum {
    LV_MISFIT_RATES,   /* of growth, over each interval */
    LV_MISFIT_CHANGES, /* the same, weighted by how far each can be trusted */
    LV_MISFIT_LEVELS,  /* of the curves: like the logarithm, but tolerant of zero */
    LV_MISFIT_LOSS,    /* of the curves, as the user asked */
} lv_misfit;

enum {
    LV_MOST_TIES = 64
};

/* A further residual, which holds the switch that is nearest to a count at a set time from it. */
typedef struct {
    size_t time; /* of the count, by its number in the problem */
    double lag;
} lv_tie;

/* One sum of squares, and how hard to minimise it. */
typedef struct {
    lv_misfit misfit;
    /* If it is not 0, the state is nudged towards the counts as it passes them, and forgets its
     * past in about this time. */
    double relaxation;
    double horizon; /* if it is not 0, counts later than this after the start are left out */
    double proximal_weight; /* of a penalty on the distance from where the descent began */
    bool is_precise;        /* integrates at the model's own tolerance, not a rough one */
    double tolerance;       /* on the relative fall in the sum */
    size_t iterations;
    const lv_unknown *pinned; /* an unknown that stays where it is, or NULL */
    const bool *left_out;     /* NULL, or for each time whether its counts are */
    const lv_tie *ties;
    size_t tie_count;
    double tie_weight; /* per unit of time */
} lv_stage;

typedef struct {
    lv_pool pool;
    const lv_problem *problem;
    lv_system system;
    lv_integrator plain, tangent;
    double effort;       /* multiplies the steps that an integration is allowed; 1 at first */
    double steps;        /* of the integrations behind the last derivatives */
    lv_error failure;    /* why the last evaluation failed */
    double *x, *flows;   /* the variables, or under a log loss their logarithms; and the flows */
    double *derivatives; /* of the states or the flows, by the parameters and the initial states */
    double *output_derivatives;
    double *tangents, *shifts; /* the tangent vectors that an integration starts with, and what they
                                  do to its start */
    lv_evaluator formulas, formula_slopes; /* of initial values and times */
    lv_placer placer;
    lv_early_stop stop; /* the first in the last evaluation */
    double *slopes;     /* of each unknown, by its coordinate */
    double *origin;     /* the coordinates at which the descent began */
    double *spare;      /* room for residuals that are not wanted */
    /* After an evaluation with derivatives or ties, in a problem that has switches. For each time:
     * by how much the nearest switch or event that moves comes after it, or infinity if that is
     * nearer to another; and the derivatives of that lag by the coordinates. */
    double *lags, *lag_slopes;
} lv_fitter;

LV_MUST bool lv_fitter_init(lv_fitter *self, const lv_problem *problem, lv_error *err);
void lv_fitter_free(lv_fitter *self);

/* Where a series starts at coordinates u, which the fitter's system has been given: the time, and
 * the state in `x`. */
double lv_fitter_origin(lv_fitter *self, const lv_fit_series *series, const double *u, double *x);

/* Whether it compares growth rates, and so needs no integration. */
bool lv_misfit_is_of_growth(lv_misfit misfit);

/* The residuals that compare model and data. The ridge adds one more for each unknown, and
 * any ties come after those. */
size_t lv_misfit_data_rows(const lv_problem *problem, lv_misfit misfit);
size_t lv_misfit_rows(const lv_problem *problem, lv_misfit misfit);

/* Fills the residuals r, model less data, at coordinates u; and, unless it is NULL, their
 * derivatives J by u. False, with the reason in `failure`, if the model fails there. */
LV_MUST bool lv_fitter_evaluate(lv_fitter *self, const lv_stage *stage, const double *u, double *r,
                                double *J);

/* The part of that which integrates, once the parameters and `slopes` are set. */
LV_MUST bool lv_fitter_match_curves(lv_fitter *self, const lv_stage *stage, const double *u,
                                    double *r, double *J);

/* A sum of squares that the stage's errors of integration could account for. */
double lv_stage_noise(const lv_stage *self, const lv_problem *problem);

typedef struct {
    double cost;  /* the sum of squares; infinite if the model fails at the start */
    bool settled; /* it stopped falling before the iterations ran out */
} lv_descent;

/* Moves u downhill. A want of memory is left in the fitter's pool. */
lv_descent lv_fitter_descend(lv_fitter *self, const lv_stage *stage, double *u);

/* The relative tolerance of integration. */
double lv_stage_rtol(const lv_stage *self, const lv_problem *problem);

#endif
