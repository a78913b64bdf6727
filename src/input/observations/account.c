#include "input/observations/account.h"

#include "input/table/headings.h"

#include <ctype.h>
#include <string.h>

enum {
    MOST_LISTED = 8 /* names in a message */
};

static const char *listed(lv_pool *pool, lv_remarks names)
{
    lv_text text = {.pool = pool};
    for (size_t k = 0; k < names.count && k < MOST_LISTED; k++) {
        lv_text_add(&text, "%s\"%s\"", lv_list_separator(k, names.count), names.items[k]);
    }
    if (names.count > MOST_LISTED) {
        lv_text_add(&text, " and %zu more", names.count - MOST_LISTED);
    }
    return lv_text_string(&text);
}

static bool reject_mismatch(lv_grid *grid, lv_remarks unmatched, lv_remarks lacking, lv_error *err)
{
    lv_error_set(err, LV_BAD_INPUT, "%s has no counts named for the model's species %s",
                 grid->table.name, listed(&grid->pool, lacking));
    if (unmatched.count > 0) {
        const bool is_plain = unmatched.count == 1 && lacking.count == 1;
        lv_error_append(err,
                        ", and no species is named %s. Rename them, or pair them with --columns "
                        "SPECIES=COLUMN,... (such as --columns \"%s=%s\"); a column left out "
                        "of that list is ignored, and a species unobserved",
                        listed(&grid->pool, unmatched), lacking.items[0],
                        grid->value != NULL && lv_column_map_is_single(grid->map)
                            ? grid->value->kept.heading
                        : is_plain ? unmatched.items[0]
                                   : "COLUMN");
    } else {
        lv_error_append(err, "; rename its columns, or see --columns");
    }
    const lv_name_list outputs = grid->map->request->outputs;
    lv_remarks names = {0};
    for (size_t k = 0; k < outputs.count; k++) {
        lv_remarks_add(&names, &grid->pool, outputs.names[k]);
    }
    if (names.count > 0) {
        lv_error_append(err, ". A column may also be an output: %s", listed(&grid->pool, names));
    }
    return false;
}

/* Counts that match no species, beside a species that matches no counts, are a misspelling until
 * the user says otherwise. */
static bool check_matches(lv_grid *grid, const lv_gatherer *gathered, lv_error *err)
{
    const lv_column_map *map = grid->map;
    const lv_observations *data = map->data;
    lv_remarks unmatched = {0}, lacking = {0};
    bool *matched = LV_NEW(&grid->pool, bool, data->species_count);
    bool has_matches = false;
    for (size_t k = 0; matched != NULL && k < gathered->variable_count; k++) {
        const lv_variable *v = &gathered->variables[k];
        has_matches |= v->meaning.role == LV_ROLE_COUNTS;
        if (v->meaning.role == LV_ROLE_COUNTS && v->meaning.state < LV_FIRST_OUTPUT) {
            matched[v->meaning.state] = true;
        } else if (v->meaning.role == LV_ROLE_UNMATCHED) {
            lv_remarks_add(&unmatched, &grid->pool, v->label);
        }
    }
    for (size_t i = 0; matched != NULL && i < data->species_count; i++) {
        if (!matched[i]) {
            lv_remarks_add(&lacking, &grid->pool, data->species[i]);
        }
    }
    if (!lv_pool_check(&grid->pool, err)) {
        return false;
    }
    if (map->infers_species) {
        return has_matches || lv_reject(err, "%s has no column of counts; name them with --columns",
                                        grid->table.name);
    }
    const bool is_told = map->told[LV_ROLE_COUNTS];
    return lacking.count == 0 || (has_matches && (unmatched.count == 0 || is_told)) ||
           ((!is_told || lv_column_map_check_used(map, err)) &&
            reject_mismatch(grid, unmatched, lacking, err));
}

static const char *name_of(const lv_column_map *map, const lv_meaning *meaning)
{
    return meaning->role == LV_ROLE_COUNTS      ? lv_column_map_name(map, meaning->state)
           : meaning->role == LV_ROLE_CONDITION ? meaning->parameter
                                                : NULL;
}

