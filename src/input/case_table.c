#include "input/case_table.h"

#include "input/table/headings.h"
#include "input/table/table.h"
#include "model/family.h"

#include <string.h>
#include <strings.h>

/* The names that a heading might stand for. The model cannot be built before its headings are
 * known, so they come from its description. */
typedef struct {
    lv_pool *pool;
    const char **names;
    size_t count;
} candidates;

static void offer(candidates *self, const char *stem, const char *suffix)
{
    const char *name = lv_pool_format(self->pool, "%s%s", stem, suffix);
    if (name != NULL && lv_names_find(self->names, self->count, name) == LV_NONE) {
        (void)LV_APPEND(self->pool, self->names, self->count, name);
    }
}

/* Offers `stem` with whatever subscript the heading has after it, if it begins so. */
static void offer_stem(candidates *self, const char *heading, const char *stem)
{
    const size_t length = stem != NULL ? strlen(stem) : 0;
    if (length == 0 || strncasecmp(heading, stem, length) != 0) {
        return;
    }
    const char *rest = heading + length;
    if (rest[strspn(rest, "0123456789_")] == '\0') {
        offer(self, stem, rest);
    }
    for (size_t f = 0; rest[0] == '.' && f < LV_FIELD_COUNT; f++) {
        if (strcasecmp(rest + 1, lv_draw_field_names[f]) == 0) {
            offer(self, stem, lv_pool_format(self->pool, ".%s", lv_draw_field_names[f]));
        }
    }
}

static void offer_entries(candidates *self, const char *heading, const lv_entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        offer_stem(self, heading, entries->items[i].name);
    }
}

static const char *choose(const candidates *self, const char *heading)
{
    const size_t found = lv_names_match(self->names, self->count, heading);
    return self->count > 0 && found != LV_NONE ? self->names[found] : NULL;
}

static const char *spell_species(lv_pool *pool, const lv_spec *spec, const lv_family *family,
                                 const char *heading)
{
    candidates species = {.pool = pool};
    for (size_t i = 0; spec->species != NULL && i < spec->species_count; i++) {
        offer_stem(&species, heading, spec->species[i]);
    }
    for (size_t g = 0; family != NULL && spec->species == NULL && g < LV_MAX_GROUPS; g++) {
        const lv_family_group *group = &family->groups[g];
        offer_stem(&species, heading, group->name != NULL ? group->name : group->symbol);
    }
    offer_entries(&species, heading, &spec->equations);
    offer_entries(&species, heading, &spec->initial);
    const char *found = choose(&species, heading);
    return found != NULL ? found : heading;
}

/* NULL if the description has no such name. */
static const char *spell(lv_pool *pool, const lv_spec *spec, const char *heading)
{
    static const char *const of_species[] = {"initial.", "extinction_threshold."};
    const lv_family *family = NULL;
    lv_error unknown; /* which building the model will report */
    if (spec->family != NULL && !lv_family_find(spec->family, &family, &unknown)) {
        return heading;
    }
    for (size_t k = 0; k < LV_COUNT(of_species); k++) {
        const size_t length = strlen(of_species[k]);
        if (strncasecmp(heading, of_species[k], length) == 0) {
            return lv_pool_format(pool, "%s%s", of_species[k],
                                  spell_species(pool, spec, family, heading + length));
        }
    }
    candidates names = {.pool = pool};
    offer_stem(&names, heading, "initial");
    offer_stem(&names, heading, "extinction_threshold");
    for (size_t k = 0; k < LV_SETTING_COUNT; k++) {
        offer_stem(&names, heading, lv_setting_names[k]);
    }
    for (; family != NULL; family = family->variant) {
        for (size_t k = 0; k < lv_family_parameter_count(family); k++) {
            offer_stem(&names, heading, family->parameters[k].name);
        }
    }
    offer_entries(&names, heading, &spec->parameters);
    return choose(&names, heading);
}

