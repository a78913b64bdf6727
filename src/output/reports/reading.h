/* How the tables of counts were read: the start of any report on them. */
#ifndef LV_OUTPUT_REPORTS_READING_H
#define LV_OUTPUT_REPORTS_READING_H

#include "analysis/fit/observations.h"
#include "output/record.h"

/* The JSON key "tables". */
void lv_reading_put(const lv_observations *data, lv_record *out);

/* As text, with an empty line after it. */
void lv_reading_write(const lv_observations *data, lv_sink *sink, lv_pool *pool);

#endif
