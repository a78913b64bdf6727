/* A verdict's reason, and the fate of the initial state, in words. */
#ifndef LV_ANALYSIS_VERDICT_REASON_H
#define LV_ANALYSIS_VERDICT_REASON_H

#include "analysis/attractors/multistart.h"
#include "analysis/verdict/global_stability.h"
#include "analysis/verdict/verdict.h"

/* For a verdict whose outcome and attractors are filled in. */
void lv_word_reason(lv_text *text, const lv_verdict *verdict,
                    const lv_asymptotic_system *asymptotic, lv_theorem theorem,
                    const lv_attractor_search *attractor_search);

/* A sentence, with a space after it, on the totals that are held; nothing if none is. */
void lv_word_totals(lv_text *text, const lv_asymptotic_system *asymptotic);

/* What the initial state does instead of reaching an attractor. `destination` may be NULL. */
void lv_word_fate(lv_text *text, const lv_model *model, const lv_limit_set *fate,
                  const lv_attractor *destination);

#endif
