/* Which family a description is of, how many species it has, and what they are called. */
#include "model/compile/builder.h"

#include "base/limits.h"

#include <string.h>

enum {
    LONGEST_NAME = 200
};

/* What the description shows about one group of species. */
typedef struct {
    size_t size; /* 0 if nothing shows it */
    const char *const *names;
    size_t highest_subscript;
} evidence;

static bool choose_family(lv_builder *b)
{
    const lv_spec *spec = b->spec;
    const lv_family *family = NULL;
    if (spec->family == NULL && spec->equations.count == 0 && spec->reaction_count == 0) {
        return lv_reject(b->err,
                         "\"model\" is missing; add one, such as \"model\": \"competition\"");
    }
    if (spec->family != NULL && !lv_family_find(spec->family, &family, b->err)) {
        return lv_fail_at(b->err, "model");
    }
    b->model->family = family != NULL ? lv_choose_variant(spec, family) : NULL;
    if (family != NULL && (spec->equations.count > 0 || spec->reaction_count > 0)) {
        return lv_reject(b->err,
                         "%s: the model \"%s\" has its own equations; use \"model\": \"custom\", "
                         "or extend them with \"add\"",
                         spec->reaction_count > 0 ? "reactions" : "equations", family->name);
    }
    if (family == NULL && (spec->equations.count > 0) == (spec->reaction_count > 0)) {
        return lv_reject(b->err, "a custom model needs either \"equations\" or \"reactions\"%s",
                         spec->reaction_count > 0 ? ", not both" : "");
    }
    return true;
}

static void observe(evidence *group, size_t size, const char *const *labels)
{
    if (group->size == 0 || (group->names == NULL && labels != NULL)) {
        group->size = size;
        group->names = labels;
    }
}

/* With one consumer or one resource, a labelled matrix has been read as a vector. */
static void restore_matrix(const lv_spec *spec, const lv_family_parameter *matrix, lv_entry *entry)
{
    lv_value *v = &entry->value;
    if (strcmp(entry->name, matrix->name) != 0 || v->own_label == NULL || v->row_labels == NULL ||
        (spec->species != NULL
             ? lv_names_match(spec->species, spec->species_count, *v->own_label) == LV_NONE
             : strcmp(*v->own_label, matrix->name) == 0)) {
        return;
    }
    v->rank = 2;
    v->column_labels = v->own_label;
    if (v->was_row) {
        v->columns = v->rows;
        v->column_labels = v->row_labels;
        v->rows = 1;
        v->row_labels = v->own_label;
    }
}

static void observe_entry(evidence *groups, const lv_family_parameter *p, const lv_entry *entry)
{
    lv_subscript at;
    if (p->rows == LV_OVER_NOTHING || !lv_family_parameter_is_named(p, entry->name, &at)) {
        return;
    }
    const lv_value *v = &entry->value;
    evidence *rows = &groups[p->rows - LV_OVER_FIRST_GROUP];
    rows->highest_subscript = at.row > rows->highest_subscript ? at.row : rows->highest_subscript;
    if (at.row == 0 && v->rank == lv_family_parameter_rank(p)) {
        observe(rows, v->rows, v->row_labels);
    }
    if (p->columns != LV_OVER_NOTHING) {
        evidence *columns = &groups[p->columns - LV_OVER_FIRST_GROUP];
        if (at.column > columns->highest_subscript) {
            columns->highest_subscript = at.column;
        }
        if (at.row == 0 && v->rank == 2) {
            observe(columns, v->columns, v->column_labels);
        }
    }
}

/* For a family of one group, any vector shows the size, and any labels of that length the names. */
static void observe_vectors(evidence *group, const lv_entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        const lv_value *v = &entries->items[i].value;
        if (v->rank > 0 && (group->size == 0 || group->size == v->rows)) {
            const bool by_columns = v->row_labels == NULL && v->rows == v->columns;
            observe(group, v->rows, by_columns ? v->column_labels : v->row_labels);
        }
    }
}

/* A table may hold more species than the model lists. */
static void keep_listed(evidence *group, const lv_spec *spec)
{
    size_t listed = 0;
    for (size_t i = 0; group->names != NULL && spec->species != NULL && i < spec->species_count;
         i++) {
        listed += lv_names_match(group->names, group->size, spec->species[i]) != LV_NONE;
    }
    group->size = listed > 0 ? listed : group->size;
}

/* How many of the species are named as a group's members would be by default. */
static size_t count_default_names(const lv_spec *spec, const char *symbol)
{
    size_t count = 0;
    for (size_t i = 0; spec->species != NULL && i < spec->species_count; i++) {
        const char *name = spec->species[i];
        const size_t length = strlen(symbol);
        count += strncmp(name, symbol, length) == 0 &&
                 name[length + strspn(name + length, "0123456789")] == '\0';
    }
    return count;
}

