/* The stability of a cycle, from the product of its segments' derivatives. */
#ifndef LV_ANALYSIS_BIFURCATION_MULTIPLIERS_H
#define LV_ANALYSIS_BIFURCATION_MULTIPLIERS_H

#include "numerics/corrector.h"

/* The tests of an lv_multiple_shooting: (|m| - 1) / (|m| + 1) for the Floquet multipliers m within
 * the face, largest first and without the trivial one, and then for the largest of each absent
 * block. */
void lv_multipliers_inspect(lv_curve_problem *problem, const double *u, double *tests,
                            double *noise);

#endif
