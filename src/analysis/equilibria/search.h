/* The three ways to fill in a list of equilibria, whose size and scales are already set. */
#ifndef LV_ANALYSIS_EQUILIBRIA_SEARCH_H
#define LV_ANALYSIS_EQUILIBRIA_SEARCH_H

#include "analysis/equilibria/equilibria.h"

/* Every subset of a small community of Lotka-Volterra form. Starting sets `pages` and `more`. */
LV_MUST bool lv_exhaustive_start(lv_equilibria *list, lv_system *system,
                                 const lv_equilibria_options *options, lv_error *err);
LV_MUST bool lv_exhaustive_next(lv_equilibria *list, lv_error *err);
void lv_exhaustive_free(struct lv_exhaustive *self);

/* The uninvadable states of a large one. */
LV_MUST bool lv_uninvadable_search(lv_equilibria *list, lv_system *system,
                                   const lv_equilibria_options *options, lv_error *err);

/* The roots of any other equations. */
LV_MUST bool lv_general_search(lv_equilibria *list, lv_system *system,
                               const lv_equilibria_options *options, lv_error *err);

/* x'/x = r + A x, or a rejection if they are not finite. */
LV_MUST bool lv_community_matrix(lv_system *system, lv_pool *pool, double **r, double **A,
                                 lv_error *err);

LV_MUST bool lv_equilibria_append(lv_equilibria *list, const lv_equilibrium *item, lv_error *err);

/* Makes a continuum's ends tidy, puts them in order, and gives them to its item. */
void lv_equilibrium_set_ends(lv_equilibrium *item, double *ends, size_t count, size_t n);

#endif