static bool measure_groups(lv_builder *b, evidence *groups)
{
    const lv_spec *spec = b->spec;
    const lv_family *family = b->model->family;
    for (size_t i = 0; lv_family_group_count(family) > 1 && i < spec->parameters.count; i++) {
        restore_matrix(spec, lv_family_matrix(family), &spec->parameters.items[i]);
    }
    for (size_t k = 0; k < lv_family_parameter_count(family); k++) {
        for (size_t i = 0; i < spec->parameters.count; i++) {
            observe_entry(groups, &family->parameters[k], &spec->parameters.items[i]);
        }
    }
    const size_t total = spec->species_count;
    if (lv_family_group_count(family) == 1) {
        observe_vectors(groups, &spec->initial);
        observe_vectors(groups, &spec->parameters);
        observe(groups, groups->highest_subscript > 0 ? groups->highest_subscript : 2, NULL);
        if (total > 0 && total != groups->size) {
            *groups = (evidence){.size = total};
        }
        return true;
    }
    if (groups[0].size + groups[1].size > total) {
        keep_listed(&groups[0], spec);
        keep_listed(&groups[1], spec);
    }
    observe(&groups[0], groups[0].highest_subscript, NULL);
    observe(&groups[1], groups[1].highest_subscript, NULL);
    if (groups[0].size == 0 && groups[1].size == 0) {
        groups[1].size = total == 2 ? 1 : count_default_names(spec, family->groups[1].symbol);
    }
    for (size_t g = 0; g < LV_MAX_GROUPS; g++) {
        observe(&groups[g], total > groups[1 - g].size ? total - groups[1 - g].size : 0, NULL);
    }
    if (groups[0].size == 0 || groups[1].size == 0) {
        return lv_reject(b->err,
                         "parameters: give %s as a matrix, to show how many species of each kind "
                         "there are",
                         lv_family_matrix(family)->name);
    }
    return true;
}

static bool check_count(lv_builder *b)
{
    const size_t listed = b->spec->species_count, n = b->model->n;
    const lv_family *family = b->model->family;
    if (listed > 0 && listed != n) {
        return family != NULL
                   ? lv_reject(b->err, "species: there are %zu, but this \"%s\" model has %zu",
                               listed, family->name, n)
                   : lv_reject(b->err, "species: there are %zu, but the equations have %zu", listed,
                               n);
    }
    return n <= LV_MAX_SPECIES ||
           lv_reject(b->err, "%zu species are more than the limit of %zu", n, LV_MAX_SPECIES);
}

static bool name_family_species(lv_builder *b)
{
    lv_model *model = b->model;
    const lv_family *family = model->family;
    const size_t group_count = lv_family_group_count(family);
    evidence groups[LV_MAX_GROUPS] = {{0}};
    for (size_t g = 0; !lv_family_is_sizable(family) && g < group_count; g++) {
        groups[g] = (evidence){.size = 1, .names = &family->groups[g].name};
    }
    if (lv_family_is_sizable(family) && !measure_groups(b, groups)) {
        return false;
    }
    model->first_group_size = groups[0].size;
    model->n = groups[0].size + groups[1].size;
    if (!check_count(b)) {
        return false;
    }
    const char **names = b->spec->species;
    if (names == NULL) {
        names = LV_NEW(&model->pool, const char *, model->n);
        for (size_t g = 0, i = 0; names != NULL && g < group_count; g++) {
            for (size_t k = 0; k < groups[g].size; k++) {
                names[i++] =
                    groups[g].names != NULL
                        ? groups[g].names[k]
                        : lv_pool_format(&model->pool, "%s%zu", family->groups[g].symbol, k + 1);
            }
        }
    }
    model->species = names;
    return lv_pool_check(&model->pool, b->err);
}

/* Adds the names of some entries that are not yet among the species. */
static void gather_names(lv_model *model, const char ***names, const lv_entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        const char *name = entries->items[i].name;
        if (lv_index_get(&model->species_index, name) == LV_NONE &&
            LV_APPEND(&model->pool, *names, model->n, name)) {
            lv_index_put(&model->species_index, &model->pool, name, model->n - 1);
        }
    }
}

static bool name_custom_species(lv_builder *b)
{
    lv_model *model = b->model;
    const lv_spec *spec = b->spec;
    const char **names = spec->species;
    if (names != NULL) {
        model->n = spec->species_count;
    } else {
        gather_names(model, &names, &b->all.equations);
        for (size_t r = 0; r < b->all.reaction_count; r++) {
            gather_names(model, &names, &b->all.reactions[r].change);
        }
        model->species_index = (lv_index){0};
    }
    model->species = names;
    model->first_group_size = model->n;
    return lv_pool_check(&model->pool, b->err) && check_count(b);
}

/* A state, or a whole array of them. */
static bool mark_signed(lv_builder *b, const char *name, bool *is_signed)
{
    lv_entries states;
    lv_entry entry = {name, name, .value = {.rows = 1, .columns = 1}};
    bool ok = lv_builder_spell_out(b, (lv_entries){&entry, 1}, true, &states);
    for (size_t k = 0; ok && k < states.count; k++) {
        size_t state = 0;
        ok = lv_model_find_species(b->model, states.items[k].name, &state, b->err);
        if (ok) {
            is_signed[state] = true;
        }
    }
    return ok;
}

static bool index_species(lv_builder *b)
{
    lv_model *model = b->model;
    for (size_t i = 0; i < model->n; i++) {
        const char *name = model->species[i];
        if (name[0] == '\0' || strlen(name) > LONGEST_NAME) {
            return lv_reject(b->err, "species: name number %zu must have from 1 to %d bytes", i + 1,
                             LONGEST_NAME);
        }
        if (strcmp(name, "t") == 0) {
            return lv_reject(b->err, "species: \"t\" stands for time; choose another name");
        }
        if (lv_index_get(&model->species_index, name) != LV_NONE) {
            return lv_reject(b->err, "species: \"%s\" appears twice", name);
        }
        lv_index_put(&model->species_index, &model->pool, name, i);
    }
    bool *is_signed = LV_NEW(&model->pool, bool, model->n);
    model->is_signed = is_signed;
    if (!lv_pool_check(&model->pool, b->err)) {
        return false;
    }
    for (size_t k = 0; k < b->spec->signed_count; k++) {
        if (!mark_signed(b, b->spec->signed_states[k], is_signed)) {
            return lv_fail_at(b->err, "signed");
        }
    }
    return true;
}

bool lv_build_species(lv_builder *b)
{
    return choose_family(b) &&
           (b->model->family != NULL ? name_family_species(b) : name_custom_species(b)) &&
           index_species(b);
}
