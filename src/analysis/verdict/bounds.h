/* Whether the orbits of a Lotka-Volterra system, x'/x = r + A x, are bounded, by linear
 * programming. */
#ifndef LV_ANALYSIS_VERDICT_BOUNDS_H
#define LV_ANALYSIS_VERDICT_BOUNDS_H

#include "model/structure/scales.h"

/* Whether some product of powers c >= 0 of the populations grows at least exponentially, because
 * A'c >= 0 and c . r > 0. If so, `powers` is c, scaled so that the least is 1, and `rate` is c . r.
 * `pool` is for work, and remembers a failure. */
bool lv_product_diverges(lv_system *system, const lv_scales *scales, lv_pool *pool, double *powers,
                         double *rate);

/* Whether every orbit is shown to end in one bounded set: because a weighted total loses by every
 * interaction, or because self-limitation outweighs all benefits. */
bool lv_is_dissipative(lv_system *system, const lv_scales *scales, lv_pool *pool);

#endif
