#include "input/array_file.h"

#include "base/limits.h"
#include "base/number.h"
#include "input/table/headings.h"
#include "input/table/table.h"

#include <string.h>

enum {
    SPARE_ROWS = 8,
    MOST_LABELLINGS = 8
};

/* A column that may label the rows. */
typedef struct {
    size_t column;
    bool guessed; /* only from the words in the first row, not from a heading */
    bool refuted; /* by a repeat or a gap: it holds remarks, or names groups */
    const char **labels;
} labelling;

typedef struct {
    lv_table table;
    lv_pool *pool;
    lv_value *out;
    labelling labellings[MOST_LABELLINGS]; /* the likeliest first */
    size_t labelling_count;
    size_t first_line, threads;
    size_t *columns, count; /* of the numbers to read */
    size_t remarks;         /* the last columns, which seem from the first row to hold those */
    lv_error *slips;        /* what is wrong with the first cell of each, if it does not */
    size_t rows;            /* that have been looked at */
} reader;

static bool is_counter(const char *label, size_t value)
{
    return strcmp(label, lv_number_text((double)value, 0).text) == 0;
}

/* Whether labels merely count, as R and pandas do for want of names: 0, 1, 2 or V1, V2, V3. */
static bool only_count(const char *const *labels, size_t count)
{
    const char prefix = labels[0][0];
    const size_t skip = prefix == 'V' || prefix == 'X';
    const size_t start = skip == 0 && is_counter(labels[0], 0) ? 0 : 1;
    for (size_t i = 0; i < count; i++) {
        if ((skip > 0 && labels[i][0] != prefix) || !is_counter(labels[i] + skip, start + i)) {
            return false;
        }
    }
    return true;
}

static void propose(reader *self, size_t column, bool guessed)
{
    if (self->labelling_count < MOST_LABELLINGS) {
        self->labellings[self->labelling_count++] = (labelling){column, .guessed = guessed};
    }
}

/* Proposes the columns whose headings say that they are labels: those that look it, by holding
 * words or coming first, or else the others. */
static void propose_headed(reader *self, size_t wanted, bool likely)
{
    const lv_table *table = &self->table;
    for (size_t h = 0; table->header != NULL && h < LV_COUNT(lv_label_headings); h++) {
        for (size_t i = 0; i < table->columns; i++) {
            if (i != wanted && lv_same_label(lv_label_headings[h], table->header[i]) &&
                likely == (i == table->first_column || lv_table_is_words(table, i))) {
                propose(self, i, false);
            }
        }
    }
}

/* Decides from the first row which columns could label the rows: by their headings, by their words
 * or as row names. Beside a column that is `wanted`, there may be several. In a matrix, all but one
 * must hold numbers, and words among them are a slip. */
static void find_labels(reader *self, size_t wanted)
{
    const lv_table *table = &self->table;
    const size_t first = table->first_column;
    if (table->columns == 1) {
        return;
    }
    propose_headed(self, wanted, true);
    for (size_t i = 0; i < (wanted != LV_NONE ? table->columns : first + 1); i++) {
        if (i != wanted && lv_table_is_words(table, i)) {
            propose(self, i, i >= first);
        }
    }
    if (wanted != LV_NONE) {
        propose_headed(self, wanted, false);
    }
    if (first > 0) {
        propose(self, 0, false);
    }
    if (wanted == LV_NONE && self->labelling_count > 1) {
        self->labelling_count = 1;
    }
}

static size_t label_column(const reader *self)
{
    return self->labelling_count > 0 ? self->labellings[0].column : LV_NONE;
}

