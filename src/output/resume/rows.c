#include "output/resume/rows.h"

#include "base/hash.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    DEEPEST = 8 /* JSON keys below this depth are not told apart */
};

/* The length of `text` before its first `stop` outside quotes and braces; or all of it. */
static size_t length_until(lv_slice text, const char *stops, bool is_json)
{
    bool is_quoted = false;
    long depth = 0;
    for (size_t i = 0; i < text.length; i++) {
        const char c = text.start[i];
        if (is_quoted || c == '"') {
            is_quoted ^= c == '"';
            i += is_json && c == '\\';
        } else if (depth <= 0 && c != '\0' && strchr(stops, c) != NULL) {
            return i;
        } else if (is_json) {
            depth += (c == '{') - (c == '}');
        }
    }
    return text.length;
}

static lv_slice take(lv_slice *rest, size_t length)
{
    const lv_slice taken = {rest->start, length < rest->length ? length : rest->length};
    *rest = (lv_slice){rest->start + taken.length, rest->length - taken.length};
    return taken;
}

bool lv_slices_equal(lv_slice a, lv_slice b)
{
    return a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

lv_slice lv_row_first(lv_slice text, char separator)
{
    const size_t length = length_until(text, "\n", separator == LV_JSON_ROWS);
    return (lv_slice){text.start, length < text.length ? length + 1 : 0};
}

static lv_slice take_cell(lv_slice *row, char separator)
{
    const lv_slice cell =
        take(row, length_until(*row, (const char[]){separator, '\n', '\0'}, false));
    take(row, 1);
    return cell;
}

static size_t count_cells(lv_slice row, char separator)
{
    size_t count = 0;
    for (; row.length > 0; count++) {
        take_cell(&row, separator);
    }
    return count;
}

static void split(const lv_projection *self, lv_slice row)
{
    for (size_t k = 0; k < self->width; k++) {
        self->cells[k] = take_cell(&row, self->separator);
    }
}

bool lv_projection_init(lv_projection *self, lv_pool *pool, lv_slice wanted, lv_slice full,
                        char separator)
{
    *self = (lv_projection){.separator = separator,
                            .count = count_cells(wanted, separator),
                            .width = count_cells(full, separator)};
    self->sources = LV_NEW(pool, size_t, self->count);
    self->cells = LV_NEW(pool, lv_slice, self->width);
    bool *is_used = LV_NEW(pool, bool, self->width); /* two columns may share a name */
    if (pool->failed) {
        return false;
    }
    split(self, full);
    for (size_t j = 0; j < self->count; j++) {
        const lv_slice name = take_cell(&wanted, separator);
        size_t k = 0;
        while (k < self->width && (is_used[k] || !lv_slices_equal(name, self->cells[k]))) {
            k++;
        }
        if (k == self->width) {
            return false;
        }
        is_used[k] = true;
        self->sources[j] = k;
    }
    return true;
}

lv_slice lv_projection_apply(const lv_projection *self, lv_slice row, char *room)
{
    split(self, row);
    size_t length = 0;
    for (size_t j = 0; j < self->count; j++) {
        const lv_slice cell = self->cells[self->sources[j]];
        memcpy(room + length, cell.start, cell.length);
        length += cell.length;
        room[length++] = (char)(j + 1 < self->count ? self->separator : '\n');
    }
    return (lv_slice){room, length};
}

static bool is_number(lv_slice text, double *value)
{
    return text.length > 0 && lv_number_parse(text.start, text.length, value) == text.length;
}

static lv_slice before_colon(lv_slice text)
{
    take(&text, text.length > 0 && text.start[0] == '"');
    const char *colon = memchr(text.start, ':', text.length);
    return take(&text, colon != NULL ? (size_t)(colon - text.start) : text.length);
}

static bool values_agree(lv_slice a, lv_slice b, double tolerance)
{
    double x = 0, y = 0;
    if (is_number(a, &x) && is_number(b, &y)) {
        return fabs(x - y) <= tolerance * fmax(fabs(x), fabs(y));
    }
    return lv_slices_equal(before_colon(a), before_colon(b));
}

static bool rows_agree(lv_slice earlier, lv_slice later, char separator, size_t count,
                       double tolerance)
{
    bool agree = count_cells(earlier, separator) == count_cells(later, separator);
    for (size_t k = 0; agree && k < count && earlier.length > 0; k++) {
        agree =
            values_agree(take_cell(&earlier, separator), take_cell(&later, separator), tolerance);
    }
    return agree;
}

/* Goes through the numbers and words of a JSON object. */
typedef struct {
    lv_slice rest, value;
    uint64_t paths[DEEPEST]; /* hashes of the keys that lead to each depth */
    size_t depth;
} walk;

/* Moves to the next value, and gives the hash of its keys. False at the end. */
static bool step(walk *self, uint64_t *path)
{
    while (self->rest.length > 0) {
        const size_t length = length_until(self->rest, "{}[],: \n", true);
        self->value = take(&self->rest, length > 0 ? length : 1);
        const size_t depth = self->depth < DEEPEST ? self->depth : DEEPEST - 1;
        if (length == 0) {
            self->depth += self->value.start[0] == '{';
            self->depth -= self->value.start[0] == '}' && self->depth > 0;
        } else if (depth > 0 && self->rest.length > 0 && self->rest.start[0] == ':') {
            self->paths[depth] = lv_hash(self->paths[depth - 1], self->value.start, length);
        } else {
            *path = self->paths[depth];
            return true;
        }
    }
    return false;
}

/* What follows a record's object; or all of it, if it has none. */
static lv_slice punctuation(lv_slice record)
{
    size_t end = record.length;
    while (end > 0 && record.start[end - 1] != '}') {
        end--;
    }
    take(&record, end);
    return record;
}

static bool objects_agree(lv_slice earlier, lv_slice later, size_t count, double tolerance)
{
    walk a = {.rest = earlier}, b = {.rest = later};
    bool agree = lv_slices_equal(punctuation(earlier), punctuation(later));
    uint64_t wanted = 0, found = 0;
    for (size_t k = 0; agree && k < count && step(&a, &wanted); k++) {
        do {
            agree = step(&b, &found);
        } while (agree && found != wanted);
        agree = agree && values_agree(a.value, b.value, tolerance);
    }
    return agree;
}

bool lv_rows_agree(lv_slice earlier, lv_slice later, char separator, size_t count, double tolerance)
{
    /* A power cut can leave a stretch of zeros. */
    return memchr(earlier.start, '\0', earlier.length) == NULL &&
           (separator == LV_JSON_ROWS ? objects_agree(earlier, later, count, tolerance)
                                      : rows_agree(earlier, later, separator, count, tolerance));
}
