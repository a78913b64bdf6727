/* The search for the best optimum, from many starts. */
#ifndef LV_ANALYSIS_FIT_MULTISTART_H
#define LV_ANALYSIS_FIT_MULTISTART_H

#include "analysis/fit/settle.h"

typedef struct lv_multistart {
    lv_pool pool;
    const lv_problem *problem;
    lv_runner *runners; /* one for each thread */
    lv_fitter *fitters; /* likewise, each with its runner */
    size_t threads;
    lv_fitter together; /* whose team is all of them */

    double *u;          /* the best coordinates found */
    lv_descent descent; /* that ended there; its cost is infinite if every start failed */
    double steps;       /* of integration, there */
    double work;        /* of all the starts */
    lv_error failure;   /* why the first start that failed did so, or else the last descent */
    lv_group pilot;     /* the series that the starts were fitted to */
    size_t starts, at_best, failed;
} lv_multistart;

/* The starts are fitted to a pilot, unless the model then fails in other series. Free the search
 * whether or not this succeeds. */
LV_MUST bool lv_multistart_run(lv_multistart *self, const lv_problem *problem, lv_error *err);
void lv_multistart_free(lv_multistart *self);

/* False if a descent has run out of memory. */
LV_MUST bool lv_multistart_check(const lv_multistart *self, lv_error *err);

#endif
