/* The list of a model's parameters: their names, shapes and slots. */
#include "model/compile/builder.h"

#include "base/limits.h"

#include <string.h>

/* The arrays of parameters and drafts may move. */
static bool declare(lv_builder *b, lv_parameter parameter, lv_draft draft)
{
    lv_model *model = b->model;
    const size_t index = model->parameter_count;
    if (parameter.name == NULL || !LV_RESERVE(&model->pool, b->parameters, index + 1) ||
        !LV_RESERVE(&b->scratch, b->drafts, index + 1)) {
        return lv_out_of_memory(b->err);
    }
    parameter.draw = draft.latches = LV_NONE;
    b->parameters[index] = parameter;
    b->drafts[index] = draft;
    model->parameters = b->parameters;
    model->parameter_count++;
    lv_index_put(&model->parameter_index, &model->pool, parameter.name, index);
    return lv_pool_check(&model->pool, b->err);
}

/* The draw that the description leaves this parameter with, or NULL. */
static const lv_draw *draw_of(const lv_builder *b, const lv_index *last_entries, const char *name)
{
    const size_t entry = lv_index_get(last_entries, name);
    return entry != LV_NONE ? b->spec->parameters.items[entry].value.draw : NULL;
}

/* Adds a parameter and, straight after it, the fields of its draw. */
static bool declare_with_fields(lv_builder *b, lv_parameter parameter, lv_draft draft)
{
    bool ok = declare(b, parameter, draft);
    for (size_t f = 0; ok && draft.draw != NULL && f < LV_FIELD_COUNT; f++) {
        const char *name =
            lv_pool_format(&b->model->pool, "%s.%s", parameter.name, lv_draw_field_names[f]);
        ok = declare(b, (lv_parameter){name, .rows = 1, .columns = 1, .internal = true},
                     (lv_draft){.place = draft.place});
    }
    return ok;
}

static bool declare_family(lv_builder *b, const lv_index *last_entries)
{
    const lv_family *family = b->model->family;
    bool ok = true;
    for (size_t k = 0; ok && family != NULL && k < lv_family_parameter_count(family); k++) {
        const lv_family_parameter *own = &family->parameters[k];
        const size_t rank = lv_family_parameter_rank(own);
        const lv_parameter p = {own->name,
                                rank,
                                rank > 0 ? lv_model_group(b->model, own->rows).count : 1,
                                rank > 1 ? lv_model_group(b->model, own->columns).count : 1,
                                .range = own->range,
                                .unit_diagonal = own->unit_diagonal};
        ok = declare_with_fields(
            b, p, (lv_draft){"parameters", own, .draw = draw_of(b, last_entries, own->name)});
    }
    return ok;
}

/* A name may stand for one thing only. */
static bool is_available(lv_builder *b, const lv_entry *entry, const char *name)
{
    const lv_array *array = lv_model_array(b->model, name);
    const char *holder = NULL;
    if (strcmp(name, "t") == 0) {
        holder = "time";
    } else if (lv_index_get(&b->model->species_index, name) != LV_NONE) {
        holder = "a species";
    } else if (lv_index_get(&b->model->let_index, name) != LV_NONE) {
        holder = "an expression under \"let\"";
    } else if (array != NULL && array->of_states) {
        holder = "an array of species";
    }
    if (holder != NULL && entry->overrides) {
        lv_error_unknown_symbol(b->err, b->model, name, false);
        return lv_fail_at(b->err, "%s", entry->place);
    }
    return holder == NULL ||
           lv_reject(b->err, "%s: \"%s\" already stands for %s; choose another name", entry->place,
                     name, holder);
}

