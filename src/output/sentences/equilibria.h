/* A search for equilibria, and a phase portrait, in words. The text lives in `pool`, which
 * remembers a failure. */
#ifndef LV_OUTPUT_SENTENCES_EQUILIBRIA_H
#define LV_OUTPUT_SENTENCES_EQUILIBRIA_H

#include "analysis/phase/portrait.h"

/* What the list may lack, and why; or NULL. */
const char *lv_word_equilibria_note(const lv_equilibria *list, const lv_model *model,
                                    lv_pool *pool);

/* What the portrait of a system leaves out; or NULL. */
const char *lv_word_phase_note(const lv_phase *phase, const lv_system *system, lv_pool *pool);

#endif
