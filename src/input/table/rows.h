/* Cutting a table's text into rows and cells, for a given separator. Comments and empty rows are
 * passed over. */
#ifndef LV_INPUT_TABLE_ROWS_H
#define LV_INPUT_TABLE_ROWS_H

#include "base/text.h"
#include "input/source.h"
#include "input/table/cell.h"

typedef struct {
    const char *text; /* trimmed, unquoted and NUL-terminated */
    size_t length;
    bool quoted;
} lv_cell;

static inline lv_cell_kind lv_cell_kind_of(const lv_cell *cell)
{
    lv_cell_value reading;
    lv_cell_read(cell->text, cell->length, &reading);
    return reading.kind;
}

typedef struct {
    size_t offset; /* in the window */
    size_t line;
} lv_row_place;

enum {
    LV_BULK_ROWS = 256
};

/* The rows that lv_rows_read_ahead last read. */
typedef struct {
    size_t labels, numbers; /* cells of each row */
    size_t count;
    size_t heads[LV_BULK_ROWS]; /* the bytes of each before its numbers */
} lv_bulk;

typedef struct {
    lv_pool *pool;
    lv_source *source; /* or NULL, for a sheet */
    const char *name;
    char separator; /* a space stands for any run of spaces and tabs */
    bool sampling;  /* rows come only from the window, which stays put, so `next` may be set back */
    char *window;
    size_t length;
    bool exhausted;
    lv_row_place next;
    lv_bulk bulk;
    size_t ahead; /* rows from `next` on whose numbers `bulk` has read */

    /* The current row; `count` is 0 after the last. */
    lv_row_place place;
    lv_row_place comment; /* the text of the last comment just above it; line 0 if there is none */
    char *characters;
    lv_cell *cells;
    size_t count;
    size_t width;      /* the count without empty cells at the end */
    bool is_after_gap; /* an empty row was passed over to reach it */
    bool is_bulk;      /* `cells` holds only its labels */
} lv_rows;

/* Reads a sample into the window, and starts sampling. */
LV_MUST bool lv_rows_open(lv_rows *self, lv_pool *pool, const char *name, lv_source *source,
                          lv_error *err);

/* The same for the text of a sheet, which is not empty. Its separator is known. */
void lv_rows_hold(lv_rows *self, lv_pool *pool, const char *name, const lv_text *text);

LV_MUST bool lv_rows_next(lv_rows *self, lv_error *err);

/* Adds a piece of the file to the window, having dropped the rows that are done with. */
LV_MUST bool lv_rows_extend(lv_rows *self, lv_error *err);

/* Reads the numbers of as many as it can of the next `most` rows, once the cells of `bulk` are
 * set. All `most` rows of `values` may change. */
LV_MUST bool lv_rows_read_ahead(lv_rows *self, size_t most, double *values, size_t threads,
                                lv_error *err);

#endif
