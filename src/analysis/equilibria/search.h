/* The three ways to fill in a list of equilibria. */
#ifndef LV_ANALYSIS_EQUILIBRIA_SEARCH_H
#define LV_ANALYSIS_EQUILIBRIA_SEARCH_H

#include "analysis/equilibria/list.h"

typedef struct {
    lv_pool scratch;
    lv_equilibria *list; /* with its size, scales and the given box already set */
    lv_system *system;
    lv_equilibria_options options;
    double *r, *A;                   /* of a Lotka-Volterra model: x'/x = r + A x */
    lv_stability_analysis *analysis; /* for all but the exhaustive search */
} lv_search_task;

/* Every subset of a small community. Starting sets `pages` and `more`. */
LV_MUST bool lv_exhaustive_start(const lv_search_task *task, lv_error *err);
LV_MUST bool lv_exhaustive_next(lv_equilibria *list, lv_error *err);
void lv_exhaustive_free(struct lv_exhaustive *self);

/* The uninvadable states of a large one. */
LV_MUST bool lv_uninvadable_search(lv_search_task *task, lv_error *err);

/* The roots of any other equations. */
LV_MUST bool lv_general_search(lv_search_task *task, lv_error *err);

#endif
