/* The equilibria on one face as a curve: the unknowns are the parameter and the present states,
 * and the tests are the growth rates of lv_face_growth. */
#ifndef LV_ANALYSIS_BIFURCATION_EQUILIBRIUM_CURVE_H
#define LV_ANALYSIS_BIFURCATION_EQUILIBRIUM_CURVE_H

#include "analysis/bifurcation/face.h"

typedef struct {
    lv_curve_problem problem;
    lv_study *study;
    lv_face face;
    lv_tracer tracer;
    double *x, *sensitivity;
} lv_steady;

/* The pace for curves that are cheap to evaluate. */
extern const lv_pace lv_steady_pace;

/* It lives in the study's pool; NULL if memory has run out. The study's system must have the
 * parameter's slots selected. */
lv_steady *lv_steady_new(lv_study *study, const bool *present);

#endif
