/* Laying out text for reading: wrapped paragraphs and aligned tables. */
#ifndef LV_OUTPUT_PAGE_H
#define LV_OUTPUT_PAGE_H

#include "base/text.h"
#include "output/sink.h"

/* Writes paragraphs, parted by newlines, in lines that fit a terminal. The first goes on from
 * column `indent`, where the caller has left off. */
void lv_page_wrap(lv_sink *sink, const char *text, int indent);

/* The significant digits for reading: the sink's, or else six. */
int lv_page_digits(const lv_sink *sink);

/* A table is filled row by row. Start one as `{.pool = &pool, .sink = sink}`; the pool remembers a
 * failure, after which nothing is written. */
typedef struct {
    lv_pool *pool;
    lv_sink *sink;
    const char **cells;
    size_t count;
    size_t columns; /* set by the end of the first row */
    size_t *widths;
} lv_page_table;

/* The text is borrowed. A number that is NaN leaves the cell empty. */
void lv_page_cell(lv_page_table *self, const char *text);
void lv_page_number(lv_page_table *self, double value);
void lv_page_end_row(lv_page_table *self);

/* Writes one row, or all of them, indented by two spaces. */
void lv_page_write_row(const lv_page_table *self, size_t row);
void lv_page_write_table(const lv_page_table *self);

#endif
