/* The phase portrait of a two-state model, or the orbits of a larger one seen on two of its
 * states.
 *
 * Each file depends only on those above it.
 *
 *   portrait           the result
 *   canvas             a portrait being made: its ranges, projection and curves
 *   trace              one orbit, in points that look evenly spaced
 *   contours           the zeros of a function, by marching squares
 *   nullclines         those of the flows
 *   thresholds         those of the jumps' arguments, and where orbits slide along them
 *   invariant_curves   the manifolds of saddles, and limit cycles
 *   orbits             those that the user chose, and samples
 *   frame              chooses the ranges
 *   phase              the direction field and the equilibria, and all the rest in order */
#ifndef LV_ANALYSIS_PHASE_PHASE_H
#define LV_ANALYSIS_PHASE_PHASE_H

#include "analysis/phase/portrait.h"

/* Free the portrait even after a failure. */
LV_MUST bool lv_phase_find(lv_phase *self, lv_system *system, const lv_phase_options *options,
                           lv_error *err);
void lv_phase_free(lv_phase *self);

#endif
