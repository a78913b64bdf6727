#include "input/table/table.h"

#include "input/table/blocks.h"
#include "input/table/headings.h"

#include <math.h>
#include <string.h>

enum {
    LONGEST_QUOTED = 60 /* bytes of a cell that a message shows */
};

int lv_table_shown(const char *text)
{
    size_t length = strnlen(text, LONGEST_QUOTED);
    while (((unsigned char)text[length] & 0xC0) == 0x80) {
        length--;
    }
    return (int)length;
}

lv_cell_place lv_table_place(const lv_table *self, size_t column)
{
    const bool is_headed = self->header != NULL && column < self->columns;
    return (lv_cell_place){self->line, column != LV_NONE ? self->layout.margin + column + 1 : 0,
                           is_headed ? self->header[column] : ""};
}

bool lv_table_blame_at(const lv_table *self, lv_cell_place place, lv_error *err)
{
    const char *heading = place.heading;
    const char *before = heading[0] != '\0' ? " (" : "", *after = heading[0] != '\0' ? ")" : "";
    if (place.column == 0) {
        return lv_fail_at(err, "%s, %s %zu", self->name, self->sheet != NULL ? "row" : "line",
                          place.line);
    }
    if (self->sheet != NULL) {
        return lv_fail_at(err, "%s, cell %s%s%.*s%s", self->name,
                          lv_workbook_cell_name(place.line, place.column).text, before,
                          lv_table_shown(heading), heading, after);
    }
    return lv_fail_at(err, "%s, line %zu, column %zu%s%.*s%s", self->name, place.line, place.column,
                      before, lv_table_shown(heading), heading, after);
}

bool lv_table_blame(const lv_table *self, size_t column, lv_error *err)
{
    return lv_table_blame_at(self, lv_table_place(self, column), err);
}

static bool copy_header(lv_table *self, lv_error *err)
{
    const lv_layout *layout = &self->layout;
    const lv_cell *cells = self->rows.cells + layout->margin;
    const size_t shift = layout->short_header;
    self->columns = self->rows.width - layout->margin + shift;
    self->header_cells = self->rows.count + shift;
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
    self->header_line = self->rows.place.line;
    self->first_column = header[0][0] == '\0';
    return true;
}

static bool keep_title(lv_table *self, lv_error *err)
{
    self->title = lv_pool_format(&self->pool, "%s", self->rows.cells[self->rows.width - 1].text);
    return lv_pool_check(&self->pool, err);
}

/* Finds the layout of the rows, and reads as far as the header. */
static bool start(lv_table *self, lv_error *err)
{
    lv_rows *rows = &self->rows;
    lv_layout *layout = &self->layout;
    if (!lv_layout_find(layout, rows, self->kind, err)) {
        return false;
    }
    rows->separator = layout->separator;
    if (self->kind == LV_TABLE_COUNTS && layout->title.line > 0) {
        rows->next = layout->title;
        if (!lv_rows_next(rows, err) || !keep_title(self, err)) {
            return false;
        }
    }
    rows->next = layout->start.line > 0 ? layout->start : rows->next;
    rows->sampling = false;
    if (!lv_rows_next(rows, err)) {
        return false;
    }
    if (rows->count == 0) {
        self->ended = true;
        return (self->kind == LV_TABLE_COUNTS && self->sheet != NULL) ||
               lv_reject(err, "%s: the table is empty", self->name);
    }
    self->line = rows->place.line;
    self->columns = rows->width - layout->margin;
    self->lacks_header = !layout->has_header;
    self->is_prose = layout->is_prose;
    self->unread = self->lacks_header && self->kind == LV_TABLE_ARRAY;
    if (self->lacks_header && self->kind == LV_TABLE_NAMED) {
        return lv_table_reject(self, LV_NONE, err, LV_NO_HEADER);
    }
    return self->unread ||
           (copy_header(self, err) && (!layout->has_units || lv_rows_next(rows, err)));
}

static bool start_text(lv_table *self, const lv_table_file *file, lv_error *err)
{
    self->name = file->name;
    return lv_rows_open(&self->rows, &self->pool, self->name, file->source, err) &&
           start(self, err);
}

static bool start_sheet(lv_table *self, const lv_table_file *file, size_t sheet,
                        const lv_text *text, lv_error *err)
{
    self->sheet = file->book.sheets[sheet].name;
    self->name = lv_pool_format(&self->pool, "%s, sheet \"%s\"", file->name, self->sheet);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (text->length == 0) {
        self->ended = true;
        return self->kind == LV_TABLE_COUNTS ||
               lv_reject(err, "%s: the table is empty", self->name);
    }
    lv_rows_hold(&self->rows, &self->pool, self->name, text);
    return start(self, err);
}