/* Two names of a long table may be spellings of one, but two columns may not. */
static bool check_distinct(lv_grid *grid, lv_error *err)
{
    lv_index seen = {0};
    for (size_t c = 0; c < grid->width; c++) {
        const lv_grid_column *column = &grid->columns[c];
        const char *name = name_of(grid->map, &column->meaning);
        const size_t other = name != NULL ? lv_index_get(&seen, name) : LV_NONE;
        if (other != LV_NONE) {
            return lv_reject(err, "%s: columns \"%s\" and \"%s\" are both %s of %s",
                             grid->table.name, grid->columns[other].kept.heading,
                             column->kept.heading,
                             column->meaning.role == LV_ROLE_COUNTS ? "counts" : "values", name);
        }
        if (name != NULL) {
            lv_index_put(&seen, &grid->pool, name, c);
        }
    }
    return true;
}

/* Whatever the case, the brackets and the spaces. */
static bool have_same_unit(const char *a, const char *b)
{
    static const char PUNCTUATION[] = " ,._/()[]";
    a += lv_heading_name_length(a);
    b += lv_heading_name_length(b);
    for (;; a++, b++) {
        a += strspn(a, PUNCTUATION);
        b += strspn(b, PUNCTUATION);
        if (*a == '\0' || tolower((unsigned char)*a) != tolower((unsigned char)*b)) {
            return *a == *b;
        }
    }
}

static bool check_unit(lv_account *self, const lv_grid *grid, const lv_variable *variable,
                       lv_error *err)
{
    const char *name = name_of(grid->map, &variable->meaning), *label = variable->label;
    if (name == NULL || variable->meaning.is_told || label[lv_heading_name_length(label)] == '\0') {
        return true;
    }
    lv_pool *pool = &self->data->pool;
    const size_t k = lv_index_get(&self->measured, name);
    if (k == LV_NONE) {
        lv_index_put(&self->measured, pool, name, self->label_count);
        return LV_APPEND(pool, self->labels, self->label_count,
                         lv_pool_format(pool, "%s", label)) ||
               lv_out_of_memory(err);
    }
    return have_same_unit(label, self->labels[k]) ||
           lv_reject(err,
                     "%s: \"%s\" and the earlier \"%s\" are both %s, but in different units; "
                     "convert one, or rename it",
                     grid->table.name, label, self->labels[k], name);
}

static lv_file_reading *present_file(const lv_account *self)
{
    return &self->data->files[self->data->file_count - 1];
}

/* `kind` keeps apart texts that are entered for different reasons. */
static bool is_new(lv_account *self, int kind, const char *text)
{
    lv_pool *pool = &self->data->pool;
    char *key = lv_pool_format(pool, "%zu %d %s", self->data->file_count, kind, text);
    if (key == NULL || lv_index_get(&self->entered, key) != LV_NONE) {
        lv_pool_release(pool, key);
        return false;
    }
    lv_index_put(&self->entered, pool, key, 0);
    return true;
}

static void enter_column(lv_account *self, lv_column_reading column)
{
    lv_file_reading *file = present_file(self);
    lv_pool *pool = &self->data->pool;
    if (column.role != LV_ROLE_EMPTY && is_new(self, (int)column.role, column.heading)) {
        column.heading = lv_pool_format(pool, "%s", column.heading);
        (void)LV_APPEND(pool, file->columns, file->column_count, column);
    }
}

bool lv_account_begin(lv_account *self, const char *file, lv_error *err)
{
    lv_observations *data = self->data;
    const lv_file_reading reading = {.name = lv_pool_format(&data->pool, "%s", file)};
    return LV_APPEND(&data->pool, data->files, data->file_count, reading) || lv_out_of_memory(err);
}

static void enter_remarks(lv_account *self, const lv_grid *grid)
{
    lv_observations *data = self->data;
    for (size_t k = 0; k < grid->remarks.count; k++) {
        if (is_new(self, -1, grid->remarks.items[k])) {
            lv_remarks_add(
                &data->remarks, &data->pool,
                lv_pool_format(&data->pool, "In %s, %s", grid->table.name, grid->remarks.items[k]));
        }
    }
    for (size_t k = 0; k < grid->table.notes.count; k++) {
        lv_remarks_add(&data->remarks, &data->pool,
                       lv_pool_format(&data->pool, "%s", grid->table.notes.items[k]));
    }
}

