#include "input/observations/column_map.h"

#include "input/table/headings.h"
#include "model/family.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    SHORTEST_FOLDED = 3 /* of a parameter's name whose case is not heeded: K is not k */
};

/* Or an output. A name in its exact spelling comes before any other. */
static size_t find_species(const lv_column_map *self, const char *name)
{
    const lv_name_list outputs = self->request->outputs;
    const size_t state = lv_names_match(self->data->species, self->data->species_count, name);
    const size_t output =
        (state == LV_NONE ? lv_names_match : lv_names_find)(outputs.names, outputs.count, name);
    return output != LV_NONE ? LV_FIRST_OUTPUT + output : state;
}

const char *lv_column_map_name(const lv_column_map *self, size_t state)
{
    return state < LV_FIRST_OUTPUT ? self->data->species[state]
                                   : self->request->outputs.names[state - LV_FIRST_OUTPUT];
}

bool lv_column_map_is_single(const lv_column_map *self)
{
    return self->request->species.count == 1 && self->request->outputs.count == 0;
}

static bool names_parameter(const char *label, const char *parameter)
{
    return strlen(parameter) < SHORTEST_FOLDED ? strcmp(label, parameter) == 0
                                               : lv_same_label(label, parameter);
}

/* The name as the model spells it, or NULL. */
static const char *model_parameter(const lv_model *model, const char *label)
{
    lv_target target;
    lv_error unknown;
    if (lv_target_find(&target, model, label, &unknown) && target.kind == LV_TARGET_PARAMETER) {
        return label;
    }
    for (size_t k = 0; k < model->parameter_count; k++) {
        if (names_parameter(label, model->parameters[k].name)) {
            return model->parameters[k].name;
        }
    }
    return NULL;
}

/* Such as K, K2 or alpha12. */
static bool is_of_family(const lv_spec *spec, const char *label)
{
    const lv_family *family = NULL;
    lv_error unknown;
    for (size_t k = 0; lv_family_find(spec->family, &family, &unknown) && family != NULL &&
                       k < lv_family_parameter_count(family);
         k++) {
        const size_t length = strlen(family->parameters[k].name);
        if (strncmp(label, family->parameters[k].name, length) == 0 &&
            label[length + strspn(label + length, "0123456789_")] == '\0') {
            return true;
        }
    }
    return false;
}

static bool is_in_name(char character)
{
    return isalnum((unsigned char)character) || character == '_';
}

static bool mentions(const char *formula, const char *name)
{
    for (const char *at = formula; at != NULL && (at = strstr(at, name)) != NULL; at++) {
        if ((at == formula || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)])) {
            return true;
        }
    }
    return false;
}

/* Whether some formula other than an output uses the name, and nothing is added to it or sets it,
 * as to a species. */
static bool is_only_used(const lv_spec *spec, const char *name)
{
    bool is_used = false;
    lv_entries list;
    for (size_t k = 0; lv_spec_list(spec, k, &list); k++) {
        for (size_t i = 0; list.items != spec->outputs.items && i < list.count; i++) {
            const lv_entry *entry = &list.items[i];
            if (entry->name != NULL && strcmp(entry->name, name) == 0) {
                return false;
            }
            is_used |= entry->value.rank == 0 && mentions(lv_value_formula(&entry->value, 0), name);
        }
    }
    return is_used;
}

/* Before its species are known, only a parameter that the description itself defines is surely
 * none of them: A and K are common names for both, and formulas use both. The cells decide the
 * rest. */
static lv_meaning bare_parameter(const lv_spec *spec, const char *label)
{
    if (is_of_family(spec, label)) {
        return (lv_meaning){.parameter = label};
    }
    for (size_t k = 0; k < spec->parameters.count; k++) {
        const char *name = spec->parameters.items[k].name;
        if (name != NULL && names_parameter(label, name)) {
            return (lv_meaning){LV_ROLE_CONDITION, .parameter = name};
        }
    }
    const bool is_used =
        isalpha((unsigned char)label[0]) && strcmp(label, "t") != 0 && is_only_used(spec, label);
    return (lv_meaning){.parameter = is_used ? label : NULL, .is_in_formula = is_used};
}

/* "initial.prey" or "Initial prey", as --set would name it; or NULL. */
static const char *initial_state(const lv_column_map *self, const char *label)
{
    const size_t length = strlen("initial");
    if (strncasecmp(label, "initial", length) != 0 || label[length] == '\0' ||
        strchr("._ ", label[length]) == NULL) {
        return NULL;
    }
    const char *species = label + length + 1;
    const size_t state = find_species(self, species);
    const bool is_known = state < LV_FIRST_OUTPUT;
    return is_known || (self->request->model == NULL && label[length] == '.' &&
                        species[lv_heading_name_length(species)] == '\0')
               ? lv_pool_format(&self->data->pool, "initial.%s",
                                is_known ? self->data->species[state] : species)
               : NULL;
}