bool lv_table_open(lv_table *self, lv_table_address address, lv_table_kind kind, lv_error *err)
{
    *self = (lv_table){.kind = kind, .title = ""};
    lv_table_file *file = &self->file;
    if (!lv_table_file_open(file, address.path, err)) {
        return false;
    }
    if (file->source != NULL && address.sheet == NULL) {
        return start_text(self, file, err);
    }
    lv_text text = {.pool = &self->pool};
    size_t sheet = 0;
    return lv_table_file_choose(file, address.sheet, &sheet, &text, err) &&
           start_sheet(self, file, sheet, &text, err);
}

bool lv_table_open_in(lv_table *self, lv_table_file *file, size_t sheet, lv_table_kind kind,
                      lv_error *err)
{
    *self = (lv_table){.kind = kind, .title = ""};
    lv_text text = {.pool = &self->pool};
    return file->source != NULL ? start_text(self, file, err)
                                : lv_table_file_read(file, sheet, &text, err) &&
                                      start_sheet(self, file, sheet, &text, err);
}

void lv_table_close(lv_table *self)
{
    lv_table_file_close(&self->file);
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
                        lv_table_shown(rows->cells[0].text), rows->cells[0].text);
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

/* Words beside the table, where the header has empty cells, are a note. The first is remarked on.
 */
static bool pass_margin(lv_table *self, size_t cell, lv_error *err)
{
    const char *text = self->rows.cells[cell].text;
    const lv_cell_place place = {self->line, cell + 1, ""};
    if (cell < self->layout.margin || lv_cell_kind_of(&self->rows.cells[cell]) == LV_CELL_NUMBER) {
        lv_error_set(err, LV_BAD_INPUT, "\"%.*s\" is outside the table%s", lv_table_shown(text),
                     text,
                     cell < self->layout.margin ? "" : "; give its column a heading, or remove it");
        return lv_table_blame_at(self, place, err);
    }
    if (!self->has_margin_note) {
        lv_error note;
        lv_error_set(&note, LV_BAD_INPUT,
                     "\"%.*s\" was passed over, as are all words beside the table.",
                     lv_table_shown(text), text);
        (void)lv_table_blame_at(self, place, &note);
        lv_remarks_add(&self->notes, &self->pool, lv_pool_format(&self->pool, "%s", note.message));
    }
    self->has_margin_note = true;
    return lv_pool_check(&self->pool, err);
}

static bool check_shape(lv_table *self, lv_error *err)
{
    const lv_rows *rows = &self->rows;
    const size_t margin = self->layout.margin, end = margin + self->columns;
    bool ok = true;
    for (size_t i = 0; ok && i < margin && i < rows->count; i++) {
        ok = rows->cells[i].length == 0 || pass_margin(self, i, err);
    }
    if (ok && rows->width > end && rows->width > self->header_cells) {
        return refuse_ragged(self, rows->width - margin, err);
    }
    for (size_t i = end; ok && i < rows->width; i++) {
        ok = rows->cells[i].length == 0 || pass_margin(self, i, err);
    }
    return ok && (rows->count >= end || refuse_ragged(self, rows->count - margin, err));
}

/* Takes in the titles and headers between blocks, as far as the next row of counts. */
static bool pass_headings(lv_table *self, lv_error *err)
{
    lv_rows *rows = &self->rows;
    bool ok = true;
    for (bool is_set_off = rows->is_after_gap; ok && rows->count > 0; is_set_off = true) {
        const bool may_be_title =
            is_set_off || self->has_inner_titles || self->line == self->layout.start.line;
        const bool is_title =
            may_be_title && self->columns > 1 && lv_row_is_title(rows, &self->layout);
        const bool is_heading = is_title || lv_row_is_header(rows, &self->layout, self->header,
                                                             self->columns, is_set_off);
        self->has_inner_titles |= is_title;
        self->block += is_heading || rows->is_after_gap;
        if (!is_heading) {
            break;
        }
        ok = (is_title ? keep_title : copy_header)(self, err) && lv_rows_next(rows, err);
    }
    return ok;
}

bool lv_table_next(lv_table *self, lv_error *err)
{
    lv_rows *rows = &self->rows;
    if ((!self->unread && !lv_rows_next(rows, err)) ||
        (self->kind == LV_TABLE_COUNTS && !pass_headings(self, err))) {
        return false;
    }
    self->unread = false;
    self->was_read_ahead = rows->is_bulk;
    self->ended = rows->count == 0;
    if (self->ended) {
        return true;
    }
    self->line = rows->place.line;
    return check_shape(self, err);
}

