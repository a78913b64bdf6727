#include "output/page.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    WIDTH = 80,
    READABLE_DIGITS = 6,
};

void lv_page_wrap(lv_sink *sink, const char *text, int indent)
{
    for (int column = indent; *text != '\0';) {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH) {
            lv_sink_print(sink, "\n%*s", indent, "");
            column = indent;
        }
        lv_sink_print(sink, "%s%.*s", column > indent ? " " : "", length, text);
        column += length + (column > indent);
        text += length;
        if (*text == '\n' && text[1] != '\0') {
            lv_sink_print(sink, "\n\n%*s", indent, "");
            column = indent;
        }
        text += strspn(text, " \n");
    }
    lv_sink_print(sink, "\n");
}

int lv_page_digits(const lv_sink *sink)
{
    return lv_sink_dialect(sink).digits > 0 ? lv_sink_dialect(sink).digits : READABLE_DIGITS;
}

void lv_page_cell(lv_page_table *self, const char *text)
{
    if (LV_RESERVE(self->pool, self->cells, self->count + 1)) {
        self->cells[self->count++] = text;
    }
}

void lv_page_number(lv_page_table *self, double value)
{
    const lv_numeral numeral = lv_number_text(value, lv_page_digits(self->sink));
    lv_page_cell(self, isnan(value) ? "" : lv_pool_format(self->pool, "%s", numeral.text));
}

void lv_page_end_row(lv_page_table *self)
{
    if (self->columns == 0) {
        self->columns = self->count;
        self->widths = LV_NEW(self->pool, size_t, self->columns);
    }
    for (size_t column = 0; column < self->columns && !self->pool->failed; column++) {
        const size_t width = lv_text_width(self->cells[self->count - self->columns + column]);
        self->widths[column] = width > self->widths[column] ? width : self->widths[column];
    }
}

void lv_page_write_row(const lv_page_table *self, size_t row)
{
    if (self->pool->failed) {
        return;
    }
    size_t gap = 2; /* owed before the next cell, so that no line ends in spaces */
    for (size_t column = 0; column < self->columns; column++) {
        const char *cell = self->cells[row * self->columns + column];
        if (*cell != '\0') {
            lv_sink_print(self->sink, "%*s%s", (int)gap, "", cell);
            gap = 0;
        }
        gap += self->widths[column] - lv_text_width(cell) + 2;
    }
    lv_sink_print(self->sink, "\n");
}

void lv_page_write_table(const lv_page_table *self)
{
    for (size_t row = 0; row * self->columns < self->count && self->columns > 0; row++) {
        lv_page_write_row(self, row);
    }
}
