/* From a curve whose first unknowns are the parameters and the present states, to a branch. */
#ifndef LV_ANALYSIS_BIFURCATION_ROWS_H
#define LV_ANALYSIS_BIFURCATION_ROWS_H

#include "analysis/bifurcation/face.h"

/* A branch with a row for each point, and its ends. An end where something vanishes is carried
 * on to exactly zero. Its rows are NULL if the diagram's pool has failed. */
lv_branch lv_branch_from(const lv_face *face, const lv_curve *curve);

/* Why a curve ended, if not at the bound of a state. */
lv_end_reason lv_curve_end_reason(lv_curve_end halt);

/* A point of this type at a row of the branch that is to be the diagram's next. */
lv_bifurcation lv_branch_row_point(const lv_branch_row *self, const lv_face *face,
                                   lv_point_type type);

/* Makes a row that of a point. */
void lv_branch_row_mark(lv_branch_row *self, const lv_bifurcation *point);

/* Drops the rows that short steps have crowded together. */
void lv_branch_thin(lv_branch *self, const lv_context *context);

/* From the signs of the tests, which are growth rates, leaving out any that cross. */
lv_stability lv_curve_point_stability(const lv_curve_point *self);

#endif
