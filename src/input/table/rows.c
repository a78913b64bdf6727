#include "input/table/rows.h"

#include <string.h>

enum {
    SAMPLE_BYTES = 1 << 16,
    SAMPLE_LINES = 8, /* at least, however long they are */
    MAX_ROW_MIB = 16,
    MAX_ROW_BYTES = MAX_ROW_MIB << 20,
    MAX_CELLS = 1000000
};

/* A spreadsheet's error values begin like a comment, but dropping their row would hide them. */
static bool is_comment(const char *line)
{
    line += strspn(line, " ");
    return (line[0] == '#' && !lv_cell_is_error(line)) || strncmp(line, "//", 2) == 0;
}

bool lv_rows_extend(lv_rows *self, lv_error *err)
{
    const char *piece = NULL;
    size_t length = 0;
    if (!lv_source_next(self->source, &piece, &length, err)) {
        return false;
    }
    if (self->next.offset > 0) {
        self->length -= self->next.offset;
        memmove(self->window, self->window + self->next.offset, self->length);
        self->next.offset = 0;
    }
    if (!LV_RESERVE(self->pool, self->window, self->length + length + 2)) {
        return lv_out_of_memory(err);
    }
    memcpy(self->window + self->length, piece, length);
    self->length += length;
    self->exhausted = length == 0;
    if (self->exhausted && self->length > 0 && self->window[self->length - 1] != '\n') {
        self->window[self->length++] = '\n';
    }
    self->window[self->length] = '\0';
    return true;
}

static bool too_long(const lv_rows *self, lv_error *err)
{
    return lv_reject(err, "%s, line %zu: the row is longer than the limit of %d MiB", self->name,
                     self->next.line, MAX_ROW_MIB);
}

void lv_rows_hold(lv_rows *self, lv_pool *pool, const char *name, const lv_text *text)
{
    *self = (lv_rows){.pool = pool,
                      .name = name,
                      .separator = '\t',
                      .sampling = true,
                      .window = text->characters,
                      .length = text->length,
                      .exhausted = true,
                      .next.line = 1};
}

bool lv_rows_open(lv_rows *self, lv_pool *pool, const char *name, lv_source *source, lv_error *err)
{
    *self =
        (lv_rows){.pool = pool, .source = source, .name = name, .sampling = true, .next.line = 1};
    size_t lines = 0, start = 0;
    while (!self->exhausted && self->length <= MAX_ROW_BYTES &&
           (self->length < SAMPLE_BYTES || lines < SAMPLE_LINES)) {
        size_t at = self->length;
        if (!lv_rows_extend(self, err)) {
            return false;
        }
        for (; at < self->length; at++) {
            if (self->window[at] == '\n') {
                lines += at > start && !is_comment(self->window + start);
                start = at + 1;
            }
        }
    }
    return start > 0 || self->exhausted || too_long(self, err);
}

/* Moves `length`, counted from the start of the row, past one more line, if there is one. */
static bool take_line(lv_rows *self, size_t *length, lv_error *err)
{
    for (size_t searched = *length;;) {
        const char *row = self->window + self->next.offset;
        const size_t available = self->length - self->next.offset;
        const char *end = memchr(row + searched, '\n', available - searched);
        if (end != NULL) {
            *length = (size_t)(end + 1 - row);
            return true;
        }
        if (self->exhausted || self->sampling) {
            return true;
        }
        searched = available;
        if (available > MAX_ROW_BYTES ? !too_long(self, err) : !lv_rows_extend(self, err)) {
            return false;
        }
    }
}

static bool is_space(char character)
{
    return character == ' ' || character == '\t';
}

static bool separates(const lv_rows *self, char character)
{
    return self->separator == ' ' ? is_space(character) : character == self->separator;
}

typedef enum {
    BEFORE_CELL,
    PLAIN,
    QUOTED,
    AFTER_QUOTE
} quoting;

/* A quote opens only at the start of a cell, so that 5" is plain text. */
static quoting follow_quotes(const lv_rows *self, quoting state, const char *text, size_t length)
{
    if (state != QUOTED && memchr(text, '"', length) == NULL) {
        return PLAIN;
    }
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"' && state != PLAIN) {
            state = state == QUOTED ? AFTER_QUOTE : QUOTED;
        } else if (state != QUOTED && separates(self, text[i])) {
            state = BEFORE_CELL;
        } else if (state == AFTER_QUOTE || (state == BEFORE_CELL && !is_space(text[i]))) {
            state = PLAIN;
        }
    }
    return state;
}

/* The extent of the next row, whose quoted cells may hold line ends. `length` is 0 at the end. */
static bool measure_row(lv_rows *self, size_t *length, size_t *lines, lv_error *err)
{
    quoting state = BEFORE_CELL;
    *length = *lines = 0;
    do {
        const size_t before = *length;
        if (!take_line(self, length, err)) {
            return false;
        }
        const char *row = self->window + self->next.offset;
        if (*length == before) {
            *length = 0;
            return before == 0 || self->sampling ||
                   lv_reject(err, "%s, line %zu: a quotation mark is never closed", self->name,
                             self->next.line);
        }
        ++*lines;
        state =
            is_comment(row) ? PLAIN : follow_quotes(self, state, row + before, *length - before);
    } while (state == QUOTED);
    return true;
}

