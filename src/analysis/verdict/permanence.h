/* Permanence, from the invasion graph. Every orbit that stays near the boundary ends among the
 * communities of one of its strongly connected components. The system is permanent if it is
 * bounded, and if for each component some weighted sum of the invasion rates is positive on all its
 * communities (Hofbauer and Schreiber 2022; Garay and Hofbauer 2003). For one that is on no cycle,
 * that only asks that something can invade it. */
#ifndef LV_ANALYSIS_VERDICT_PERMANENCE_H
#define LV_ANALYSIS_VERDICT_PERMANENCE_H

#include "analysis/attractors/classifier.h"
#include "analysis/verdict/result.h"

/* What the attractors of a verdict show by themselves, with its closed form or theorem. */
lv_permanence lv_permanence_of_attractors(const lv_verdict *verdict, const lv_system *system);

/* Sets that of a verdict that is otherwise complete, whose equilibria are those of the classifier's
 * system. `is_listed_in_full` is whether they include the ones that can be invaded. */
LV_MUST bool lv_permanence_find(lv_verdict *verdict, lv_classifier *classifier,
                                bool is_listed_in_full, lv_error *err);

#endif
