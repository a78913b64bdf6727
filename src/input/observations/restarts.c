#include "input/observations/restarts.h"

enum {
    LONG_RUN = 3, /* times, on average, in runs that do not start together; shuffled rows give 2 */
    FEW = 4       /* one row in this many may be out of place, or repeat a time, by accident */
};

lv_row_keys lv_row_keys_of(lv_grid *grid)
{
    lv_pool *pool = &grid->pool;
    lv_row_keys self = {grid, .times = lv_partition_by_value(pool, grid->times, grid->rows)};
    self.species = grid->species != NULL ? lv_grid_groups(pool, grid->species, true)
                                         : lv_partition_whole(pool, grid->rows);
    self.keys = lv_partition_cross(pool, self.times, self.species);
    size_t rises = 0, falls = 0;
    for (size_t row = 1; row < grid->rows; row++) {
        rises += grid->times[row] > grid->times[row - 1];
        falls += grid->times[row] < grid->times[row - 1];
    }
    self.direction = falls > rises ? -1 : 1;
    return self;
}

size_t lv_row_keys_repeats(const lv_row_keys *self, lv_partition groups)
{
    return self->grid->rows - lv_partition_count_cross(&self->grid->pool, groups, self->keys);
}

static double time_at(const lv_row_keys *self, size_t row)
{
    return self->direction * self->grid->times[row];
}

bool lv_row_keys_go_back(const lv_row_keys *self, size_t from, size_t to)
{
    const bool has_gap = self->grid->blocks[from] != self->grid->blocks[to];
    return time_at(self, to) < time_at(self, from) ||
           (has_gap && time_at(self, to) == time_at(self, from));
}

/* The rows of each series, cut wherever time starts again. */
typedef struct {
    lv_partition runs;
    size_t breaks, breaks_at_gaps;
    size_t slips;        /* steps back that are too short to be a new start */
    size_t first_back;   /* the row of the first of either; or 0 */
    size_t idle_gap;     /* the first row after an empty one over which time runs on; or 0 */
    bool start_together; /* each run at the time of the first in its series */
} cutting;

typedef struct {
    bool has_begun;
    size_t first, start, last; /* rows: of the series, and of its present run */
} progress;

/* `before` is the run's last row of the same species. */
static bool is_new_start(const lv_row_keys *keys, const progress *series, size_t before, size_t row,
                         cutting *cut)
{
    const size_t *blocks = keys->grid->blocks;
    const bool has_gap = blocks[series->last] != blocks[row];
    if (!lv_row_keys_go_back(keys, before, row)) {
        cut->idle_gap =
            cut->idle_gap == 0 && has_gap && series->last + 1 == row ? row : cut->idle_gap;
        return false;
    }
    const bool is_far =
        2 * time_at(keys, row) < time_at(keys, series->start) + time_at(keys, before);
    cut->first_back = cut->first_back == 0 ? row : cut->first_back;
    cut->slips += !is_far && !has_gap;
    cut->breaks += is_far || has_gap;
    cut->breaks_at_gaps += has_gap;
    return is_far || has_gap;
}

static cutting cut_runs(const lv_row_keys *keys)
{
    lv_grid *grid = keys->grid;
    const lv_partition strands = lv_partition_cross(&grid->pool, grid->series, keys->species);
    cutting cut = {.runs = lv_partition_whole(&grid->pool, grid->rows), .start_together = true};
    progress *all = LV_NEW(&grid->pool, progress, grid->series.count);
    size_t *ends = LV_NEW(&grid->pool, size_t, strands.count); /* one past each strand's last row */
    cut.runs.count = 0;
    for (size_t row = 0; !grid->pool.failed && row < grid->rows; row++) {
        progress *series = &all[grid->series.of[row]];
        size_t *end = &ends[strands.of[row]];
        if (!series->has_begun ||
            (*end > series->start && is_new_start(keys, series, *end - 1, row, &cut))) {
            series->first = series->has_begun ? series->first : row;
            series->has_begun = true;
            series->start = row;
            cut.start_together &= grid->times[row] == grid->times[series->first];
            cut.runs.of[row] = cut.runs.count++;
        }
        cut.runs.of[row] = cut.runs.of[series->start];
        series->last = row;
        *end = row + 1;
    }
    return cut;
}

/* The number of groups that have a single time. */
static size_t count_instants(const lv_row_keys *keys, lv_partition groups)
{
    const size_t *times = lv_partition_spread(&keys->grid->pool, groups, keys->times);
    size_t count = 0;
    for (size_t k = 0; times != NULL && k < groups.count; k++) {
        count += times[k] == 1;
    }
    return count;
}

/* Whether each run has all the species of its series. If not, it cannot be told which go together.
 */
static bool are_complete(const lv_row_keys *keys, lv_partition runs)
{
    lv_grid *grid = keys->grid;
    const size_t *of_run = lv_partition_spread(&grid->pool, runs, keys->species);
    const size_t *of_series = lv_partition_spread(&grid->pool, grid->series, keys->species);
    for (size_t row = 0; !grid->pool.failed && row < grid->rows; row++) {
        if (of_run[runs.of[row]] != of_series[grid->series.of[row]]) {
            return false;
        }
    }
    return true;
}

