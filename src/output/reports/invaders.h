/* Writing invasion rates. */
#ifndef LV_OUTPUT_REPORTS_INVADERS_H
#define LV_OUTPUT_REPORTS_INVADERS_H

#include "analysis/verdict/invaders.h"
#include "base/text.h"
#include "output/sink.h"

/* `pool` is for their own use, and remembers a failure. */
void lv_invaders_write_csv(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                           lv_pool *pool);
void lv_invaders_write_text(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                            lv_pool *pool);
void lv_invaders_write_json(const lv_invaders *self, const lv_model *model, lv_sink *sink);

/* What does not fit in the table: niche overlap and fitness ratio, and the note. */
void lv_invaders_word_remarks(const lv_invaders *self, const lv_model *model, int digits,
                              lv_text *text);

#endif