bool lv_account_add(lv_account *self, lv_grid *grid, const lv_gatherer *gathered, lv_error *err)
{
    lv_pool *pool = &self->data->pool;
    lv_file_reading *file = present_file(self);
    if (!lv_pool_check(pool, err) || !check_distinct(grid, err) ||
        !check_matches(grid, gathered, err)) {
        return false;
    }
    for (const lv_variable *v = gathered->variables;
         v < gathered->variables + gathered->variable_count; v++) {
        if (!check_unit(self, grid, v, err)) {
            return false;
        }
        if (v->meaning.role == LV_ROLE_COUNTS && !v->meaning.is_told &&
            lv_heading_is_logarithmic(v->label)) {
            lv_grid_remark(grid,
                           "\"%s\" is in logarithms, and was taken as it stands; unless the model "
                           "is in logarithms too, convert the column, or match it to an output "
                           "such as log10(%s) with --columns.",
                           v->label, name_of(grid->map, &v->meaning));
        }
        enter_column(self, (lv_column_reading){v->label, v->is_headed, v->meaning.role,
                                               name_of(grid->map, &v->meaning)});
    }
    for (size_t k = 0; k < grid->left_out.count; k++) {
        enter_column(self,
                     (lv_column_reading){grid->left_out.items[k], true, LV_ROLE_REMARKS, NULL});
    }
    if (grid->table.sheet != NULL) {
        (void)LV_APPEND(pool, file->sheets, file->sheet_count,
                        lv_pool_format(pool, "%s", grid->table.sheet));
    }
    file->shapes[grid->shape] = true;
    file->series_count += gathered->series_count;
    file->is_split_at_gaps |= grid->is_split_at_gaps;
    file->is_split_at_restarts |= grid->is_split_at_restarts;
    file->is_split_by_contents |= grid->is_split_by_contents;
    for (const lv_grid_column *c = grid->columns; c < grid->columns + grid->width; c++) {
        file->is_split_by_conditions |= c->tells_series && c->meaning.role == LV_ROLE_CONDITION;
    }
    file->counts += gathered->counts;
    file->undetected += gathered->undetected;
    file->repeated += grid->repeated;
    enter_remarks(self, grid);
    return lv_pool_check(pool, err);
}

void lv_account_drop(lv_account *self, const char *species, lv_role role)
{
    for (lv_file_reading *file = self->data->files;
         file < self->data->files + self->data->file_count; file++) {
        for (lv_column_reading *c = file->columns; c < file->columns + file->column_count; c++) {
            if (c->role == LV_ROLE_COUNTS && c->name == species) {
                *c = (lv_column_reading){c->heading, c->is_headed, role, NULL};
            }
        }
    }
}

/* Names of rows and samples, which have no heading, are too usual to warn of. */
static bool deserves_warning(const lv_column_reading *column)
{
    return column->role >= LV_ROLE_REMARKS && column->role != LV_ROLE_EXCLUDED &&
           (column->is_headed || column->role == LV_ROLE_UNMATCHED);
}

void lv_account_close(lv_account *self)
{
    lv_observations *data = self->data;
    lv_pool *pool = &data->pool;
    for (const lv_file_reading *file = data->files; file < data->files + data->file_count; file++) {
        lv_remarks ignored = {0};
        for (const lv_column_reading *c = file->columns; c < file->columns + file->column_count;
             c++) {
            if (c->role == LV_ROLE_TOTAL) {
                lv_remarks_add(&data->remarks, pool,
                               lv_pool_format(pool,
                                              "In %s, \"%s\" was taken for the total of the "
                                              "species, and ignored; --columns can change that.",
                                              file->name, c->heading));
            } else if (deserves_warning(c)) {
                lv_remarks_add(&ignored, pool, c->heading);
            }
        }
        if (ignored.count > 0) {
            lv_remarks_add(&data->remarks, pool,
                           lv_pool_format(pool, "In %s, %s %s ignored; --columns can change that.",
                                          file->name, listed(pool, ignored),
                                          ignored.count == 1 ? "was" : "were"));
        }
    }
}
