/* What a user should know of the series that drive a model. */
#ifndef LV_UT_SENTENCES_SERIES_H
#define LV_UT_SENTENCES_SERIES_H

#include "model/model.h"

/* That a run from `start` to `end` goes outside the rows of series number k; NULL if it does not,
 * or if the pool runs out of memory. Either time may be NaN. */
const char *lv_word_series_span(const lv_model *model, size_t k, double start, double end,
                                lv_pool *pool);

#endif
