/* From a curve whose first unknowns are the parameters and the present states, to a branch. */
#ifndef LV_ANALYSIS_BIFURCATION_ROWS_H
#define LV_ANALYSIS_BIFURCATION_ROWS_H

#include "analysis/bifurcation/face.h"

/* A branch with a row for each point, and its ends. An end where something vanishes is carried
 * on to exactly zero. Its rows are NULL if the diagram's pool has failed. */
lv_branch lv_branch_from(lv_context *context, const lv_face *face, const lv_curve *curve,
                         const lv_curve_end halts[2]);

/* Why a curve ended, if not at the bound of a state. */
lv_end_reason lv_curve_end_reason(lv_curve_end halt);

/* The first row, for end 0, or the last. */
lv_branch_row *lv_branch_end_row(const lv_branch *self, size_t end);

/* A point of this type at a row of the branch that is to be the diagram's next. */
lv_bifurcation lv_branch_row_point(const lv_branch_row *self, const lv_context *context,
                                   const bool *present, lv_point_type type);

/* Makes a row that of a point. */
void lv_branch_row_mark(lv_branch_row *self, const lv_bifurcation *point);

/* Drops the rows that short steps have crowded together. */
void lv_branch_thin(lv_branch *self, const lv_context *context);

/* From the signs of the first `count` tests, which are growth rates, leaving out any that cross. */
lv_stability lv_curve_point_stability(const lv_curve_point *self, size_t count);

#endif
