/* The curves of one culture, read at increasing times. */
#ifndef LV_ANALYSIS_FIT_COURSE_H
#define LV_ANALYSIS_FIT_COURSE_H

#include "analysis/fit/experiment.h"
#include "solve/ode/community.h"
#include "solve/ode/integrator.h"

/* It belongs to one thread, and must not be moved. */
typedef struct {
    lv_pool pool;
    const lv_experiment *experiment;
    const lv_culture *culture;
    const lv_part *part;
    lv_system system; /* of the part */
    lv_integrator integrator;
    lv_community community; /* which is tried first; without a system if it does not suit */
    bool is_lean, is_counted;
    double start, steps;
    double *origin; /* the state of the part there */
    double *x;      /* the variables of the part */
} lv_course;

/* Something is present in the culture. Free the course whether or not this succeeds. */
LV_MUST bool lv_course_init(lv_course *self, const lv_experiment *experiment,
                            const lv_culture *culture, lv_error *err);
void lv_course_free(lv_course *self);

/* Starts at time t, with the parameters and settings of `whole` and the conditions of the culture.
 * `x` is a state of the whole; with `is_counted`, it is the one after any events at t. */
LV_MUST bool lv_course_start(lv_course *self, const lv_system *whole, double t, const double *x,
                             bool is_counted, lv_error *err);

/* The variables of the whole at time t, on the way to `end`. */
LV_MUST bool lv_course_read(lv_course *self, double t, double end, double *variables,
                            lv_error *err);

#endif
