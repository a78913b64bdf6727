#include "input/observations/column_map.h"

#include "base/date.h"
#include "base/text.h"
#include "input/table/cell.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_LISTED = 8 /* names in a message */
};

/* A header of a wide table, or a name in the species column of a long one. */
typedef struct {
    const char *label;
    size_t state;     /* or LV_NONE */
    bool has_numbers; /* so far */
    bool has_text;
} variable;

/* What lasts from one file to the next. */
typedef struct {
    lv_observations *data;
    lv_column_map map;
    size_t file_count;
    lv_index series_names;
    bool has_dates, has_numbers; /* as times */
    double first_date;           /* in seconds */
    const char *first_date_text;
} data_reader;

typedef struct {
    data_reader *all;
    lv_pool pool;
    lv_table table;
    lv_role *roles;
    size_t time, species, value; /* columns; the last two are LV_NONE in a wide table */
    variable *variables;         /* of a wide table, one for each column */
    size_t variable_count;
    lv_index variable_index, series_index;
} file_reader;

static bool add_variable(file_reader *self, const char *label, bool is_counts, lv_error *err)
{
    variable added = {.label = lv_pool_format(&self->pool, "%s", label), .state = LV_NONE};
    return (!is_counts || lv_column_map_state(&self->all->map, label, &added.state, err)) &&
           (LV_APPEND(&self->pool, self->variables, self->variable_count, added) ||
            lv_out_of_memory(err));
}

/* A table with a column for each date is the wrong way round. */
static bool check_header(const lv_table *table, lv_error *err)
{
    double seconds = 0;
    for (size_t c = 0; c < table->columns; c++) {
        if (lv_date_parse(table->header[c], &seconds)) {
            return lv_reject(
                err,
                "%s: the header has the date %s in it; times go down a column, and species across",
                table->name, table->header[c]);
        }
    }
    return true;
}

static bool read_header(file_reader *self, lv_error *err)
{
    const lv_table *table = &self->table;
    self->roles = LV_NEW(&self->pool, lv_role, table->columns);
    if (!lv_pool_check(&self->pool, err) ||
        !lv_column_map_roles(&self->all->map, table, self->roles, err)) {
        return false;
    }
    self->species = self->value = LV_NONE;
    for (size_t c = 0; c < table->columns; c++) {
        self->time = self->roles[c] == LV_ROLE_TIME ? c : self->time;
        self->species = self->roles[c] == LV_ROLE_SPECIES ? c : self->species;
        self->value = self->roles[c] == LV_ROLE_VALUE ? c : self->value;
    }
    for (size_t c = 0; self->species == LV_NONE && c < table->columns; c++) {
        if (!add_variable(self, table->header[c], self->roles[c] == LV_ROLE_COUNTS, err)) {
            return false;
        }
        const size_t state = self->variables[c].state;
        for (size_t other = 0; state != LV_NONE && other < c; other++) {
            if (self->variables[other].state == state) {
                return lv_reject(err, "%s: columns \"%s\" and \"%s\" are both counts of %s",
                                 table->name, table->header[other], table->header[c],
                                 lv_column_map_name(&self->all->map, state));
            }
        }
    }
    lv_observations *data = self->all->data;
    if (data->time_label == NULL) {
        data->time_label = lv_pool_format(&data->pool, "%s", table->header[self->time]);
    }
    return true;
}

static bool read_time(file_reader *self, double *t, lv_error *err)
{
    data_reader *all = self->all;
    const char *text = lv_table_text(&self->table, self->time);
    if (lv_date_parse_cell(self->table.header[self->time], text, t)) {
        if (!all->has_dates || *t < all->first_date) {
            all->first_date = *t;
            all->first_date_text = lv_pool_format(&all->data->pool, "%s", text);
        }
        all->has_dates = true;
    } else if (lv_table_is_number(&self->table, self->time)) {
        all->has_numbers = true;
        if (!lv_table_number(&self->table, self->time, t, err)) {
            return false;
        }
    } else {
        return lv_table_reject(&self->table, self->time, err,
                               "\"%s\" is not a time; write a number, or a real date as YYYY-MM-DD",
                               text);
    }
    if (all->has_dates && all->has_numbers) {
        return lv_table_reject(&self->table, self->time, err,
                               "\"%s\": some times are dates and others numbers", text);
    }
    return true;
}

