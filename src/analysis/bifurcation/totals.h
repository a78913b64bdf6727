/* Where a model conserves a weighted total of its states, as a closed epidemic or nutrient cycle
 * does, its equilibria form a continuum: there are some for each value of the total. The diagram is
 * then that of a stand-in model, which has the same rates wherever the totals have their initial
 * values, and elsewhere pulls them back to those. Its equilibria and cycles there are isolated, and
 * have the stability that they have among the states with the same totals. */
#ifndef LV_ANALYSIS_BIFURCATION_TOTALS_H
#define LV_ANALYSIS_BIFURCATION_TOTALS_H

#include "analysis/bifurcation/context.h"

/* If the study's model conserves totals at all values of the controls, and has an initial state,
 * makes the stand-in the model of the study's system. */
LV_MUST bool lv_context_hold_totals(lv_context *context, lv_error *err);

/* Whether a state has the initial totals, as any has where none is held. */
bool lv_context_keeps_totals(const lv_context *context, const double *x);

#endif