/* Remarks stand to the right of the numbers, unless their heading says what they are. */
static void set_remarks_aside(reader *self)
{
    lv_table *table = &self->table;
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        const size_t column = self->columns[i];
        if (table->header != NULL && !lv_table_is_number(table, column) &&
            lv_heading_is(table->header[column], LV_HEADS_REMARKS)) {
            lv_table_pass_remarks(table, column);
        } else {
            self->columns[kept++] = column;
        }
    }
    for (self->count = kept;
         self->count > 1 && !lv_table_is_number(table, self->columns[self->count - 1]) &&
         lv_table_may_be_remark(table, self->columns[self->count - 1]);
         self->count--) {
        self->remarks++;
    }
    self->slips = LV_NEW(&table->pool, lv_error, self->remarks);
    for (size_t k = 0; self->slips != NULL && k < self->remarks; k++) {
        lv_table_fault(table, self->columns[self->count + k], &self->slips[k]);
    }
}

/* A number further down shows that the first row had a slip. */
static bool check_remarks(reader *self, lv_error *err)
{
    self->rows++;
    for (size_t k = 0; k < self->remarks; k++) {
        if (!lv_table_may_be_remark(&self->table, self->columns[self->count + k])) {
            *err = self->slips[k];
            return false;
        }
    }
    return true;
}

/* One row cannot show that, and a column that is named as a row is belongs to the matrix. */
static bool confirm_remarks(reader *self, lv_error *err)
{
    const lv_value *out = self->out;
    for (size_t k = 0; k < self->remarks; k++) {
        const size_t column = self->columns[self->count + k];
        if (self->rows < 2 ||
            (out->row_labels != NULL &&
             lv_names_match(out->row_labels, out->rows, self->table.header[column]) != LV_NONE)) {
            *err = self->slips[k];
            return false;
        }
        lv_table_pass_remarks(&self->table, column);
    }
    return true;
}

static bool choose_columns(reader *self, const char *column, lv_error *err)
{
    lv_table *table = &self->table;
    size_t wanted = LV_NONE;
    if (column != NULL && !lv_table_find(table, column, &wanted, err)) {
        return false;
    }
    find_labels(self, wanted);
    self->columns = LV_NEW(&table->pool, size_t, table->columns);
    for (size_t i = table->first_column; self->columns != NULL && i < table->columns; i++) {
        if (column != NULL ? i == wanted : i != label_column(self)) {
            self->columns[self->count++] = i;
        }
    }
    if (column == NULL) {
        set_remarks_aside(self);
    }
    return lv_pool_check(&table->pool, err) &&
           (self->count > 0 || lv_reject(err, "%s: no column holds numbers", table->name));
}

static bool refuse_size(const reader *self, const char *what, lv_error *err)
{
    return lv_table_reject(
        &self->table, LV_NONE, err, "more %s than the limit of %zu species%s", what, LV_MAX_SPECIES,
        self->count == 1 ? "; for a series in time, name the table's \"time\" column" : "");
}

static bool read_numbers(reader *self, double *numbers, lv_error *err)
{
    for (size_t i = 0; i < self->count; i++) {
        if (!lv_table_number(&self->table, self->columns[i], &numbers[i], err)) {
            return false;
        }
    }
    return true;
}

/* Only the likeliest labelling can be at fault; any other is refuted. */
static bool add_label(reader *self, labelling *by, lv_error *err)
{
    lv_table *table = &self->table;
    const char *label = lv_table_text(table, by->column);
    const size_t row = self->out->rows;
    const bool is_likeliest = by == self->labellings;
    const bool repeated = lv_names_find(by->labels, row, label) != LV_NONE;
    if (repeated || label[0] == '\0') {
        by->refuted = true;
        if (!is_likeliest || (by->guessed && by->column > table->first_column)) {
            return true;
        }
        return repeated ? lv_table_reject(table, by->column, err,
                                          "\"%s\" labels an earlier row too", label)
                        : lv_table_reject(table, by->column, err, "the row has no label");
    }
    if (is_likeliest && by->guessed && row == 1 && lv_table_is_number(table, by->column)) {
        table->line = self->first_line;
        return lv_table_reject(
            table, by->column, err,
            "\"%s\" is not a number; if this column holds names, head it \"species\"",
            by->labels[0]);
    }
    if (LV_RESERVE(self->pool, by->labels, row + 1)) {
        by->labels[row] = lv_pool_format(self->pool, "%s", label);
    }
    return lv_pool_check(self->pool, err);
}

