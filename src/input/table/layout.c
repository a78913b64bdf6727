/* The sample is cut with each separator in turn, and the one that makes most sense of it is kept.
 * Only titles and units are ever passed over; a doubtful row is left to be refused. */
#include "input/table/layout.h"

#include "base/date.h"
#include "base/names.h"
#include "base/number.h"
#include "input/table/headings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_ROWS = 200,
    ROW_SCORE = 2,
    HEADER_SCORE = 3
};

static const char DIGITS[] = "0123456789";

const char *const lv_label_headings[8] = {"species", "taxon", "strain", "name",
                                          "label",   "id",    "ic",     "row"};

typedef struct {
    lv_row_place place, comment;
    size_t count, width, margin;
    size_t numbers, words;
    size_t units;       /* cells that look more like a unit than a name */
    size_t bad_numbers; /* words that look more like a spoilt number than a name */
    size_t unsplit;     /* cells that another separator would cut numbers from */
    double first;       /* the value of the first cell */
    bool fractions;     /* some number is not whole */
    bool labelled;      /* the first cell is words, or is quoted */
    bool heads_labels;  /* the first cell is one of lv_label_headings */
    bool heads_times;   /* it is a word for time, and times follow it */
    bool has_commas;    /* among its words */
    bool has_date;
    lv_marks marks;
} summary;

typedef struct {
    lv_rows *rows;
    lv_table_kind kind;
    summary items[SAMPLE_ROWS];
    size_t count;
    summary typical; /* of the rows with numbers */
} sample;

static bool is_number(const char *text, size_t length)
{
    double value = 0;
    return length > 0 && lv_number_parse(text, length, &value) == length;
}

/* "5;2" and "5 2" look like two cells, but "strain 2" and "E. coli, wild" do not. */
static bool is_unsplit(const char *text)
{
    const bool separated = strpbrk(text, ",;|\t") != NULL;
    size_t numbers = 0, pieces = 0;
    while (*text != '\0' && !(separated && numbers > 0)) {
        const size_t length = strcspn(text, separated ? ",;|\t" : " ");
        numbers += is_number(text, length);
        pieces++;
        text += length + strspn(text + length, ",;|\t ");
    }
    return separated ? numbers > 0 : numbers > 1 && 2 * numbers > pieces;
}

/* "-", "(days)", "cells/ml"; or what the cell before says too, as no two names would. The
 * corner of a matrix may read "from/to". */
static bool is_unit(const lv_cell *cells, size_t i)
{
    const char *text = cells[i].text;
    return strchr("([", text[0]) != NULL || strcmp(text, "-") == 0 ||
           (i > 0 && strpbrk(text, "/%^") != NULL && strchr(text, ' ') == NULL) ||
           (i > 0 && strcmp(text, cells[i - 1].text) == 0);
}

/* Begins as "2024-03" does, or is a date in another form. */
static bool is_date(const char *text)
{
    return (strspn(text, DIGITS) == 4 && (text[4] == '-' || text[4] == '/') &&
            strspn(text + 5, DIGITS) > 0) ||
           lv_date_orders(text) != 0;
}

/* "-", "<0.1", "5%", "tbd" or a spreadsheet's "#DIV/0!". */
static bool is_bad_number(const char *text)
{
    static const char NUMERIC[] = "0123456789.,+-<>=~%*? ";
    static const char *const stopgaps[] = {"tbd", "tba", "tbc", "n.d.", "n/d", "n.a."};
    return (text[strspn(text, NUMERIC)] == '\0' && !is_date(text)) || lv_cell_is_error(text) ||
           lv_names_match(stopgaps, LV_COUNT(stopgaps), text) != LV_NONE;
}

/* "1/3", "(0.5)" or "0.5x", any of which could also be a label. */
static bool is_mistyped(const char *text)
{
    text += text[0] == '(';
    const char *mark = text + strspn(text, DIGITS);
    const char *end = mark[0] != '\0' ? mark + 1 + strspn(mark + 1, DIGITS) : mark;
    return mark > text && end > mark + 1 && (mark[0] == '.' || (mark[0] == '/' && end[0] == '\0'));
}

