/* Conserved totals in words. */
#ifndef LV_OUTPUT_SENTENCES_TOTALS_H
#define LV_OUTPUT_SENTENCES_TOTALS_H

#include "base/text.h"
#include "model/structure/totals.h"

/* What a total's weights are divided by when it is shown: the first that is not zero. */
double lv_total_unit(const lv_totals *totals, size_t k);

/* Its value at x in that unit, which is 0 if its terms cancel. */
double lv_total_value(const lv_totals *totals, size_t k, const double *x);

/* ", N + P + Z = 2 and ...", with their values at x; nothing if there are too many terms. */
void lv_word_totals(lv_text *text, const lv_model *model, const lv_totals *totals, const double *x);

#endif
