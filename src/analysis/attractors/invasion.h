/* The long-run growth rate of each absent species when it is rare. For one with several stages
 * that is the dominant eigenvalue, or Floquet exponent, of its own linearised equations.
 *
 * Every stage gets its species' rate, and all other states NaN. A species that is harvested at a
 * constant rate, or that an event keeps removing, gets -INFINITY. Where the equations tell a rare
 * species from an absent one, the rate is that of a trace (model/structure/rarity.h). */
#ifndef LV_ANALYSIS_ATTRACTORS_INVASION_H
#define LV_ANALYSIS_ATTRACTORS_INVASION_H

#include "analysis/attractors/linearisation.h"

/* Against the equilibrium x. A rate within rounding of zero is exactly zero. */
void lv_invasion_at_equilibrium(lv_linearisation *linearisation, const double *x, double *rates);

/* Against the orbit that `orbit`, one of the linearisation's, has just followed from y for
 * `duration`, and on which the states in `present` occur. */
LV_MUST bool lv_invasion_on_orbit(lv_linearisation *linearisation, const lv_orbit *orbit,
                                  const double *y, double duration, const bool *present,
                                  double *rates);

#endif
