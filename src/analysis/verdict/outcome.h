/* From a list of attractors to the one word for it. */
#ifndef LV_ANALYSIS_VERDICT_OUTCOME_H
#define LV_ANALYSIS_VERDICT_OUTCOME_H

#include "analysis/verdict/result.h"

/* `is_complete` says that there is no sign of an attractor besides the verdict's. */
lv_outcome lv_outcome_name(const lv_verdict *verdict, const lv_asymptotic_system *asymptotic,
                           bool is_complete);

/* A family as it is reported: with what the equilibria tell of all its members, and the numbers of
 * one member only if that is the user's own. New arrays live in `pool`. */
lv_attractor lv_outcome_family(lv_attractor family, bool is_reached, const lv_equilibria *list,
                               const lv_model *model, lv_pool *pool);

/* The pairs of purely imaginary eigenvalues, and the frequency of one of them. */
size_t lv_count_undamped(const lv_equilibrium *equilibrium, size_t n, double *omega);

#endif
