/* The cells of a sheet, as lines of text. A sheet lists only the cells that are in use, so the
 * lines are first written to their last such cell, and then padded to the widest. */
#include "input/workbook/workbook.h"

#include "base/limits.h"
#include "base/number.h"
#include "input/workbook/strings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LETTERS = 26,
    LAST_COLUMN = 16384, /* XFD */
    LAST_ROW = 1 << 20
};

typedef struct {
    lv_xml_reader reader;
    lv_workbook *book;
    lv_pool pool;
    lv_text lines;
    size_t last_row, last_column; /* of the last cell written; all count from 1 */
    size_t widest;

    /* The current cell. */
    size_t row, column, style;
    char type[sizeof "inlineStr"];
    bool is_formula;
    lv_text value;
    lv_string_reader string;
} sheet_reader;

lv_cell_name lv_workbook_cell_name(size_t row, size_t column)
{
    char letters[sizeof "XFD"] = "";
    size_t first = sizeof letters - 1;
    for (; column > 0 && first > 0; column = (column - 1) / LETTERS) {
        letters[--first] = (char)('A' + (column - 1) % LETTERS);
    }
    lv_cell_name name;
    (void)snprintf(name.text, sizeof name.text, "%s%zu", letters + first, row);
    return name;
}

/* Adds `count` copies of a character, and then `length` bytes of text. */
static bool put(lv_text *text, size_t room, char character, size_t count, const char *bytes,
                size_t length, lv_error *err)
{
    if (text->length + count + length > room) {
        return lv_reject(err, "the workbook's cells come to more than the limit of %zu MiB",
                         LV_MAX_WORKBOOK_BYTES >> 20);
    }
    if (!LV_RESERVE(text->pool, text->characters, text->length + count + length + 1)) {
        return lv_out_of_memory(err);
    }
    memset(text->characters + text->length, character, count);
    memcpy(text->characters + text->length + count, bytes, length);
    text->length += count + length;
    text->characters[text->length] = '\0';
    return true;
}

static size_t room_left(const lv_workbook *book)
{
    return LV_MAX_WORKBOOK_BYTES - book->written;
}

/* Text that begins with a quotation mark is put between them, as in CSV. */
static bool put_quoted(sheet_reader *self, const char *text, lv_error *err)
{
    const size_t room = room_left(self->book);
    bool ok = put(&self->lines, room, '"', 1, "", 0, err);
    for (; ok && *text != '\0'; text++) {
        ok = put(&self->lines, room, '"', *text == '"', text, 1, err);
    }
    return ok && put(&self->lines, room, '"', 1, "", 0, err);
}

static bool put_cell(sheet_reader *self, const char *text, lv_error *err)
{
    text += strspn(text, " ");
    if (text[0] == '\0') {
        return true;
    }
    if (self->row > LAST_ROW || self->column > LAST_COLUMN || self->column == 0 ||
        self->row < self->last_row ||
        (self->row == self->last_row && self->column <= self->last_column)) {
        return lv_reject(err, "the cells are out of order; save the workbook again");
    }
    const size_t room = room_left(self->book), new_lines = self->row - self->last_row;
    const size_t tabs =
        self->column - (new_lines > 0 || self->last_column == 0 ? 1 : self->last_column);
    const bool is_quoted = text[0] == '"';
    self->last_row = self->row;
    self->last_column = self->column;
    self->widest = self->column > self->widest ? self->column : self->widest;
    return put(&self->lines, room, '\n', new_lines, "", 0, err) &&
           put(&self->lines, room, '\t', tabs, text, is_quoted ? 0 : strlen(text), err) &&
           (!is_quoted || put_quoted(self, text, err));
}

static bool put_number(sheet_reader *self, const char *text, lv_error *err)
{
    double value = 0;
    lv_date date;
    if (text[0] == '\0' || lv_number_parse(text, strlen(text), &value) != strlen(text)) {
        return put_cell(self, text, err);
    }
    return put_cell(self,
                    lv_styles_show(&self->book->styles, self->style, value, &date)
                        ? date.text
                        : lv_number_text(value, 0).text,
                    err);
}

/* Programs that write formulas leave their values out, or make them all zero. */
static bool lacks_value(const sheet_reader *self, const char *value)
{
    return self->is_formula && ((value[0] == '\0' && strcmp(self->type, "str") != 0) ||
                                (self->book->is_uncalculated && strcmp(value, "0") == 0));
}

