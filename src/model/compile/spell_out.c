/* Spelling out indexed entries: "B[i]" becomes an entry for B1, one for B2 and so on, and so does
 * "B" where that is an array of states. Each keeps the place and the text that were written. Where
 * two keys cover one element, the narrower counts. */
#include "model/compile/builder.h"

#include <string.h>

#include "base/limits.h"

typedef struct {
    lv_builder *b;
    lv_entries *out;
    lv_index by_name; /* the entries that are from the file */
    size_t *widths;   /* of the key of each */
} spelling;

static bool add(spelling *self, const lv_entry *entry, size_t width)
{
    lv_builder *b = self->b;
    const bool can_clash = entry->name != NULL && !entry->overrides;
    const size_t rival = can_clash ? lv_index_get(&self->by_name, entry->name) : LV_NONE;
    if (rival != LV_NONE && self->widths[rival] == width) {
        return lv_reject(b->err, "%s: %.200s is also given by %s", entry->place, entry->name,
                         self->out->items[rival].place);
    }
    if (rival != LV_NONE) {
        if (width < self->widths[rival]) {
            self->out->items[rival] = *entry;
            self->widths[rival] = width;
        }
        return true;
    }
    if (self->out->count == LV_MAX_ELEMENTS) {
        return lv_reject(b->err, "%s: the keys cover more than the limit of %zu elements",
                         entry->place, LV_MAX_ELEMENTS);
    }
    if (can_clash) {
        lv_index_put(&self->by_name, &b->scratch, entry->name, self->out->count);
    }
    if (!LV_RESERVE(&b->scratch, self->widths, self->out->count + 1)) {
        return lv_out_of_memory(b->err);
    }
    self->widths[self->out->count] = width;
    return lv_spec_add(b->spec, self->out, entry, b->err);
}

static bool name_element(lv_builder *b, const lv_entry *given, const lv_key *key,
                         const lv_member *subscripts, lv_entry *element)
{
    *element = *given;
    element->key = given->name;
    element->name = lv_pool_format(&b->spec->pool, "%s",
                                   lv_element_name(key->array, subscripts, key->rank).text);
    return lv_pool_check(&b->spec->pool, b->err);
}

static bool bind_element(lv_builder *b, const lv_entry *given, const lv_key *key,
                         const lv_bindings *bindings, lv_entry *element)
{
    lv_member subscripts[LV_MOST_SUBSCRIPTS];
    lv_key_subscripts(key, bindings, subscripts);
    const bool ok = name_element(b, given, key, subscripts, element);
    element->at.bindings = *bindings;
    return ok;
}

static bool add_keyed(spelling *self, const lv_entry *given, const lv_key *key)
{
    if (given->value.rank > 0 || given->value.draw != NULL) {
        return lv_reject(self->b->err,
                         "%s: a key with subscripts takes one number or formula; for a whole "
                         "array, write just \"%.200s\"",
                         given->place, key->array);
    }
    lv_bindings bindings = lv_key_bindings(key, 0);
    bool ok = true;
    do {
        lv_entry element;
        ok = bind_element(self->b, given, key, &bindings, &element) &&
             add(self, &element, lv_key_size(key));
    } while (ok && lv_bindings_next(&bindings));
    return ok;
}

/* One cell of a value, or the whole of a scalar. */
static void take_cell(lv_entry *element, const lv_cells *cells, lv_element at)
{
    const lv_value whole = element->value;
    if (whole.rank == 0) {
        element->at = at;
        return;
    }
    const size_t i = at.index / at.columns, j = at.index % at.columns;
    const size_t cell = (cells->rows != NULL ? cells->rows[i] : i) * whole.columns +
                        (cells->columns != NULL ? cells->columns[j] : j);
    element->key = NULL;
    element->value = (lv_value){.rows = 1,
                                .columns = 1,
                                .numbers = whole.numbers + cell,
                                .formulas = whole.formulas != NULL ? whole.formulas + cell : NULL};
}

static bool select_cells(lv_builder *b, const lv_entry *given, const lv_array *array,
                         lv_element shape, lv_cells *cells)
{
    const lv_value *value = &given->value;
    if (value->draw != NULL || value->is_links) {
        return lv_reject(b->err, "expected numbers or formulas; give this a name under "
                                 "\"parameters\", and use that name here");
    }
    return value->rank == 0 ||
           (lv_builder_select(b, array->name, NULL, value, cells) &&
            ((cells->row_count == shape.rows && cells->column_count == shape.columns) ||
             lv_reject(b->err, "expected %s, but found %s",
                       lv_shape_name(shape.rank, shape.rows, shape.columns).text,
                       lv_shape_name(value->rank, cells->row_count, cells->column_count).text)));
}

static bool add_states(spelling *self, const lv_entry *given, const lv_array *array)
{
    lv_builder *b = self->b;
    const lv_index_set *rows = array->axes[0], *columns = array->axes[array->rank - 1];
    if (rows == NULL || columns == NULL) {
        return lv_reject(b->err, "%s: the equations of %s have no index, so name each element",
                         given->place, array->name);
    }
    lv_element at = {array->rank, rows->count, .columns = array->rank == 2 ? columns->count : 1};
    lv_cells cells = {0};
    bool ok = select_cells(b, given, array, at, &cells) || lv_fail_at(b->err, "%s", given->place);
    for (; ok && at.index < at.rows * at.columns; at.index++) {
        const lv_member subscripts[] = {lv_index_set_member(rows, at.index / at.columns),
                                        lv_index_set_member(columns, at.index % at.columns)};
        lv_entry element;
        ok = name_element(b, given, &(lv_key){array->name, .rank = array->rank}, subscripts,
                          &element);
        if (ok && lv_index_get(&b->model->species_index, element.name) != LV_NONE) {
            take_cell(&element, &cells, at);
            ok = add(self, &element, LV_NONE);
        }
    }
    return ok;
}

