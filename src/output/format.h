/* The formats in which a result can be written. */
#ifndef LV_OUTPUT_FORMAT_H
#define LV_OUTPUT_FORMAT_H

/* They are bits, so that a set of them is a sum. The hash in a .resume note has these values. */
typedef enum {
    LV_FORMAT_TEXT = 1,
    LV_FORMAT_CSV = 2,
    LV_FORMAT_JSON = 4,
} lv_format;

enum {
    LV_FORMAT_COUNT = 3,
    LV_FORMATS_DATA = LV_FORMAT_CSV | LV_FORMAT_JSON,
    LV_FORMATS_TABULAR = LV_FORMAT_TEXT | LV_FORMAT_CSV
};

#endif