static bool add_labels(reader *self, lv_error *err)
{
    bool ok = true;
    for (size_t k = 0; ok && k < self->labelling_count; k++) {
        ok = self->labellings[k].refuted || add_label(self, &self->labellings[k], err);
    }
    return ok;
}

/* Takes the likeliest labels that tell the rows apart and are more than row numbers. */
static void choose_labels(const reader *self)
{
    lv_value *out = self->out;
    for (size_t k = 0; k < self->labelling_count && out->row_labels == NULL; k++) {
        const labelling *by = &self->labellings[k];
        if (by->refuted) {
            continue;
        }
        if (by->labels[0][0] > '9' || !only_count(by->labels, out->rows)) {
            out->row_labels = by->labels;
        } else if (out->row_counters == NULL) {
            out->row_counters = by->labels;
        }
    }
}

static bool next_row(reader *self, lv_error *err)
{
    const size_t first = self->columns[0], rows = self->out->rows;
    const bool is_block = first + self->count == self->table.columns && rows < self->count;
    return (!is_block ||
            lv_table_read_ahead(&self->table, first, self->count - rows,
                                self->out->numbers + rows * self->count, self->threads, err)) &&
           lv_table_next(&self->table, err);
}

/* Room for a square comes first, so that the usual matrix is never moved; and a little more, as the
 * model may keep its vectors there too. */
static bool read_rows(reader *self, lv_error *err)
{
    lv_value *out = self->out;
    out->columns = self->count;
    while (!self->table.ended) {
        if (out->rows == LV_MAX_SPECIES) {
            return refuse_size(self, "rows", err);
        }
        const size_t rows = out->rows < self->count ? self->count + SPARE_ROWS : out->rows + 1;
        if (!LV_RESERVE(self->pool, out->numbers, rows * self->count)) {
            return lv_out_of_memory(err);
        }
        if (!check_remarks(self, err) || !add_labels(self, err) ||
            !(self->table.was_read_ahead ||
              read_numbers(self, out->numbers + out->rows * self->count, err))) {
            return false;
        }
        out->rows++;
        if (!next_row(self, err)) {
            return false;
        }
    }
    choose_labels(self);
    return true;
}

/* R puts an X before a heading that starts with a digit, but leaves the row's name as it was. */
static const char *unprefixed(const lv_value *out, const char *heading)
{
    const size_t count = out->row_labels != NULL ? out->rows : 0;
    return heading[0] == 'X' && lv_is_digit(heading[1]) &&
                   lv_names_find(out->row_labels, count, heading) == LV_NONE &&
                   lv_names_match(out->row_labels, count, heading + 1) != LV_NONE
               ? heading + 1
               : heading;
}

static bool read_column_labels(reader *self, lv_error *err)
{
    const lv_table *table = &self->table;
    if (table->header == NULL) {
        return true;
    }
    const char **labels = LV_NEW(self->pool, const char *, self->count);
    for (size_t i = 0; labels != NULL && i < self->count && !self->pool->failed; i++) {
        const char *heading = unprefixed(self->out, table->header[self->columns[i]]);
        if (heading[0] == '\0') {
            return lv_reject(err, "%s: column %zu has no name in the header", table->name,
                             self->columns[i] + 1);
        }
        if (lv_names_find(labels, i, heading) != LV_NONE) {
            return lv_reject(err, "%s: two columns are headed \"%s\"; rename one", table->name,
                             heading);
        }
        labels[i] = lv_pool_format(self->pool, "%s", heading);
    }
    if (labels == NULL || self->pool->failed) {
        return lv_out_of_memory(err);
    }
    /* V1 and X1 may be real names, if the rows have them too. */
    const bool names = self->out->row_labels != NULL || !only_count(labels, self->count);
    *(names ? &self->out->column_labels : &self->out->column_counters) = labels;
    return true;
}

