/* What becomes of the initial state. */
#ifndef LV_ANALYSIS_VERDICT_ORIGIN_H
#define LV_ANALYSIS_VERDICT_ORIGIN_H

#include "analysis/attractors/classify.h"
#include "analysis/verdict/result.h"

/* Follows it, and sets the verdict's `fate` with what goes with that. If it ends in one of the
 * catalogue's first `listed` entries, `reached` is the index of that entry. With `may_add`, it is
 * one more trial orbit, and `listed` grows by any attractor that it finds. */
void lv_origin_follow(lv_verdict *verdict, lv_classifier *classifier, bool may_add, size_t *listed);

/* Sets the verdict's `ceiling`, once its attractors are known. */
LV_MUST bool lv_origin_find_ceiling(lv_verdict *verdict, lv_asymptotic_system *asymptotic,
                                    lv_error *err);

#endif