void lv_marks_note(lv_marks *self, const lv_cell_value *reading, const char *text, size_t line,
                   size_t column)
{
    lv_mark_use *use = reading->mark == '.' ? &self->points : &self->commas;
    if (reading->mark != 0 && !reading->doubtful && use->count++ == 0) {
        use->line = line;
        use->column = column;
        (void)snprintf(use->text, sizeof use->text, "%s", text);
    }
}

static void add_uses(lv_mark_use *total, const lv_mark_use *more)
{
    const size_t count = total->count + more->count;
    *total = total->count > 0 ? *total : *more;
    total->count = count;
}

static summary summarise(const lv_rows *rows, lv_table_kind kind)
{
    summary row = {
        .place = rows->place, .comment = rows->comment, .count = rows->count, .width = rows->width};
    while (row.margin < rows->width && rows->cells[row.margin].length == 0) {
        row.margin++;
    }
    for (size_t i = row.margin; i < rows->width; i++) {
        const lv_cell *cell = &rows->cells[i];
        lv_cell_value reading;
        lv_cell_read(cell->text, cell->length, &reading);
        const bool undetected = kind == LV_TABLE_COUNTS && reading.kind == LV_CELL_WORDS &&
                                i > row.margin && lv_cell_limit(cell->text) != NULL;
        const bool words = reading.kind == LV_CELL_WORDS && !undetected;
        const bool number = reading.kind == LV_CELL_NUMBER;
        row.words += words;
        row.units += words && is_unit(rows->cells, i);
        row.bad_numbers +=
            words && (is_bad_number(cell->text) ||
                      ((i > row.margin || rows->width == 1) && is_mistyped(cell->text)));
        row.numbers += number || undetected || reading.kind == LV_CELL_GROUPED;
        row.unsplit += !number && !cell->quoted && is_unsplit(cell->text);
        row.has_commas |= words && !cell->quoted && strchr(cell->text, ',') != NULL;
        row.has_date |= words && is_date(cell->text);
        row.fractions |= number && reading.value != floor(reading.value);
        lv_marks_note(&row.marks, &reading, cell->text, rows->place.line, i + 1);
        if (i == row.margin) {
            row.labelled = words || cell->quoted;
            row.heads_labels =
                words && lv_names_match(lv_label_headings, LV_COUNT(lv_label_headings),
                                        cell->text) != LV_NONE;
            row.first = reading.value;
        }
    }
    row.heads_times = kind == LV_TABLE_COUNTS && row.width > row.margin + 2 &&
                      lv_heading_is(rows->cells[row.margin].text, LV_HEADS_TIME) &&
                      rows->cells[row.margin].length > 1 &&
                      strpbrk(rows->cells[row.margin].text, DIGITS) == NULL &&
                      (row.numbers + row.margin + 1 == row.width || row.has_date);
    return row;
}

/* Fuller rows of numbers come first. */
static int by_numbers(const void *a, const void *b)
{
    const summary *left = a, *right = b;
    if (left->numbers != right->numbers) {
        return left->numbers > right->numbers ? -1 : 1;
    }
    if (left->words != right->words) {
        return left->words < right->words ? -1 : 1;
    }
    return left->place.line > right->place.line ? -1 : 1;
}

static bool take_sample(sample *self, lv_row_place start, lv_error *err)
{
    summary numeric[SAMPLE_ROWS];
    size_t count = 0;
    self->rows->next = start;
    for (self->count = 0; self->count < SAMPLE_ROWS; self->count++) {
        if (!lv_rows_next(self->rows, err)) {
            return false;
        }
        if (self->rows->count == 0) {
            break;
        }
        self->items[self->count] = summarise(self->rows, self->kind);
        if (self->items[self->count].numbers > 0) {
            numeric[count++] = self->items[self->count];
        }
    }
    qsort(numeric, count, sizeof *numeric, by_numbers);
    self->typical = count > 0 ? numeric[(count - 1) / 2] : (summary){0};
    return true;
}

