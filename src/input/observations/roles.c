#include "input/observations/roles.h"

#include "input/observations/clock.h"
#include "input/observations/design.h"
#include "input/observations/reshape.h"
#include "input/table/headings.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    NAMES_TRIED = 1000, /* rows of a column in which the model's species are looked for */
    FEWEST_IN_LINE = 6, /* rows that show a column to go in step with others */
    MOSTLY = 4          /* words for each number, in remarks that have a few */
};

/* A sum that was typed with three digits agrees to this part. */
static const double TYPED = 5e-3;

/* Counts of a slow population may be nearly in line with time, so another clock must be closer. */
static const double IN_LINE = 1e-4;

typedef bool column_test(lv_grid *grid, const lv_grid_column *column);

/* Gives the role to the one column that passes the test. None leaves `chosen` NULL. */
static bool choose(lv_grid *self, column_test *test, lv_role role, lv_grid_column **chosen,
                   lv_error *err)
{
    const char *key = role == LV_ROLE_SPECIES ? "species" : "value";
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (c == *chosen || !test(self, c)) {
            continue;
        }
        if (*chosen != NULL) {
            const char *first = (*chosen)->kept.heading;
            lv_error_set(err, LV_BAD_INPUT,
                         "%s: both \"%s\" and \"%s\" could be the %s column; choose with --columns "
                         "%s=COLUMN",
                         self->table.name, first, c->kept.heading, key, key);
            if (role == LV_ROLE_VALUE && self->map->infers_species) {
                lv_error_append(err, ", or if they are species, give --columns \"replicate=%s\"",
                                self->species->kept.heading);
            }
            return false;
        }
        *chosen = c;
    }
    if (*chosen != NULL) {
        (*chosen)->meaning.role = role;
    }
    return true;
}

static lv_grid_column *with_role(const lv_grid *self, lv_role role)
{
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (c->meaning.role == role) {
            return c;
        }
    }
    return NULL;
}

static bool is_told_species(lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    return column->meaning.role == LV_ROLE_SPECIES;
}

static bool holds_known_species(lv_grid *grid, const lv_grid_column *column)
{
    const lv_kept_cell *cells = column->kept.cells;
    const bool may = lv_grid_is_undecided(column) && lv_grid_is_words(column) &&
                     !lv_heading_is(column->kept.heading, LV_HEADS_SERIES);
    for (size_t row = 0; may && row < grid->rows && row < NAMES_TRIED; row++) {
        if ((row == 0 || strcmp(cells[row].text, cells[row - 1].text) != 0) &&
            lv_column_map_find(grid->map, cells[row].text).role == LV_ROLE_COUNTS) {
            return true;
        }
    }
    return false;
}

static bool is_headed_species(lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    return lv_grid_is_undecided(column) && lv_same_label(column->kept.heading, "species");
}

/* "species 1", over numbers, is a column of counts, unless those are known to be elsewhere. */
static bool is_headed_like_species(lv_grid *grid, const lv_grid_column *column)
{
    return lv_grid_is_undecided(column) && (lv_grid_is_words(column) || grid->value != NULL) &&
           lv_heading_is(column->kept.heading, LV_HEADS_SPECIES);
}

static bool is_headed_values(lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    return lv_grid_is_undecided(column) && !lv_grid_is_words(column) && column->numbers > 0 &&
           lv_heading_is(column->kept.heading, LV_HEADS_VALUES);
}

/* Beside a mean, n is the number of samples. */
static bool is_surely_values(lv_grid *grid, const lv_grid_column *column)
{
    return is_headed_values(grid, column) && !lv_same_label(column->kept.heading, "n");
}

static bool holds_names(lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    const char *heading = column->kept.heading;
    return lv_grid_is_undecided(column) && lv_grid_is_words(column) && column->blanks == 0 &&
           !column->is_constant && !lv_grid_is_timelike(column) && heading != lv_title_heading &&
           !lv_heading_is(heading, LV_HEADS_SERIES) && !lv_heading_is(heading, LV_HEADS_REMARKS);
}

/* Whether the counts are all in one column, whose heading names no species. */
static bool has_nameless_counts(lv_grid *self)
{
    size_t count = 0;
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        count +=
            is_headed_values(self, c) && c->kept.heading[strcspn(c->kept.heading, " _")] == '\0';
    }
    return self->value != NULL || (count == 1 && self->map->infers_species);
}

