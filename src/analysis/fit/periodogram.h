/* Starts for counts that cycle. Where the phase wanders or the noise is great, a descent from the
 * wrong period ends in a flat curve; so some starts are given a period that the counts show. */
#ifndef LV_ANALYSIS_FIT_PERIODOGRAM_H
#define LV_ANALYSIS_FIT_PERIODOGRAM_H

#include "analysis/fit/problem.h"

/* Changes the `moving` unknowns so that the model cycles at one of the problem's peaks, and in
 * phase with the counts. The system is of the whole, and its parameters are overwritten. A want of
 * memory is left in `pool`. */
void lv_problem_tune(const lv_problem *self, size_t peak, const size_t *moving, size_t count,
                     lv_system *system, lv_pool *pool, double *u);

#endif
