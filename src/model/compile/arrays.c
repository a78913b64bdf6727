/* The indices, and which of them each array runs over. For states and lets the keys say that; for a
 * parameter, its key and the subscripts that formulas give it. */
#include "model/compile/builder.h"

#include <string.h>

#include "base/limits.h"

static const lv_index_spec *find_index(const lv_spec *spec, const char *name)
{
    for (size_t k = 0; k < spec->index_count; k++) {
        if (strcmp(spec->indices[k].name, name) == 0) {
            return &spec->indices[k];
        }
    }
    return NULL;
}

static bool build_index(lv_builder *b, const lv_index_spec *given, lv_index_set *set)
{
    const char *name = given->name;
    if (*name == '\0' || lv_formula_name_length(name) != strlen(name) || strcmp(name, "t") == 0) {
        return lv_reject(b->err, "an index needs a plain name other than t, such as i");
    }
    for (size_t hops = 0; given->same_as != NULL; hops++) {
        const char *other = given->same_as;
        given = find_index(b->spec, other);
        if (given == NULL || hops == b->spec->index_count) {
            return lv_reject(b->err,
                             "expected a count, a list of labels or another index that has one, "
                             "but found \"%.200s\"",
                             other);
        }
    }
    *set = (lv_index_set){name, given->count, .labels = given->labels};
    for (size_t k = 0; set->labels != NULL && k < set->count; k++) {
        if (lv_index_get(&set->positions, set->labels[k]) != LV_NONE) {
            return lv_reject(b->err, "the label \"%.200s\" appears twice", set->labels[k]);
        }
        if (find_index(b->spec, set->labels[k]) != NULL) {
            return lv_reject(b->err, "the label \"%.200s\" is also an index; rename one",
                             set->labels[k]);
        }
        lv_index_put(&set->positions, &b->model->pool, set->labels[k], k);
    }
    return lv_pool_check(&b->model->pool, b->err);
}

static bool build_indices(lv_builder *b)
{
    const lv_spec *spec = b->spec;
    lv_index_set *sets = LV_NEW(&b->model->pool, lv_index_set, spec->index_count);
    bool ok = lv_pool_check(&b->model->pool, b->err);
    for (size_t k = 0; ok && k < spec->index_count; k++) {
        ok = build_index(b, &spec->indices[k], &sets[k]) ||
             lv_fail_at(b->err, "index.%.200s", spec->indices[k].name);
    }
    b->scope.indices = b->model->indices = (lv_index_sets){sets, ok ? spec->index_count : 0};
    return ok;
}

bool lv_builder_key(lv_builder *b, const lv_entry *entry, lv_key *key)
{
    return lv_key_parse(key, &b->model->pool, b->model->indices, entry->name, b->err) ||
           lv_fail_at(b->err, "%s", entry->place);
}

static bool covers(const lv_index_set *outer, const lv_index_set *inner)
{
    if (inner->labels == NULL || inner->labels == outer->labels) {
        return inner->count == outer->count;
    }
    bool has_all = outer->labels != NULL;
    for (size_t k = 0; has_all && k < inner->count; k++) {
        has_all = lv_index_get(&outer->positions, inner->labels[k]) != LV_NONE;
    }
    return has_all;
}

/* The narrowest index that has the values of both; or NULL. */
static const lv_index_set *cover_of(const lv_builder *b, const lv_index_set *known,
                                    const lv_index_set *added)
{
    const lv_index_sets all = b->model->indices;
    const lv_index_set *best = covers(known, added) ? known : NULL;
    for (const lv_index_set *set = all.items; best != known && set < all.items + all.count; set++) {
        if (covers(set, known) && covers(set, added) &&
            (best == NULL || set->count < best->count)) {
            best = set;
        }
    }
    return best;
}

/* Takes in one use of an array. Two counts that differ are left for the formula to report. */
static bool note_use(lv_builder *b, const lv_array *use, bool *changed)
{
    lv_model *model = b->model;
    const size_t index = lv_index_get(&model->array_index, use->name);
    if (index == LV_NONE) {
        *changed = true;
        lv_index_put(&model->array_index, &model->pool, use->name, b->array_count);
        const bool ok = LV_APPEND(&model->pool, b->arrays, b->array_count, *use);
        model->arrays = b->arrays;
        return ok || lv_out_of_memory(b->err);
    }
    lv_array *array = &b->arrays[index];
    for (size_t k = 0; array->rank == use->rank && k < use->rank; k++) {
        const lv_index_set *known = array->axes[k], *added = use->axes[k];
        const lv_index_set *both =
            known == NULL || added == NULL ? added : cover_of(b, known, added);
        if (both == NULL && added != NULL && known->labels != NULL && added->labels != NULL) {
            return lv_reject(b->err,
                             "%.200s runs over both %s and %s; add an index that lists all of its "
                             "labels, in their order",
                             use->name, known->name, added->name);
        }
        *changed = *changed || (both != NULL && both != known);
        array->axes[k] = both != NULL ? both : known;
    }
    return true;
}

