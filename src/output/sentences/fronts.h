/* The warnings about a run in space. */
#ifndef LV_OUTPUT_SENTENCES_FRONTS_H
#define LV_OUTPUT_SENTENCES_FRONTS_H

#include "analysis/fronts/fronts.h"
#include "base/text.h"

/* After lv_fronts_finish. They live in `pool`, which remembers a failure; then there are none. */
lv_remarks lv_word_front_warnings(const lv_fronts *fronts, bool with_speeds, lv_pool *pool);

#endif
