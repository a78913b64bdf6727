/* A workbook keeps a date or a time as a number of days, and only the cell's style shows that it is
 * one. */
#ifndef LV_INPUT_WORKBOOK_STYLES_H
#define LV_INPUT_WORKBOOK_STYLES_H

#include "base/date.h"
#include "input/workbook/archive.h"

typedef enum {
    LV_STYLE_NUMBER,
    LV_STYLE_DATE,
    LV_STYLE_CLOCK /* hours, minutes and seconds, with no date */
} lv_style;

typedef struct {
    lv_style *items;
    size_t count;
    bool counts_from_1904;
} lv_styles;

LV_MUST bool lv_styles_read(lv_styles *self, lv_pool *pool, lv_archive *archive, const char *part,
                            lv_error *err);

/* Whether `value` is a date or a time in a cell of that style. If so, `text` is it, to the
 * second. */
bool lv_styles_show(const lv_styles *self, size_t style, double value, lv_date *text);

#endif
