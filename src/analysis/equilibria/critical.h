/* Stability where the eigenvalues do not decide it: none has a positive real part, and some have a
 * real part of zero. */
#ifndef LV_ANALYSIS_EQUILIBRIA_CRITICAL_H
#define LV_ANALYSIS_EQUILIBRIA_CRITICAL_H

#include "analysis/equilibria/stability.h"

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
LV_MUST bool lv_critical_stability(const lv_critical_point *point, lv_stability *stability,
                                   lv_error *err);

/* The part of that which needs the model's higher derivatives: for one eigenvalue of zero if
 * `frequency` is zero, and else for one pair on the imaginary axis. */
LV_MUST bool lv_centre_manifold_stability(const lv_critical_point *point, double frequency,
                                          lv_stability *stability, lv_error *err);

#endif
