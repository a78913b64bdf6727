#include "input/observations/reshape.h"

#include "input/observations/clock.h"
#include "input/observations/stack.h"
#include "input/table/headings.h"

#include <math.h>
#include <string.h>

enum {
    FIRST_YEAR = 1700, /* of a number that is taken for one */
    LAST_YEAR = 2100
};

static const char DIGITS[] = "0123456789";

static bool is_headed_by_time(const lv_grid_column *column)
{
    return lv_time_form_of("date", &column->head) != LV_TIME_NONE;
}

static size_t count_headed_by_time(const lv_grid *self)
{
    size_t count = 0;
    for (size_t c = 0; c < self->width; c++) {
        count += is_headed_by_time(&self->columns[c]);
    }
    return count;
}

/* The column that names the rows, after any row numbers; or NULL. */
static lv_grid_column *find_row_names(const lv_grid *self)
{
    lv_grid_column *first = self->columns;
    first += self->width > 1 && first->head.text[0] == '\0' && !lv_grid_is_words(first) &&
             lv_grid_is_words(first + 1);
    return lv_grid_is_words(first) || lv_heading_is(first->kept.heading, LV_HEADS_SPECIES) ? first
                                                                                           : NULL;
}

static bool has_row_of_times(lv_grid *self, const lv_grid_column *names)
{
    for (size_t row = 0; row < self->rows; row++) {
        const char *name = names->kept.cells[row].text;
        const bool is_headed_so = lv_heading_is(name, LV_HEADS_TIME) &&
                                  (strlen(name) > 1 || name[0] == 't') &&
                                  lv_time_form_of("", &names->kept.cells[row]) == LV_TIME_NONE;
        if (is_headed_so || (self->map->told[LV_ROLE_TIME] &&
                             lv_column_map_find(self->map, name).role == LV_ROLE_TIME)) {
            return true;
        }
    }
    return false;
}

/* Whether a column is one sample, and no description of the rows. */
static bool is_sample(const lv_grid_column *column, const lv_grid_column *names, bool has_time_row)
{
    return column > names && column->meaning.role != LV_ROLE_EXCLUDED &&
           (has_time_row ? column->numbers > 0 && column->kept.heading != lv_title_heading
                         : is_headed_by_time(column));
}

/* Rows become columns, and the header the first of those. */
static bool transpose(lv_grid *self, const lv_grid_column *names, bool has_time_row, lv_error *err)
{
    size_t samples = 0;
    for (const lv_grid_column *c = names + 1; c < self->columns + self->width; c++) {
        samples += is_sample(c, names, has_time_row);
        if (!is_sample(c, names, has_time_row) && c->blanks < self->rows) {
            lv_remarks_add(&self->left_out, &self->pool, c->kept.heading);
        }
    }
    const char *corner = names->head.text;
    const bool is_headed_so = lv_heading_is(corner, LV_HEADS_TIME);
    const bool names_header = corner[0] != '\0' && !lv_heading_is(corner, LV_HEADS_SPECIES);
    lv_old_grid old;
    bool ok =
        lv_grid_start_afresh(self, LV_SHAPE_TIMES_ACROSS, samples, self->rows + 1, &old, err) &&
        lv_grid_add_made_up(
            self, (has_time_row ? names_header : is_headed_so) ? corner : lv_header_heading,
            has_time_row ? LV_ROLE_UNDECIDED : LV_ROLE_TIME, err);
    if (ok && self->columns[0].kept.heading == corner) {
        self->columns[0].head = names->head;
    }
    for (size_t row = 0; ok && row < old.rows; row++) {
        const lv_kept_cell name = names->kept.cells[row];
        ok = (name.text[0] != '\0' ||
              lv_column_reject(&names->kept, row, &self->table, err,
                               "the cell is empty; every row needs its name")) &&
             (lv_grid_add_column(self, name.text, name) != NULL || lv_out_of_memory(err));
    }
    size_t sample = 0;
    for (const lv_grid_column *c = names + 1; ok && c < old.columns + old.width; c++) {
        if (is_sample(c, names, has_time_row)) {
            self->columns[0].kept.cells[sample] = c->head;
            for (size_t row = 0; row < old.rows; row++) {
                self->columns[row + 1].kept.cells[sample] = c->kept.cells[row];
            }
            sample++;
        }
    }
    return ok;
}

/* Each cell under a time gets a row, with copies of the cells that describe its old one. */
static bool melt(lv_grid *self, size_t time_count, lv_error *err)
{
    size_t count = 0;
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        count += is_headed_by_time(c) ? self->rows - c->blanks : 0;
        if (!is_headed_by_time(c) && !lv_heading_is(c->kept.heading, LV_HEADS_REMARKS)) {
            lv_grid_fill_down(c);
        }
    }
    lv_old_grid old;
    bool ok = lv_grid_start_afresh(self, LV_SHAPE_TIMES_ACROSS, count, self->width - time_count + 2,
                                   &old, err) &&
              lv_grid_add_made_up(self, lv_header_heading, LV_ROLE_TIME, err) &&
              lv_grid_add_made_up(self, "the cells", LV_ROLE_VALUE, err);
    const lv_grid_column **describing = LV_NEW(&self->pool, const lv_grid_column *, old.width);
    for (const lv_grid_column *c = old.columns;
         ok && describing != NULL && c < old.columns + old.width; c++) {
        if (!is_headed_by_time(c)) {
            describing[self->width - 2] = c;
            ok =
                lv_grid_add_column(self, c->kept.heading, c->head) != NULL || lv_out_of_memory(err);
        }
    }
    ok = ok && lv_pool_check(&self->pool, err);
    for (size_t row = 0, made = 0; ok && row < old.rows; row++) {
        for (const lv_grid_column *c = old.columns; c < old.columns + old.width; c++) {
            if (c->kept.cells[row].text[0] == '\0' || !is_headed_by_time(c)) {
                continue;
            }
            self->columns[0].kept.cells[made] = c->head;
            self->columns[1].kept.cells[made] = c->kept.cells[row];
            for (size_t k = 2; k < self->width; k++) {
                self->columns[k].kept.cells[made] = describing[k - 2]->kept.cells[row];
            }
            self->blocks[made++] = old.blocks[row];
        }
    }
    return ok;
}

