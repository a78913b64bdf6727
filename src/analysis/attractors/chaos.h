/* Chaos as twin orbits show it. They see in a moment what a full set of tangent vectors is slow to,
 * and leave to those only the smaller exponents. */
#ifndef LV_ANALYSIS_ATTRACTORS_CHAOS_H
#define LV_ANALYSIS_ATTRACTORS_CHAOS_H

#include "analysis/attractors/attractor.h"
#include "analysis/attractors/linearisation.h"
#include "analysis/attractors/twins.h"

/* Whether the twins parted in the last epoch, by more than chance or shear can explain. */
bool lv_chaos_is_shown(const lv_twins *twins);

/* Gives a chaotic attractor the largest exponent, the range, the means and the invasion rates of
 * that epoch, in new arrays that live in `pool`. */
LV_MUST bool lv_chaos_measure(lv_attractor *chaos, const lv_twins *twins, lv_pool *pool);

/* Follows twins from y for epochs of so many steps at the most. If they are steadily chaotic,
 * describes the attractor, whose arrays live in `pool`. */
LV_MUST bool lv_chaos_describe(lv_bundle *bundle, lv_linearisation *linearisation, const double *y,
                               double steps, lv_pool *pool, lv_attractor *chaos);

#endif
