/* An ensemble of stochastic runs in words. */
#ifndef LV_OUTPUT_SENTENCES_ENSEMBLE_H
#define LV_OUTPUT_SENTENCES_ENSEMBLE_H

#include "analysis/stochastic/ensemble.h"

/* Whole lines: who is left at the time `end`, and when the first extinction comes. */
const char *lv_word_ensemble(const lv_ensemble *ensemble, double end, lv_pool *pool);

#endif
