#include "input/observations/design.h"

#include "input/observations/clock.h"
#include "input/table/headings.h"

#include <math.h>

/* Of the times of its series, the part that each value of a label lasts through. A count that
 * recurs by chance lasts through few; and with first and last counts alone, any lasts through half.
 */
static const double LASTING = 0.75, HALF = 0.5;

/* Of the values of a numbered label, the part that may be of a culture with a single count. */
static const double STRAYS = 0.1;

enum {
    FEW = 4,      /* counts that last by chance still leave more than one repeat in this many */
    LONG_STEP = 3 /* times, on average, for which a number holds if it is no count */
};

/* What a column would do to the series so far. */
typedef struct {
    size_t groups, instants; /* the second have a single time */
    size_t times;            /* of all the groups together */
    double lasting; /* those, as a part of the times of their series; all, if they start together */
    size_t repeats;
    bool is_balanced;                    /* every time of every group has the same number of rows */
    size_t changes, changes_at_restarts; /* from row to row of a series */
} effect;

static void count_changes(const lv_row_keys *keys, lv_pool *pool, lv_partition values,
                          effect *found)
{
    const lv_partition series = keys->grid->series;
    size_t *ends = LV_NEW(pool, size_t, series.count); /* one past the last row of each */
    for (size_t row = 0; ends != NULL && row < values.rows; row++) {
        size_t *end = &ends[series.of[row]];
        if (*end > 0 && values.of[*end - 1] != values.of[row]) {
            found->changes++;
            found->changes_at_restarts += lv_row_keys_go_back(keys, *end - 1, row);
        }
        *end = row + 1;
    }
}

static bool is_balanced(lv_pool *pool, lv_partition cells)
{
    size_t *sizes = LV_NEW(pool, size_t, cells.count);
    for (size_t row = 0; sizes != NULL && row < cells.rows; row++) {
        if (++sizes[cells.of[row]] * cells.count > cells.rows) {
            return false;
        }
    }
    return true;
}

/* Cultures that were counted on different days still have the first in common. */
static bool start_together(const lv_grid *grid, lv_pool *pool, lv_partition groups)
{
    double *starts = LV_NEW(pool, double, groups.count + grid->series.count);
    if (pool->failed) {
        return false;
    }
    double *series_starts = starts + groups.count;
    for (size_t k = 0; k < groups.count + grid->series.count; k++) {
        starts[k] = INFINITY;
    }
    for (size_t row = 0; row < grid->rows; row++) {
        starts[groups.of[row]] = fmin(starts[groups.of[row]], grid->times[row]);
        series_starts[grid->series.of[row]] =
            fmin(series_starts[grid->series.of[row]], grid->times[row]);
    }
    bool together = true;
    for (size_t row = 0; together && row < grid->rows; row++) {
        together = starts[groups.of[row]] == series_starts[grid->series.of[row]];
    }
    return together;
}

static effect effect_of_values(const lv_row_keys *keys, lv_partition values)
{
    lv_grid *grid = keys->grid;
    lv_pool pool = {.failed = grid->pool.failed};

    const lv_partition groups = lv_partition_cross(&pool, grid->series, values);
    const size_t *own = lv_partition_spread(&pool, groups, keys->times);
    const size_t *whole = lv_partition_spread(&pool, grid->series, keys->times);
    const lv_partition cells = lv_partition_cross(&pool, groups, keys->keys);
    effect found = {groups.count, .repeats = grid->rows - cells.count,
                    .is_balanced = is_balanced(&pool, cells)};
    size_t possible = 0;
    for (size_t row = 0, seen = 0; !pool.failed && row < grid->rows; row++) {
        if (groups.of[row] == seen) {
            const size_t of_series = whole[grid->series.of[row]];
            found.instants += own[seen] == 1 && of_series > 1;
            found.times += own[seen++];
            possible += of_series;
        }
    }
    const bool are_long = found.instants == 0 && found.times >= LONG_STEP * found.groups;
    found.lasting = are_long && start_together(grid, &pool, groups)
                        ? 1
                        : (double)found.times / (double)possible;
    count_changes(keys, &pool, values, &found);
    grid->pool.failed |= pool.failed;
    lv_pool_free(&pool);
    return found;
}

