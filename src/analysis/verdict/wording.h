/* Attractors in words. */
#ifndef LV_ANALYSIS_VERDICT_WORDING_H
#define LV_ANALYSIS_VERDICT_WORDING_H

#include "analysis/attractors/attractor.h"
#include "base/text.h"

enum {
    LV_MAX_WORDED = 3 /* states of an equilibrium whose values are put into words */
};

/* "A, B and C", or "412 species" where they are too many to name. Signed states are left out. */
void lv_word_species(lv_text *text, const lv_model *model, const bool *chosen);

/* "a limit cycle of prey and predator, with period 21.02" */
void lv_word_attractor(lv_text *text, const lv_model *model, const lv_attractor *attractor);

#endif
