/* The equilibria of piecewise equations, sliding ones included. No mean-value argument holds across
 * a jump, so each regime is searched as a smooth system of its own, and keeps the roots that lie in
 * it. */
#ifndef LV_ANALYSIS_EQUILIBRIA_PIECEWISE_H
#define LV_ANALYSIS_EQUILIBRIA_PIECEWISE_H

#include "analysis/equilibria/roots.h"

/* Both add to `roots`, which is for the real system; a failure is left in its pool. `work` is as
 * for lv_subdivide. */

/* Searches each regime that meets `region`, outside `hole` unless that is NULL. Returns whether the
 * region is proved to hold no other equilibria. `is_whole` says whether each was searched at all.
 */
bool lv_piecewise_subdivide(lv_roots *roots, lv_thresholds *thresholds, const lv_box *region,
                            const lv_box *hole, double work, bool *is_whole);

/* Searches a few regimes from many starts: those of some likely states, and then those to which
 * their stray roots point. */
void lv_piecewise_guess(lv_roots *roots, lv_thresholds *thresholds, double work);

#endif
