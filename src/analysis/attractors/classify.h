/* Finds the omega-limit set of an orbit: follows it until what it does is recognised, and
 * confirmed by eigenvalues, multipliers, exponents or invasion rates. Lingering near something
 * is never enough.
 *
 * Each file depends only on those above it.
 *
 *   attractor       the result
 *   counters        what only keeps a tally, and is left out
 *   triggers        which of them still matter in the long run
 *   asymptotic      the system as it stands in the long run
 *   orbit           an integrator in logarithmic coordinates, with a limit on work
 *   closed_system   holds the system to its conserved totals
 *   bundle          many orbits at once, on the vector lanes
 *   twins           pairs of those, for the largest Lyapunov exponent
 *   capture         whether an orbit has come to a known attractor
 *   invasion_graph  which community gives way to which
 *   starts          where trial orbits begin
 *   window          ranges and Poincare returns over the latest steps
 *   linearisation   Jacobians and tangent vectors, for examining a candidate
 *   footing         the thresholds near a point, and rest points that slide on them
 *   invasion        growth rates of absent species
 *   fixed_point     the candidate is an equilibrium
 *   shooting        a periodic orbit: Newton's method on the return map
 *   floquet         its range and multipliers
 *   lyapunov        a torus or chaos
 *   chaos           the same from twins
 *   heteroclinic    a heteroclinic cycle
 *   itinerary       the same from deep down, as a map from saddle to saddle
 *   catalogue       the distinct attractors found
 *   classifier      the workspace that holds all these
 *   fast_forward    skips the time in which only rare species change
 *   candidate       what the tests of every kind share
 *   recognise       proposes and confirms a candidate of each kind; equilibria in recognise_rest
 *   classify        the main loop
 *   limit_cycle     its use for one cycle
 *   refute          tries to disprove what it has found
 *   trials          a wave of orbits, shared between it and the lanes
 *   boundary        starts that build up from the sub-communities
 *   multistart      the search, wave by wave
 *   communities     the same on each face */
#ifndef LV_ANALYSIS_ATTRACTORS_CLASSIFY_H
#define LV_ANALYSIS_ATTRACTORS_CLASSIFY_H

#include "analysis/attractors/classifier.h"

/* Follows the orbit from the coordinates y. A new attractor joins the catalogue. */
lv_limit_set lv_classifier_run(lv_classifier *self, const double *y, lv_classifier_options options);

#endif