static bool close_cell(sheet_reader *self, lv_error *err)
{
    const lv_workbook *book = self->book;
    const char *value = lv_text_string(&self->value);
    if (lacks_value(self, value)) {
        return lv_reject(err,
                         "cell %s has a formula that has not been calculated; recalculate the "
                         "workbook in a spreadsheet, and save it",
                         lv_workbook_cell_name(self->row, self->column).text);
    }
    if (strcmp(self->type, "s") == 0 && value[0] != '\0') {
        const size_t k = strtoul(value, NULL, 10);
        return k < book->string_count
                   ? put_cell(self, book->strings.characters + book->string_starts[k], err)
                   : lv_reject(err, "cell %s has lost its text; save the workbook again",
                               lv_workbook_cell_name(self->row, self->column).text);
    }
    if (strcmp(self->type, "b") == 0 && value[0] != '\0') {
        return put_cell(self, strcmp(value, "0") == 0 ? "FALSE" : "TRUE", err);
    }
    const bool is_number = self->type[0] == '\0' || strcmp(self->type, "n") == 0;
    return (is_number ? put_number : put_cell)(self, value, err);
}

/* A cell or a row that does not say where it is follows the one before. */
static void open_cell(sheet_reader *self, const lv_xml_tag *tag)
{
    const char *place = lv_xml_attribute(tag, "r");
    self->column = place[0] != '\0' ? 0 : self->column + 1;
    for (; *place >= 'A' && *place <= 'Z' && self->column <= LAST_COLUMN; place++) {
        self->column = LETTERS * self->column + (size_t)(*place - 'A' + 1);
    }
    self->row = lv_is_digit(*place) ? strtoul(place, NULL, 10) : self->row;
    self->style = strtoul(lv_xml_attribute(tag, "s"), NULL, 10);
    const char *type = lv_xml_attribute(tag, "t");
    const size_t length = strnlen(type, sizeof self->type - 1);
    memcpy(self->type, type, length);
    self->type[length] = '\0';
    self->is_formula = false;
    self->value.length = 0;
}

static bool open_element(lv_xml_reader *reader, const lv_xml_tag *tag, lv_error *err)
{
    (void)err;
    sheet_reader *self = (sheet_reader *)reader;
    if (strcmp(tag->name, "c") == 0) {
        open_cell(self, tag);
    } else if (strcmp(tag->name, "row") == 0) {
        const char *number = lv_xml_attribute(tag, "r");
        self->row = number[0] != '\0' ? strtoul(number, NULL, 10) : self->row + 1;
        self->column = 0;
    }
    self->is_formula |= strcmp(tag->name, "f") == 0;
    lv_string_reader_open(&self->string, tag);
    return true;
}

static bool close_element(lv_xml_reader *reader, const char *name, const char *text, lv_error *err)
{
    sheet_reader *self = (sheet_reader *)reader;
    if (strcmp(name, "v") == 0) {
        lv_string_add(&self->value, text);
    }
    lv_string_reader_close(&self->string, name, text);
    return lv_pool_check(&self->pool, err) && (strcmp(name, "c") != 0 || close_cell(self, err));
}

static bool pad_lines(const sheet_reader *self, lv_text *text, lv_error *err)
{
    const size_t room = room_left(self->book);
    bool ok = true;
    for (const char *line = lv_text_string(&self->lines); ok && *line != '\0';) {
        size_t length = 0, cells = 1;
        for (; line[length] != '\n' && line[length] != '\0'; length++) {
            cells += line[length] == '\t';
        }
        ok = put(text, room, '\t', 0, line, length, err) &&
             put(text, room, '\t', length > 0 ? self->widest - cells : 0, "\n", 1, err);
        line += length + (line[length] == '\n');
    }
    return ok;
}

bool lv_workbook_read(lv_workbook *self, size_t sheet, lv_text *text, lv_error *err)
{
    sheet_reader cells = {{open_element, close_element}, self, .last_row = 1};
    cells.lines.pool = cells.value.pool = &cells.pool;
    cells.string.text = &cells.value;
    const bool ok = lv_archive_parse(self->archive, self->sheets[sheet].part, &cells.reader, err) &&
                    pad_lines(&cells, text, err);
    self->written += ok ? text->length : 0;
    lv_pool_free(&cells.pool);
    return ok;
}
