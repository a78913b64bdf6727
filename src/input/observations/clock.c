#include "input/observations/clock.h"

#include "base/date.h"
#include "input/table/headings.h"

#include <math.h>
#include <string.h>

enum {
    HOURS_PER_DAY = 24
};

/* Steps of time that were typed or added up with a few digits agree to this part. */
static const double SAME_STEP = 1e-3;

/* How the numbers of a column go from row to row. */
typedef struct {
    bool rises;      /* more often than it falls, with no cell missing */
    bool is_regular; /* and mostly by one step */
    bool counts;     /* 0, 1, 2 or 1, 2, 3, as row numbers do */
    bool falls;      /* at all */
} trend;

static trend trend_of(const lv_grid_column *column)
{
    const lv_kept_cell *cells = column->kept.cells;
    size_t ups = 0, downs = 0, lead = 0, usual = 0;
    double step = 0;
    for (size_t row = 0; row < column->kept.count; row++) {
        if (cells[row].kind != LV_CELL_NUMBER) {
            return (trend){0};
        }
        const double change = row > 0 ? cells[row].value - cells[row - 1].value : 0;
        downs += change < 0;
        if (change > 0) { /* Boyer and Moore's vote for the commonest */
            ups++;
            step = lead == 0 ? change : step;
            lead = fabs(change - step) <= SAME_STEP * step ? lead + 1 : lead - 1;
        }
    }
    for (size_t row = 1; row < column->kept.count; row++) {
        usual += fabs(cells[row].value - cells[row - 1].value - step) <= SAME_STEP * step;
    }
    return (trend){ups > downs, ups > downs && usual > 1 && 2 * usual > ups,
                   step == 1 && usual + 1 == column->kept.count &&
                       (cells[0].value == 0 || cells[0].value == 1),
                   downs > 0};
}

/* d, h and T are as often species, or a temperature. */
static bool is_initial(const char *heading)
{
    return heading[1] == '\0' && heading[0] != 't';
}

bool lv_grid_is_timelike(const lv_grid_column *column)
{
    const char *heading = column->kept.heading;
    lv_time_form form = LV_TIME_NONE;
    if (!lv_grid_is_undecided(column)) {
        return column->meaning.role == LV_ROLE_TIME;
    }
    if (!lv_grid_holds_times(column, &form) || lv_heading_is(heading, LV_HEADS_REMARKS)) {
        return false;
    }
    return form == LV_TIME_DATE || form == LV_TIME_CLOCK ||
           (lv_heading_is(heading, LV_HEADS_TIME) &&
            lv_time_form_of("", &column->head) == LV_TIME_NONE &&
            (!is_initial(heading) || trend_of(column).is_regular));
}

typedef struct {
    lv_grid_column *items[2]; /* the first ones */
    size_t count;
} candidates;

typedef bool column_test(const lv_grid *grid, const lv_grid_column *column);

static candidates gather(const lv_grid *grid, column_test *test)
{
    candidates found = {0};
    for (lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        if (test(grid, c) && found.count++ < LV_COUNT(found.items)) {
            found.items[found.count - 1] = c;
        }
    }
    return found;
}

static bool is_told(const lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    return column->meaning.role == LV_ROLE_TIME;
}

static bool is_changing_time(const lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    return !column->is_constant && lv_grid_is_timelike(column);
}

/* Whatever is below it, and even if a parameter has the name. */
static bool is_headed_so(const lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    const bool is_free = lv_grid_is_undecided(column) ||
                         (column->meaning.role == LV_ROLE_CONDITION && !column->meaning.is_told);
    const char *heading = column->kept.heading;
    return is_free && lv_heading_is(heading, LV_HEADS_TIME) &&
           (!is_initial(heading) || trend_of(column).rises);
}

static bool is_as_before(const lv_grid *grid, const lv_grid_column *column)
{
    return lv_grid_is_undecided(column) && grid->map->time_heading != NULL &&
           strcmp(column->kept.heading, grid->map->time_heading) == 0 &&
           !lv_grid_is_words(column) && !is_initial(column->kept.heading) &&
           (column->head.text[0] != '\0' || trend_of(column).counts);
}

static bool is_free(const lv_grid_column *column)
{
    return lv_grid_is_undecided(column) && !lv_heading_is(column->kept.heading, LV_HEADS_SERIES) &&
           !lv_heading_is(column->kept.heading, LV_HEADS_VALUES) &&
           !lv_heading_is(column->kept.heading, LV_HEADS_NUMBERING);
}

static bool is_evenly_spaced(const lv_grid *grid, const lv_grid_column *column)
{
    (void)grid;
    lv_time_form form = LV_TIME_NONE;
    const trend found = trend_of(column);
    return is_free(column) &&
           ((found.is_regular && !found.counts) ||
            (lv_grid_holds_times(column, &form) && form == LV_TIME_WORDED && !column->is_constant));
}

/* The index of pandas, where it starts again. */
static bool is_restarting_index(const lv_grid *grid, const lv_grid_column *column)
{
    return column->head.text[0] == '\0' && is_evenly_spaced(grid, column) && trend_of(column).falls;
}

