/* The three ways to fill in a list of equilibria, whose size and scales are already set. */
#ifndef LV_ANALYSIS_EQUILIBRIA_SEARCH_H
#define LV_ANALYSIS_EQUILIBRIA_SEARCH_H

#include "analysis/equilibria/list.h"

/* Every subset of a small community with x'/x = r + A x. Starting sets `pages` and `more`. */
LV_MUST bool lv_exhaustive_start(lv_equilibria *list, lv_system *system, const double *r,
                                 const double *A, const lv_equilibria_options *options,
                                 lv_error *err);
LV_MUST bool lv_exhaustive_next(lv_equilibria *list, lv_error *err);
void lv_exhaustive_free(struct lv_exhaustive *self);

/* The uninvadable states of a large one. */
LV_MUST bool lv_uninvadable_search(lv_equilibria *list, lv_system *system, const double *r,
                                   const double *A, const lv_equilibria_options *options,
                                   lv_error *err);

/* The roots of any other equations. */
LV_MUST bool lv_general_search(lv_equilibria *list, lv_system *system,
                               const lv_equilibria_options *options, lv_error *err);

#endif
