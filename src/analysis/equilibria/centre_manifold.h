/* The stability of a non-hyperbolic equilibrium, from the higher derivatives of the model. */
#ifndef LV_ANALYSIS_EQUILIBRIA_CENTRE_MANIFOLD_H
#define LV_ANALYSIS_EQUILIBRIA_CENTRE_MANIFOLD_H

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

/* For one eigenvalue of zero if `frequency` is zero, and else for one imaginary pair. */
LV_MUST bool lv_centre_manifold_stability(const lv_critical_point *point, double frequency,
                                          lv_stability *stability, lv_error *err);

#endif
