/* A short cut through the body of a large matrix. Rows of bare numbers with decimal points, after
 * any simple labels, are read many at a time on threads. The first row that is anything else is
 * left to the ordinary reader, which alone finds fault. */
#include "input/table/rows.h"

#include "base/names.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    BULK_BYTES = 1 << 19,      /* enough to share among threads */
    BYTES_PER_THREAD = 1 << 17 /* the fewest that repay starting one */
};

/* The start of the next cell; or NULL, unless this one is a word or is simply quoted. */
static const char *after_label(const lv_rows *self, const char *text)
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
static size_t read_line(const lv_rows *self, const char *line, const char *end, double *values)
{
    const char *text = line;
    for (size_t i = 0; i < self->bulk.labels && text != NULL; i++) {
        text = after_label(self, text);
    }
    if (text == NULL) {
        return LV_NONE;
    }
    const size_t head = (size_t)(text - line), count = self->bulk.numbers;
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

bool lv_rows_read_ahead(lv_rows *self, size_t most, double *values, size_t threads, lv_error *err)
{
    lv_bulk *bulk = &self->bulk;
    while (bulk->count > 0 && !self->exhausted && self->length - self->next.offset < BULK_BYTES) {
        if (!lv_rows_extend(self, err)) {
            return false;
        }
    }
    const char *text = self->window + self->next.offset;
    const size_t length = self->length - self->next.offset;
    /* Asking for little more than last time bounds the waste on a table that is seldom bare. */
    most = most < 2 * bulk->count + 1 ? most : 2 * bulk->count + 1;
    size_t starts[LV_BULK_ROWS + 1] = {0}, lines = 0;
    for (const char *end = NULL;
         lines < most && lines < LV_BULK_ROWS &&
         (end = memchr(text + starts[lines], '\n', length - starts[lines])) != NULL;) {
        starts[++lines] = (size_t)(end + 1 - text);
    }
    const size_t worthwhile = 1 + starts[lines] / BYTES_PER_THREAD;
    const int team = (int)(threads < worthwhile ? threads : worthwhile);
#pragma omp parallel for schedule(static) num_threads(team) if (team > 1)
    for (size_t k = 0; k < lines; k++) {
        bulk->heads[k] =
            read_line(self, text + starts[k], text + starts[k + 1] - 1, values + k * bulk->numbers);
    }
    for (bulk->count = 0; bulk->count < lines && bulk->heads[bulk->count] != LV_NONE;) {
        bulk->count++;
    }
    self->ahead = bulk->count;
    return true;
}
