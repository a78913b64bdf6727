/* The search for the best optimum, from many starts. */
#ifndef LV_ANALYSIS_FIT_MULTISTART_H
#define LV_ANALYSIS_FIT_MULTISTART_H

#include "analysis/fit/settle.h"

typedef struct lv_multistart {
    lv_pool pool;
    const lv_problem *problem;
    lv_fitter *fitters; /* one for each thread */
    size_t threads;

    double *u;          /* the best coordinates found */
    lv_descent descent; /* that ended there; its cost is infinite if every start failed */
    double steps;       /* of integration, there */
    lv_error failure;   /* why the first start that failed did so, or else the last descent */
    size_t starts, at_best, failed;
} lv_multistart;

/* Free the search whether or not this succeeds. */
LV_MUST bool lv_multistart_run(lv_multistart *self, const lv_problem *problem, lv_error *err);
void lv_multistart_free(lv_multistart *self);

/* The sum of squares that the user asked for, minimised in full. */
lv_stage lv_final_stage(const lv_problem *problem);

/* False if a descent has run out of memory. */
LV_MUST bool lv_multistart_check(const lv_multistart *self, lv_error *err);

/* Descends from `u` in the final stage. */
LV_MUST bool lv_multistart_polish(lv_multistart *self, lv_error *err);

#endif