/* What is surest comes first. A table with a column for some species is wide. */
static bool find_species_column(lv_grid *self, lv_error *err)
{
    static column_test *const TESTS[] = {holds_known_species, is_headed_species,
                                         is_headed_like_species, holds_names};
    self->value = with_role(self, LV_ROLE_VALUE);
    const bool is_single = lv_column_map_is_single(self->map) && self->value != NULL;
    const size_t tests = with_role(self, LV_ROLE_COUNTS) != NULL ? 0
                         : is_single                             ? 1
                                     : LV_COUNT(TESTS) - !has_nameless_counts(self);
    bool ok = choose(self, is_told_species, LV_ROLE_SPECIES, &self->species, err);
    for (size_t k = 0; ok && self->species == NULL && k < tests; k++) {
        ok = choose(self, TESTS[k], LV_ROLE_SPECIES, &self->species, err);
    }
    if (self->species != NULL) {
        lv_grid_fill_down(self->species);
        self->shape = self->shape == LV_SHAPE_WIDE ? LV_SHAPE_LONG : self->shape;
    } else if (is_single) {
        self->value->meaning = (lv_meaning){LV_ROLE_COUNTS, .state = 0};
        self->value = NULL;
    }
    return ok &&
           (self->value == NULL || self->species != NULL ||
            lv_reject(err, "%s has no column of species; name it with --columns species=COLUMN",
                      self->table.name));
}

static bool is_complete(const lv_grid *self, const lv_grid_column *column)
{
    bool is = self->rows >= FEWEST_IN_LINE;
    for (size_t row = 0; is && row < self->rows; row++) {
        is = column->kept.cells[row].kind == LV_CELL_NUMBER;
    }
    return is;
}

/* Whole numbers that rise from row to row: by one, or even while time starts again and again. */
static bool numbers_rows(const lv_grid *self, const lv_grid_column *column)
{
    const lv_kept_cell *cells = column->kept.cells;
    bool rises = column->is_whole && is_complete(self, column);
    size_t restarts = 0;
    for (size_t row = 1; rises && row < self->rows; row++) {
        rises = cells[row].value > cells[row - 1].value;
        restarts += self->times[row] < self->times[row - 1];
    }
    return rises && (restarts > 1 ||
                     cells[self->rows - 1].value - cells[0].value == (double)(self->rows - 1));
}

static bool runs_with_time(const lv_grid *self, const lv_grid_column *column)
{
    const lv_kept_cell *cells = column->kept.cells;
    size_t far = 0;
    for (size_t row = 0; row < self->rows; row++) {
        far = fabs(self->times[row] - self->times[0]) > fabs(self->times[far] - self->times[0])
                  ? row
                  : far;
    }
    const double rise = cells[far].value - cells[0].value, run = self->times[far] - self->times[0];
    bool is_in_line = is_complete(self, column) && rise / run > 0;
    size_t between = 0;
    for (size_t row = 1; is_in_line && row < self->rows; row++) {
        const double part = (self->times[row] - self->times[0]) / run;
        is_in_line = fabs((cells[row].value - cells[0].value) / rise - part) < IN_LINE;
        between += part != 0 && part != 1;
    }
    return is_in_line && between > 1;
}

/* Whether it has no number but zero, as a species has where it is absent. */
static bool is_nothing(const lv_grid_column *column)
{
    for (size_t row = 0; row < column->kept.count; row++) {
        if (column->kept.cells[row].kind == LV_CELL_NUMBER && column->kept.cells[row].value != 0) {
            return false;
        }
    }
    return !lv_grid_is_words(column);
}

/* Among species with names of two letters, SE is one too. */
static bool is_measurement(const lv_grid *grid, const lv_grid_column *column)
{
    const char *heading = column->kept.heading;
    bool is = lv_heading_is(heading, LV_HEADS_MEASUREMENT);
    const bool is_code = is && strlen(heading) == 2 && isupper((unsigned char)heading[0]);
    for (const lv_grid_column *c = grid->columns; is_code && c < grid->columns + grid->width; c++) {
        is &= strlen(c->kept.heading) != 2 || c == grid->time ||
              lv_heading_is(c->kept.heading, LV_HEADS_MEASUREMENT) ||
              lv_heading_is(c->kept.heading, LV_HEADS_NUMBERING);
    }
    return is;
}

