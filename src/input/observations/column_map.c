#include "input/observations/column_map.h"

#include <string.h>

enum {
    NAMED_ROLES = LV_ROLE_COUNTS,
    LONGEST_WORD = 15
};

static const char *const ROLE_NAMES[NAMED_ROLES] = {"time", "replicate", "species", "value"};

static const char *const PLAIN_TIME[] = {"time", "t"};
static const char *const TIME_WORDS[] = {
    "time",    "t",     "times",  "timepoint", "timestamp",  "date",       "datetime", "year",
    "years",   "yr",    "month",  "months",    "week",       "weeks",      "day",      "days",
    "hour",    "hours", "hr",     "h",         "minute",     "minutes",    "min",      "second",
    "seconds", "step",  "census", "transfer",  "generation", "generations"};
static const char *const REPLICATE_WORDS[] = {
    "replicate", "replicates", "rep",     "series", "run",       "trial",
    "treatment", "experiment", "culture", "flask",  "site",      "subject",
    "plot",      "block",      "tank",    "vial",   "microcosm", "mesocosm"};
static const char *const SPECIES_WORDS[] = {"species",  "taxon",    "taxa", "strain",
                                            "organism", "variable", "name", "otu"};
static const char *const VALUE_WORDS[] = {"value",   "count",   "counts",     "abundance",
                                          "density", "biomass", "population", "n"};
static const char *const TOTAL_WORDS[] = {"total", "totals", "sum", "all", "overall", "combined"};

/* Or an output. A name in its exact spelling comes before any other. */
static size_t find_species(const lv_column_map *self, const char *name)
{
    const lv_name_list outputs = self->outputs;
    const size_t state = lv_names_match(self->data->species, self->data->species_count, name);
    const size_t output =
        (state == LV_NONE ? lv_names_match : lv_names_find)(outputs.names, outputs.count, name);
    return output != LV_NONE ? LV_FIRST_OUTPUT + output : state;
}

const char *lv_column_map_name(const lv_column_map *self, size_t state)
{
    return state < LV_FIRST_OUTPUT ? self->data->species[state]
                                   : self->outputs.names[state - LV_FIRST_OUTPUT];
}

static bool add_species(lv_column_map *self, const char *name, size_t *state, lv_error *err)
{
    lv_observations *data = self->data;
    if (data->species_count == LV_MAX_SPECIES) {
        return lv_reject(err, "there are more than %zu species, which is the limit",
                         LV_MAX_SPECIES);
    }
    const char *copy = lv_pool_format(&data->pool, "%s", name);
    *state = data->species_count;
    return LV_APPEND(&data->pool, data->species, data->species_count, copy) ||
           lv_out_of_memory(err);
}

/* Reads "key=label", or "label=species" if only that makes sense. */
static bool pair_by_name(lv_column_map *self, const char *key, lv_pairing *pairing, lv_error *err)
{
    const size_t role = lv_names_match(ROLE_NAMES, NAMED_ROLES, key);
    pairing->state = find_species(self, key);
    if (pairing->state != LV_NONE) {
        return true;
    }
    if (role != LV_NONE) {
        pairing->role = (lv_role)role;
        return true;
    }
    if (self->infers_species) {
        return add_species(self, key, &pairing->state, err);
    }
    pairing->state = find_species(self, pairing->label);
    pairing->label = key;
    return pairing->state != LV_NONE ||
           lv_reject_unknown(err, "species", key, self->data->species, self->data->species_count);
}

static bool add_pairing(lv_column_map *self, const char *item, size_t *position, lv_error *err)
{
    const char *equals = strchr(item, '=');
    lv_pairing pairing = {.role = LV_ROLE_COUNTS, .label = equals != NULL ? equals + 1 : item};
    if (equals != NULL) {
        const char *key = lv_pool_string(&self->data->pool, item, (size_t)(equals - item));
        if (!lv_pool_check(&self->data->pool, err) || !pair_by_name(self, key, &pairing, err)) {
            return false;
        }
    } else if (self->infers_species) {
        pairing.state = find_species(self, item);
        if ((pairing.state == LV_NONE || pairing.state < LV_FIRST_OUTPUT) &&
            !add_species(self, item, &pairing.state, err)) {
            return false;
        }
    } else if ((pairing.state = (*position)++) >= self->data->species_count) {
        return lv_reject(err, "\"%s\" is one too many for the model's %zu species", item,
                         self->data->species_count);
    }
    for (const lv_pairing *p = self->pairings; p < self->pairings + self->pairing_count; p++) {
        if (lv_same_label(p->label, pairing.label)) {
            return lv_reject(err, "column \"%s\" is named twice", pairing.label);
        }
    }
    self->pairs_species |= pairing.role == LV_ROLE_COUNTS;
    self->pairings[self->pairing_count++] = pairing;
    return true;
}