static bool note_keys(lv_builder *b, const lv_entries *entries, bool of_states)
{
    for (size_t i = 0; i < entries->count; i++) {
        const lv_entry *entry = &entries->items[i];
        lv_key key;
        if (!lv_builder_key(b, entry, &key)) {
            return false;
        }
        const lv_array use = {
            key.array, key.rank, {key.subscripts[0].set, key.subscripts[1].set}, of_states};
        if (key.rank > 0 && !note_use(b, &use, &(bool){false})) {
            return lv_fail_at(b->err, "%s", entry->place);
        }
    }
    return true;
}

/* Arrays from `first` on are parameters, or else unknown. */
static bool note_subscripts(lv_builder *b, const lv_formula *formula, size_t first)
{
    for (const lv_phrase *phrase = formula->phrases; phrase < formula->phrases + formula->count;
         phrase++) {
        if (phrase->kind != LV_PHRASE_ELEMENT ||
            lv_index_get(&b->model->array_index, phrase->word) < first) {
            continue;
        }
        lv_array use = {.name = lv_pool_format(&b->model->pool, "%s", phrase->word)};
        for (uint32_t part = phrase->first_part; part != 0; part = formula->phrases[part].next) {
            const lv_phrase *subscript = &formula->phrases[part];
            use.axes[use.rank++] = subscript->kind == LV_PHRASE_INDEX
                                       ? lv_index_sets_find(b->model->indices, subscript->word)
                                       : NULL;
        }
        if (!lv_pool_check(&b->model->pool, b->err) || !note_use(b, &use, &(bool){false})) {
            return false;
        }
    }
    return true;
}

static bool note_formulas(lv_builder *b, const lv_entry *entry, size_t first)
{
    const lv_value *value = &entry->value;
    for (size_t cell = 0; value->formulas != NULL && cell < value->rows * value->columns; cell++) {
        const lv_formula *formula = lv_builder_parse_cell(b, entry, cell);
        if (formula == NULL ||
            !(note_subscripts(b, formula, first) || lv_fail_at(b->err, "%s", entry->place))) {
            return false;
        }
    }
    return true;
}

static bool share_axes(lv_builder *b, const char *from, const char *to, bool *changed)
{
    const lv_array *source = lv_model_array(b->model, from);
    return source == NULL ||
           note_use(b, &(lv_array){to, source->rank, {source->axes[0], source->axes[1]}, false},
                    changed);
}

/* A formula over whole arrays works element by element, so they all run over the same indices. */
static bool share_within_formula(lv_builder *b, const lv_entry *entry, const lv_index *given,
                                 bool *changed)
{
    const lv_formula *formula = entry->value.rank == 0 ? lv_builder_parse_cell(b, entry, 0) : NULL;
    for (size_t k = 0;
         formula != NULL && strchr(entry->name, '[') == NULL && k < formula->name_count; k++) {
        const size_t used = lv_index_get(given, formula->names[k]);
        const lv_entry *other = used != LV_NONE ? &b->spec->parameters.items[used] : NULL;
        if (other != NULL &&
            (other->value.draw != NULL || lv_model_array(b->model, other->name) != NULL) &&
            !(share_axes(b, entry->name, other->name, changed) &&
              share_axes(b, other->name, entry->name, changed))) {
            return lv_fail_at(b->err, "%s", entry->place);
        }
    }
    return true;
}

static bool share_all_axes(lv_builder *b)
{
    const lv_entries *entries = &b->spec->parameters;
    lv_index given = {0};
    bool changed = true;
    for (size_t i = 0; i < entries->count; i++) {
        const lv_entry *entry = &entries->items[i];
        lv_index_put(&given, &b->scratch, entry->name, i);
        if (entry->value.rank > 0 &&
            !note_use(b, &(lv_array){entry->name, .rank = entry->value.rank}, &changed)) {
            return false;
        }
    }
    bool ok = lv_pool_check(&b->scratch, b->err);
    for (size_t pass = 0; ok && changed && pass < LV_MAX_DEPTH; pass++) {
        changed = false;
        for (size_t i = 0; ok && i < entries->count; i++) {
            ok = share_within_formula(b, &entries->items[i], &given, &changed);
        }
    }
    return ok;
}

bool lv_build_arrays(lv_builder *b)
{
    const lv_spec *spec = b->spec;
    if (spec->index_count == 0) {
        return true;
    }
    bool ok = build_indices(b) && note_keys(b, &spec->equations, true);
    for (size_t r = 0; ok && r < spec->reaction_count; r++) {
        ok = note_keys(b, &spec->reactions[r].change, true);
    }
    ok = ok && note_keys(b, &spec->lets, false);
    const size_t first_parameter = b->array_count;
    ok = ok && note_keys(b, &spec->parameters, false) && note_keys(b, &spec->outputs, false);
    lv_entries list;
    for (size_t k = 0; ok && lv_spec_list(spec, k, &list); k++) {
        for (size_t i = 0; ok && i < list.count; i++) {
            ok = note_formulas(b, &list.items[i], first_parameter);
        }
    }
    return ok && share_all_axes(b);
}
