/* An equilibrium as a candidate attractor. */
#ifndef LV_ANALYSIS_ATTRACTORS_FIXED_POINT_H
#define LV_ANALYSIS_ATTRACTORS_FIXED_POINT_H

#include "analysis/attractors/attractor.h"
#include "analysis/attractors/linearisation.h"
#include "analysis/equilibria/newton.h"

/* Its linear stability within the face of the species that are present. */
typedef struct {
    double growth; /* the largest real part of an eigenvalue, exactly 0 if within rounding of it */
    bool spirals;  /* it belongs to a pair of complex eigenvalues */
} lv_spectral_abscissa;

/* As lv_newton_polish; but along any thresholds that the point `near`, which may be x, slides on.
 */
LV_MUST bool lv_fixed_point_polish(lv_linearisation *linearisation, lv_newton *newton,
                                   const double *near, double *x);

/* Describes the equilibrium x, with its invasion rates, in arrays that live in `pool`. */
LV_MUST bool lv_fixed_point_describe(lv_linearisation *linearisation, const double *x,
                                     lv_pool *pool, lv_attractor *equilibrium);

/* Finds its spectral abscissa, and with that its return time. The growth is NaN if there is no
 * derivative, as on a threshold that it does not slide along. */
lv_spectral_abscissa lv_fixed_point_examine(lv_linearisation *linearisation,
                                            lv_attractor *equilibrium);

/* Whether other equilibria lie arbitrarily near it, among the states in `open`. */
bool lv_fixed_point_is_in_continuum(lv_linearisation *linearisation, lv_newton *newton,
                                    const lv_attractor *equilibrium, const bool *open);

#endif
