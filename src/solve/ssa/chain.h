/* A system as a continuous-time Markov chain on whole individuals, one path at a time.
 *
 *     ok = lv_chain_start(&chain, replicate, err);
 *     ok = lv_chain_advance(&chain, t, err);    ... read lv_chain_counts(&chain) ...
 *
 * A path depends only on the system, the settings and the number of the replicate. With the exact
 * method it does not depend on the times asked for either.
 *
 *   process              what all paths share: the reactions, settings and initial counts
 *   chain                one path: its start, events and limits
 *   gillespie, tau_leap  the two methods; small_network is the first's inner loop for two species
 *   state                the types, and the changes to the counts that both methods make
 *   channels             the reactions in numbers: counts and propensities */
#ifndef LV_SOLVE_SSA_CHAIN_H
#define LV_SOLVE_SSA_CHAIN_H

#include "solve/ssa/state.h"

/* Borrows the system. Rejects an initial state that is missing or not whole individuals, and rates
 * that are wrong from the start. */
LV_MUST bool lv_process_init(lv_process *self, const lv_system *system,
                             const lv_chain_settings *settings, lv_error *err);
void lv_process_free(lv_process *self);

LV_MUST bool lv_chain_init(lv_chain *self, const lv_process *process, lv_error *err);
void lv_chain_free(lv_chain *self);

/* Begins a replicate, and applies the events that are due at the start. */
LV_MUST bool lv_chain_start(lv_chain *self, uint64_t replicate, lv_error *err);

/* Moves on to time t, and applies the events that are due then; or to where one stops the path. */
LV_MUST bool lv_chain_advance(lv_chain *self, double t, lv_error *err);

/* Applies the events that are due now, among them the triggers that a change of counts has fired.
 */
LV_MUST bool lv_chain_settle(lv_chain *self, lv_error *err);

/* The model's outputs, which are formulas of the densities. */
void lv_chain_outputs(lv_chain *self, double *outputs);

#endif
