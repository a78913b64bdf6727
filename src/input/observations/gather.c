#include "input/observations/gather.h"

#include "base/number.h"
#include "input/observations/monocultures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t series, variable, row;
    double t, value;
    const lv_column *column;
} setting;

typedef struct {
    lv_gatherer *all;
    lv_grid *grid;
    lv_observations *data;
    size_t first_series; /* of this table, among the data's */
    setting *settings;
    size_t setting_count;
} gathering;

/* Without its folder or extension. */
static const char *stem_of(lv_pool *pool, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *file = slash != NULL ? slash + 1 : path, *dot = strrchr(file, '.');
    return lv_pool_string(pool, file,
                          dot != NULL && dot > file ? (size_t)(dot - file) : strlen(file));
}

static void add_label(lv_observed_series *series, lv_pool *pool, const char *label)
{
    if (label != NULL && label[0] != '\0' &&
        lv_names_find(series->labels, series->label_count, label) == LV_NONE) {
        (void)LV_APPEND(pool, series->labels, series->label_count, label);
    }
}

static void extend_name(lv_text *name, const char *part)
{
    if (part != NULL && part[0] != '\0') {
        lv_text_add(name, "%s%s", name->length > 0 ? "/" : "", part);
    }
}

/* A cell is a label as it stands, and as "heading=cell". A number that only describes the series is
 * one in the second form alone, lest it be taken for that of a replicate. */
static void label_from_cells(const gathering *self, size_t row, lv_observed_series *series,
                             lv_text *name)
{
    const lv_grid *grid = self->grid;
    lv_pool *pool = &self->data->pool;
    for (const lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        const lv_role role = c->meaning.role;
        const lv_kept_cell *cell = &c->kept.cells[row];
        if (!c->tells_series && role != LV_ROLE_LABEL && role != LV_ROLE_CONSTANT) {
            continue;
        }
        const char *pair = lv_pool_format(pool, "%s=%s", c->kept.heading, cell->text);
        if (role == LV_ROLE_SERIES || lv_grid_is_words(c)) {
            add_label(series, pool, lv_pool_format(pool, "%s", cell->text));
        }
        add_label(series, pool, c->head.text[0] != '\0' && cell->text[0] != '\0' ? pair : NULL);
        if (c->tells_series) {
            extend_name(name, role == LV_ROLE_SERIES ? cell->text : pair);
        }
    }
}

static void add_series(gathering *self, size_t row, const char *file, const char *sheet)
{
    const lv_grid *grid = self->grid;
    lv_observations *data = self->data;
    lv_observed_series series = {.start = INFINITY,
                                 .counts = LV_NEW(&data->pool, lv_observation, 0),
                                 .blanks = LV_NEW(&data->pool, double, 0),
                                 .conditions = LV_NEW(&data->pool, lv_condition, 0)};
    lv_text name = {.pool = &data->pool};
    extend_name(&name, self->all->map->request->paths.count > 1 ? file : NULL);
    extend_name(&name, sheet);
    label_from_cells(self, row, &series, &name);
    if (grid->runs != NULL && grid->runs[grid->series.of[row]] > 0) {
        extend_name(&name, lv_number_text((double)grid->runs[grid->series.of[row]], 0).text);
    }
    extend_name(&name, name.length == 0 ? file : NULL);
    if (lv_index_get(&self->all->series_names, lv_text_string(&name)) != LV_NONE) {
        lv_text_add(&name, "#%zu", data->series_count + 1);
    }
    series.name = lv_text_string(&name);
    lv_index_put(&self->all->series_names, &data->pool, series.name, 0);
    add_label(&series, &data->pool, series.name);
    add_label(&series, &data->pool, file);
    add_label(&series, &data->pool,
              grid->table.sheet != NULL ? lv_pool_format(&data->pool, "%s", grid->table.sheet)
                                        : NULL);
    (void)LV_APPEND(&data->pool, data->series, data->series_count, series);
}

static bool read_count(const gathering *self, const lv_column *column, size_t row,
                       lv_observation *count, lv_error *err)
{
    const lv_kept_cell *cell = &column->cells[row];
    const char *limit = cell->kind == LV_CELL_WORDS ? lv_cell_limit(cell->text) : NULL;
    lv_table *table = &self->grid->table;
    count->is_censored = limit != NULL;
    count->value = NAN;
    if (limit == NULL) {
        if (lv_column_number(column, row, table, &count->value, err)) {
            return true;
        }
        if (cell->kind == LV_CELL_WORDS) {
            lv_error_append(err, "; write NA for a missing count, and <5 or ND for one too low to "
                                 "detect, or leave a column out with --columns ignore=COLUMN");
        }
        return false;
    }
    return limit[0] == '\0' ||
           (lv_table_number_at(table, limit, lv_column_place(column, row), &count->value, err) &&
            (count->value > 0 ||
             lv_column_reject(column, row, table, err,
                              "\"%s\": a detection limit must be above zero", cell->text)));
}

static bool take_cell(gathering *self, size_t variable, const lv_column *column, size_t row,
                      lv_error *err)
{
    lv_grid *grid = self->grid;
    const lv_meaning *meaning = &self->all->variables[variable].meaning;
    const size_t s = self->first_series + grid->series.of[row];
    if (column->cells[row].kind == LV_CELL_MISSING) {
        return true;
    }
    if (meaning->role == LV_ROLE_CONDITION) {
        setting set = {s, variable, row, grid->times[row], .column = column};
        return lv_column_number(column, row, &grid->table, &set.value, err) &&
               (LV_APPEND(&grid->pool, self->settings, self->setting_count, set) ||
                lv_out_of_memory(err));
    }
    if (meaning->role != LV_ROLE_COUNTS) {
        return true;
    }
    lv_observed_series *series = &self->data->series[s];
    lv_observation count = {grid->times[row], .state = meaning->state};
    if (!read_count(self, column, row, &count, err)) {
        return false;
    }
    self->all->counts++;
    self->all->undetected += count.is_censored;
    return LV_APPEND(&self->data->pool, series->counts, series->count, count) ||
           lv_out_of_memory(err);
}