static bool are_series(const lv_row_keys *keys, const cutting *cut)
{
    lv_grid *grid = keys->grid;
    const size_t instants = count_instants(keys, cut->runs) - count_instants(keys, grid->series);
    const size_t times = lv_partition_count_cross(&grid->pool, cut->runs, keys->times);
    if (cut->breaks == 0 || !are_complete(keys, cut->runs)) {
        return false;
    }
    if (cut->breaks == cut->breaks_at_gaps) {
        return true;
    }
    return grid->time_form != LV_TIME_CLOCK &&
           (cut->start_together
                ? 2 * instants <= cut->runs.count
                : instants == 0 && cut->slips == 0 && times >= LONG_RUN * cut->runs.count);
}

bool lv_restarts_make_series(const lv_row_keys *keys)
{
    const cutting cut = cut_runs(keys);
    return are_series(keys, &cut) && lv_row_keys_repeats(keys, cut.runs) == 0;
}

static void adopt(lv_grid *grid, lv_partition runs)
{
    const size_t *siblings = lv_partition_spread(&grid->pool, grid->series, runs);
    size_t *begun = LV_NEW(&grid->pool, size_t, grid->series.count);
    grid->runs = LV_NEW(&grid->pool, size_t, runs.count);
    for (size_t row = 0, seen = 0; !grid->pool.failed && row < grid->rows; row++) {
        const size_t series = grid->series.of[row];
        if (runs.of[row] == seen) {
            grid->runs[seen++] = siblings[series] > 1 ? ++begun[series] : 0;
        }
    }
    grid->series = runs;
}

static bool reject_disorder(const lv_grid *grid, size_t row, lv_error *err)
{
    const lv_column *time = &grid->time->kept;
    if (grid->time_form == LV_TIME_CLOCK) {
        return lv_column_reject(time, row, &grid->table, err,
                                "the clock goes back to %s, which could be the next day or another "
                                "series; add a column of dates, or a \"replicate\" column",
                                time->cells[row].text);
    }
    return lv_column_reject(
        time, row, &grid->table, err,
        "time goes back to %s, but the rows do not fall into series; add a \"replicate\" column, "
        "or if they are all counts of one culture, give --columns replicate=none",
        time->cells[row].text);
}

/* In a long table a block may lack a species, so that its time does not start again there. Blocks
 * of one species each could be monocultures, or the parts of a mixture. */
static bool split_long_blocks(const lv_row_keys *keys, size_t first_back, lv_error *err)
{
    lv_grid *grid = keys->grid;
    const lv_partition blocks = lv_partition_cross(&grid->pool, grid->series, lv_grid_blocks(grid));
    if (lv_row_keys_repeats(keys, blocks) > 0 || 2 * count_instants(keys, blocks) > blocks.count) {
        return true;
    }
    if (lv_partition_count_cross(&grid->pool, blocks, keys->species) == blocks.count) {
        return reject_disorder(grid, first_back, err);
    }
    adopt(grid, blocks);
    grid->is_split_at_gaps = true;
    return true;
}

static void remark_on_order(lv_grid *grid, const cutting *cut, bool is_split)
{
    const lv_kept_cell *cells = grid->time->kept.cells;
    const char *line = grid->table.sheet != NULL ? "row" : "line";
    if (!is_split && cut->first_back > 0 && FEW * (cut->breaks + cut->slips) <= grid->rows &&
        grid->shape != LV_SHAPE_TIMES_ACROSS) {
        lv_grid_remark(grid,
                       "time goes back to %s in %s %u; that was taken for a row out of order, and "
                       "not for a new series.",
                       cells[cut->first_back].text, line, (unsigned)cells[cut->first_back].line);
    }
    if (cut->idle_gap > 0 && grid->species == NULL) {
        lv_grid_remark(
            grid, "time runs on over the empty row before %s %u, so no new series starts there.",
            line, (unsigned)cells[cut->idle_gap].line);
    }
}

/* Where there is only one time, it starts again with every row: they are inocula, or end points. */
static void split_every_row(lv_grid *grid)
{
    lv_partition rows = lv_partition_whole(&grid->pool, grid->rows);
    for (rows.count = 0; rows.count < rows.rows; rows.count++) {
        rows.of[rows.count] = rows.count;
    }
    adopt(grid, rows);
    grid->is_split_at_restarts = true;
}

bool lv_split_at_restarts(const lv_row_keys *keys, lv_error *err)
{
    lv_grid *grid = keys->grid;
    const size_t repeats = lv_row_keys_repeats(keys, grid->series);
    if (keys->times.count == 1 && keys->species.count == 1 && repeats > 0) {
        split_every_row(grid);
        return lv_pool_check(&grid->pool, err);
    }
    const cutting cut = cut_runs(keys);
    if (keys->species.count > 1 && repeats > 0 && !split_long_blocks(keys, cut.first_back, err)) {
        return false;
    }
    if (grid->is_split_at_gaps) {
        return lv_pool_check(&grid->pool, err);
    }
    const bool is_split = are_series(keys, &cut);
    if (!lv_pool_check(&grid->pool, err)) {
        return false;
    }
    if (is_split) {
        adopt(grid, cut.runs);
        grid->is_split_at_gaps = cut.breaks_at_gaps > 0;
        grid->is_split_at_restarts = cut.breaks > cut.breaks_at_gaps;
    } else if (cut.first_back > 0 &&
               (FEW * repeats > grid->rows || grid->time_form == LV_TIME_CLOCK)) {
        return reject_disorder(grid, cut.first_back, err);
    }
    remark_on_order(grid, &cut, is_split);
    return lv_pool_check(&grid->pool, err);
}
