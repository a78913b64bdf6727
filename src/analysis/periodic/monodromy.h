/* The stability of a periodic orbit (Kuznetsov, Elements of Applied Bifurcation Theory, 1.5 and
 * 10.3). Its monodromy matrix M is the derivative of the flow over one period, and the
 * eigenvalues of M are the Floquet multipliers.
 *
 * Only an autonomous system has the trivial multiplier 1 along the orbit, so deflating it is a
 * step of its own. Under forcing M is the derivative of the map over one period, and is used as
 * it is. Matrices are n by n, in whatever coordinates the caller has scaled its states to.
 *
 *   monodromy   M from tangent vectors, deflation, multipliers
 *   extent      the range and mean of each state along an orbit
 *
 * The orbits are found elsewhere: by attractors/shooting, and by bifurcation/multiple_shooting. */
#ifndef LV_ANALYSIS_PERIODIC_MONODROMY_H
#define LV_ANALYSIS_PERIODIC_MONODROMY_H

#include "numerics/linalg.h"

/* One row of the derivative of a flow: the entries for `state`, in units of `unit`, of `count`
 * tangent vectors that have n entries each, as the integrator holds them. */
void lv_monodromy_row(const double *tangents, size_t n, size_t count, size_t state, double unit,
                      double *row);

/* Removes from each column of M its part along the orbit, which ends with `velocity`. The trivial
 * multiplier becomes 0, so that its error cannot be confused with another multiplier near 1. */
void lv_monodromy_deflate(double *M, size_t n, const double *velocity);

/* Deflates obliquely, into a section that the orbit crosses with `speed`, normal . velocity. M
 * becomes the derivative of the Poincare map to that section, which Newton's method needs. */
void lv_monodromy_to_section(double *M, size_t n, const double *velocity, const double *normal,
                             double speed);

/* By decreasing modulus, so that a deflated one is last. */
LV_MUST bool lv_monodromy_multipliers(lv_eigen *eigen, const double *M, size_t n,
                                      lv_complex *multipliers);

#endif