/* The role of a column that holds no counts; or undecided, if it may hold some. */
static lv_role role_by_contents(const lv_row_keys *keys, const lv_grid_column *column,
                                lv_steadiness steadiness)
{
    const lv_grid *grid = keys->grid;
    const char *heading = column->kept.heading;
    if (column->numbers + column->words == 0) {
        return LV_ROLE_EMPTY;
    }
    if (lv_heading_is(heading, LV_HEADS_REMARKS)) {
        return LV_ROLE_REMARKS;
    }
    if (is_nothing(column) && !column->is_shared) {
        return LV_ROLE_UNDECIDED;
    }
    if (column->is_constant && keys->times.count > 1) {
        return lv_grid_is_words(column) && column->blanks > 0 ? LV_ROLE_REMARKS : LV_ROLE_CONSTANT;
    }
    if (steadiness == LV_STEADY && !column->is_constant) {
        return LV_ROLE_LABEL;
    }
    if (lv_grid_is_timelike(column)) {
        return LV_ROLE_OTHER_TIME;
    }
    if (column->words - column->spoilt > MOSTLY * column->numbers + column->spoilt) {
        return LV_ROLE_REMARKS;
    }
    if (column->head.text[0] == '\0' && column == grid->columns) {
        return LV_ROLE_NUMBERING;
    }
    if (lv_heading_is(heading, LV_HEADS_VALUES) && !column->is_shared) {
        return LV_ROLE_UNDECIDED;
    }
    if (numbers_rows(grid, column) ||
        (column->is_whole && lv_heading_is(heading, LV_HEADS_NUMBERING))) {
        return LV_ROLE_NUMBERING;
    }
    if (runs_with_time(grid, column)) {
        return LV_ROLE_OTHER_TIME;
    }
    return column->is_shared || is_measurement(grid, column) ? LV_ROLE_MEASUREMENT
                                                             : LV_ROLE_UNDECIDED;
}

/* Of a column whose name could be a parameter's or a species'. */
static bool is_condition(const lv_grid_column *column, lv_role role, lv_steadiness steadiness)
{
    if (column->meaning.parameter == NULL || lv_grid_is_words(column)) {
        return false;
    }
    const bool holds = role == LV_ROLE_CONSTANT || role == LV_ROLE_LABEL || steadiness == LV_STEPS;
    return holds || (column->meaning.is_in_formula &&
                     (steadiness >= LV_SWITCHES || role == LV_ROLE_MEASUREMENT));
}

/* Zeros and ones, among measurements that are not whole numbers. */
static bool is_flag(const lv_grid *grid, const lv_grid_column *column)
{
    bool is = is_complete(grid, column) && !column->is_constant, has_fractions = false;
    for (size_t row = 0; is && row < grid->rows; row++) {
        is = column->kept.cells[row].value == 0 || column->kept.cells[row].value == 1;
    }
    for (const lv_grid_column *c = grid->columns; is && c < grid->columns + grid->width; c++) {
        has_fractions |= c != grid->time && !c->is_whole;
    }
    return has_fractions;
}

/* Whole numbers from 1. */
static bool could_number(const lv_grid *grid, const lv_grid_column *column)
{
    bool could = column->is_whole && is_complete(grid, column);
    for (size_t row = 0; could && row < grid->rows; row++) {
        could = column->kept.cells[row].value > 0;
    }
    return could;
}

static bool set_aside(const lv_row_keys *keys, lv_grid_column *column, lv_error *err)
{
    const lv_grid *grid = keys->grid;
    const char *heading = column->kept.heading;
    const lv_steadiness steadiness = lv_design_steadiness(keys, column);
    const lv_role role = role_by_contents(keys, column, steadiness);
    column->meaning.role = is_condition(column, role, steadiness) ? LV_ROLE_CONDITION : role;
    if (!lv_grid_is_undecided(column) || !grid->map->infers_species || grid->species != NULL) {
        return true;
    }
    const bool is_doubtful = (steadiness == LV_STEPS && column->numbers == grid->rows) ||
                             is_flag(grid, column) ||
                             (steadiness == LV_RECURS && could_number(grid, column));
    return !is_doubtful ||
           lv_reject(
               err,
               "%s: \"%s\" has so few values that it could be a label as well as a count; give "
               "--columns \"replicate=%s\" or \"ignore=%s\", or list the species with --columns",
               grid->table.name, heading, heading, heading);
}