bool lv_column_map_init(lv_column_map *self, lv_observations *data,
                        const lv_observation_request *request, lv_error *err)
{
    *self = (lv_column_map){.data = data,
                            .outputs = request->outputs,
                            .infers_species = request->species.count == 0,
                            .pairings = LV_NEW(&data->pool, lv_pairing, request->columns.count)};
    bool ok = lv_pool_check(&data->pool, err);
    for (size_t i = 0; ok && i < request->species.count; i++) {
        ok = add_species(self, request->species.names[i], &(size_t){0}, err);
    }
    for (size_t k = 0, position = 0; ok && k < request->columns.count; k++) {
        ok = add_pairing(self, request->columns.names[k], &position, err) ||
             lv_fail_at(err, "--columns");
    }
    self->infers_species &= !self->pairs_species;
    return ok;
}

static lv_pairing *pairing_of(const lv_column_map *self, const char *label)
{
    lv_pairing *found = NULL;
    for (lv_pairing *p = self->pairings; p < self->pairings + self->pairing_count; p++) {
        found = lv_same_label(label, p->label) ? p : found;
    }
    return found;
}

bool lv_column_map_state(lv_column_map *self, const char *label, size_t *state, lv_error *err)
{
    lv_pairing *pairing = pairing_of(self, label);
    if (pairing != NULL && pairing->role == LV_ROLE_COUNTS) {
        pairing->used = true;
        *state = pairing->state;
        return true;
    }
    *state = find_species(self, label);
    const bool is_new = *state == LV_NONE && self->infers_species && label[0] != '\0';
    return !is_new || add_species(self, label, state, err);
}

bool lv_column_map_check_used(const lv_column_map *self, lv_error *err)
{
    for (const lv_pairing *p = self->pairings; p < self->pairings + self->pairing_count; p++) {
        if (!p->used) {
            return lv_reject(
                err,
                "--columns: the data have no column \"%s\"; write SPECIES=COLUMN, with "
                "the column as the table spells it",
                p->label);
        }
    }
    return true;
}

/* Whether a header is one of `words`, or begins with one as "Time (days)" and "time_h" do. A single
 * letter may be followed only by a unit in brackets: "T. confusum" is a beetle. */
static bool is_word(const char *header, const char *const *words, size_t count)
{
    char first[LONGEST_WORD + 1] = "";
    const size_t length = strcspn(header, " _.-([,/");
    const char next = header[length + strspn(header + length, " ")];
    if (length > LONGEST_WORD || (length == 1 && next != '\0' && next != '(' && next != '[')) {
        return false;
    }
    memcpy(first, header, length);
    return lv_names_match(words, count, first) != LV_NONE;
}

#define IS_WORD(header, words) is_word((header), (words), LV_COUNT(words))

size_t lv_column_map_total(const lv_column_map *self)
{
    size_t total = LV_NONE;
    size_t count = 0;
    for (size_t i = 0; i < self->data->species_count; i++) {
        if (IS_WORD(self->data->species[i], TOTAL_WORDS)) {
            total = i;
            count++;
        }
    }
    return count == 1 && self->data->species_count > 2 ? total : LV_NONE;
}

static bool is_species(const lv_column_map *self, const char *label)
{
    const lv_pairing *pairing = pairing_of(self, label);
    return pairing != NULL ? pairing->role == LV_ROLE_COUNTS : find_species(self, label) != LV_NONE;
}

/* The role that a header, or else the first cell under it, suggests. */
static lv_role guess_role(const lv_column_map *self, const lv_table *table, size_t column)
{
    const char *header = table->header[column];
    if (is_species(self, header)) {
        return LV_ROLE_COUNTS;
    }
    if (IS_WORD(header, TIME_WORDS)) {
        return LV_ROLE_TIME;
    }
    if (IS_WORD(header, REPLICATE_WORDS)) {
        return LV_ROLE_REPLICATE;
    }
    /* "species 1", over numbers, is a column of counts. */
    if (lv_same_label(header, "species") ||
        (lv_table_is_words(table, column) &&
         (IS_WORD(header, SPECIES_WORDS) || is_species(self, lv_table_text(table, column))))) {
        return LV_ROLE_SPECIES;
    }
    return header[0] == '\0' ? LV_ROLE_NONE : LV_ROLE_COUNTS;
}

/* The number of columns with a role, and the first two of them. */
static size_t find_role(const lv_table *table, const lv_role *roles, lv_role role, size_t found[2])
{
    size_t count = 0;
    for (size_t c = 0; c < table->columns; c++) {
        if (roles[c] == role && count++ < 2) {
            found[count - 1] = c;
        }
    }
    return count;
}

static void replace_role(const lv_table *table, lv_role *roles, lv_role old, lv_role new)
{
    for (size_t c = 0; c < table->columns; c++) {
        roles[c] = roles[c] == old ? new : roles[c];
    }
}

