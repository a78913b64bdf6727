/* The one reader of tables, as people save them: it works out the encoding, separator and decimal
 * mark, passes over titles, comments and empty rows, and then gives a row at a time.
 *
 *     lv_table table;
 *     bool ok = lv_table_open(&table, address, LV_TABLE_NAMED, err);
 *     while (ok && (ok = lv_table_next(&table, err)) && !table.ended) { ... }
 *     lv_table_close(&table);
 *
 * Messages name the file, and the line and cell where there is one. Beneath it:
 *
 *   file         text, or the sheets of a workbook
 *   cell         what one cell says
 *   rows, bulk   text to rows and cells, and a fast way through rows of plain numbers
 *   layout       the separator, header and margin, from the first rows
 *   blocks       titles and headers further down
 *   headings     what a heading says: its words and its unit
 *
 * and above it, for what can be told only from a whole column:
 *
 *   column       cells that are kept, with their places
 *   times        a column of numbers, dates or clock times */
#ifndef LV_INPUT_TABLE_TABLE_H
#define LV_INPUT_TABLE_TABLE_H

#include "base/names.h"
#include "input/table/file.h"
#include "input/table/layout.h"

#define LV_NO_HEADER "no header; add a line above this that names each column"

typedef struct {
    lv_pool pool;
    const char *name;          /* of the file and any sheet, for messages */
    size_t columns;            /* of every row */
    const char *const *header; /* trimmed; NULL if there is none. A column with no name has "" */
    size_t first_column;       /* 1 if column 0 is the unnamed row names of R or pandas, else 0 */
    size_t line;               /* of the current row, or at first of the header; from 1 */
    bool ended;                /* lv_table_next found no more rows */
    bool was_read_ahead;       /* the current row was, so only its labels can be asked for */

    const char *sheet; /* or NULL */
    lv_remarks notes;  /* on the words beside or below the table that were passed over */

    /* Only in a table of counts. A later block may have another header, and other columns. */
    bool lacks_header; /* the first row was taken for it, though it looks like the others */
    bool is_prose;     /* it has hardly any numbers, as a sheet of notes has */
    size_t header_line;
    size_t block;      /* of the current row: it changes after an empty row, a title or a header */
    const char *title; /* the last line of one cell above the current row, or "" */

    /* The rest is private. */
    lv_table_kind kind;
    lv_table_file file;
    lv_rows rows;
    lv_layout layout;
    size_t header_cells; /* with any empty ones at its end */
    bool unread;         /* the row in `rows` has yet to be given out */
    bool has_margin_note, has_inner_titles;
} lv_table;

/* Close the table whether or not these succeed. The second takes one table from a file that
 * outlasts it; `sheet` is not used if the file is text, and an empty sheet has `ended` at once. */
LV_MUST bool lv_table_open(lv_table *self, lv_table_address address, lv_table_kind kind,
                           lv_error *err);
LV_MUST bool lv_table_open_in(lv_table *self, lv_table_file *file, size_t sheet, lv_table_kind kind,
                              lv_error *err);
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

/* Whether the cell could be in a column of remarks: its heading says so, or it is no number and
 * does not look meant for one. */
bool lv_table_may_be_remark(const lv_table *self, size_t column);

/* Adds a note that a column of remarks was passed over. */
void lv_table_pass_remarks(lv_table *self, size_t column);

/* Copies the table's notes to a list that lives in `pool`. */
LV_MUST bool lv_table_give_notes(const lv_table *self, lv_pool *pool, lv_remarks *notes,
                                 lv_error *err);

/* The cell as a finite number. A missing one is refused. */
LV_MUST bool lv_table_number(lv_table *self, size_t column, double *value, lv_error *err);

/* The refusal that that would give, to be kept until it is known whether a number is needed. */
void lv_table_fault(lv_table *self, size_t column, lv_error *fault);

/* Where a cell is in the file, from 1. Column 0 stands for the whole line. */
typedef struct {
    size_t line, column;
    const char *heading; /* or "" */
} lv_cell_place;

/* Of a cell in the current row, or with LV_NONE of the row. */
lv_cell_place lv_table_place(const lv_table *self, size_t column);

/* As lv_table_number and lv_table_blame, for a cell of any row. */
LV_MUST bool lv_table_number_at(lv_table *self, const char *text, lv_cell_place place,
                                double *value, lv_error *err);
bool lv_table_blame_at(const lv_table *self, lv_cell_place place, lv_error *err);

/* The precision for "%.*s" that cuts a long cell short, at a whole character. */
int lv_table_shown(const char *text);

/* Puts the file, the current line and the column (or LV_NONE) before a message. Always false. */
bool lv_table_blame(const lv_table *self, size_t column, lv_error *err);

/* Rejects a cell, or with LV_NONE the row, with such a message. */
#define lv_table_reject(self, column, err, ...) \
    (lv_error_set((err), LV_BAD_INPUT, __VA_ARGS__), lv_table_blame((self), (column), (err)))

#endif
