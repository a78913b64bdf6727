/* How the tables of counts were read, in words. */
#ifndef LV_OUTPUT_SENTENCES_READING_H
#define LV_OUTPUT_SENTENCES_READING_H

#include "analysis/fit/observations.h"

/* A few sentences on one file. The first names it. */
lv_remarks lv_word_reading(const lv_file_reading *file, lv_pool *pool);

/* For a format with no room for those: a sentence for each file whose series were inferred. */
lv_remarks lv_word_inferred_series(const lv_observations *data, lv_pool *pool);

#endif
