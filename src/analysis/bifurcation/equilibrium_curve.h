/* The equilibria on one face as a curve: the unknowns are the parameter and the present states,
 * and the tests are the growth rates of lv_face_growth. */
#ifndef LV_ANALYSIS_BIFURCATION_EQUILIBRIUM_CURVE_H
#define LV_ANALYSIS_BIFURCATION_EQUILIBRIUM_CURVE_H

#include "analysis/bifurcation/face.h"

typedef struct {
    lv_curve_problem problem;
    lv_context *context;
    lv_face face;
    lv_continuation continuation;
    double *x, *sensitivity;
} lv_equilibrium_curve;

/* The step control for curves that are cheap to evaluate. */
extern const lv_step_control lv_equilibrium_step_control;

/* It lives in the context's pool; NULL if memory has run out. The context's system must have the
 * parameter's slots selected. */
lv_equilibrium_curve *lv_equilibrium_curve_new(lv_context *context, const bool *present);

#endif