/* A parameter's name is copied, as the description is consumed when the model is built. */
static lv_meaning find_name(const lv_column_map *self, const char *name)
{
    const lv_observation_request *request = self->request;
    lv_meaning meaning = {LV_ROLE_COUNTS, .state = find_species(self, name)};
    if (meaning.state != LV_NONE) {
        return meaning;
    }
    meaning = (lv_meaning){0};
    if (request->model != NULL) {
        meaning.parameter = model_parameter(request->model, name);
        meaning.role = meaning.parameter != NULL ? LV_ROLE_CONDITION : LV_ROLE_UNDECIDED;
    } else if (request->spec != NULL) {
        meaning = bare_parameter(request->spec, name);
    }
    if (meaning.parameter != NULL) {
        meaning.parameter = lv_pool_format(&self->data->pool, "%s", meaning.parameter);
    } else if ((meaning.parameter = initial_state(self, name)) != NULL) {
        meaning.role = LV_ROLE_CONDITION;
    }
    return meaning;
}

static lv_meaning find_whole(lv_column_map *self, const char *label)
{
    for (lv_pairing *p = self->pairings; p < self->pairings + self->pairing_count; p++) {
        if (lv_same_label(label, p->label)) {
            p->used = true;
            return p->meaning;
        }
    }
    return find_name(self, label);
}

lv_meaning lv_column_map_find(lv_column_map *self, const char *label)
{
    const size_t length = lv_heading_name_length(label);
    lv_meaning meaning = find_whole(self, label);
    if (meaning.role == LV_ROLE_UNDECIDED && label[length] != '\0' &&
        (!self->infers_species || lv_heading_has_unit(label))) {
        char *name = lv_pool_string(&self->data->pool, label, length);
        meaning = name != NULL ? find_whole(self, name) : meaning;
        lv_pool_release(&self->data->pool, name);
    }
    return meaning;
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

bool lv_column_map_adopt(lv_column_map *self, const char *label, lv_meaning *meaning, lv_error *err)
{
    const size_t length =
        lv_heading_has_unit(label) ? lv_heading_name_length(label) : strlen(label);
    const char *name = lv_pool_string(&self->data->pool, label, length);
    if (name == NULL) {
        return lv_out_of_memory(err);
    }
    *meaning = (lv_meaning){LV_ROLE_COUNTS, .state = find_species(self, name)};
    return meaning->state != LV_NONE || add_species(self, name, &meaning->state, err);
}

/* Reads "key=label", or "label=species" if only that makes sense. */
static bool pair_by_name(lv_column_map *self, const char *key, lv_pairing *pairing, lv_error *err)
{
    static const char *const KEYS[] = {"time", "replicate", "series", "species", "value", "ignore"};
    static const lv_role ROLES[] = {LV_ROLE_TIME,    LV_ROLE_SERIES, LV_ROLE_SERIES,
                                    LV_ROLE_SPECIES, LV_ROLE_VALUE,  LV_ROLE_EXCLUDED};
    const size_t k = lv_names_match(KEYS, LV_COUNT(KEYS), key);
    lv_meaning *meaning = &pairing->meaning;
    *meaning = find_name(self, key);
    if (k != LV_NONE && meaning->role != LV_ROLE_COUNTS) {
        *meaning = (lv_meaning){.role = ROLES[k]};
    }
    if (meaning->role != LV_ROLE_UNDECIDED) {
        return true;
    }
    *meaning = (lv_meaning){LV_ROLE_COUNTS, .state = find_species(self, pairing->label)};
    if (self->infers_species) {
        return add_species(self, key, &meaning->state, err);
    }
    pairing->label = key;
    return meaning->state != LV_NONE ||
           lv_reject_unknown(err, "species", key, self->data->species, self->data->species_count);
}

static bool pair_by_place(lv_column_map *self, size_t *position, lv_pairing *pairing, lv_error *err)
{
    size_t *state = &pairing->meaning.state;
    if (self->infers_species) {
        *state = find_species(self, pairing->label);
        return (*state != LV_NONE && *state >= LV_FIRST_OUTPUT) ||
               add_species(self, pairing->label, state, err);
    }
    *state = (*position)++;
    return *state < self->data->species_count ||
           lv_reject(err, "\"%s\" is one too many for the model's %zu species", pairing->label,
                     self->data->species_count);
}

static bool add_pairing(lv_column_map *self, const char *item, size_t *position, lv_error *err)
{
    const char *equals = strchr(item, '=');
    const char *key = lv_pool_string(&self->data->pool, item, strcspn(item, "="));
    lv_pairing pairing = {.meaning.role = LV_ROLE_COUNTS,
                          .label = equals != NULL ? equals + 1 : item};
    if (key == NULL) {
        return lv_out_of_memory(err);
    }
    if (!(equals != NULL ? pair_by_name(self, key, &pairing, err)
                         : pair_by_place(self, position, &pairing, err))) {
        return false;
    }
    for (const lv_pairing *p = self->pairings; p < self->pairings + self->pairing_count; p++) {
        if (lv_same_label(p->label, pairing.label)) {
            return lv_reject(err, "column \"%s\" is named twice", pairing.label);
        }
    }
    pairing.meaning.is_told = self->told[pairing.meaning.role] = true;
    if (pairing.meaning.role == LV_ROLE_SERIES && strcmp(pairing.label, "none") == 0) {
        self->pools = pairing.used = true;
    }
    self->pairings[self->pairing_count++] = pairing;
    return true;
}

bool lv_column_map_init(lv_column_map *self, lv_observations *data,
                        const lv_observation_request *request, lv_error *err)
{
    *self = (lv_column_map){.data = data,
                            .request = request,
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
    self->infers_species &= !self->told[LV_ROLE_COUNTS];
    return ok;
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
