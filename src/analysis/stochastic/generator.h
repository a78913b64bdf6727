/* The generator of a Markov chain: the expected rate of change of a function of its state. */
#ifndef LV_ANALYSIS_STOCHASTIC_GENERATOR_H
#define LV_ANALYSIS_STOCHASTIC_GENERATOR_H

#include "solve/ssa/chain.h"

/* For the expression g in `text`, in the initial state x:
 *
 *     dg/dt + the sum over reactions of rate * (g(x after the reaction) - g(x)).
 *
 * The events that a reaction triggers are part of it. A species stands for its density, or with
 * `in_counts` for its number of individuals. */
LV_MUST bool lv_generator_apply(const lv_process *process, const char *text, bool in_counts,
                                double *rate, lv_error *err);

#endif