/* The length of the blank at `text`, be it a no-break or zero-width space; or 0. */
static size_t blank_length(const char *text)
{
    if ((unsigned char)text[0] < 0x80) {
        return is_space(text[0]) || text[0] == '\n';
    }
    if (strncmp(text, "\xC2\xA0", 2) == 0) {
        return 2;
    }
    return strncmp(text, "\xE2\x80\x8B", 3) == 0 || strncmp(text, "\xE2\x80\xAF", 3) == 0 ? 3 : 0;
}

/* Within a cell, a no-break space becomes a plain one, and a zero-width space is dropped: nobody
 * can see that they make two labels differ. Returns the new end. */
static char *plain_spaces(char *start, const char *end)
{
    char *to = start;
    for (const char *from = start; from < end;) {
        const size_t blank = (unsigned char)*from >= 0x80 ? blank_length(from) : 0;
        if (blank == 0) {
            *to++ = *from++;
            continue;
        }
        if (from[blank - 1] != '\x8B') {
            *to++ = ' ';
        }
        from += blank;
    }
    return to;
}

static lv_cell trimmed(char *start, char *end, bool quoted)
{
    end = plain_spaces(start, end);
    while (start < end && blank_length(start) > 0) {
        start++;
    }
    while (start < end && blank_length(end - 1) > 0) {
        end--;
    }
    *end = '\0';
    if (start[0] == '\'' && lv_text_is_formula(start + 1)) {
        start++;
    }
    return (lv_cell){.text = start, .length = (size_t)(end - start), .quoted = quoted};
}

static char *closing_quote(char *opening)
{
    char *quote = strchr(opening + 1, '"');
    while (quote != NULL && quote[1] == '"') {
        quote = strchr(quote + 2, '"');
    }
    return quote;
}

static lv_cell unquoted(char *opening, const char *closing)
{
    char *end = opening;
    for (const char *from = opening + 1; from < closing; from += *from == '"' ? 2 : 1) {
        *end++ = *from;
    }
    return trimmed(opening, end, true);
}

/* Cuts off the cell at `start`, and returns where it stops: at a separator or at `end`. */
static char *cut_cell(const lv_rows *self, char *start, char *end, lv_cell *cell)
{
    while (is_space(*start) && (self->separator == ' ' || *start != self->separator)) {
        start++;
    }
    char *closing = *start == '"' ? closing_quote(start) : NULL;
    char *from = closing != NULL ? closing + 1 : start;
    char *stop = self->separator == ' ' ? from + strcspn(from, " \t")
                                        : memchr(from, self->separator, (size_t)(end - from));
    stop = stop != NULL ? stop : end;
    const bool enclosed = closing != NULL && from + strspn(from, " \t") >= stop;
    *cell = enclosed ? unquoted(start, closing) : trimmed(start, stop, false);
    return stop;
}

static bool split(lv_rows *self, const char *row, size_t length, lv_error *err)
{
    if (!LV_RESERVE(self->pool, self->characters, length)) {
        return lv_out_of_memory(err);
    }
    char *const end = self->characters + length - 1;
    memcpy(self->characters, row, length);
    *end = '\0';
    size_t room = 0;
    for (char *start = self->characters; start <= end; start++) {
        if (self->count == room) {
            room = 2 * room + 16;
            if (!LV_RESERVE(self->pool, self->cells, room)) {
                return lv_out_of_memory(err);
            }
        }
        if (self->count == MAX_CELLS) {
            return lv_reject(err, "%s, line %zu: the row has more than the limit of %d cells",
                             self->name, self->place.line, MAX_CELLS);
        }
        start = cut_cell(self, start, end, &self->cells[self->count]);
        if (self->cells[self->count++].length > 0) {
            self->width = self->count;
        }
    }
    if (self->separator == ' ') {
        self->count = self->width;
    }
    return true;
}

static bool split_labels(lv_rows *self, const char *row, lv_error *err)
{
    const size_t head = self->bulk.heads[self->bulk.count - self->ahead--];
    const bool ok = head == 0 || split(self, row, head, err);
    self->width = self->count = self->bulk.labels + self->bulk.numbers;
    return ok;
}

bool lv_rows_next(lv_rows *self, lv_error *err)
{
    self->comment = (lv_row_place){0};
    self->is_after_gap = false;
    self->is_bulk = self->ahead > 0;
    do {
        size_t length = 0, lines = 0;
        self->count = self->width = 0;
        if (!measure_row(self, &length, &lines, err)) {
            return false;
        }
        if (length == 0) {
            return true;
        }
        const char *row = self->window + self->next.offset;
        self->place = self->next;
        self->next.offset += length;
        self->next.line += lines;
        if (self->is_bulk) {
            return split_labels(self, row, err);
        }
        if (is_comment(row)) {
            self->comment = self->place;
            self->comment.offset += strspn(row, "#/");
        } else if (length > 1 && !split(self, row, length, err)) {
            return false;
        } else {
            self->is_after_gap |= self->width == 0;
        }
    } while (self->width == 0);
    return true;
}