/* Several keys may each give a part of one array. */
static bool declare_let(lv_builder *b, const lv_entry *entry, const lv_key *key)
{
    lv_model *model = b->model;
    const size_t index = model->let_count, first = b->let_value_count;
    size_t last = lv_index_get(&model->let_index, key->array);
    if (last == LV_NONE || key->rank == 0 || b->lets[last].key.rank == 0) {
        if (!is_available(b, entry, key->array)) {
            return false;
        }
        lv_index_put(&model->let_index, &model->pool, key->array, index);
    } else {
        for (; b->lets[last].next != LV_NONE; last = b->lets[last].next) {
        }
        b->lets[last].next = index;
    }
    b->let_value_count += lv_key_size(key);
    if (b->let_value_count > LV_MAX_VALUES) {
        return lv_reject(b->err, "%s: the elements pass the limit of %zu", entry->place,
                         LV_MAX_VALUES);
    }
    if (!LV_APPEND(&model->pool, b->lets, model->let_count,
                   ((lv_let){entry, *key, first, LV_NONE})) ||
        !LV_RESERVE(&model->pool, b->let_values, b->let_value_count)) {
        return lv_out_of_memory(b->err);
    }
    model->lets = b->lets;
    model->let_values = b->let_values;
    for (size_t k = first; k < b->let_value_count; k++) {
        b->let_values[k] = LV_PENDING;
    }
    return true;
}

static bool declare_lets(lv_builder *b)
{
    bool ok = true;
    for (size_t i = 0; ok && i < b->spec->lets.count; i++) {
        lv_key key;
        ok = lv_builder_key(b, &b->spec->lets.items[i], &key) &&
             declare_let(b, &b->spec->lets.items[i], &key);
    }
    return ok;
}

/* Other formulas may use an output, unless its name means something else to them. */
static bool declare_outputs(lv_builder *b)
{
    const size_t own = b->model->let_count;
    for (size_t i = 0; i < b->spec->outputs.count; i++) {
        const lv_entry *entry = &b->spec->outputs.items[i];
        lv_key key;
        if (!lv_builder_key(b, entry, &key)) {
            return false;
        }
        const bool is_taken = lv_index_get(&b->model->let_index, key.array) < own ||
                              lv_reference_find(b->model, key.array).parameter != NULL ||
                              strcmp(key.array, "pi") == 0;
        if (!is_taken && !declare_let(b, entry, &key)) {
            return false;
        }
    }
    return true;
}

/* Only once every array has its shape is it known which names are elements. */
static bool check_lets(lv_builder *b)
{
    for (size_t i = 0; i < b->spec->lets.count; i++) {
        const lv_entry *entry = &b->spec->lets.items[i];
        const char *name = b->lets[i].key.array;
        if (lv_reference_find(b->model, name).parameter != NULL) {
            return lv_reject(b->err, "%s: \"%s\" is a parameter; give it under \"parameters\"",
                             entry->place, name);
        }
    }
    return true;
}

/* Whether a name is one of `stems` followed by what could be a subscript. */
static bool extends(const lv_index *stems, const char *name)
{
    lv_name stem;
    lv_subscript at;
    for (size_t length = 1; length < sizeof stem.text && name[length - 1] != '\0'; length++) {
        stem.text[length - 1] = name[length - 1];
        stem.text[length] = '\0';
        if ((lv_subscript_read(&at, stem.text, 1, false, name + length) ||
             lv_subscript_read(&at, stem.text, 2, false, name + length)) &&
            lv_index_get(stems, stem.text) != LV_NONE) {
            return true;
        }
    }
    return false;
}

/* Gives a parameter the shape that its subscripts ask for, as far as they do. */
static lv_parameter shaped_by_use(const lv_builder *b, lv_parameter p)
{
    const lv_array *use = lv_model_array(b->model, p.name);
    if (use == NULL ||
        (p.rank != use->rank && (use->axes[0] == NULL || use->axes[use->rank - 1] == NULL))) {
        return p;
    }
    p.rank = use->rank;
    p.rows = use->axes[0] != NULL ? use->axes[0]->count : p.rows;
    p.columns = use->rank == 1 ? 1 : use->axes[1] != NULL ? use->axes[1]->count : p.columns;
    memcpy(p.axes, use->axes, sizeof p.axes);
    return p;
}

/* Declares either the arrays or the scalars. Arrays go first, so that `r2` is taken for an element
 * wherever `r` stands in the file. `r2` is left for a later pass if `r` is among the `shapeless`:
 * formulas and draws, which may yet turn out to be arrays. */
