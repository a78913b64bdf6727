/* Attractors in words. */
#ifndef LV_OUTPUT_SENTENCES_ATTRACTORS_H
#define LV_OUTPUT_SENTENCES_ATTRACTORS_H

#include "analysis/attractors/attractor.h"
#include "base/text.h"

/* "A, B and C", or "412 species" where they are too many to name. Signed states are left out. */
void lv_word_species(lv_text *text, const lv_model *model, const bool *chosen);

/* "a limit cycle of prey and predator, with period 21.02" */
void lv_word_attractor(lv_text *text, const lv_model *model, const lv_attractor *attractor);

/* Whether that phrase has all its values, so that it needs no table. */
bool lv_is_told_in_words(const lv_model *model, const lv_attractor *attractor);

/* Sentences on its periods, multipliers, exponents and return time. */
void lv_word_measures(lv_text *text, const lv_model *model, const lv_attractor *attractor,
                      int digits);

/* ", from 12 of 256 starts"; nothing if there were none. */
void lv_word_share(lv_text *text, double share, size_t starts);

#endif