bool lv_table_read_ahead(lv_table *self, size_t first, size_t most, double *values, size_t threads,
                         lv_error *err)
{
    const lv_layout *layout = &self->layout;
    lv_rows *rows = &self->rows;
    if (rows->ahead > 0 || layout->marks.points.count == 0 ||
        layout->marks.commas.count > 0) { /* or a mark could be in doubt */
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
    return lv_cell_kind_of(cell_at(self, column));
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

bool lv_table_may_be_remark(const lv_table *self, size_t column)
{
    return self->header != NULL &&
           (lv_heading_is(self->header[column], LV_HEADS_REMARKS) ||
            (!lv_table_is_number(self, column) && !lv_cell_is_spoilt(lv_table_text(self, column))));
}

void lv_table_pass_remarks(lv_table *self, size_t column)
{
    const char *heading = self->header[column];
    lv_remarks_add(&self->notes, &self->pool,
                   lv_pool_format(&self->pool,
                                  "%s: column %zu (%.*s) holds remarks, and was passed over.",
                                  self->name, self->layout.margin + column + 1,
                                  lv_table_shown(heading), heading));
}

bool lv_table_give_notes(const lv_table *self, lv_pool *pool, lv_remarks *notes, lv_error *err)
{
    for (size_t k = 0; !self->pool.failed && k < self->notes.count; k++) {
        lv_remarks_add(notes, pool, lv_pool_format(pool, "%s", self->notes.items[k]));
    }
    return lv_pool_check(&self->pool, err) && lv_pool_check(pool, err);
}

/* In 1,234 or 1.234, the mark is a decimal one if the other numbers say so, or if they are silent
 * and it is the custom: a comma between semicolons, and else a point. Where they disagree, the
 * rarer mark is at fault. */
static bool check_mark(const lv_table *self, const char *text, char mark, lv_cell_place place,
                       lv_error *err)
{
    const lv_marks *marks = &self->layout.marks;
    const lv_mark_use *same = mark == '.' ? &marks->points : &marks->commas;
    const lv_mark_use *other = mark == '.' ? &marks->commas : &marks->points;
    if (other->count == 0 &&
        (same->count > 0 || (mark == ',') == (self->layout.separator == ';'))) {
        return true;
    }
    if (other->count > 0 && other->count < same->count) {
        lv_error_set(err, LV_BAD_INPUT,
                     "\"%s\" has a decimal %s, but most numbers have a %s, so %s is ambiguous; use "
                     "one decimal mark throughout",
                     other->text, mark == '.' ? "comma" : "point", mark == '.' ? "point" : "comma",
                     text);
        const size_t column = other->column - 1 - self->layout.margin;
        place = (lv_cell_place){other->line, other->column, lv_table_place(self, column).heading};
    } else {
        lv_error_set(err, LV_BAD_INPUT,
                     "\"%s\" is ambiguous: its mark could be a decimal or a thousands separator; "
                     "use one decimal mark throughout, and no thousands separators",
                     text);
    }
    return lv_table_blame_at(self, place, err);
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

static bool read_number(lv_table *self, lv_cell cell, lv_cell_place place, double *value,
                        lv_error *err)
{
    static const char *const causes[] = {
        [LV_CELL_MISSING] = "is a missing value, but a number is needed here",
        [LV_CELL_WORDS] = "is not a number",
        [LV_CELL_GROUPED] = "seems to have a thousands separator; remove it",
        [LV_CELL_NUMBER] = "is not a finite number"};
    lv_cell_value reading;
    lv_cell_read(cell.text, cell.length, &reading);
    if (cell.length == 0) {
        lv_error_set(err, LV_BAD_INPUT, "the cell is empty, but a number is needed here");
        return lv_table_blame_at(self, place, err);
    }
    if (reading.kind != LV_CELL_NUMBER || isinf(reading.value)) {
        lv_error_set(err, LV_BAD_INPUT, "\"%.*s\" %s", lv_table_shown(cell.text), cell.text,
                     causes[reading.kind]);
        return lv_table_blame_at(self, place, err);
    }
    lv_marks_note(&self->layout.marks, &reading, cell.text, place.line, place.column);
    *value = reading.value;
    return !reading.doubtful || check_mark(self, cell.text, reading.mark, place, err);
}

bool lv_table_number_at(lv_table *self, const char *text, lv_cell_place place, double *value,
                        lv_error *err)
{
    return read_number(self, (lv_cell){text, .length = strlen(text)}, place, value, err);
}

bool lv_table_number(lv_table *self, size_t column, double *value, lv_error *err)
{
    if (read_number(self, *cell_at(self, column), lv_table_place(self, column), value, err)) {
        return true;
    }
    if (could_be_header(self)) {
        lv_error_append(err, "; if this line is the header, start the title above it with #");
    }
    return false;
}

void lv_table_fault(lv_table *self, size_t column, lv_error *fault)
{
    if (lv_table_number(self, column, &(double){0}, fault)) {
        *fault = (lv_error){0};
    }
}
