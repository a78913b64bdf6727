#include "input/observations/account.h"

#include "base/date.h"
#include "input/observations/roles.h"
#include "input/table/headings.h"

#include <math.h>
#include <string.h>

/* What lasts from one table to the next. */
typedef struct {
    lv_observations *data;
    lv_column_map map;
    lv_gatherer gatherer;
    lv_account account;
    bool *found;           /* each of the sheets that were asked for */
    const char *first;     /* the name of the first table; or NULL */
    const char *time_unit; /* that some table has named; or NULL */
    double first_date;     /* in seconds */
} data_reader;

static const char *time_unit_of(const lv_grid *grid)
{
    const lv_column *time = &grid->time->kept;
    const char *unit =
        grid->time_form == LV_TIME_WORDED ? lv_heading_time_unit(time->cells[0].text) : NULL;
    return grid->time_form == LV_TIME_CLOCK ? "hours"
           : unit != NULL                   ? unit
                                            : lv_heading_time_unit(time->heading);
}

/* All tables must keep one clock. */
static bool take_clock(data_reader *self, const lv_grid *grid, lv_error *err)
{
    lv_observations *data = self->data;
    const bool is_dated = grid->time_form == LV_TIME_DATE;
    const char *unit = is_dated ? NULL : time_unit_of(grid), *heading = grid->time->kept.heading;
    if (self->first == NULL) {
        const bool is_headed =
            grid->time->head.text[0] != '\0' || lv_heading_is(heading, LV_HEADS_TIME);
        self->first = lv_pool_format(&data->pool, "%s", grid->table.name);
        data->is_dated = is_dated;
        data->time_label = lv_pool_format(&data->pool, "%s",
                                          is_headed && grid->time_form != LV_TIME_CLOCK ? heading
                                          : unit != NULL                                ? unit
                                                                                        : "time");
    }
    if (is_dated != data->is_dated) {
        return lv_reject(
            err, "some times are dates and others numbers: %s has one kind, and %s the other",
            self->first, grid->table.name);
    }
    if (unit != NULL && self->time_unit != NULL && strcmp(unit, self->time_unit) != 0) {
        return lv_reject(err, "%s has its times in %s, but an earlier table has %s; use one unit",
                         grid->table.name, unit, self->time_unit);
    }
    self->time_unit = unit != NULL ? unit : self->time_unit;
    self->map.time_heading = lv_pool_format(&data->pool, "%s", heading);
    for (size_t row = 0; row < grid->rows; row++) {
        self->first_date = fmin(self->first_date, grid->times[row]);
    }
    return lv_pool_check(&data->pool, err);
}

static void pass_over(lv_observations *data, const lv_table_file *file, size_t sheet,
                      const char *reason)
{
    lv_remarks_add(&data->remarks, &data->pool,
                   lv_pool_format(&data->pool, "In %s, the sheet \"%s\" was passed over, as it %s.",
                                  file->name, file->book.sheets[sheet].name, reason));
}

/* A sheet that `may_pass` is one of several, and was not asked for by name. */
static bool read_table(data_reader *self, lv_table_file *file, size_t sheet, bool may_pass,
                       lv_error *err)
{
    lv_grid grid = {.map = &self->map};
    bool ok = lv_table_open_in(&grid.table, file, sheet, LV_TABLE_COUNTS, err);
    if (ok && may_pass && grid.table.is_prose) {
        pass_over(self->data, file, sheet, "has no rows of counts");
    } else if (ok && !(may_pass && grid.table.ended)) {
        ok = lv_grid_load(&grid, err) && lv_grid_interpret(&grid, err) &&
             take_clock(self, &grid, err) &&
             lv_gather(&self->gatherer, &grid, file->name,
                       file->book.sheet_count > 1 ? grid.table.sheet : NULL, err) &&
             lv_account_add(&self->account, &grid, &self->gatherer, err);
        if (!ok && may_pass && !lv_error_is_memory(err)) {
            lv_error_append(err, ". To read only some sheets, name them with --sheet");
        }
    }
    lv_grid_free(&grid);
    return ok;
}

static bool read_named_sheets(data_reader *self, lv_table_file *file, lv_error *err)
{
    const lv_name_list wanted = self->map.request->sheets;
    bool *is_wanted = LV_NEW(&file->pool, bool, file->book.sheet_count);
    bool has_any = false, ok = lv_pool_check(&file->pool, err);
    for (size_t k = 0; ok && k < wanted.count; k++) {
        const size_t sheet = lv_table_file_find(file, wanted.names[k]);
        if (sheet != LV_NONE) {
            has_any = self->found[k] = is_wanted[sheet] = true;
        } else if (self->map.request->paths.count == 1) {
            ok = lv_table_file_lacks(file, wanted.names[k], err);
        }
    }
    for (size_t sheet = 0; ok && sheet < file->book.sheet_count; sheet++) {
        ok = !is_wanted[sheet] || read_table(self, file, sheet, false, err);
    }
    return ok && (has_any || lv_table_file_lacks(file, wanted.names[0], err));
}