static effect effect_of(const lv_row_keys *keys, const lv_grid_column *column)
{
    const lv_partition values = lv_grid_groups(&keys->grid->pool, column, false);
    const effect found = effect_of_values(keys, values);
    lv_pool_release(&keys->grid->pool, values.of);
    return found;
}

static void split_by(lv_grid *grid, lv_grid_column *column)
{
    grid->series =
        lv_partition_cross(&grid->pool, grid->series, lv_grid_groups(&grid->pool, column, false));
    column->tells_series = true;
    if (column->meaning.role != LV_ROLE_CONDITION) {
        column->meaning.role = column->meaning.parameter != NULL && !lv_grid_is_words(column)
                                   ? LV_ROLE_CONDITION
                                   : LV_ROLE_SERIES;
    }
}

static bool is_headed_as_label(const lv_grid *grid, const lv_grid_column *column)
{
    const bool has_titles = column->kept.heading == lv_title_heading && column->blanks == 0;
    return lv_grid_is_undecided(column) && !grid->map->told[LV_ROLE_SERIES] &&
           column->blanks < grid->rows &&
           (has_titles || (lv_heading_is(column->head.text, LV_HEADS_SERIES) &&
                           !lv_heading_is(column->head.text, LV_HEADS_VALUES)));
}

static bool is_changing_condition(const lv_grid_column *column)
{
    return column->meaning.role == LV_ROLE_CONDITION && !column->is_constant;
}

static bool has_changing_conditions(const lv_grid *grid)
{
    for (size_t c = 0; c < grid->width; c++) {
        if (is_changing_condition(&grid->columns[c])) {
            return true;
        }
    }
    return false;
}

/* A heading is not believed if it would leave most series with one time, and nothing else sets them
 * apart: such a column names samples, as where each flask is used up in counting. */
static bool take_headed(const lv_row_keys *keys, lv_grid_column *column, lv_error *err)
{
    lv_grid *grid = keys->grid;
    const bool is_told = column->meaning.role == LV_ROLE_SERIES;
    if (!is_told && !is_headed_as_label(grid, column)) {
        return true;
    }
    lv_grid_fill_down(column);
    const effect found = effect_of(keys, column);
    if (!is_told && 2 * found.instants > found.groups && !has_changing_conditions(grid)) {
        column->meaning.role = column->is_whole ? LV_ROLE_NUMBERING : LV_ROLE_UNDECIDED;
        return true;
    }
    for (size_t row = 0; row < grid->rows; row++) {
        if (column->kept.cells[row].text[0] == '\0') {
            return lv_column_reject(&column->kept, row, &grid->table, err,
                                    "the cell is empty; every row needs its replicate");
        }
    }
    split_by(grid, column);
    return true;
}

/* A label may be written only where its series starts. */
static void fill_from_restarts(const lv_row_keys *keys, lv_grid_column *column)
{
    size_t written = 0;
    for (size_t row = 1; row < column->kept.count; row++) {
        if (column->kept.cells[row].text[0] != '\0') {
            if (!lv_row_keys_go_back(keys, row - 1, row)) {
                return;
            }
            written++;
        }
    }
    if (written > 0) {
        lv_grid_fill_down(column);
    }
}

static bool may_be_label(const lv_grid *grid, const lv_grid_column *column)
{
    const char *heading = column->kept.heading;
    if (column->tells_series || column->is_constant ||
        (!lv_grid_is_words(column) && column->blanks > 0)) {
        return false;
    }
    return column->meaning.role == LV_ROLE_CONDITION ||
           (lv_grid_is_undecided(column) && !grid->map->told[LV_ROLE_SERIES] &&
            !lv_heading_is(heading, LV_HEADS_REMARKS));
}

