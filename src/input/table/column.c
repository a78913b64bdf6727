#include "input/table/column.h"

#include <string.h>

enum {
    STORE_BYTES = 1 << 14
};

static const char *keep_text(lv_cell_store *self, const char *text, size_t length)
{
    if (length >= self->room) {
        const size_t bytes = length < STORE_BYTES ? STORE_BYTES : length + 1;
        self->free = LV_NEW(self->pool, char, bytes);
        self->room = self->free != NULL ? bytes : 0;
    }
    if (self->free == NULL) {
        return "";
    }
    const char *kept = memcpy(self->free, text, length + 1);
    self->free += length + 1;
    self->room -= length + 1;
    return kept;
}

lv_kept_cell lv_cell_keep(lv_cell_store *store, const char *text, lv_cell_place place)
{
    const size_t length = strlen(text);
    lv_cell_value reading;
    lv_cell_read(text, length, &reading);
    return (lv_kept_cell){length > 0 ? keep_text(store, text, length) : "", reading.value,
                          (uint32_t)place.line, (uint32_t)place.column, reading.kind};
}

bool lv_column_add(lv_column *self, lv_cell_store *store, const lv_table *table, size_t column,
                   lv_error *err)
{
    const lv_kept_cell cell =
        lv_cell_keep(store, lv_table_text(table, column), lv_table_place(table, column));
    return LV_APPEND(store->pool, self->cells, self->count, cell) || lv_out_of_memory(err);
}

lv_cell_place lv_column_place(const lv_column *self, size_t row)
{
    return (lv_cell_place){self->cells[row].line, self->cells[row].column, self->heading};
}

bool lv_column_number(const lv_column *self, size_t row, lv_table *table, double *value,
                      lv_error *err)
{
    return lv_table_number_at(table, self->cells[row].text, lv_column_place(self, row), value, err);
}
