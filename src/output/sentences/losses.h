/* The loss of a species, in words for standard error. Each is NULL if there is nothing to say, or
 * if the pool runs out of memory. */
#ifndef LV_OUTPUT_SENTENCES_LOSSES_H
#define LV_OUTPUT_SENTENCES_LOSSES_H

#include "analysis/fronts/fronts.h"

/* In a run, by its threshold or at zero, after `earlier` losses of the same species. */
const char *lv_word_loss(const lv_system *system, size_t state, double time, bool by_threshold,
                         size_t earlier, lv_pool *pool);

/* From the whole of a habitat. */
const char *lv_word_spatial_loss(const lv_spread *spread, size_t state, lv_pool *pool);

#endif