/* What is known of the series so far. */
typedef struct {
    size_t repeats;
    bool are_in_runs; /* time starts again for each, so that no column is needed to sort them out */
    bool are_crossed; /* several lasting columns together sort them out */
} evidence;

static bool marks_restarts(const lv_grid *grid, bool is_words, effect found, bool helps)
{
    const size_t others = found.changes - found.changes_at_restarts;
    if (others == 0) {
        return found.changes > 0;
    }
    return helps && FEW * others <= found.changes &&
           (is_words || LONG_STEP * found.changes <= grid->rows);
}

static bool sorts_out(const lv_grid_column *column, effect found, evidence known)
{
    if (lv_grid_is_words(column)) {
        return found.repeats == 0 || found.lasting >= LASTING;
    }
    return (found.repeats == 0 && column->is_whole && found.lasting > HALF) ||
           (found.lasting >= LASTING &&
            (FEW * found.repeats <= known.repeats || found.is_balanced || known.are_crossed));
}

/* Numbers need better evidence than words, as they could be counts. A second clock, such as the
 * hour beside the day, labels only whole runs, as a year does. */
static bool separates(const lv_row_keys *keys, const lv_grid_column *column, effect found,
                      evidence known)
{
    const bool is_words = lv_grid_is_words(column), helps = found.repeats < known.repeats;
    if ((double)found.instants > (is_words ? HALF : STRAYS) * (double)found.groups ||
        (!helps && keys->species.count > 1)) {
        return false;
    }
    return marks_restarts(keys->grid, is_words, found, helps && column->blanks == 0) ||
           (helps && !known.are_in_runs && column->blanks == 0 &&
            (keys->times.count > 1 || is_words) && sorts_out(column, found, known) &&
            !lv_grid_is_timelike(column));
}

static evidence weigh(const lv_row_keys *keys)
{
    lv_grid *grid = keys->grid;
    evidence known = {lv_row_keys_repeats(keys, grid->series),
                      .are_in_runs = lv_restarts_make_series(keys)};
    if (known.repeats == 0 || known.are_in_runs) {
        return known;
    }
    lv_partition all = grid->series;
    for (const lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        if (may_be_label(grid, c) && effect_of(keys, c).lasting >= LASTING) {
            all = lv_partition_cross(&grid->pool, all, lv_grid_groups(&grid->pool, c, false));
        }
    }
    const effect together = effect_of_values(keys, all);
    known.are_crossed = FEW * together.repeats <= known.repeats && together.lasting > HALF;
    return known;
}

/* The coarsest column that alone leaves no time repeated; or NULL. */
static lv_grid_column *find_sufficient(const lv_row_keys *keys, evidence known)
{
    const lv_grid *grid = keys->grid;
    lv_grid_column *best = NULL;
    size_t fewest = LV_NONE;
    for (lv_grid_column *c = grid->columns; known.repeats > 0 && c < grid->columns + grid->width;
         c++) {
        const effect found =
            may_be_label(grid, c) ? effect_of(keys, c) : (effect){.repeats = known.repeats};
        if (found.repeats == 0 && found.groups < fewest && separates(keys, c, found, known)) {
            best = c;
            fewest = found.groups;
        }
    }
    return best;
}

static void take_by_contents(const lv_row_keys *keys)
{
    lv_grid *grid = keys->grid;
    const size_t before = grid->series.count;
    for (lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        if (lv_grid_is_undecided(c) && c->blanks > 0) {
            fill_from_restarts(keys, c);
        }
    }
    evidence known = weigh(keys);
    lv_grid_column *sufficient = find_sufficient(keys, known);
    if (sufficient != NULL) {
        split_by(grid, sufficient);
        known.repeats = 0;
    }
    for (lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        const effect found = may_be_label(grid, c) ? effect_of(keys, c) : (effect){0};
        if (found.groups > grid->series.count && separates(keys, c, found, known)) {
            split_by(grid, c);
            known.repeats = found.repeats;
        }
    }
    grid->is_split_by_contents = grid->series.count > before;
}

/* Rows that have one time but different conditions are of different cultures, however few times
 * each has: a row may be the end of a culture whose start the conditions give. */
