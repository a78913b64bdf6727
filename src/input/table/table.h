/* The one reader of tables, as people save them: it works out the encoding, separator and decimal
 * mark, passes over titles, comments and empty rows, and then gives a row at a time.
 *
 *     lv_table table;
 *     bool ok = lv_table_open(&table, path, LV_TABLE_NAMED, err);
 *     while (ok && (ok = lv_table_next(&table, err)) && !table.ended) { ... }
 *     lv_table_close(&table);
 *
 * Messages name the file, and the line and cell where there is one. Beneath it:
 *
 *   cell         what one cell says
 *   rows, bulk   text to rows and cells, and a fast way through rows of plain numbers
 *   layout       the separator, header and margin, from the first rows */
#ifndef LV_INPUT_TABLE_TABLE_H
#define LV_INPUT_TABLE_TABLE_H

#include "base/names.h"
#include "input/table/layout.h"

typedef struct {
    lv_pool pool;
    const char *name;          /* of the file, for messages */
    size_t columns;            /* of every row */
    const char *const *header; /* trimmed; NULL if there is none. A column with no name has "" */
    size_t first_column;       /* 1 if column 0 is the unnamed row names of R or pandas, else 0 */
    size_t line;               /* of the current row, or at first of the header; from 1 */
    bool ended;                /* lv_table_next found no more rows */
    bool was_read_ahead;       /* the current row was, so only its labels can be asked for */

    /* The rest is private. */
    lv_rows rows;
    lv_layout layout;
    bool unread; /* the row in `rows` has yet to be given out */
} lv_table;

/* "-" is standard input. Close the table whether or not this succeeds. */
LV_MUST bool lv_table_open(lv_table *self, const char *path, lv_table_kind kind, lv_error *err);
void lv_table_close(lv_table *self);

/* Moves to the next row, or sets `ended`. */
LV_MUST bool lv_table_next(lv_table *self, lv_error *err);

/* A fast way through a matrix, to be offered before any lv_table_next. Of the next `most` rows, it
 * may put the numbers of some, from column `first` to the last, in as many rows of `values`. */
LV_MUST bool lv_table_read_ahead(lv_table *self, size_t first, size_t most, double *values,
                                 size_t threads, lv_error *err);

/* The one column that lv_names_match pairs with `name`; none, or several, is refused. */
LV_MUST bool lv_table_find(const lv_table *self, const char *name, size_t *column, lv_error *err);

/* A cell of the current row, unquoted and trimmed. It lasts until the next row. */
const char *lv_table_text(const lv_table *self, size_t column);

/* Whether the cell is empty, NA, NaN, #N/A or the like. */
bool lv_table_is_missing(const lv_table *self, size_t column);

/* Whether the cell is written as a number, be it an ambiguous one. */
bool lv_table_is_number(const lv_table *self, size_t column);

/* Whether the cell is neither of those. */
bool lv_table_is_words(const lv_table *self, size_t column);

/* The cell as a finite number. A missing one is refused. */
LV_MUST bool lv_table_number(lv_table *self, size_t column, double *value, lv_error *err);

/* Puts the file, the current line and the column (or LV_NONE) before a message. Always false. */
bool lv_table_blame(const lv_table *self, size_t column, lv_error *err);

/* Rejects a cell, or with LV_NONE the row, with such a message. */
#define lv_table_reject(self, column, err, ...) \
    (lv_error_set((err), LV_BAD_INPUT, __VA_ARGS__), lv_table_blame((self), (column), (err)))

#endif
