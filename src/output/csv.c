#include "output/csv.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

/* Starts a cell, with text that needs no quoting. */
static void begin_cell(lv_csv *self, const char *text, size_t length)
{
    const size_t before = self->column++ > 0;
    char *room = lv_sink_reserve(self->sink, before + length);
    if (room != NULL) {
        memset(room, self->separator, before);
        memcpy(room + before, text, length);
        self->sink->length += before + length;
    }
}

static bool needs_quotes(const lv_csv *self, const char *text)
{
    for (; *text != '\0'; text++) {
        if (*text == self->separator || *text == '"' || *text == '\r' || *text == '\n') {
            return true;
        }
    }
    return false;
}

static void put_doubling_quotes(lv_csv *self, const char *text)
{
    for (const char *quote = strchr(text, '"'); quote != NULL; quote = strchr(text, '"')) {
        lv_sink_write(self->sink, text, (size_t)(quote - text));
        lv_sink_write(self->sink, "\"\"", 2);
        text = quote + 1;
    }
    lv_sink_write(self->sink, text, strlen(text));
}

void lv_csv_list(lv_csv *self, const char *const *names, const bool *chosen, size_t count)
{
    bool quoted = false;
    for (size_t i = 0; i < count && !quoted; i++) {
        quoted = (chosen == NULL || chosen[i]) && needs_quotes(self, names[i]);
    }
    begin_cell(self, "\"", quoted ? 1 : 0);
    for (size_t i = 0, listed = 0; i < count; i++) {
        if (chosen != NULL && !chosen[i]) {
            continue;
        }
        if (listed++ > 0) {
            lv_sink_write(self->sink, ";", 1);
        } else if (lv_text_is_formula(names[i])) {
            lv_sink_write(self->sink, "'", 1);
        }
        put_doubling_quotes(self, names[i]);
    }
    if (quoted) {
        lv_sink_write(self->sink, "\"", 1);
    }
}

void lv_csv_text(lv_csv *self, const char *text)
{
    if (needs_quotes(self, text) || lv_text_is_formula(text)) {
        lv_csv_list(self, &text, NULL, 1);
    } else {
        begin_cell(self, text, strlen(text));
    }
}

void lv_csv_numbers(lv_csv *self, const double *values, size_t count, int digits)
{
    char *const start = lv_sink_reserve(self->sink, count * (1 + LV_NUMBER_SIZE));
    if (start == NULL) {
        return;
    }
    char *end = start;
    for (size_t i = 0; i < count; i++) {
        *end = self->separator;
        end += self->column++ > 0;
        end += isnan(values[i]) ? 0 : lv_number_format(end, values[i], digits);
    }
    self->sink->length += (size_t)(end - start);
}

void lv_csv_integer(lv_csv *self, uint64_t value)
{
    char digits[20];
    size_t first = sizeof digits;
    do {
        digits[--first] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    begin_cell(self, digits + first, sizeof digits - first);
}

void lv_csv_end_row(lv_csv *self)
{
    char *room = lv_sink_reserve(self->sink, 1);
    if (room != NULL) {
        *room = '\n';
        self->sink->length++;
    }
    self->column = 0;
}