/* The file's name without its folder or extension, or the replicate's label, or both. */
static const char *name_series(const file_reader *self, const char *label)
{
    data_reader *all = self->all;
    lv_text name = {.pool = &all->data->pool};
    const char *slash = strrchr(self->table.name, '/');
    const char *file = slash != NULL ? slash + 1 : self->table.name;
    const char *dot = strrchr(file, '.');
    if (all->file_count > 1 || label[0] == '\0') {
        const size_t length = dot != NULL && dot > file ? (size_t)(dot - file) : strlen(file);
        lv_text_add(&name, "%.*s%s", (int)length, file, label[0] != '\0' ? "/" : "");
    }
    lv_text_add(&name, "%s", label);
    if (lv_index_get(&all->series_names, lv_text_string(&name)) != LV_NONE) {
        lv_text_add(&name, "#%zu", all->data->series_count + 1);
    }
    lv_index_put(&all->series_names, name.pool, lv_text_string(&name), 0);
    return lv_text_string(&name);
}

/* The series of the current row, or NULL after a failure. */
static lv_observed_series *find_series(file_reader *self, lv_error *err)
{
    lv_observations *data = self->all->data;
    lv_text label = {.pool = &self->pool};
    for (size_t c = 0; c < self->table.columns; c++) {
        if (self->roles[c] == LV_ROLE_REPLICATE) {
            const char *cell = lv_table_text(&self->table, c);
            if (cell[0] == '\0') {
                (void)lv_table_reject(&self->table, c, err,
                                      "the cell is empty; every row needs its replicate");
                return NULL;
            }
            lv_text_add(&label, "%s%s", label.length > 0 ? "/" : "", cell);
        }
    }
    size_t index = lv_index_get(&self->series_index, lv_text_string(&label));
    if (index != LV_NONE) {
        lv_pool_release(&self->pool, label.characters);
    } else {
        const lv_observed_series added = {name_series(self, lv_text_string(&label)),
                                          .start = INFINITY};
        index = data->series_count;
        (void)LV_APPEND(&data->pool, data->series, data->series_count, added);
        lv_index_put(&self->series_index, &self->pool, lv_text_string(&label), index);
    }
    return lv_pool_check(&data->pool, err) && lv_pool_check(&self->pool, err) ? &data->series[index]
                                                                              : NULL;
}

static bool read_count(file_reader *self, variable *what, size_t column, lv_observed_series *series,
                       double t, lv_error *err)
{
    lv_table *table = &self->table;
    if (lv_table_is_missing(table, column)) {
        return true;
    }
    const bool is_number = lv_table_is_number(table, column);
    what->has_numbers |= is_number;
    what->has_text |= !is_number;
    /* A column that is a species only for being there is not one if it is all text. */
    const bool is_notes =
        self->all->map.infers_species && self->species == LV_NONE && !what->has_numbers;
    if (what->state == LV_NONE || is_notes) {
        return true;
    }
    double value = 0;
    if (!lv_table_number(table, column, &value, err)) {
        return false;
    }
    if (what->has_text) {
        return lv_table_reject(
            table, column, err,
            "this is a number, but there is text above it; correct that, or list the "
            "species with --columns");
    }
    const lv_observation count = {t, what->state, value};
    return LV_APPEND(&self->all->data->pool, series->counts, series->count, count) ||
           lv_out_of_memory(err);
}

static bool read_long_count(file_reader *self, lv_observed_series *series, double t, lv_error *err)
{
    const char *label = lv_table_text(&self->table, self->species);
    if (label[0] == '\0') {
        return lv_table_reject(&self->table, self->species, err,
                               "the cell is empty; every row needs its species");
    }
    size_t index = lv_index_get(&self->variable_index, label);
    if (index == LV_NONE) {
        index = self->variable_count;
        if (!add_variable(self, label, true, err)) {
            return false;
        }
        lv_index_put(&self->variable_index, &self->pool, self->variables[index].label, index);
    }
    return read_count(self, &self->variables[index], self->value, series, t, err);
}