static void take_conflicting(const lv_row_keys *keys)
{
    lv_grid *grid = keys->grid;
    const size_t repeats = lv_row_keys_repeats(keys, grid->series);
    bool conflicts = false;
    for (const lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        conflicts = conflicts || (is_changing_condition(c) && c->blanks == 0 &&
                                  effect_of(keys, c).repeats < repeats);
    }
    if (!conflicts || lv_restarts_make_series(keys)) {
        return;
    }
    for (lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        if (is_changing_condition(c) && c->blanks == 0) {
            split_by(grid, c);
        }
    }
    grid->is_split_by_contents = true;
}

/* Labels that differ only in case or punctuation are a slip of the pen, if their times fit
 * together. */
static void merge_spellings(const lv_row_keys *keys)
{
    lv_grid *grid = keys->grid;
    lv_partition merged = lv_partition_whole(&grid->pool, grid->rows);
    for (const lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        if (c->tells_series) {
            merged = lv_partition_cross(&grid->pool, merged, lv_grid_groups(&grid->pool, c, true));
        }
    }
    if (merged.count < grid->series.count &&
        lv_row_keys_repeats(keys, merged) == lv_row_keys_repeats(keys, grid->series)) {
        grid->series = merged;
        lv_grid_remark(
            grid,
            "labels that differ only in case, spaces or punctuation were taken to be the same.");
    }
}

/* Repeated times are left as repeated counts, which may not be what a column meant. */
static void remark_on_repeats(const lv_row_keys *keys)
{
    lv_grid *grid = keys->grid;
    for (const lv_grid_column *c = grid->columns;
         grid->repeated > 0 && c < grid->columns + grid->width; c++) {
        if (lv_grid_is_undecided(c) && (lv_grid_is_words(c) || lv_grid_is_timelike(c)) &&
            !lv_heading_is(c->kept.heading, LV_HEADS_REMARKS) &&
            effect_of(keys, c).repeats < grid->repeated) {
            lv_grid_remark(grid,
                           "rows with the same time were taken for repeated counts of one culture, "
                           "though \"%s\" differs between them; if it names cultures, give "
                           "--columns \"replicate=%s\".",
                           c->kept.heading, c->kept.heading);
            return;
        }
    }
}

bool lv_design_find(const lv_row_keys *keys, lv_error *err)
{
    lv_grid *self = keys->grid;
    self->series = lv_partition_whole(&self->pool, self->rows);
    bool ok = lv_pool_check(&self->pool, err);
    for (size_t c = 0; ok && c < self->width; c++) {
        ok = take_headed(keys, &self->columns[c], err) && lv_pool_check(&self->pool, err);
    }
    if (ok && !self->map->pools) {
        take_by_contents(keys);
        take_conflicting(keys);
        merge_spellings(keys);
        ok = lv_pool_check(&self->pool, err) && lv_split_at_restarts(keys, err);
    }
    if (ok) {
        self->repeated = lv_row_keys_repeats(keys, self->series);
        if (!self->map->pools) {
            remark_on_repeats(keys);
        }
    }
    return ok && lv_pool_check(&self->pool, err);
}

lv_steadiness lv_design_steadiness(const lv_row_keys *keys, const lv_grid_column *column)
{
    const effect found = effect_of(keys, column);
    if (found.changes == 0) {
        return found.times > found.groups ? LV_STEADY : LV_VARIES;
    }
    const bool is_seldom =
        LONG_STEP * (found.changes + keys->grid->series.count) <= keys->grid->rows;
    const bool steps = found.changes + keys->grid->series.count == found.groups &&
                       found.instants == 0 && found.times >= LONG_STEP * found.groups;
    const bool recurs = found.repeats < keys->grid->repeated && !keys->grid->map->pools &&
                        found.instants == 0 && found.times >= LONG_STEP * found.groups;
    return steps ? LV_STEPS : is_seldom ? LV_SWITCHES : recurs ? LV_RECURS : LV_VARIES;
}