/* A column of the table. One that the model has no name for may be remarks, until a number shows
 * that it is not. */
typedef struct {
    const char *name;
    double *values;
    bool may_be_remarks;
    lv_error slip; /* what is wrong with its first cell, if it is not */
} case_column;

static bool read_cell(lv_table *table, size_t c, case_column *column, size_t row, lv_error *err)
{
    if (column->may_be_remarks && lv_table_may_be_remark(table, c)) {
        if (row == 0) {
            lv_table_fault(table, c, &column->slip);
        }
        return true;
    }
    if (column->may_be_remarks && row > 0) {
        *err = column->slip;
        return false;
    }
    column->may_be_remarks = false;
    return lv_table_number(table, c, &column->values[row], err);
}

static bool read_rows(lv_table *table, lv_pool *pool, case_column *columns, size_t *count,
                      lv_error *err)
{
    for (*count = 0; lv_table_next(table, err); ++*count) {
        if (table->ended) {
            return *count > 0 || lv_reject(err, "%s has no cases below its header", table->name);
        }
        for (size_t c = table->first_column; c < table->columns; c++) {
            if (!LV_RESERVE(pool, columns[c].values, *count + 1)) {
                return lv_out_of_memory(err);
            }
            if (!read_cell(table, c, &columns[c], *count, err)) {
                return false;
            }
        }
    }
    return false;
}

/* A heading may have a unit after the name, though K[2] has none; or a label, as K_north has. */
static case_column name_column(lv_pool *pool, const lv_spec *spec, const char *heading)
{
    const size_t length = lv_heading_name_length(heading);
    const bool has_unit = heading[length] == ' ' || lv_heading_has_unit(heading);
    const char *name = lv_pool_string(pool, heading, has_unit ? length : strlen(heading));
    const char *stem = lv_pool_string(pool, heading, strcspn(heading, "_["));
    if (pool->failed) {
        return (case_column){0};
    }
    const char *spelt = spell(pool, spec, name);
    return (case_column){spelt != NULL ? spelt : name,
                         .may_be_remarks = spelt == NULL && spell(pool, spec, stem) == NULL};
}

static bool read_columns(lv_cases *cases, lv_table *table, const lv_spec *spec, lv_error *err)
{
    case_column *columns = LV_NEW(&table->pool, case_column, table->columns);
    for (size_t c = 0; columns != NULL && c < table->columns; c++) {
        columns[c] = name_column(&cases->pool, spec, table->header[c]);
    }
    size_t count = 0;
    if (!lv_pool_check(&table->pool, err) || !lv_pool_check(&cases->pool, err) ||
        !read_rows(table, &cases->pool, columns, &count, err)) {
        return false;
    }
    for (size_t c = table->first_column; c < table->columns; c++) {
        if (columns[c].may_be_remarks) {
            lv_table_pass_remarks(table, c);
            continue;
        }
        if (table->header[c][0] == '\0') {
            return lv_reject(err, "%s: column %zu has no name in the header", table->name, c + 1);
        }
        const lv_vary column = {.name = columns[c].name,
                                .kind = LV_VARY_LIST,
                                .first = columns[c].values[0],
                                .last = columns[c].values[count - 1],
                                .count = count,
                                .values = columns[c].values};
        if (!lv_cases_add(cases, &column, err)) {
            return false;
        }
        cases->table_width++;
    }
    return cases->table_width > 0 || lv_reject(err, "%s has no column of numbers", table->name);
}

bool lv_case_table_read(lv_cases *cases, lv_table_address address, const lv_spec *spec,
                        lv_remarks *notes, lv_error *err)
{
    lv_table table;
    const bool ok = lv_table_open(&table, address, LV_TABLE_NAMED, err) &&
                    read_columns(cases, &table, spec, err) &&
                    lv_table_give_notes(&table, &cases->pool, notes, err);
    lv_table_close(&table);
    return ok;
}