/* pandas heads unnamed columns ",0,1,2". An array has no missing cells, so there any whole numbers
 * after an empty corner are labels, such as those of strains. */
static bool is_numbered_header(const sample *self, size_t index)
{
    const summary *row = &self->items[index];
    return index + 1 < self->count && !row->fractions && row->width == self->typical.width &&
           row->margin == self->typical.margin + 1 && row->numbers + row->margin == row->width &&
           (row->first == 0 || row->first == 1 || self->kind == LV_TABLE_ARRAY);
}

/* A plate reader writes its wavelength above the header. */
static bool is_numbered_title(const sample *self, size_t index)
{
    const summary *row = &self->items[index], *next = row + 1;
    return self->kind == LV_TABLE_COUNTS && index + 1 < self->count &&
           row->width == row->margin + 1 && next->numbers == 0 && next->width > next->margin + 1 &&
           next->width == self->typical.width;
}

/* The first row that is surely data, or else the count of rows. */
static size_t find_body(const sample *self)
{
    const summary *typical = &self->typical;
    for (size_t i = 0; i < self->count; i++) {
        const summary *row = &self->items[i];
        if (row->numbers > 0 && row->words <= typical->words && !is_numbered_header(self, i) &&
            !is_numbered_title(self, i) &&
            (row->words == 0 || (row->count == typical->count && row->width >= typical->width))) {
            return i;
        }
    }
    return self->count;
}

static bool fits(const sample *self, const summary *header)
{
    return header->width >= self->typical.width && header->width <= self->typical.count &&
           !(header->width == 1 && header->has_commas);
}

static bool is_short_header(const sample *self, const summary *header, size_t body)
{
    const bool numbered = header->width > 1 && body < self->count && self->items[body].first == 1 &&
                          (body + 1 == self->count || self->items[body + 1].first == 2);
    return header->width + 1 == self->typical.width && header->margin == 0 &&
           (self->typical.labelled || (numbered && self->rows->separator != ','));
}

static bool has_data_shape(const sample *self, const summary *row)
{
    return row->numbers == 0 && row->count == self->typical.count &&
           row->margin == self->typical.margin;
}

static bool is_labelled_vector(const sample *self)
{
    return self->kind == LV_TABLE_ARRAY && self->typical.labelled && self->typical.numbers == 1;
}

/* Whether a row has the shape of the data, with a gap or a slip for each of its numbers. Where rows
 * have labels, that is believed only below something that will do as a header, or of a vector's row
 * that is too full for a title. */
static bool is_faulty_data(const sample *self, const summary *row, const summary *header)
{
    const summary *typical = &self->typical;
    if (!has_data_shape(self, row)) {
        return false;
    }
    const size_t names = row->words - row->bad_numbers;
    if (typical->words == 0) {
        return typical->count == 1 && names == 0;
    }
    return names > 0 && names <= typical->words - typical->bad_numbers &&
           ((header != NULL && header->numbers == 0 && fits(self, header)) ||
            (is_labelled_vector(self) && row->width == typical->width && !row->heads_labels));
}

/* Whether a row of words could as well be a labelled row of data below its header as a header below
 * a title. An empty line sets off a title, unless that begins as a header does. */
static bool is_ambiguous(const sample *self, const summary *row, const summary *above)
{
    if (above == NULL || above->numbers > 0 || !fits(self, above) || !self->typical.labelled ||
        row->heads_labels || row->margin != self->typical.margin) {
        return false;
    }
    const bool adjoins = row->place.line - above->place.line == (size_t)(row - above);
    if (self->kind != LV_TABLE_ARRAY) { /* notes such as "Name,run 1" are usual above counts */
        return above->heads_labels && adjoins && !self->typical.has_date;
    }
    return above->heads_labels || (adjoins && has_data_shape(self, row) &&
                                   (above->margin > row->margin || is_labelled_vector(self)));
}

