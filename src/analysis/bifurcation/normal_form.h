/* The terms beyond the linear that decide what is born at a bifurcation of an equilibrium. The
 * formulas are those of Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4. */
#ifndef LV_ANALYSIS_BIFURCATION_NORMAL_FORM_H
#define LV_ANALYSIS_BIFURCATION_NORMAL_FORM_H

#include "analysis/bifurcation/directional.h"

#include <complex.h>

/* A coefficient that is less than this fraction of its terms is zero. */
#define LV_COEFFICIENT_NOISE 1e-9

/* A workspace for one face. Vectors hold the present states only. */
typedef struct {
    lv_context *context;
    const lv_face *face;
    lv_evaluator second, third; /* the derivatives B(u, v) and C(u, v, w) of the rates */
    double *variables, *outputs;
    double *A, *matrix, *side;
    lv_complex *vectors;
    lv_lu lu;
    double complex *q; /* the critical eigenvector, after lv_normal_form_hopf */
    double complex *p, *q_bar, *shift, *term;
} lv_normal_form;

/* It lives in `pool`. */
LV_MUST bool lv_normal_form_init(lv_normal_form *self, lv_pool *pool, const lv_face *face,
                                 lv_error *err);

typedef struct {
    double frequency;
    double coefficient; /* the first Lyapunov coefficient, for an eigenvector of length 1 */
    double relative;    /* as a fraction of the terms that make it, which is free of units */
    double noise;       /* in that */
    lv_criticality criticality;
} lv_hopf;

/* At a Hopf point u, the parameters and then the present states. The numbers are NaN, and the point
 * is degenerate, where the expansion does not exist. */
lv_hopf lv_normal_form_hopf(lv_normal_form *self, const double *u);

/* At a fold u with left null vector w: w . B(v, v), for a null vector v of length 1 in usual sizes.
 * It changes sign at a cusp. */
double lv_normal_form_fold(lv_normal_form *self, const double *u, const double *w);

#endif