/* Reads the one row with the label, or failing labels the number, that is wanted. An exact label
 * wins over one that differs in case. */
static bool read_row(reader *self, const char *wanted, lv_error *err)
{
    lv_table *table = &self->table;
    lv_value *out = self->out;
    lv_suggestion suggestion = {.word = wanted};
    size_t line = 0;
    bool exact = false;
    out->numbers = LV_NEW(self->pool, double, self->count);
    if (!lv_pool_check(self->pool, err)) {
        return false;
    }
    const size_t column = label_column(self);
    /* Row names that start from 0 are the index of pandas. */
    const bool labelled = column != LV_NONE && (column >= table->first_column ||
                                                !is_counter(lv_table_text(table, 0), 0));
    for (size_t number = 1; !table->ended; number++) {
        const lv_numeral position = lv_number_text((double)number, 0);
        const char *label = labelled ? lv_table_text(table, column) : position.text;
        const bool same = strcmp(label, wanted) == 0;
        if (same || (!exact && lv_same_label(label, wanted))) {
            if (line > 0 && same == exact) {
                return lv_reject(err, "%s: lines %zu and %zu are both labelled \"%s\"", table->name,
                                 line, table->line, wanted);
            }
            line = table->line;
            exact = same;
            if (!read_numbers(self, out->numbers, err)) {
                return false;
            }
        } else if (labelled && number <= LV_MAX_SPECIES) {
            lv_suggestion_offer(&suggestion, label);
        }
        if (!check_remarks(self, err) || !lv_table_next(table, err)) {
            return false;
        }
    }
    if (line == 0) {
        lv_error_set(err, LV_BAD_INPUT, "%s: there is no row \"%s\"", table->name, wanted);
        (void)lv_suggestion_append(&suggestion, err);
        return false;
    }
    out->rows = 1;
    out->columns = self->count;
    return true;
}

static void settle_shape(lv_value *out, bool along_row)
{
    out->rank = out->rows > 1 && out->columns > 1 ? 2 : 1;
    if (out->rank == 2) {
        return;
    }
    out->was_row = along_row || out->columns > 1;
    out->own_label = out->was_row ? out->row_labels : out->column_labels;
    if (out->was_row) {
        out->rows = out->columns;
        out->row_labels = out->column_labels;
        out->row_counters = out->column_counters;
    }
    out->columns = 1;
    out->column_labels = out->column_counters = NULL;
}

static bool read_array(reader *self, const char *column, const char *row, lv_error *err)
{
    lv_table *table = &self->table;
    if (!lv_table_next(table, err)) {
        return false;
    }
    if (table->ended) {
        return lv_reject(err, "%s: there are no numbers below the header", table->name);
    }
    self->first_line = table->line;
    if (!choose_columns(self, column, err)) {
        return false;
    }
    if (self->count > LV_MAX_SPECIES) {
        return refuse_size(self, "columns", err);
    }
    if (!(row != NULL ? read_row(self, row, err) : read_rows(self, err)) ||
        !confirm_remarks(self, err) || (column == NULL && !read_column_labels(self, err))) {
        return false;
    }
    settle_shape(self->out, row != NULL);
    return true;
}

bool lv_array_file_read(lv_value *out, lv_pool *pool, lv_table_address address, const char *column,
                        const char *row, size_t threads, lv_remarks *notes, lv_error *err)
{
    reader self = {.pool = pool, .out = out, .threads = threads};
    *out = (lv_value){0};
    const lv_table_kind kind = column != NULL ? LV_TABLE_NAMED : LV_TABLE_ARRAY;
    const bool ok = lv_table_open(&self.table, address, kind, err) &&
                    read_array(&self, column, row, err) &&
                    (column != NULL || lv_table_give_notes(&self.table, pool, notes, err));
    lv_table_close(&self.table);
    return ok;
}
