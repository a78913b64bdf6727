#include "input/table/bulk.h"

#include "base/names.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    BYTES_PER_THREAD = 1 << 17 /* the fewest that repay starting one */
};

/* The start of the next cell; or NULL, unless this one is a word or is simply quoted. */
static const char *after_label(const lv_bulk *self, const char *text)
{
    const char stops[] = {'\n', '"', '\t', self->separator, '\0'};
    if (strchr("#/ ", *text) != NULL) {
        return NULL;
    }
    const char *stop = *text == '"' ? strpbrk(text + 1, "\"\n") : strpbrk(text, stops);
    stop += *text == '"' && *stop == '"';
    return *stop == self->separator ? stop + 1 : NULL;
}

/* The bytes before the numbers, or LV_NONE if the line is not bare. It ends at `end`, a
 * line feed. */
static size_t read_line(const lv_bulk *self, const char *line, const char *end, double *values)
{
    const char *text = line;
    for (size_t i = 0; i < self->labels && text != NULL; i++) {
        text = after_label(self, text);
    }
    if (text == NULL) {
        return LV_NONE;
    }
    const size_t head = (size_t)(text - line), count = self->numbers;
    for (size_t i = 0; i < count; i++) {
        while (*text == ' ') {
            text++;
        }
        const size_t length = lv_number_parse(text, (size_t)(end - text), &values[i]);
        text += length;
        if (length == 0 || isinf(values[i]) ||
            *text++ != (i + 1 < count ? self->separator : '\n')) {
            return LV_NONE;
        }
    }
    return head;
}

void lv_bulk_read(lv_bulk *self, const char *text, size_t length, size_t most, double *values)
{
    /* Asking for little more than last time bounds the waste on a table that is seldom bare. */
    most = most < 2 * self->count + 1 ? most : 2 * self->count + 1;
    size_t starts[LV_BULK_ROWS + 1] = {0}, lines = 0;
    for (const char *end = NULL;
         lines < most && lines < LV_BULK_ROWS &&
         (end = memchr(text + starts[lines], '\n', length - starts[lines])) != NULL;) {
        starts[++lines] = (size_t)(end + 1 - text);
    }
    const size_t worthwhile = 1 + starts[lines] / BYTES_PER_THREAD;
    const int threads = (int)(self->threads < worthwhile ? self->threads : worthwhile);
#pragma omp parallel for schedule(static) num_threads(threads) if (threads > 1)
    for (size_t k = 0; k < lines; k++) {
        self->heads[k] =
            read_line(self, text + starts[k], text + starts[k + 1] - 1, values + k * self->numbers);
    }
    for (self->count = 0; self->count < lines && self->heads[self->count] != LV_NONE;) {
        self->count++;
    }
}
