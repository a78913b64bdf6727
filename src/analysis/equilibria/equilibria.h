/* Every equilibrium with no negative population, found without a starting guess. Events and
 * extinction thresholds play no part.
 *
 * Each file depends only on those above it.
 *
 *   box                         the region searched
 *   newton                      polishes a guess
 *   centre_manifold, critical   stability where the eigenvalues do not decide it (nonhyperbolic.h)
 *   stability and others        eigenvalues, type and stability
 *   regime, thresholds          the smooth pieces of piecewise equations, and where they lie
 *   regime_system               one of them as a model, with any sliding
 *   fused_focus                 stability where orbits spiral about a point of a threshold
 *   threshold_stability         stability in a piece, in a slide, and where pieces meet
 *   list                        the result
 *   search.h                    the three searches, which follow
 *
 * Up to twenty species of Lotka-Volterra form:
 *
 *   tableau      Gauss-Jordan elimination with error estimates
 *   screen       discards most subsets of species
 *   polytope     the equilibria of one subset
 *   exhaustive   runs through them all
 *
 * More of them:
 *
 *   uninvadable   a linear complementarity problem
 *
 * The replicator equation of a matrix game:
 *
 *   game   every subset of the strategies
 *
 * Any other equations:
 *
 *   roots                 the distinct roots and continua that guesses lead to
 *   krawczyk, subdivide   interval arithmetic, which proves that none is missed
 *   multistart            guesses, where that fails
 *   regime_tree           the pieces of piecewise equations in which something may rest
 *   piecewise             a proof or guesses in each of them
 *   general               combines them
 *
 * And over all of this:
 *
 *   confined   keeps to the state space of the initial state */
#ifndef LV_ANALYSIS_EQUILIBRIA_EQUILIBRIA_H
#define LV_ANALYSIS_EQUILIBRIA_EQUILIBRIA_H

#include "analysis/equilibria/list.h"

/* Rejects a forced model. `options` may be NULL. Free the result even after a failure. */
LV_MUST bool lv_equilibria_find(lv_equilibria *self, lv_system *system,
                                const lv_equilibria_options *options, lv_error *err);

/* While `more`, replaces the items by the next page, which may be empty. The system must be as it
 * was. */
LV_MUST bool lv_equilibria_next(lv_equilibria *self, lv_error *err);

/* Puts in its place an isolated equilibrium x that a heuristic search has missed. */
LV_MUST bool lv_equilibria_insert(lv_equilibria *self, lv_system *system, const double *x,
                                  lv_error *err);

void lv_equilibria_free(lv_equilibria *self);

#endif