static bool declare_entries(lv_builder *b, const lv_index *last_entries, bool arrays,
                            const lv_index *shapeless)
{
    for (size_t i = 0; i < b->spec->parameters.count; i++) {
        const lv_entry *entry = &b->spec->parameters.items[i];
        const lv_draw *draw = draw_of(b, last_entries, entry->name);
        const bool is_array =
            entry->value.rank > 0 || draw != NULL || lv_model_array(b->model, entry->name) != NULL;
        if (is_array != arrays || (shapeless != NULL && extends(shapeless, entry->name)) ||
            lv_reference_find(b->model, entry->name).parameter != NULL) {
            continue;
        }
        if (entry->key != NULL) {
            return lv_reject(b->err, "%s: the array has no element %.200s", entry->place,
                             entry->name);
        }
        lv_cells cells;
        if (!is_available(b, entry, entry->name) ||
            !(lv_builder_select(b, entry->name, NULL, &entry->value, &cells) ||
              lv_fail_at(b->err, "%s", entry->place))) {
            return false;
        }
        const lv_parameter p = {entry->name, entry->value.rank, cells.row_count,
                                .columns = cells.column_count};
        if (!declare_with_fields(b, shaped_by_use(b, p), (lv_draft){entry->place, .draw = draw})) {
            return false;
        }
    }
    return true;
}

/* A formula over arrays is an array; and a draw of the user's own takes the shape of the array
 * whose formula uses it. */
static bool share_shapes(lv_builder *b, const lv_entry *entry, bool *changed)
{
    const size_t own = lv_index_get(&b->model->parameter_index, entry->name);
    if (entry->value.rank > 0 || own == LV_NONE) {
        return true;
    }
    const lv_formula *formula = lv_builder_parse_cell(b, entry, 0);
    for (size_t k = 0; formula != NULL && k < formula->name_count; k++) {
        const size_t used = lv_index_get(&b->model->parameter_index, formula->names[k]);
        if (used == LV_NONE) {
            continue;
        }
        const bool inherits = b->drafts[used].draw != NULL && b->parameters[used].rank == 0;
        const lv_parameter *from = &b->parameters[inherits ? own : used];
        lv_parameter *to = &b->parameters[inherits ? used : own];
        if (from->rank > 0 && to->rank == 0 && b->drafts[to - b->parameters].declared == NULL) {
            to->rank = from->rank;
            to->rows = from->rows;
            to->columns = from->columns;
            *changed = true;
        }
    }
    return formula != NULL;
}

static bool infer_shapes(lv_builder *b)
{
    bool changed = true;
    for (size_t pass = 0; changed && pass < LV_MAX_DEPTH; pass++) {
        changed = false;
        for (size_t i = 0; i < b->spec->parameters.count; i++) {
            if (!share_shapes(b, &b->spec->parameters.items[i], &changed)) {
                return false;
            }
        }
    }
    return true;
}

static bool declare_unknown(lv_builder *b, const char *name)
{
    const lv_parameter p = {lv_pool_format(&b->model->pool, "%s", name), .rows = 1, .columns = 1};
    return declare(b, p.name != NULL ? shaped_by_use(b, p) : p, (lv_draft){.place = "parameters"});
}

/* In an open model, a name that nothing defines is a parameter to be found. */
static bool declare_unknowns(lv_builder *b, const lv_entry *entry, size_t cell)
{
    const lv_formula *formula = lv_builder_parse_cell(b, entry, cell);
    for (size_t k = 0; formula != NULL && k < formula->name_count; k++) {
        const char *name = formula->names[k];
        lv_symbol symbol;
        if (lv_reference_find(b->model, name).parameter == NULL &&
            lv_model_array(b->model, name) == NULL &&
            !lv_symbol_find(&symbol, b->model, name, (lv_element){0}, b->err) &&
            !declare_unknown(b, name)) {
            return false;
        }
    }
    return formula != NULL;
}

