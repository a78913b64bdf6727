/* Descent where the misfit is not smooth. As a switch passes the time of a count the misfit has a
 * crease, and as a trigger does, a cliff. Both stop the Levenberg-Marquardt method short, and the
 * optimum often lies along one. */
#ifndef LV_ANALYSIS_FIT_SETTLE_H
#define LV_ANALYSIS_FIT_SETTLE_H

#include "analysis/fit/fitter.h"

/* Goes on from where a descent in that stage has come to an `end`: over cliffs, and along edges. */
lv_descent lv_fitter_settle(lv_fitter *self, const lv_stage *stage, double *u, lv_descent end);

/* After an evaluation with derivatives: whether a switch is at that time, as nearly as the stage
 * brings one. */
bool lv_fitter_is_on_edge(const lv_fitter *self, const lv_stage *stage, size_t time);

#endif