static bool holds_numbers(lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    return lv_grid_is_undecided(column) && !is_nothing(column);
}

/* In the last resort: a parameter may be called N, and counts may happen to be 1, 2, 3, 4. */
static bool holds_any_numbers(lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    const lv_role role = column->meaning.role;
    return !column->meaning.is_told && column->head.text[0] != '\0' && column->numbers > 0 &&
           (role == LV_ROLE_UNDECIDED || role == LV_ROLE_CONDITION || role == LV_ROLE_NUMBERING ||
            role == LV_ROLE_OTHER_TIME);
}

static bool find_value_column(lv_grid *self, lv_error *err)
{
    static column_test *const TESTS[] = {is_surely_values, holds_numbers, holds_any_numbers};
    bool ok = true;
    for (size_t k = 0; ok && self->value == NULL && k < LV_COUNT(TESTS); k++) {
        ok = choose(self, TESTS[k], LV_ROLE_VALUE, &self->value, err);
    }
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (lv_grid_is_undecided(c) || c->meaning.role == LV_ROLE_COUNTS) {
            c->meaning.role = LV_ROLE_MEASUREMENT;
        }
    }
    return ok && (self->value != NULL ||
                  lv_reject(err, "%s has a column of species but none of their counts",
                            self->table.name));
}

static bool may_be_species(const lv_grid_column *column)
{
    return lv_grid_is_undecided(column) || column->meaning.role == LV_ROLE_COUNTS;
}

/* Sets aside the one column that is the sum of two or more others in every row. */
static void find_total(lv_grid *self)
{
    double *sums = LV_NEW(&self->pool, double, self->rows);
    size_t parts = 0, totals = 0;
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        parts += may_be_species(c) && !is_nothing(c);
        for (size_t row = 0; sums != NULL && may_be_species(c) && row < self->rows; row++) {
            sums[row] += c->kept.cells[row].kind == LV_CELL_NUMBER ? c->kept.cells[row].value : 0;
        }
    }
    lv_grid_column *total = NULL;
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        bool is_sum = sums != NULL && parts > 2 && lv_grid_is_undecided(c) && is_complete(self, c);
        for (size_t row = 0; is_sum && row < self->rows; row++) {
            is_sum = fabs(2 * c->kept.cells[row].value - sums[row]) <= TYPED * sums[row];
        }
        total = is_sum ? c : total;
        totals += is_sum;
    }
    if (totals == 1) {
        total->meaning.role = LV_ROLE_TOTAL;
    }
}

static bool name_species(lv_grid *self, lv_error *err)
{
    if (self->map->infers_species) {
        find_total(self);
    }
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        if (!lv_grid_is_undecided(c)) {
            continue;
        }
        c->meaning.role = LV_ROLE_UNMATCHED;
        if (self->map->infers_species && c->head.text[0] == '\0') {
            return lv_reject(err, "%s: %s has no name in the header", self->table.name,
                             c->kept.heading);
        }
        if (self->map->infers_species &&
            !lv_column_map_adopt(self->map, c->kept.heading, &c->meaning, err)) {
            return false;
        }
    }
    return true;
}

bool lv_grid_interpret(lv_grid *self, lv_error *err)
{
    lv_grid_survey(self);
    if (!lv_grid_reshape(self, err) || !lv_grid_find_time(self, err) ||
        !find_species_column(self, err)) {
        return false;
    }
    const lv_row_keys keys = lv_row_keys_of(self);
    bool ok = lv_design_find(&keys, err);
    for (lv_grid_column *c = self->columns; c < self->columns + self->width; c++) {
        ok = ok && (!lv_grid_is_undecided(c) || set_aside(&keys, c, err));
    }
    return ok && (self->species != NULL ? find_value_column : name_species)(self, err) &&
           lv_pool_check(&self->pool, err);
}
