/* The rows that stand between the blocks of a table of counts. */
#ifndef LV_INPUT_TABLE_BLOCKS_H
#define LV_INPUT_TABLE_BLOCKS_H

#include "input/table/layout.h"

/* Whether the current row is one cell of words, at the left. */
bool lv_row_is_title(const lv_rows *rows, const lv_layout *layout);

/* Whether it is a header like the last, which has so many `columns`. It `is_set_off` if an empty
 * row or a title is above it. */
bool lv_row_is_header(const lv_rows *rows, const lv_layout *layout, const char *const *header,
                      size_t columns, bool is_set_off);

#endif
