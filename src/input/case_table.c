#include "input/case_table.h"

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
    return self->count > 0 && found != LV_NONE ? self->names[found] : heading;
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
    return choose(&species, heading);
}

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

static bool read_rows(lv_table *table, lv_pool *pool, double **columns, size_t *count,
                      lv_error *err)
{
    for (*count = 0; lv_table_next(table, err); ++*count) {
        if (table->ended) {
            return *count > 0 || lv_reject(err, "%s has no cases below its header", table->name);
        }
        for (size_t c = table->first_column; c < table->columns; c++) {
            if (!LV_RESERVE(pool, columns[c], *count + 1)) {
                return lv_out_of_memory(err);
            }
            if (!lv_table_number(table, c, &columns[c][*count], err)) {
                return false;
            }
        }
    }
    return false;
}

static bool read_columns(lv_cases *cases, lv_table *table, const lv_spec *spec, lv_error *err)
{
    double **columns = LV_NEW(&cases->pool, double *, table->columns);
    size_t count = 0;
    if (!lv_pool_check(&cases->pool, err) ||
        !read_rows(table, &cases->pool, columns, &count, err)) {
        return false;
    }
    for (size_t c = table->first_column; c < table->columns; c++) {
        if (table->header[c][0] == '\0') {
            return lv_reject(err, "%s: column %zu has no name in the header", table->name, c + 1);
        }
        const char *heading = lv_pool_format(&cases->pool, "%s", table->header[c]);
        const lv_vary column = {.name = heading != NULL ? spell(&cases->pool, spec, heading) : NULL,
                                .kind = LV_VARY_LIST,
                                .first = columns[c][0],
                                .last = columns[c][count - 1],
                                .count = count,
                                .values = columns[c]};
        if (!lv_pool_check(&cases->pool, err) || !lv_cases_add(cases, &column, err)) {
            return false;
        }
        cases->table_width++;
    }
    return true;
}

bool lv_case_table_read(lv_cases *cases, const char *path, const lv_spec *spec, lv_error *err)
{
    lv_table table;
    const bool ok =
        lv_table_open(&table, path, LV_TABLE_NAMED, err) && read_columns(cases, &table, spec, err);
    lv_table_close(&table);
    return ok;
}
