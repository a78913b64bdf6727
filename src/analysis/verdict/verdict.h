/* Classifies a system. Each file uses only those above it:
 *
 *   global_stability  theorems on the matrix of a Lotka-Volterra system
 *   bounds            and on whether its orbits are bounded
 *   result            the verdict, as data
 *   outcome           one word for a list of attractors
 *   proof             verdicts from the equilibria and a theorem
 *   permanence        whether the boundary repels
 *   origin            the fate of the initial state
 *   numerical         all that, with the search of attractors/
 *   verdict           chooses between that and the closed forms of textbook/
 *   invaders          the same search on each face, for growth rates when rare */
#ifndef LV_ANALYSIS_VERDICT_VERDICT_H
#define LV_ANALYSIS_VERDICT_VERDICT_H

#include "analysis/verdict/result.h"

/* Classifies a system: in closed form where its model has one, else by search. The system is left
 * as it was. A verdict of `undetermined` is a success. */
LV_MUST bool lv_verdict_find(lv_verdict *self, lv_system *system, size_t threads, lv_error *err);

LV_MUST bool lv_verdict_find_with(lv_verdict *self, lv_system *system,
                                  const lv_verdict_options *options, lv_error *err);

/* The outcome alone, for sweeps, with the survivors (n; none if unknown). It runs on the calling
 * thread, and a closed form allocates nothing. */
LV_MUST bool lv_outcome_find(lv_system *system, lv_outcome *outcome, bool *survivors,
                             lv_error *err);

#endif