static bool declare_unknown_arrays(lv_builder *b)
{
    const lv_model *model = b->model;
    for (size_t i = 0; i < b->array_count; i++) {
        const lv_array *array = &b->arrays[i];
        const lv_member first[] = {{.number = 1}, {.number = 1}};
        lv_symbol symbol = {LV_SYMBOL_STATE, 0};
        if (!array->of_states && lv_model_parameter(model, array->name) == NULL &&
            !lv_element_find(&symbol, model, array->name, first, array->rank, b->err) &&
            symbol.kind == LV_SYMBOL_INDEX && !declare_unknown(b, array->name)) {
            return false;
        }
    }
    return true;
}

static bool declare_all_unknowns(lv_builder *b)
{
    bool ok = declare_unknown_arrays(b);
    lv_entries list;
    for (size_t k = 0; ok && lv_spec_list(b->spec, k, &list); k++) {
        const bool is_of_times = list.items == b->spec->time_formulas.items;
        for (size_t i = 0; ok && !is_of_times && i < list.count; i++) {
            const lv_entry *entry = &list.items[i];
            const size_t cells =
                entry->value.formulas != NULL ? entry->value.rows * entry->value.columns : 0;
            for (size_t cell = 0; ok && cell < cells; cell++) {
                ok = declare_unknowns(b, entry, cell);
            }
        }
    }
    return ok;
}

/* An event that sets a parameter replaces its formula by a number. So each element gets a *latch*:
 * an internal parameter that is 0 until then, and that the event sets to 1. */
static bool declare_latches(lv_builder *b, const lv_entries *assignments)
{
    bool ok = true;
    for (size_t i = 0; ok && i < assignments->count; i++) {
        const lv_parameter *p = lv_reference_find(b->model, assignments->items[i].name).parameter;
        lv_draft *draft = p != NULL ? &b->drafts[p - b->parameters] : NULL;
        if (draft != NULL && draft->has_formulas && draft->latches == LV_NONE) {
            const char *name = lv_pool_format(&b->model->pool, "%s.held", p->name);
            draft->latches = b->model->parameter_count;
            ok = declare(b, (lv_parameter){name, p->rank, p->rows, p->columns, .internal = true},
                         (lv_draft){.place = "events"});
        }
    }
    return ok;
}

static bool assign_slots(lv_builder *b)
{
    lv_model *model = b->model;
    for (size_t i = 0; i < model->parameter_count; i++) {
        lv_parameter *p = &b->parameters[i];
        p->first = model->slot_count;
        model->slot_count += lv_parameter_size(p);
        if (b->drafts[i].draw != NULL) {
            p->draw = model->slot_count;
            p->distribution = b->drafts[i].draw->distribution;
        }
    }
    return model->slot_count <= LV_MAX_VALUES ||
           lv_reject(b->err, "parameters: %zu values are more than the limit of %zu",
                     model->slot_count, LV_MAX_VALUES);
}

bool lv_build_parameters(lv_builder *b)
{
    const lv_spec *spec = b->spec;
    lv_index last_entries = {0}, shapeless = {0};
    for (size_t i = 0; i < spec->parameters.count; i++) {
        const lv_entry *entry = &spec->parameters.items[i];
        lv_index_put(&last_entries, &b->scratch, entry->name, i);
        if (entry->value.rank == 0 &&
            (entry->value.formulas != NULL || entry->value.draw != NULL)) {
            lv_index_put(&shapeless, &b->scratch, entry->name, i);
        }
    }
    bool ok = lv_pool_check(&b->scratch, b->err) && declare_family(b, &last_entries) &&
              declare_lets(b) && declare_entries(b, &last_entries, true, NULL) &&
              declare_entries(b, &last_entries, false, &shapeless) && infer_shapes(b) &&
              declare_entries(b, &last_entries, false, NULL) && infer_shapes(b) && check_lets(b) &&
              declare_outputs(b) && (!spec->open || declare_all_unknowns(b));
    for (size_t i = 0; ok && i < spec->parameters.count; i++) {
        const lv_entry *entry = &spec->parameters.items[i];
        const lv_parameter *p = lv_reference_find(b->model, entry->name).parameter;
        b->drafts[p - b->parameters].has_formulas |= entry->value.formulas != NULL;
    }
    for (size_t e = 0; ok && e < spec->event_count; e++) {
        ok = declare_latches(b, &b->all.sets[e]);
    }
    return ok && assign_slots(b);
}
