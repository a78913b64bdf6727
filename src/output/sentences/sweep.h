/* The status of a case of a sweep, in a few words. */
#ifndef LV_OUTPUT_SENTENCES_SWEEP_H
#define LV_OUTPUT_SENTENCES_SWEEP_H

#include "analysis/sweep/sweep.h"

enum {
    LV_SWEEP_STATUS_SIZE = LV_MESSAGE_SIZE + 32
};

/* "ok", or why it failed, which is written in `text`. */
const char *lv_word_sweep_status(const lv_sweep_row *row, const lv_model *model,
                                 char text[LV_SWEEP_STATUS_SIZE]);

#endif
