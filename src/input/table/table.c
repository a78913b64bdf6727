#include "input/table/table.h"

#include "input/table/cell.h"

#include <math.h>
#include <string.h>

enum {
    LONGEST_QUOTED = 60 /* bytes of a cell that a message shows */
};

/* The precision for "%.*s" that cuts long text at a whole character. */
static int shown(const char *text)
{
    size_t length = strnlen(text, LONGEST_QUOTED);
    while (((unsigned char)text[length] & 0xC0) == 0x80) {
        length--;
    }
    return (int)length;
}

bool lv_table_blame(const lv_table *self, size_t column, lv_error *err)
{
    if (column == LV_NONE) {
        return lv_fail_at(err, "%s, line %zu", self->name, self->line);
    }
    const size_t number = self->layout.margin + column + 1;
    if (self->header == NULL || self->header[column][0] == '\0') {
        return lv_fail_at(err, "%s, line %zu, column %zu", self->name, self->line, number);
    }
    return lv_fail_at(err, "%s, line %zu, column %zu (%.*s)", self->name, self->line, number,
                      shown(self->header[column]), self->header[column]);
}

static bool copy_header(lv_table *self, lv_error *err)
{
    const lv_layout *layout = &self->layout;
    const lv_cell *cells = self->rows.cells + layout->margin;
    const size_t shift = layout->short_header;
    self->columns += shift;
    const char **header = LV_NEW(&self->pool, const char *, self->columns);
    for (size_t i = 0; header != NULL && i < self->columns; i++) {
        header[i] = lv_pool_format(&self->pool, "%s", i < shift ? "" : cells[i - shift].text);
    }
    if (!lv_pool_check(&self->pool, err) || header == NULL) {
        return false;
    }
    /* What an unnamed column becomes on a second trip through pandas or readr. */
    if (strcmp(header[0], "Unnamed: 0") == 0 || strcmp(header[0], "...1") == 0) {
        header[0] = "";
    }
    self->header = header;
    self->first_column = header[0][0] == '\0';
    return true;
}

bool lv_table_open(lv_table *self, const char *path, lv_table_kind kind, lv_error *err)
{
    *self = (lv_table){0};
    lv_rows *rows = &self->rows;
    lv_layout *layout = &self->layout;
    path = lv_pool_format(&self->pool, "%s", path);
    if (path == NULL) {
        return lv_out_of_memory(err);
    }
    self->name = lv_source_name(path);
    if (!lv_rows_open(rows, &self->pool, path, err) || !lv_layout_find(layout, rows, kind, err)) {
        return false;
    }
    rows->separator = layout->separator;
    rows->next = layout->start.line > 0 ? layout->start : rows->next;
    rows->sampling = false;
    if (!lv_rows_next(rows, err)) {
        return false;
    }
    if (rows->count == 0) {
        return lv_reject(err, "%s: the table is empty", self->name);
    }
    self->line = rows->place.line;
    self->columns = rows->width - layout->margin;
    self->unread = !layout->has_header;
    if (!layout->has_header && kind == LV_TABLE_NAMED) {
        return lv_table_reject(self, LV_NONE, err,
                               "no header; add a line above this that names each column");
    }
    return !layout->has_header ||
           (copy_header(self, err) && (!layout->has_units || lv_rows_next(rows, err)));
}

void lv_table_close(lv_table *self)
{
    lv_source_close(self->rows.source);
    lv_pool_free(&self->pool);
    *self = (lv_table){0};
}

static bool refuse_ragged(const lv_table *self, size_t found, lv_error *err)
{
    const lv_rows *rows = &self->rows;
    lv_error_set(err, LV_BAD_INPUT, "%zu cell%s, but the %s has %zu", found, found == 1 ? "" : "s",
                 self->header != NULL ? "header" : "first row", self->columns);
    if (found == 1 && !lv_table_is_number(self, 0)) {
        lv_error_append(err, "; if \"%.*s\" is a note, start its line with #",
                        shown(rows->cells[0].text), rows->cells[0].text);
    } else if (found < self->columns) {
        lv_error_append(err, "; write NA where a value is missing");
    } else if (rows->separator == ',') {
        lv_error_append(err, "; a decimal comma or a thousands separator is ambiguous between "
                             "commas, so write numbers as 1234.5");
    } else if (rows->separator == ' ') {
        lv_error_append(err, "; put quotes around a name that holds a space");
    }
    return lv_table_blame(self, LV_NONE, err);
}

bool lv_table_next(lv_table *self, lv_error *err)
{
    lv_rows *rows = &self->rows;
    if (!self->unread && !lv_rows_next(rows, err)) {
        return false;
    }
    self->unread = false;
    self->was_read_ahead = rows->is_bulk;
    self->ended = rows->count == 0;
    if (self->ended) {
        return true;
    }
    self->line = rows->place.line;
    const size_t margin = self->layout.margin;
    for (size_t i = 0; i < margin && i < rows->count; i++) {
        if (rows->cells[i].length > 0) {
            return lv_reject(err, "%s, line %zu, column %zu: \"%.*s\" is outside the table",
                             self->name, self->line, i + 1, shown(rows->cells[i].text),
                             rows->cells[i].text);
        }
    }
    if (rows->width - margin > self->columns) {
        return refuse_ragged(self, rows->width - margin, err);
    }
    return rows->count - margin >= self->columns || refuse_ragged(self, rows->count - margin, err);
}

