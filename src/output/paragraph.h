/* Wrapping text for a terminal. */
#ifndef LV_OUTPUT_PARAGRAPH_H
#define LV_OUTPUT_PARAGRAPH_H

#include "output/sink.h"

/* Writes paragraphs, parted by newlines, in lines that fit a terminal. The first goes on from
 * column `indent`, where the caller has left off. */
void lv_paragraph_write(lv_sink *sink, const char *text, int indent);

#endif
