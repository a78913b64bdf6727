/* Cells that are kept once their rows have been read, each with its place for messages. */
#ifndef LV_INPUT_TABLE_COLUMN_H
#define LV_INPUT_TABLE_COLUMN_H

#include "input/table/table.h"

typedef struct {
    const char *text;
    double value;          /* of a number, if its mark is a decimal one; else NaN */
    uint32_t line, column; /* in the file, from 1 */
    lv_cell_kind kind;
} lv_kept_cell;

typedef struct {
    const char *heading;
    lv_kept_cell *cells;
    size_t count;
} lv_column;

/* Holds the text of many cells in few allocations. Start one as `{.pool = pool}`. */
typedef struct {
    lv_pool *pool; /* which remembers a failure */
    char *free;
    size_t room;
} lv_cell_store;

lv_kept_cell lv_cell_keep(lv_cell_store *store, const char *text, lv_cell_place place);

/* Adds a cell of the table's current row. */
LV_MUST bool lv_column_add(lv_column *self, lv_cell_store *store, const lv_table *table,
                           size_t column, lv_error *err);

lv_cell_place lv_column_place(const lv_column *self, size_t row);

/* As lv_table_number and lv_table_reject. */
LV_MUST bool lv_column_number(const lv_column *self, size_t row, lv_table *table, double *value,
                              lv_error *err);
#define lv_column_reject(self, row, table, err, ...) \
    (lv_error_set((err), LV_BAD_INPUT, __VA_ARGS__), \
     lv_table_blame_at((table), lv_column_place((self), (row)), (err)))

#endif
