/* One start of a search, carried through easier problems to the real one: first the growth rates
 * are matched, which needs no integration; then the curves are fitted in stages that keep them from
 * falling out of phase. It depends only on the seed and its number. */
#ifndef LV_ANALYSIS_FIT_START_H
#define LV_ANALYSIS_FIT_START_H

#include "analysis/fit/fitter.h"

typedef struct {
    double *u;
    double cost;      /* in the rough stage */
    double steps;     /* of integration, there */
    double work;      /* as in lv_comparison */
    lv_error failure; /* if the cost is infinite */
} lv_fit_attempt;

enum {
    LV_RANDOM_START = 13 /* the number of one that is drawn at random, and eased in */
};

/* Fills in the natural guess at every coordinate. */
void lv_problem_guess(const lv_problem *self, double *u);

/* Chooses the unknowns of a group afresh, and descends from there. The other shared ones are read
 * from the attempt. */
void lv_fitter_try_start(lv_fitter *self, const lv_group *group, size_t number,
                         lv_fit_attempt *out);

#endif
