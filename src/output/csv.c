#include "output/csv.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void put(lv_csv *self, char character)
{
    char *room = lv_sink_reserve(self->sink, 1);
    if (room != NULL) {
        *room = character;
        lv_sink_commit(self->sink, 1);
    }
}

static char separator(const lv_csv *self)
{
    return lv_sink_dialect(self->sink).tabs ? '\t' : ',';
}

static void begin_cell(lv_csv *self)
{
    if (self->column++ > 0) {
        put(self, separator(self));
    }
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
    const char special[] = {separator(self), '"', '\r', '\n', '\0'};
    bool quoted = false;
    for (size_t i = 0; i < count && !quoted; i++) {
        quoted = (chosen == NULL || chosen[i]) && strpbrk(names[i], special) != NULL;
    }
    begin_cell(self);
    if (quoted) {
        put(self, '"');
    }
    for (size_t i = 0, listed = 0; i < count; i++) {
        if (chosen != NULL && !chosen[i]) {
            continue;
        }
        if (listed++ > 0) {
            put(self, ';');
        } else if (lv_text_is_formula(names[i])) {
            put(self, '\'');
        }
        put_doubling_quotes(self, names[i]);
    }
    if (quoted) {
        put(self, '"');
    }
}

void lv_csv_heading(lv_csv *self, const char *name, const lv_index *species)
{
    lv_csv_format(self, "%s%s", name, lv_index_get(species, name) == LV_NONE ? "" : "_");
}

void lv_csv_text(lv_csv *self, const char *text)
{
    lv_csv_list(self, &text, NULL, 1);
}

void lv_csv_texts(lv_csv *self, const char *const *texts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        lv_csv_text(self, texts[i]);
    }
}

void lv_csv_format(lv_csv *self, const char *format, ...)
{
    char text[4 * LV_MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(text, sizeof text, format, args);
    va_end(args);
    lv_csv_text(self, text);
}

static void put_numbers(lv_csv *self, const double *values, size_t count, int digits)
{
    char *const start = lv_sink_reserve(self->sink, count * (1 + LV_NUMBER_SIZE));
    if (start == NULL) {
        return;
    }
    const char between = separator(self);
    char *end = start;
    for (size_t i = 0; i < count; i++) {
        if (self->column++ > 0) {
            *end++ = between;
        }
        if (!isnan(values[i])) {
            end += lv_number_format(end, values[i], digits);
        }
    }
    lv_sink_commit(self->sink, (size_t)(end - start));
}

void lv_csv_numbers(lv_csv *self, const double *values, size_t count)
{
    put_numbers(self, values, count, lv_sink_dialect(self->sink).digits);
}

void lv_csv_number(lv_csv *self, double value)
{
    lv_csv_numbers(self, &value, 1);
}

void lv_csv_exact(lv_csv *self, double value)
{
    put_numbers(self, &value, 1, 0);
}

void lv_csv_integer(lv_csv *self, uint64_t value)
{
    char digits[20];
    size_t first = sizeof digits;
    do {
        digits[--first] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    begin_cell(self);
    lv_sink_write(self->sink, digits + first, sizeof digits - first);
}

void lv_csv_blanks(lv_csv *self, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        begin_cell(self);
    }
}

void lv_csv_end_row(lv_csv *self)
{
    put(self, '\n');
    self->column = 0;
}