static bool may_be_header(const sample *self, const summary *row, size_t body)
{
    if (row->has_date && self->typical.has_date && self->kind != LV_TABLE_ARRAY) {
        return false; /* data whose counts are all missing */
    }
    if (row->numbers > 0) {
        return !row->fractions && fits(self, row) &&
               (row->labelled || row->margin > self->typical.margin);
    }
    /* With spaces for separators, any title has several cells. */
    const bool several =
        row->width - row->margin > 1 &&
        (self->rows->separator != ' ' || self->kind != LV_TABLE_ARRAY || self->typical.words > 0);
    return row->words > 0 && (several || fits(self, row) || is_short_header(self, row, body));
}

/* Whether this row, the last above the body, gives the units of the names in the one before. */
static bool gives_units(const sample *self, size_t index, size_t body)
{
    if (index == 0 || index + 1 != body) {
        return false;
    }
    const summary *row = &self->items[index], *names = row - 1;
    return row->numbers == 0 && row->units > 0 && 3 * row->units >= row->words &&
           !(row->bad_numbers > 0 && is_faulty_data(self, row, names)) && names->numbers == 0 &&
           names->units == 0 && names->width > 1 && fits(self, names);
}

/* The nearest candidate above the body, one with no number in it for choice; or LV_NONE. */
static size_t find_header(const sample *self, size_t body)
{
    size_t header = LV_NONE;
    for (size_t i = 0; i < body; i++) {
        const summary *row = &self->items[i];
        const summary *best = header != LV_NONE ? &self->items[header] : NULL;
        if (self->typical.numbers == 0) {
            header = best == NULL || row->width > best->width ? i : header;
        } else if (may_be_header(self, row, body) && !gives_units(self, i, body) &&
                   !is_faulty_data(self, row, best) && !is_ambiguous(self, row, best) &&
                   (best == NULL || row->numbers == 0 || best->numbers > 0 || !fits(self, best))) {
            header = i;
        }
    }
    return header;
}

/* Where times run across, rows of words above and below them describe the samples, and the table
 * starts at the top of those. LV_NONE for any other table. */
static size_t find_top_across(const sample *self)
{
    for (size_t i = 0; self->typical.labelled && i < self->count; i++) {
        if (self->items[i].heads_times && fits(self, &self->items[i])) {
            while (i > 0 && fits(self, &self->items[i - 1])) {
                i--;
            }
            return i;
        }
    }
    return LV_NONE;
}

/* Without a header, a row above the body is kept if it could be data with a slip in it. */
static size_t find_first_row(const sample *self, size_t body)
{
    while (body > 0 && self->items[body - 1].count == self->typical.count &&
           (self->items[body - 1].words == 0 || self->items[body - 1].numbers > 0 ||
            is_faulty_data(self, &self->items[body - 1], NULL))) {
        body--;
    }
    return body;
}

/* A space after the first word marks a title, where "# a,b" and "#OTU ID,a,b" are headers. */
static bool is_prose(const char *comment)
{
    const char *text = comment + strspn(comment, " ");
    return text > comment && text[strcspn(text, " \n")] == ' ';
}

/* numpy and QIIME write the header as a comment. Above an array, which needs none, it must not read
 * as a title. */
static bool adopt_comment(const sample *self, lv_layout *layout, const summary *first,
                          lv_error *err)
{
    lv_rows *rows = self->rows;
    if (first->comment.line == 0 ||
        (self->kind == LV_TABLE_ARRAY &&
         (rows->separator == ' ' || is_prose(rows->window + first->comment.offset)))) {
        return true;
    }
    rows->next = first->comment;
    if (!lv_rows_next(rows, err)) {
        return false;
    }
    const summary comment = summarise(rows, self->kind);
    const bool is_header =
        comment.numbers == 0 || (self->kind == LV_TABLE_COUNTS && comment.labelled &&
                                 self->typical.labelled && rows->separator != ' ');
    if (comment.place.line == first->comment.line && is_header && fits(self, &comment)) {
        layout->has_header = true;
        layout->start = first->comment;
    }
    return true;
}