static bool read_row(file_reader *self, lv_error *err)
{
    double t = 0;
    lv_observed_series *series = read_time(self, &t, err) ? find_series(self, err) : NULL;
    if (series == NULL) {
        return false;
    }
    series->start = fmin(series->start, t);
    if (self->species != LV_NONE) {
        return read_long_count(self, series, t, err);
    }
    for (size_t c = 0; c < self->table.columns; c++) {
        if (self->roles[c] == LV_ROLE_COUNTS &&
            !read_count(self, &self->variables[c], c, series, t, err)) {
            return false;
        }
    }
    return true;
}

static const char *listed(lv_pool *pool, const char *const *names, size_t count)
{
    lv_text text = {.pool = pool};
    for (size_t k = 0; k < count && k < MOST_LISTED; k++) {
        lv_text_add(&text, "%s\"%s\"", lv_list_separator(k, count), names[k]);
    }
    if (count > MOST_LISTED) {
        lv_text_add(&text, " and %zu more", count - MOST_LISTED);
    }
    return lv_text_string(&text);
}

static bool reject_mismatch(file_reader *self, const lv_remarks *unmatched,
                            const lv_remarks *lacking, lv_error *err)
{
    lv_error_set(err, LV_BAD_INPUT, "%s has no counts named for the model's species %s",
                 self->table.name, listed(&self->pool, lacking->items, lacking->count));
    if (unmatched->count > 0) {
        const bool is_plain = unmatched->count == 1 && lacking->count == 1;
        lv_error_append(err,
                        ", and no species is named %s. Rename them, or pair them with --columns "
                        "SPECIES=COLUMN,... (such as --columns \"%s=%s\"); a column left out "
                        "of that list is ignored, and a species unobserved",
                        listed(&self->pool, unmatched->items, unmatched->count), lacking->items[0],
                        is_plain ? unmatched->items[0] : "COLUMN");
    } else {
        lv_error_append(err, "; rename its columns, or see --columns");
    }
    const lv_name_list outputs = self->all->map.outputs;
    if (outputs.count > 0) {
        lv_error_append(err, ". A column may also be an output: %s",
                        listed(&self->pool, outputs.names, outputs.count));
    }
    return false;
}

/* Counts that match no species, beside a species that matches no counts, are a misspelling until
 * the user says otherwise. Whatever else is passed over is remarked on. */
static bool check_matches(file_reader *self, lv_error *err)
{
    lv_observations *data = self->all->data;
    lv_remarks unmatched = {0};
    lv_remarks lacking = {0};
    lv_remarks ignored = {0};
    bool *matched = LV_NEW(&self->pool, bool, data->species_count);
    bool has_matches = false;
    for (size_t k = 0; matched != NULL && k < self->variable_count; k++) {
        const variable *v = &self->variables[k];
        if (v->state != LV_NONE && !v->has_text) {
            has_matches = true;
            if (v->state < LV_FIRST_OUTPUT) {
                matched[v->state] = true;
            }
        } else if (v->has_numbers || v->has_text) {
            lv_remarks_add(&ignored, &self->pool, v->label);
            if (v->has_numbers) {
                lv_remarks_add(&unmatched, &self->pool, v->label);
            }
        }
    }
    for (size_t i = 0; matched != NULL && i < data->species_count; i++) {
        if (!matched[i]) {
            lv_remarks_add(&lacking, &self->pool, data->species[i]);
        }
    }
    for (size_t c = 0; c < self->table.columns; c++) {
        if (self->roles[c] == LV_ROLE_NONE && self->table.header[c][0] != '\0') {
            lv_remarks_add(&ignored, &self->pool, self->table.header[c]);
        }
    }
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    const bool is_told = self->all->map.pairs_species;
    if (lacking.count > 0 && !self->all->map.infers_species &&
        (!has_matches || (unmatched.count > 0 && !is_told))) {
        return (!is_told || lv_column_map_check_used(&self->all->map, err)) &&
               reject_mismatch(self, &unmatched, &lacking, err);
    }
    if (ignored.count > 0) {
        lv_remarks_add(
            &data->remarks, &data->pool,
            lv_pool_format(&data->pool, "In %s, %s %s ignored; --columns can change that.",
                           self->table.name, listed(&self->pool, ignored.items, ignored.count),
                           ignored.count == 1 ? "was" : "were"));
    }
    return true;
}

