/* Cultures, predictions of them and the progress of a fit, in words. Text lives in `pool`, which
 * remembers a failure. */
#ifndef LV_OUTPUT_SENTENCES_EXPERIMENT_H
#define LV_OUTPUT_SENTENCES_EXPERIMENT_H

#include "analysis/fit/prediction.h"

/* "A, B and C". */
const char *lv_word_members(const lv_model *model, const bool *members, lv_pool *pool);

/* Adds a sentence for each event that was kept from adding a species where that is absent. */
void lv_word_withheld_events(const lv_experiment *experiment, lv_remarks *list, lv_pool *pool);

/* What a user should know before trusting a prediction. */
lv_remarks lv_word_prediction_warnings(const lv_prediction *prediction, lv_pool *pool);

/* One line; or NULL if no count follows a first row. */
const char *lv_word_prediction_score(const lv_prediction *prediction, int digits, lv_pool *pool);

/* "3 of 20 starts, 412 iterations". */
lv_name lv_word_progress(const lv_watch *watch);

#endif