static bool read_all_sheets(data_reader *self, lv_table_file *file, lv_error *err)
{
    const size_t before = self->data->series_count;
    bool ok = true;
    for (size_t sheet = 0; ok && sheet < file->book.sheet_count; sheet++) {
        if (file->book.sheets[sheet].is_hidden) {
            pass_over(self->data, file, sheet, "is hidden");
        } else {
            ok = read_table(self, file, sheet, file->book.sheet_count > 1, err);
        }
    }
    return ok && (self->data->series_count > before ||
                  lv_reject(err, "%s: no sheet has rows of counts", file->name));
}

static bool read_file(data_reader *self, const char *path, lv_error *err)
{
    lv_table_file file;
    bool ok =
        lv_table_file_open(&file, path, err) && lv_account_begin(&self->account, file.name, err);
    if (ok && file.book.sheet_count == 0) {
        ok = read_table(self, &file, 0, false, err);
    } else if (ok) {
        ok = (self->map.request->sheets.count > 0 ? read_named_sheets
                                                  : read_all_sheets)(self, &file, err);
    }
    lv_table_file_close(&file);
    return ok;
}

static bool check_sheets_found(const data_reader *self, lv_error *err)
{
    const lv_name_list wanted = self->map.request->sheets;
    for (size_t k = 0; k < wanted.count; k++) {
        if (!self->found[k]) {
            return lv_reject(err, "--sheet: the data have no workbook with a sheet \"%s\"",
                             wanted.names[k]);
        }
    }
    return true;
}

/* The adopted species that by its name is the total of the others, or LV_NONE. Neither of
 * "total_hares" and "total_lynx" is. */
static size_t find_total(const lv_observations *data)
{
    size_t total = LV_NONE, count = 0;
    for (size_t i = 0; i < data->species_count; i++) {
        if (lv_heading_is(data->species[i], LV_HEADS_TOTAL)) {
            total = i;
            count++;
        }
    }
    return count == 1 && data->species_count > 2 ? total : LV_NONE;
}

/* Gives each state its number in the model, and drops the counts of those that have LV_NONE. */
static void renumber(lv_observed_series *series, const size_t *numbers, size_t species_count)
{
    const size_t count = series->count;
    series->count = 0;
    for (size_t k = 0; k < count; k++) {
        lv_observation c = series->counts[k];
        c.state = c.state < LV_FIRST_OUTPUT ? numbers[c.state]
                                            : species_count + (c.state - LV_FIRST_OUTPUT);
        if (c.state != LV_NONE) {
            series->counts[series->count++] = c;
        }
    }
}

/* Of the species that were adopted from the tables, a total is none, nor is one never seen. */
static bool settle_species(data_reader *self, lv_error *err)
{
    lv_observations *data = self->data;
    size_t *numbers = LV_NEW(&data->pool, size_t, data->species_count);
    bool *is_seen = LV_NEW(&data->pool, bool, data->species_count);
    if (!lv_pool_check(&data->pool, err)) {
        return false;
    }
    for (const lv_observed_series *s = data->series; s < data->series + data->series_count; s++) {
        for (size_t k = 0; k < s->count; k++) {
            if (s->counts[k].state < LV_FIRST_OUTPUT && s->counts[k].value != 0 &&
                !s->counts[k].is_censored) {
                is_seen[s->counts[k].state] = true;
            }
        }
    }
    const size_t total = find_total(data), count = data->species_count;
    data->species_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (self->map.infers_species && (i == total || !is_seen[i])) {
            lv_account_drop(&self->account, data->species[i],
                            i == total ? LV_ROLE_TOTAL : LV_ROLE_ZEROS);
            numbers[i] = LV_NONE;
        } else {
            numbers[i] = data->species_count;
            data->species[data->species_count++] = data->species[i];
        }
    }
    for (size_t s = 0; s < data->series_count; s++) {
        renumber(&data->series[s], numbers, data->species_count);
    }
    return data->species_count > 0 ||
           lv_reject(err, "there is nothing to fit: no count of a species is above zero");
}

static void count_days(lv_observations *data, double first_date)
{
    data->origin = first_date;
    data->time_label = lv_pool_format(&data->pool, "days since %s", lv_date_text(first_date).text);
    for (size_t s = 0; s < data->series_count; s++) {
        lv_observed_series_rescale(&data->series[s], first_date, LV_SECONDS_PER_DAY);
    }
}

bool lv_observations_read(lv_observations *self, const lv_observation_request *request,
                          lv_error *err)
{
    *self = (lv_observations){0};
    data_reader all = {self, .gatherer.map = &all.map, .account.data = self,
                       .found = LV_NEW(&self->pool, bool, request->sheets.count),
                       .first_date = INFINITY};
    bool ok = lv_column_map_init(&all.map, self, request, err);
    for (size_t k = 0; ok && k < request->paths.count; k++) {
        ok = read_file(&all, request->paths.names[k], err);
    }
    if (!ok || !check_sheets_found(&all, err) || !lv_column_map_check_used(&all.map, err) ||
        !settle_species(&all, err)) {
        return false;
    }
    lv_account_close(&all.account);
    if (self->is_dated) {
        count_days(self, all.first_date);
    }
    for (size_t s = 0; s < self->series_count; s++) {
        lv_time_series_sort(&self->series[s]);
    }
    return lv_pool_check(&self->pool, err);
}
