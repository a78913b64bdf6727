/* Working out from its first rows how a table is laid out. */
#ifndef LV_INPUT_TABLE_LAYOUT_H
#define LV_INPUT_TABLE_LAYOUT_H

#include "input/table/rows.h"

typedef enum {
    LV_TABLE_NAMED, /* must have a header */
    LV_TABLE_ARRAY  /* may be bare numbers */
} lv_table_kind;

/* The headings that mark a column of labels, the likeliest first. */
extern const char *const lv_label_headings[8];

typedef struct {
    char separator;
    lv_row_place start; /* of the header, or else of the first row; line 0 if there are no rows */
    bool has_header;
    bool short_header;   /* it has no cell above the row names, as R's write.table leaves it */
    bool has_units;      /* in the row below the header */
    size_t margin;       /* empty columns on the left */
    bool points, commas; /* seen where they can only be decimal marks */
} lv_layout;

/* `rows` is sampling, and is left anywhere in the sample. */
LV_MUST bool lv_layout_find(lv_layout *self, lv_rows *rows, lv_table_kind kind, lv_error *err);

#endif