static bool is_mostly_words(const sample *self)
{
    size_t numeric = 0, fullest = 0;
    for (const summary *row = self->items; row < self->items + self->count; row++) {
        const size_t numbers = row->numbers > 0 ? row->numbers + row->has_date : 0;
        numeric += numbers > 0;
        fullest = numbers > fullest ? numbers : fullest;
    }
    return fullest < 2 && 3 * numeric < 2 * self->count;
}

/* Fills in the layout for the sample as it is cut, and scores how much sense that makes. */
static bool interpret(const sample *self, lv_layout *layout, long *score, lv_error *err)
{
    *layout = (lv_layout){.separator = self->rows->separator};
    *score = 0;
    if (self->count == 0) {
        return true;
    }
    const size_t body = find_body(self), top_across = find_top_across(self);
    const size_t header = top_across != LV_NONE ? top_across : find_header(self, body);
    const size_t first = header != LV_NONE ? header : find_first_row(self, body);
    const summary *top = &self->items[first];
    layout->start = top->place;
    layout->is_prose = is_mostly_words(self);
    if (first > 0 && top[-1].width == top[-1].margin + 1) {
        layout->title = top[-1].place;
    }
    layout->has_header = header != LV_NONE;
    layout->short_header = layout->has_header && is_short_header(self, top, body);
    layout->has_units =
        top_across == LV_NONE && header + 2 == body && gives_units(self, header + 1, body);
    layout->margin = top->margin;
    for (size_t i = 0; i < self->count; i++) {
        const summary *row = &self->items[i];
        *score += row->unsplit > 0 ? -ROW_SCORE : i >= body && row->numbers > 0 ? ROW_SCORE : 0;
        if (i >= first) {
            layout->margin = row->margin < layout->margin ? row->margin : layout->margin;
            add_uses(&layout->marks.points, &row->marks.points);
            add_uses(&layout->marks.commas, &row->marks.commas);
        }
    }
    if (!layout->has_header && !adopt_comment(self, layout, top, err)) {
        return false;
    }
    const bool fitted = header != LV_NONE ? fits(self, top) : layout->has_header;
    *score += fitted ? HEADER_SCORE : 0;
    *score += top->width > 1 || self->typical.width > 1; /* breaks a tie with a single column */
    return true;
}

/* Excel's first line "sep=;". */
static char declared_separator(const char *text)
{
    text += text[0] == '"';
    if (strncmp(text, "sep=", 4) == 0 && text[4] != '\0' && strchr(",;|\t :", text[4]) != NULL) {
        return text[4];
    }
    return '\0';
}

bool lv_layout_find(lv_layout *self, lv_rows *rows, lv_table_kind kind, lv_error *err)
{
    const char declared[] = {declared_separator(rows->window), '\0'};
    const char *separators = "\t;,| "; /* in order of preference */
    lv_row_place start = rows->next;
    if (rows->source == NULL) {
        separators = "\t";
    } else if (declared[0] != '\0') {
        separators = declared;
        start = (lv_row_place){.offset = strcspn(rows->window, "\n") + 1, .line = 2};
    }
    sample cut = {.rows = rows, .kind = kind};
    long best = 0;
    for (const char *separator = separators; *separator != '\0'; separator++) {
        lv_layout layout;
        long score = 0;
        rows->separator = *separator;
        if (!take_sample(&cut, start, err) || !interpret(&cut, &layout, &score, err)) {
            return false;
        }
        if (separator == separators || score > best) {
            *self = layout;
            best = score;
        }
    }
    return true;
}