/* The first variables are the columns. Those of a long table's names follow, as `names` has them.
 */
static bool list_variables(gathering *self, lv_partition names, lv_error *err)
{
    lv_grid *grid = self->grid;
    lv_gatherer *all = self->all;
    all->variables = LV_NEW(&grid->pool, lv_variable, grid->width + names.count);
    if (!lv_pool_check(&grid->pool, err)) {
        return false;
    }
    for (size_t c = 0; c < grid->width; c++) {
        const lv_grid_column *column = &grid->columns[c];
        all->variables[c] =
            (lv_variable){column->kept.heading, column->head.text[0] != '\0', column->meaning};
    }
    all->variable_count = grid->width;
    for (size_t row = 0; row < names.rows; row++) {
        if (grid->width + names.of[row] < all->variable_count) {
            continue;
        }
        const lv_column *column = &grid->species->kept;
        lv_variable *added = &all->variables[all->variable_count++];
        *added = (lv_variable){column->cells[row].text, .is_headed = true};
        if (added->label[0] == '\0') {
            return lv_column_reject(column, row, &grid->table, err,
                                    "the cell is empty; every row needs its species");
        }
        added->meaning = lv_column_map_find(all->map, added->label);
        if (added->meaning.role == LV_ROLE_UNDECIDED && all->map->infers_species) {
            if (!lv_column_map_adopt(all->map, added->label, &added->meaning, err)) {
                return false;
            }
        } else if (added->meaning.role < LV_ROLE_COUNTS) {
            added->meaning.role = LV_ROLE_UNMATCHED;
        }
    }
    return true;
}

static int by_variable_and_time(const void *left, const void *right)
{
    const setting *a = left, *b = right;
    if (a->series != b->series || a->variable != b->variable) {
        return (a->series != b->series ? a->series < b->series : a->variable < b->variable) ? -1
                                                                                            : 1;
    }
    return (a->t != b->t ? a->t < b->t : a->row < b->row) ? -1 : 1;
}

static int by_time(const void *left, const void *right)
{
    const lv_condition *a = left, *b = right;
    return a->t != b->t ? (a->t < b->t ? -1 : 1) : strcmp(a->parameter, b->parameter);
}

static bool keep_conditions(gathering *self, lv_error *err)
{
    if (self->setting_count == 0) {
        return true;
    }
    qsort(self->settings, self->setting_count, sizeof *self->settings, by_variable_and_time);
    for (const setting *set = self->settings; set < self->settings + self->setting_count; set++) {
        lv_observed_series *series = &self->data->series[set->series];
        const lv_condition condition = {
            set->t, self->all->variables[set->variable].meaning.parameter, set->value};
        const bool follows = set > self->settings && set[-1].series == set->series &&
                             set[-1].variable == set->variable;
        if (follows && set[-1].value == set->value) {
            continue;
        }
        if (follows && set[-1].t == set->t) {
            return lv_column_reject(
                set->column, set->row, &self->grid->table, err,
                "%s is %s here, but %s in another row of the same series and time; if they are "
                "different cultures, add a \"replicate\" column",
                condition.parameter, set->column->cells[set->row].text,
                set->column->cells[set[-1].row].text);
        }
        if (!LV_APPEND(&self->data->pool, series->conditions, series->condition_count, condition)) {
            return lv_out_of_memory(err);
        }
    }
    for (size_t s = self->first_series; s < self->data->series_count; s++) {
        lv_observed_series *series = &self->data->series[s];
        if (series->condition_count > 1) {
            qsort(series->conditions, series->condition_count, sizeof *series->conditions, by_time);
        }
    }
    return true;
}

bool lv_gather(lv_gatherer *self, lv_grid *grid, const char *file, const char *sheet, lv_error *err)
{
    lv_observations *data = self->map->data;
    gathering table = {self, grid, data, .first_series = data->series_count};
    const lv_partition names = grid->species != NULL
                                   ? lv_grid_groups(&grid->pool, grid->species, false)
                                   : (lv_partition){0};
    const char *stem = stem_of(&data->pool, file);
    self->counts = self->undetected = 0;
    bool ok = list_variables(&table, names, err);
    for (size_t row = 0; ok && row < grid->rows; row++) {
        const size_t s = table.first_series + grid->series.of[row];
        if (s == data->series_count) {
            add_series(&table, row, stem, sheet);
        }
        if (!lv_pool_check(&data->pool, err)) {
            return false;
        }
        lv_observed_series *series = &data->series[s];
        const size_t before = series->count;
        series->start = fmin(series->start, grid->times[row]);
        for (size_t c = 0; ok && c < grid->width; c++) {
            const bool is_values = &grid->columns[c] == grid->value && row < names.rows;
            ok = take_cell(&table, is_values ? grid->width + names.of[row] : c,
                           &grid->columns[c].kept, row, err);
        }
        ok = ok && (series->count > before ||
                    LV_APPEND(&data->pool, series->blanks, series->blank_count, grid->times[row]) ||
                    lv_out_of_memory(err));
    }
    ok = ok && keep_conditions(&table, err) && lv_part_monocultures(grid, table.first_series, err);
    self->series_count = data->series_count - table.first_series;
    return ok;
}
