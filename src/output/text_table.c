#include "output/text_table.h"

#include "base/text.h"

#include <string.h>

enum {
    GAP = 2 /* spaces before each column */
};

void lv_text_table_add(lv_text_table *self, const char *text)
{
    if (LV_RESERVE(&self->pool, self->cells, self->count + 1)) {
        self->cells[self->count++] = lv_pool_string(&self->pool, text, strlen(text));
    }
}

void lv_text_table_end_row(lv_text_table *self)
{
    if (self->rows == 0) {
        self->columns = self->count;
    }
    if (LV_RESERVE(&self->pool, self->remarks, self->rows + 1)) {
        self->remarks[self->rows++] = NULL;
    }
}

void lv_text_table_remark(lv_text_table *self, const char *text)
{
    if (!self->pool.failed) {
        self->remarks[self->rows - 1] = lv_pool_string(&self->pool, text, strlen(text));
    }
}

static void write_row(const lv_text_table *self, size_t row, const size_t *widths, lv_sink *sink)
{
    size_t gap = GAP; /* owed before the next cell, so that no line ends in spaces */
    for (size_t column = 0; column < self->columns; column++) {
        const char *cell = self->cells[row * self->columns + column];
        if (*cell != '\0') {
            lv_sink_print(sink, "%*s%s", (int)gap, "", cell);
            gap = 0;
        }
        gap += widths[column] - lv_text_width(cell) + GAP;
    }
    lv_sink_print(sink, "\n");
    if (self->remarks[row] != NULL) {
        lv_sink_print(sink, "%*s%s\n", 2 * GAP, "", self->remarks[row]);
    }
}

void lv_text_table_close(lv_text_table *self, lv_sink *sink)
{
    size_t *widths = self->rows > 0 ? LV_NEW(&self->pool, size_t, self->columns) : NULL;
    if (widths != NULL && !self->pool.failed) {
        for (size_t k = 0; k < self->count; k++) {
            const size_t column = k % self->columns, width = lv_text_width(self->cells[k]);
            widths[column] = width > widths[column] ? width : widths[column];
        }
        for (size_t row = 0; row < self->rows; row++) {
            write_row(self, row, widths, sink);
        }
    }
    lv_sink_free_scratch(sink, &self->pool);
    *self = (lv_text_table){0};
}