bool lv_table_read_ahead(lv_table *self, size_t first, size_t most, double *values, size_t threads,
                         lv_error *err)
{
    const lv_layout *layout = &self->layout;
    lv_rows *rows = &self->rows;
    if (rows->ahead > 0 || !layout->points || layout->commas) { /* or a mark could be in doubt */
        return true;
    }
    rows->bulk.labels = layout->margin + first;
    rows->bulk.numbers = self->columns - first;
    return lv_rows_read_ahead(rows, most, values, threads, err);
}

bool lv_table_find(const lv_table *self, const char *name, size_t *column, lv_error *err)
{
    const size_t count = self->header != NULL ? self->columns : 0;
    const bool exact = lv_names_find(self->header, count, name) != LV_NONE;
    *column = LV_NONE;
    for (size_t i = 0; i < count; i++) {
        const bool matches =
            exact ? strcmp(self->header[i], name) == 0 : lv_same_label(self->header[i], name);
        if (matches && *column != LV_NONE) {
            return lv_reject(err, "%s: columns %zu and %zu are both headed \"%s\"; rename one",
                             self->name, *column + 1, i + 1, name);
        }
        *column = matches ? i : *column;
    }
    if (*column == LV_NONE) {
        lv_error_unknown(err, "column", name, self->header + self->first_column,
                         count - self->first_column);
        return lv_fail_at(err, "%s", self->name);
    }
    return true;
}

static const lv_cell *cell_at(const lv_table *self, size_t column)
{
    return &self->rows.cells[self->layout.margin + column];
}

static lv_cell_kind kind_at(const lv_table *self, size_t column)
{
    lv_cell_value reading;
    lv_cell_read(cell_at(self, column)->text, cell_at(self, column)->length, &reading);
    return reading.kind;
}

const char *lv_table_text(const lv_table *self, size_t column)
{
    return cell_at(self, column)->text;
}

bool lv_table_is_missing(const lv_table *self, size_t column)
{
    return kind_at(self, column) == LV_CELL_MISSING;
}

bool lv_table_is_number(const lv_table *self, size_t column)
{
    const lv_cell_kind kind = kind_at(self, column);
    return kind == LV_CELL_NUMBER || kind == LV_CELL_GROUPED;
}

bool lv_table_is_words(const lv_table *self, size_t column)
{
    return kind_at(self, column) == LV_CELL_WORDS;
}

/* In 1,234 or 1.234, the mark is a decimal one if the other numbers say so, or if they are silent
 * and it is the custom: a comma between semicolons, and else a point. */
static bool is_decimal_mark(const lv_layout *layout, char mark)
{
    if (layout->points || layout->commas) {
        return mark == '.' ? !layout->commas : !layout->points;
    }
    return (mark == ',') == (layout->separator == ';');
}

/* Whether the current row is all words, and straight below the one taken for the header. */
static bool could_be_header(const lv_table *self)
{
    bool could = self->header != NULL && self->line == self->layout.start.line + 1;
    for (size_t i = 0; could && i < self->columns; i++) {
        could = lv_table_is_words(self, i);
    }
    return could;
}

static bool refuse_cell(const lv_table *self, size_t column, const char *cause, lv_error *err)
{
    const char *text = lv_table_text(self, column);
    lv_error_set(err, LV_BAD_INPUT, "\"%.*s\" %s", shown(text), text, cause);
    if (could_be_header(self)) {
        lv_error_append(err, "; if this line is the header, start the title above it with #");
    }
    return lv_table_blame(self, column, err);
}

bool lv_table_number(lv_table *self, size_t column, double *value, lv_error *err)
{
    static const char *const causes[] = {
        [LV_CELL_MISSING] = "is a missing value, but a number is needed here",
        [LV_CELL_WORDS] = "is not a number",
        [LV_CELL_GROUPED] = "seems to have a thousands separator; remove it"};
    lv_layout *layout = &self->layout;
    lv_cell_value reading;
    lv_cell_read(cell_at(self, column)->text, cell_at(self, column)->length, &reading);
    if (cell_at(self, column)->length == 0) {
        return lv_table_reject(self, column, err, "the cell is empty, but a number is needed here");
    }
    if (reading.kind != LV_CELL_NUMBER) {
        return refuse_cell(self, column, causes[reading.kind], err);
    }
    if (isinf(reading.value)) {
        return refuse_cell(self, column, "is not a finite number", err);
    }
    if (reading.doubtful && !is_decimal_mark(layout, reading.mark)) {
        return refuse_cell(self, column,
                           "is ambiguous: its mark could be a decimal or a thousands separator; "
                           "use one decimal mark throughout, and no thousands separators",
                           err);
    }
    layout->points |= reading.mark == '.' && !reading.doubtful;
    layout->commas |= reading.mark == ',' && !reading.doubtful;
    *value = reading.value;
    return true;
}