/* Whether the cells beside the counts differ between the rows of a block. */
static bool has_distinct_rows(lv_grid *self)
{
    lv_partition rows = lv_grid_blocks(self);
    for (const lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (!is_headed_by_time(c)) {
            rows = lv_partition_cross(&self->pool, rows, lv_grid_groups(&self->pool, c, false));
        }
    }
    return rows.count == self->rows;
}

/* A first row that looks like the rest is believed to be times if its corner says so; or if they
 * rise from zero or are years, and the rows are no series of their own. */
static bool can_trust_header(lv_grid *self, const lv_grid_column *names)
{
    const char *corner = names->head.text;
    if (!self->table.lacks_header || corner[0] == '\0' || lv_heading_is(corner, LV_HEADS_TIME) ||
        lv_heading_is(corner, LV_HEADS_SPECIES) || lv_heading_is(corner, LV_HEADS_SERIES)) {
        return true;
    }
    const lv_grid_column *first = self->columns, *last = self->columns + self->width - 1;
    while (!is_headed_by_time(first)) {
        first++;
    }
    const double start = first->head.value;
    bool rises = start == 0 || (start >= FIRST_YEAR && start <= LAST_YEAR && start == floor(start));
    for (const lv_grid_column *c = first; c < last; c++) {
        rises &= !(c[1].head.value <= c->head.value) || c[1].head.value == start;
    }
    return rises && names->meaning.role != LV_ROLE_COUNTS && has_distinct_rows(self);
}

/* Whether each row is a variable of its own, and not one of several series. */
static bool rows_are_variables(lv_grid *self, const lv_grid_column *names)
{
    bool has_species = !lv_column_map_is_single(self->map);
    for (size_t row = 0; !has_species && row < self->rows; row++) {
        has_species =
            lv_column_map_find(self->map, names->kept.cells[row].text).role == LV_ROLE_COUNTS;
    }
    return has_species && !lv_heading_is(names->kept.heading, LV_HEADS_SERIES) &&
           names->meaning.role != LV_ROLE_SERIES &&
           lv_grid_groups(&self->pool, names, false).count == self->rows;
}

/* Counts whose heading is blank or has a digit in it are under a time with a slip. */
static bool check_time_headings(const lv_grid *self, lv_error *err)
{
    for (const lv_grid_column *c = self->columns + 1; c < self->columns + self->width; c++) {
        const char *text = c->head.text;
        const bool is_name = c->head.kind == LV_CELL_WORDS && strpbrk(text, DIGITS) == NULL;
        if (!is_name && !is_headed_by_time(c) && !lv_grid_is_words(c) && c->numbers > 0 &&
            lv_grid_is_undecided(c)) {
            lv_error_set(err, LV_BAD_INPUT,
                         "\"%.*s\" is not a time, as the headings of the other counts are",
                         lv_table_shown(text), text);
            return lv_table_blame_at(&self->table,
                                     (lv_cell_place){c->head.line, c->head.column, ""}, err);
        }
    }
    return true;
}

static bool turn_times(lv_grid *self, lv_error *err)
{
    bool has_times = false, surely = false; /* a sample may be called "d", or "day 0 A" */
    for (const lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        const bool is_timelike = lv_grid_is_timelike(c);
        has_times |= is_timelike;
        surely |=
            is_timelike && strlen(c->kept.heading) > 1 && strpbrk(c->head.text, DIGITS) == NULL;
    }
    const lv_grid_column *names = find_row_names(self);
    const size_t time_count = count_headed_by_time(self);
    if (!surely && names != NULL && has_row_of_times(self, names)) {
        return transpose(self, names, true, err);
    }
    const lv_grid_column *first = names != NULL ? names : self->columns;
    bool is_named = names != NULL;
    for (const lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        is_named |= !is_headed_by_time(c) &&
                    (lv_grid_is_words(c) || lv_heading_is(c->kept.heading, LV_HEADS_SERIES));
    }
    if (has_times || !is_named || time_count < 2 || is_headed_by_time(first) ||
        !can_trust_header(self, first)) {
        return true;
    }
    if (!check_time_headings(self, err)) {
        return false;
    }
    const bool has_only_names =
        names != NULL && (size_t)(names - self->columns) + 1 + time_count == self->width;
    return has_only_names && rows_are_variables(self, names) ? transpose(self, names, false, err)
                                                             : melt(self, time_count, err);
}

bool lv_grid_reshape(lv_grid *self, lv_error *err)
{
    if (!turn_times(self, err)) {
        return false;
    }
    if (self->shape == LV_SHAPE_WIDE && self->table.lacks_header) {
        lv_error_set(err, LV_BAD_INPUT, LV_NO_HEADER);
        if (self->columns[0].head.kind == LV_CELL_WORDS && self->width > 2) {
            lv_error_append(err, ", or if this one holds the times, begin it with \"species\"");
        }
        return lv_table_blame_at(&self->table, (lv_cell_place){self->table.header_line, 0, ""},
                                 err);
    }
    if (self->rows == 0) {
        return lv_reject(err, "%s has no counts", self->table.name);
    }
    lv_grid_survey(self);
    return lv_grid_stack(self, err);
}