/* Where any column may be a species, one that grows by uneven fractions is taken to be. R's numbers
 * for its rows are never times. */
static bool is_rising(const lv_grid *grid, const lv_grid_column *column)
{
    const trend found = trend_of(column);
    const bool is_unheaded = column->head.text[0] == '\0';
    return is_free(column) && found.rises &&
           !(is_unheaded && found.counts && column->kept.cells[0].value == 1) &&
           (!grid->map->infers_species || column->is_whole || is_unheaded);
}

/* Times that recur in each series and numbers of series that recur at each time look alike. */
static bool rises_and_recurs(const lv_grid *grid, const lv_grid_column *column)
{
    if (column == grid->time || !is_free(column) || !trend_of(column).rises) {
        return column == grid->time;
    }
    lv_pool pool = {0};
    const size_t values = lv_grid_groups(&pool, column, false).count;
    lv_pool_free(&pool);
    return 2 * values <= grid->rows;
}

static bool reject_none(const lv_grid *grid, lv_error *err)
{
    return lv_reject(err,
                     "%s has no column of times; name one \"time\", or say which it is with "
                     "--columns time=COLUMN",
                     grid->table.name);
}

static bool reject_two(const lv_grid *grid, candidates found, lv_error *err)
{
    const char *first = found.items[0]->kept.heading, *second = found.items[1]->kept.heading;
    if (lv_same_label(first, second)) {
        return lv_reject(err,
                         "%s: two columns are headed \"%s\"; put tables that are side by side "
                         "below each other, with an empty row between",
                         grid->table.name, first);
    }
    return lv_reject(
        err,
        "%s: both \"%s\" and \"%s\" could be the time column; choose with --columns time=COLUMN",
        grid->table.name, first, second);
}

/* With no heading that says so. */
static bool guess(lv_grid *self, lv_error *err)
{
    candidates found = gather(self, is_restarting_index);
    found = found.count > 0 ? found : gather(self, is_evenly_spaced);
    found = found.count > 0 ? found : gather(self, is_as_before);
    if (found.count == 0) {
        found = gather(self, is_rising);
        const lv_grid_column *first = found.items[0];
        if (found.count == 0 ||
            (self->map->infers_species && first->head.text[0] != '\0' && !trend_of(first).counts)) {
            return reject_none(self, err);
        }
    }
    self->time = found.items[0];
    if (found.count == 1 && !is_restarting_index(self, self->time)) {
        found = gather(self, rises_and_recurs);
    }
    if (self->time->head.text[0] != '\0' || trend_of(self->time).counts) {
        lv_grid_remark(self, "\"%s\" was taken for the time; --columns can change that.",
                       self->time->kept.heading);
    }
    return found.count == 1 || reject_two(self, found, err);
}

static lv_time_form form_of(const lv_grid_column *column)
{
    lv_time_form form = LV_TIME_NONE;
    return lv_grid_holds_times(column, &form) ? form : LV_TIME_NONE;
}

static bool read_times(lv_grid *self, lv_grid_column *column, double **times, lv_time_form *form,
                       lv_error *err)
{
    column->meaning.role = LV_ROLE_TIME;
    *times = LV_NEW(&self->pool, double, self->rows);
    return lv_pool_check(&self->pool, err) &&
           lv_times_read(&column->kept, &self->table, *times, form, err);
}

/* A column of dates and one of times of day make one time. */
static bool join(lv_grid *self, candidates pair, lv_error *err)
{
    const size_t dated = form_of(pair.items[1]) == LV_TIME_DATE;
    if (pair.count > 2 || form_of(pair.items[dated]) != LV_TIME_DATE ||
        form_of(pair.items[1 - dated]) != LV_TIME_CLOCK) {
        return reject_two(self, pair, err);
    }
    double *hours = NULL;
    self->time = pair.items[dated];
    if (!read_times(self, pair.items[1 - dated], &hours, &self->time_form, err) ||
        !read_times(self, self->time, &self->times, &self->time_form, err)) {
        return false;
    }
    for (size_t row = 0; row < self->rows; row++) {
        if (hours[row] > HOURS_PER_DAY || fmod(self->times[row], LV_SECONDS_PER_DAY) != 0) {
            return reject_two(self, pair, err);
        }
        self->times[row] += round(hours[row] * (LV_SECONDS_PER_DAY / HOURS_PER_DAY));
    }
    return true;
}

bool lv_grid_find_time(lv_grid *self, lv_error *err)
{
    static column_test *const TESTS[] = {is_told, is_changing_time, is_headed_so};
    candidates found = {0};
    for (size_t k = 0; found.count == 0 && k < LV_COUNT(TESTS); k++) {
        found = gather(self, TESTS[k]);
    }
    if (found.count > 1) {
        return join(self, found, err);
    }
    self->time = found.items[0];
    return (found.count == 1 || guess(self, err)) &&
           read_times(self, self->time, &self->times, &self->time_form, err);
}