static bool read_file(data_reader *all, const char *path, lv_error *err)
{
    file_reader s = {.all = all};
    bool ok = lv_table_open(&s.table, path, LV_TABLE_NAMED, err) && lv_table_next(&s.table, err) &&
              (!s.table.ended || lv_reject(err, "%s has a header but no rows", s.table.name)) &&
              check_header(&s.table, err) && read_header(&s, err);
    while (ok && !s.table.ended) {
        ok = read_row(&s, err) && lv_table_next(&s.table, err);
    }
    ok = ok && check_matches(&s, err);
    lv_table_close(&s.table);
    lv_pool_free(&s.pool);
    return ok;
}

/* Forgets the species `unwanted`, if any, and those adopted from columns with no counts in them. */
static bool drop_species(lv_observations *data, size_t unwanted, lv_error *err)
{
    size_t *renumbered = LV_NEW(&data->pool, size_t, data->species_count);
    if (!lv_pool_check(&data->pool, err)) {
        return false;
    }
    for (lv_observed_series *s = data->series; s < data->series + data->series_count; s++) {
        const size_t count = s->count;
        s->count = 0;
        for (size_t k = 0; k < count; k++) {
            const size_t state = s->counts[k].state;
            if (state != unwanted) {
                s->counts[s->count++] = s->counts[k];
            }
            if (state != unwanted && state < LV_FIRST_OUTPUT) {
                renumbered[state] = 1;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < data->species_count; i++) {
        if (renumbered[i] != 0) {
            data->species[kept] = data->species[i];
            renumbered[i] = kept++;
        }
    }
    data->species_count = kept;
    for (lv_observed_series *s = data->series; s < data->series + data->series_count; s++) {
        for (size_t k = 0; k < s->count; k++) {
            const size_t state = s->counts[k].state;
            s->counts[k].state = state < LV_FIRST_OUTPUT ? renumbered[state] : state;
        }
    }
    return kept > 0 || lv_reject(err, "the data have no column of counts");
}

static bool drop_total(const lv_column_map *map, lv_error *err)
{
    lv_observations *data = map->data;
    const size_t total = lv_column_map_total(map);
    if (total == LV_NONE) {
        return true;
    }
    lv_remarks_add(&data->remarks, &data->pool,
                   lv_pool_format(&data->pool,
                                  "\"%s\" was taken for the total of the species, and ignored; "
                                  "--columns can change that.",
                                  data->species[total]));
    return drop_species(data, total, err);
}

static void count_days(const data_reader *all)
{
    lv_observations *data = all->data;
    data->is_dated = true;
    data->origin = all->first_date;
    data->time_label = lv_pool_format(&data->pool, "days since %s", all->first_date_text);
    for (lv_observed_series *s = data->series; s < data->series + data->series_count; s++) {
        s->start = (s->start - all->first_date) / LV_SECONDS_PER_DAY;
        for (size_t k = 0; k < s->count; k++) {
            s->counts[k].t = (s->counts[k].t - all->first_date) / LV_SECONDS_PER_DAY;
        }
    }
}

static void put_outputs_after_species(lv_observed_series *series, size_t species_count)
{
    for (size_t k = 0; k < series->count; k++) {
        lv_observation *c = &series->counts[k];
        c->state =
            c->state < LV_FIRST_OUTPUT ? c->state : species_count + (c->state - LV_FIRST_OUTPUT);
    }
}

bool lv_observations_read(lv_observations *self, const lv_observation_request *request,
                          lv_error *err)
{
    *self = (lv_observations){0};
    data_reader all = {.data = self, .file_count = request->paths.count};
    bool ok = lv_column_map_init(&all.map, self, request, err);
    for (size_t k = 0; ok && k < request->paths.count; k++) {
        ok = read_file(&all, request->paths.names[k], err);
    }
    if (!ok || !lv_column_map_check_used(&all.map, err) ||
        (all.map.infers_species &&
         !(drop_species(self, LV_NONE, err) && drop_total(&all.map, err))) ||
        !lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (all.has_dates) {
        count_days(&all);
    }
    for (size_t s = 0; s < self->series_count; s++) {
        put_outputs_after_species(&self->series[s], self->species_count);
        lv_time_series_sort(&self->series[s]);
    }
    return lv_pool_check(&self->pool, err);
}