static bool reject_two(const lv_table *table, lv_role role, const size_t found[2], lv_error *err)
{
    return lv_reject(
        err, "%s: both \"%s\" and \"%s\" could be the %s column; choose with --columns %s=%s",
        table->name, table->header[found[0]], table->header[found[1]], ROLE_NAMES[role],
        ROLE_NAMES[role], table->header[found[0]]);
}

/* With no header that says so, the times are in the first column, unless that could be counts. */
static bool assume_time(const lv_column_map *self, const lv_table *table, lv_role *roles,
                        lv_error *err)
{
    size_t first = 0;
    while (first + 1 < table->columns && roles[first] == LV_ROLE_REPLICATE) {
        first++;
    }
    first += first + 1 < table->columns && roles[first] == LV_ROLE_NONE &&
             roles[first + 1] == LV_ROLE_COUNTS && !self->infers_species &&
             !is_species(self, table->header[first + 1]);
    const char *header = table->header[first];
    if (is_species(self, header) || roles[first] == LV_ROLE_SPECIES || header[0] == '\0' ||
        (self->infers_species && !lv_table_is_words(table, first))) {
        return lv_reject(err,
                         "%s has no column of times; name one \"time\", or say which it is with "
                         "--columns time=COLUMN",
                         table->name);
    }
    roles[first] = LV_ROLE_TIME;
    lv_remarks_add(&self->data->remarks, &self->data->pool,
                   lv_pool_format(&self->data->pool, "Column \"%s\" of %s was taken for the time.",
                                  header, table->name));
    return true;
}

static bool resolve_time(const lv_column_map *self, const lv_table *table, lv_role *roles,
                         lv_error *err)
{
    size_t found[2];
    for (size_t c = 0; c < table->columns; c++) {
        if (roles[c] == LV_ROLE_TIME &&
            lv_names_match(PLAIN_TIME, LV_COUNT(PLAIN_TIME), table->header[c]) != LV_NONE &&
            !lv_table_is_words(table, c)) {
            replace_role(table, roles, LV_ROLE_TIME, LV_ROLE_NONE);
            roles[c] = LV_ROLE_TIME;
        }
    }
    const size_t count = find_role(table, roles, LV_ROLE_TIME, found);
    return count == 0 ? assume_time(self, table, roles, err)
                      : count == 1 || reject_two(table, LV_ROLE_TIME, found, err);
}

static bool resolve_long(const lv_table *table, lv_role *roles, lv_error *err)
{
    size_t found[2];
    if (find_role(table, roles, LV_ROLE_SPECIES, found) > 1) {
        return reject_two(table, LV_ROLE_SPECIES, found, err);
    }
    const bool is_given = find_role(table, roles, LV_ROLE_VALUE, found) > 0;
    for (size_t c = 0; !is_given && c < table->columns; c++) {
        if (roles[c] == LV_ROLE_COUNTS && IS_WORD(table->header[c], VALUE_WORDS)) {
            roles[c] = LV_ROLE_VALUE;
        }
    }
    const bool is_named = find_role(table, roles, LV_ROLE_VALUE, found) > 0;
    for (size_t c = 0; c < table->columns; c++) {
        if (roles[c] == LV_ROLE_COUNTS) {
            roles[c] = is_named || lv_table_is_words(table, c) ? LV_ROLE_NONE : LV_ROLE_VALUE;
        }
    }
    const size_t count = find_role(table, roles, LV_ROLE_VALUE, found);
    if (count == 0) {
        return lv_reject(err, "%s has a column of species but none of their counts", table->name);
    }
    return count == 1 || reject_two(table, LV_ROLE_VALUE, found, err);
}

bool lv_column_map_roles(lv_column_map *self, const lv_table *table, lv_role *roles, lv_error *err)
{
    bool is_wide = false;
    for (size_t c = 0; c < table->columns; c++) {
        roles[c] = c < table->first_column ? LV_ROLE_NONE : guess_role(self, table, c);
        is_wide |= is_species(self, table->header[c]);
    }
    if (is_wide) {
        replace_role(table, roles, LV_ROLE_SPECIES, LV_ROLE_NONE);
    }
    bool paired[NAMED_ROLES] = {false};
    for (size_t c = 0; c < table->columns; c++) {
        lv_pairing *pairing = pairing_of(self, table->header[c]);
        if (pairing != NULL && pairing->role != LV_ROLE_COUNTS) {
            if (!paired[pairing->role]) {
                replace_role(table, roles, pairing->role, LV_ROLE_NONE);
            }
            roles[c] = pairing->role;
            paired[pairing->role] = pairing->used = true;
        }
    }
    size_t found[2];
    if (!resolve_time(self, table, roles, err)) {
        return false;
    }
    if (find_role(table, roles, LV_ROLE_SPECIES, found) > 0) {
        return resolve_long(table, roles, err);
    }
    return !paired[LV_ROLE_VALUE] ||
           lv_reject(err, "%s has no column of species; name it with --columns species=COLUMN",
                     table->name);
}
