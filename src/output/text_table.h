/* A table for reading, with its columns aligned. Zeroed, it is empty. It is filled row by row, and
 * copies its text. Reports are written through output/record.h. */
#ifndef LV_OUTPUT_TEXT_TABLE_H
#define LV_OUTPUT_TEXT_TABLE_H

#include "output/sink.h"

typedef struct {
    lv_pool pool; /* remembers a failure */
    const char **cells;
    size_t count;
    size_t columns, rows; /* the first row sets the number of columns */
    const char **remarks; /* for each row, a line to go below it, or NULL */
} lv_text_table;

void lv_text_table_add(lv_text_table *self, const char *text);
void lv_text_table_end_row(lv_text_table *self);

/* A line below the last row that was ended. It has no say in the widths. */
void lv_text_table_remark(lv_text_table *self, const char *text);

/* Writes the rows, indented by two spaces, and frees the table. */
void lv_text_table_close(lv_text_table *self, lv_sink *sink);

#endif