bool lv_builder_spell_out(lv_builder *b, lv_entries given, bool takes_whole_arrays, lv_entries *out)
{
    spelling work = {b, out, .widths = LV_NEW(&b->scratch, size_t, 0)};
    *out = b->model->indices.count > 0 ? (lv_entries){0} : given;
    for (size_t i = 0; b->model->indices.count > 0 && i < given.count; i++) {
        const lv_entry *entry = &given.items[i];
        lv_key key = {0};
        if (entry->name != NULL && !lv_builder_key(b, entry, &key)) {
            return false;
        }
        const lv_array *array = takes_whole_arrays && entry->name != NULL
                                    ? lv_model_array(b->model, entry->name)
                                    : NULL;
        if (!(key.rank > 0                        ? add_keyed(&work, entry, &key)
              : array != NULL && array->of_states ? add_states(&work, entry, array)
                                                  : add(&work, entry, 0))) {
            return false;
        }
    }
    return true;
}

/* Two changes may fall on one state, as when something moves from patch i to patch j = i. */
static bool add_reaction(lv_builder *b, const lv_reaction_spec *given, const lv_key *keys,
                         const lv_bindings *bindings)
{
    lv_reaction_spec reaction = {
        {LV_NEW(&b->spec->pool, lv_entry, given->change.count), given->change.count}, given->rate};
    reaction.rate.at.bindings = *bindings;
    bool ok = lv_pool_check(&b->spec->pool, b->err);
    for (size_t k = 0; ok && k < given->change.count; k++) {
        reaction.change.items[k] = given->change.items[k];
        ok = keys[k].rank == 0 || bind_element(b, &given->change.items[k], &keys[k], bindings,
                                               &reaction.change.items[k]);
    }
    if (b->all.reaction_count == LV_MAX_ELEMENTS) {
        return lv_reject(b->err, "%s: there are more reactions than the limit of %zu",
                         given->rate.place, LV_MAX_ELEMENTS);
    }
    return ok && (LV_APPEND(&b->scratch, b->all.reactions, b->all.reaction_count, reaction) ||
                  lv_out_of_memory(b->err));
}

/* There is one reaction for each value of the indices in what it changes. */
static bool spell_out_reaction(lv_builder *b, const lv_reaction_spec *given)
{
    lv_key *keys = LV_NEW(&b->scratch, lv_key, given->change.count);
    lv_bindings bindings = {0};
    bool ok = lv_pool_check(&b->scratch, b->err);
    for (size_t k = 0; ok && k < given->change.count; k++) {
        const lv_entry *change = &given->change.items[k];
        ok = lv_builder_key(b, change, &keys[k]) &&
             (lv_key_bind(&keys[k], &bindings) ||
              lv_reject(b->err, "%s: a reaction has %d indices at most", change->place,
                        LV_MOST_BOUND));
    }
    do {
        ok = ok && add_reaction(b, given, keys, &bindings);
    } while (ok && lv_bindings_next(&bindings));
    return ok;
}

bool lv_build_equation_keys(lv_builder *b)
{
    bool ok = lv_builder_spell_out(b, b->spec->equations, false, &b->all.equations);
    for (size_t r = 0; ok && r < b->spec->reaction_count; r++) {
        ok = spell_out_reaction(b, &b->spec->reactions[r]);
    }
    return ok;
}

/* A parameter that is given only by keys is declared by an entry without a value. */
static bool declare_keyed_parameters(lv_builder *b)
{
    lv_spec *spec = b->spec;
    lv_index names = {0};
    const size_t count = spec->parameters.count;
    for (size_t i = 0; i < count; i++) {
        lv_index_put(&names, &b->scratch, spec->parameters.items[i].name, i);
    }
    for (size_t i = 0; i < count; i++) {
        lv_entry entry = spec->parameters.items[i];
        lv_key key;
        if (!lv_builder_key(b, &entry, &key)) {
            return false;
        }
        if (lv_index_get(&names, key.array) == LV_NONE) {
            lv_index_put(&names, &b->scratch, key.array, i);
            entry =
                (lv_entry){key.array, entry.place,
                           .value = {.rows = 1,
                                     .columns = 1,
                                     .numbers = LV_COPY(&spec->pool, double, &(double){NAN}, 1)}};
            if (!lv_spec_add(spec, &spec->parameters, &entry, b->err)) {
                return false;
            }
        }
    }
    return lv_pool_check(&b->scratch, b->err);
}

bool lv_build_other_keys(lv_builder *b)
{
    lv_spec *spec = b->spec;
    lv_spelt_out *all = &b->all;
    all->sets = LV_NEW(&b->scratch, lv_entries, spec->event_count);
    bool ok = lv_pool_check(&b->scratch, b->err) &&
              (spec->index_count == 0 || declare_keyed_parameters(b)) &&
              lv_builder_spell_out(b, spec->parameters, false, &spec->parameters) &&
              lv_builder_spell_out(b, spec->add, true, &all->add) &&
              lv_builder_spell_out(b, spec->outputs, false, &all->outputs) &&
              lv_builder_spell_out(b, spec->initial, true, &all->initial) &&
              lv_builder_spell_out(b, spec->thresholds, true, &all->thresholds) &&
              lv_builder_spell_out(b, spec->diffusion, true, &all->diffusion);
    for (size_t e = 0; ok && e < spec->event_count; e++) {
        ok = lv_builder_spell_out(b, spec->events[e].set, true, &all->sets[e]);
    }
    return ok;
}
