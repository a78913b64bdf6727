/* Working out from its first rows how a table is laid out. */
#ifndef LV_INPUT_TABLE_LAYOUT_H
#define LV_INPUT_TABLE_LAYOUT_H

#include "input/table/rows.h"

typedef enum {
    LV_TABLE_NAMED, /* must have a header */
    LV_TABLE_ARRAY, /* may be bare numbers */
    /* The data of an experiment, which may have times for a header, counts such as <5, and blocks
     * under titles and headers of their own. */
    LV_TABLE_COUNTS
} lv_table_kind;

/* The headings that mark a column of labels, the likeliest first. */
extern const char *const lv_label_headings[8];

/* The cells in which a point, or a comma, can only be a decimal mark; and the first of them. */
typedef struct {
    size_t count;
    size_t line, column; /* of the file, from 1 */
    char text[24];
} lv_mark_use;

typedef struct {
    lv_mark_use points, commas;
} lv_marks;

void lv_marks_note(lv_marks *self, const lv_cell_value *reading, const char *text, size_t line,
                   size_t column);

typedef struct {
    char separator;
    lv_row_place start; /* of the header, or else of the first row; line 0 if there are no rows */
    bool has_header;
    bool short_header;  /* it has no cell above the row names, as R's write.table leaves it */
    bool has_units;     /* in the row below the header */
    size_t margin;      /* empty columns on the left */
    lv_row_place title; /* of a lone cell just above the start; line 0 if there is none */
    lv_marks marks;
    bool is_prose; /* no row has two numbers, and many have none */
} lv_layout;

/* `rows` is sampling, and is left anywhere in the sample. */
LV_MUST bool lv_layout_find(lv_layout *self, lv_rows *rows, lv_table_kind kind, lv_error *err);

#endif
