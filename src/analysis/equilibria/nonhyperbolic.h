/* Stability where the eigenvalues do not decide it: none has a positive real part, and some have a
 * real part of zero. Both functions work in `scratch`, which remembers a failure. */
#ifndef LV_ANALYSIS_EQUILIBRIA_NONHYPERBOLIC_H
#define LV_ANALYSIS_EQUILIBRIA_NONHYPERBOLIC_H

#include "analysis/equilibria/stability_class.h"
#include "model/structure/scales.h"
#include "numerics/linalg.h"

typedef struct {
    lv_system *system;
    const lv_scales *scales;
    const double *x;
    const double *flows;  /* an absent species' growth rate is exactly zero in a tie */
    const double *slopes; /* the Jacobian of the flows */
    const lv_complex *eigenvalues;
    double doubt; /* the relative uncertainty of x */
} lv_critical_point;

/* Neutral means a centre. */
lv_stability lv_critical_stability(const lv_critical_point *point, lv_pool *scratch);

/* Its last resort, from the higher derivatives of the model: for one eigenvalue of zero if
 * `frequency` is zero, and else for one imaginary pair. */
lv_stability lv_centre_manifold_stability(const lv_critical_point *point, double frequency,
                                          lv_pool *scratch);

#endif
