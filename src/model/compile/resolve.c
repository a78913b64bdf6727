/* Building formulas. Parameters and lets may use each other in any order, so each is built when
 * first needed. The chain of definitions in progress is a stack of its own, as it may be long. Only
 * an element with subscripts is built from within the formula that needs it, since an `if` may
 * decide which those are. */
#include "model/compile/builder.h"

#include "base/number.h"

#define IN_PROGRESS (LV_NO_EXPR - 2)

enum {
    MOST_NESTED =
        8 /* definitions within one another's formulas, before they are abandoned for that stack */
};

/* A parameter's element or a let, as something to be built. */
typedef struct {
    lv_expr *result; /* NULL if the symbol has no formula */
    const char *text, *place;
    lv_element at;
    const lv_entry *source;
    lv_symbol symbol;
    size_t next_name;
} definition;

lv_formula *lv_builder_parse(lv_builder *b, const char *text)
{
    const size_t index = lv_index_get(&b->formula_index, text);
    if (index != LV_NONE) {
        return b->formulas[index];
    }
    lv_formula *formula = LV_NEW(&b->scratch, lv_formula, 1);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the array does hold pointers
    if (formula == NULL || !LV_RESERVE(&b->scratch, b->formulas, b->formula_count + 1)) {
        (void)lv_out_of_memory(b->err);
        return NULL;
    }
    const char *plain = lv_builder_without_dates(b, text);
    if (plain == NULL || !lv_formula_parse(formula, &b->scratch, plain, b->err)) {
        return NULL;
    }
    lv_index_put(&b->formula_index, &b->scratch, text, b->formula_count);
    b->formulas[b->formula_count++] = formula;
    return formula;
}

const lv_formula *lv_builder_parse_cell(lv_builder *b, const lv_entry *entry, size_t cell)
{
    const char *text = lv_value_formula(&entry->value, cell);
    const lv_formula *formula = lv_builder_parse(b, text != NULL ? text : "0");
    if (formula == NULL) {
        lv_error_locate(b->err, "%s", entry->place);
    }
    return formula;
}

bool lv_builder_has_diagonal(lv_builder *b, const lv_value *value)
{
    const char *text = value->rank == 0 ? lv_value_formula(value, 0) : NULL;
    const lv_formula *formula = text != NULL ? lv_builder_parse(b, text) : NULL;
    return value->rank > 0 || (formula != NULL && lv_formula_uses_array(formula, b->model));
}

/* Also notes that a parameter is in use. */
static definition definition_of(lv_builder *b, lv_symbol symbol)
{
    if (symbol.kind == LV_SYMBOL_LET) {
        const lv_let *let = lv_model_let_of(b->model, symbol.index);
        const lv_element at = {.bindings = lv_key_bindings(&let->key, symbol.index - let->first)};
        return (definition){&b->let_values[symbol.index],
                            lv_value_formula(&let->entry->value, 0),
                            let->entry->place,
                            at,
                            let->entry,
                            .symbol = symbol};
    }
    if (symbol.kind != LV_SYMBOL_SLOT) {
        return (definition){0};
    }
    const lv_parameter *p = lv_model_parameter_of(b->model, symbol.index);
    lv_draft *draft = &b->drafts[p - b->parameters];
    const size_t k = symbol.index - p->first;
    draft->live = draft->live || !b->only_checking;
    if (!lv_model_has_formula(b->model, symbol.index)) {
        return (definition){0};
    }
    const lv_entry *source = draft->sources[k];
    lv_element at = lv_parameter_element(p, k);
    at.bindings = source->at.bindings;
    return (definition){&draft->formulas[k],
                        draft->texts[k],
                        source->key != NULL ? source->place : draft->place,
                        at,
                        source,
                        .symbol = symbol};
}

/* Adds to a message the values of the indices. */
static bool fail_for(const lv_builder *b, const lv_bindings *bindings)
{
    for (size_t k = 0; k < bindings->count && !b->located; k++) {
        const lv_member member = lv_index_set_member(bindings->sets[k], bindings->positions[k]);
        lv_error_append(b->err, "%s%s = %s%s", k == 0 ? " (for " : ", ", member.set->name,
                        member.label != NULL ? member.label : lv_number_text(member.number, 0).text,
                        k + 1 == bindings->count ? ")" : "");
    }
    return false;
}

static bool build_element(lv_scope *scope, const char *array, const lv_member *subscripts,
                          size_t rank, lv_expr *out, lv_error *err)
{
    lv_builder *b = (lv_builder *)scope;
    lv_symbol symbol;
    if (!lv_symbol_find_element(&symbol, b->model, array, subscripts, rank, err)) {
        return false;
    }
    *out = lv_symbol_value(symbol, b->model, scope->graph);
    if (*out == IN_PROGRESS) {
        return lv_reject(err, "the formula is circular: %s depends on itself",
                         lv_element_text(array, subscripts, rank).text);
    }
    if (*out != LV_PENDING) {
        return true;
    }
    if (b->depth == MOST_NESTED) {
        b->is_unwinding = true;
        b->deepest = symbol;
        return false;
    }
    return lv_builder_symbol(b, symbol, out);
}

/* An array is in use even if all the terms that have it vanish. */
static void note_arrays(lv_builder *b, const lv_formula *formula)
{
    for (size_t k = 0; formula->has_elements && k < formula->count; k++) {
        const lv_phrase *phrase = &formula->phrases[k];
        const size_t index = phrase->kind == LV_PHRASE_ELEMENT
                                 ? lv_index_get(&b->model->parameter_index, phrase->word)
                                 : LV_NONE;
        if (index != LV_NONE) {
            b->drafts[index].mentioned = true;
            b->drafts[index].live |= !b->only_checking;
        }
    }
}

bool lv_builder_assemble(lv_builder *b, lv_formula *formula, lv_element at, lv_expr *out)
{
    b->scope.element = build_element;
    note_arrays(b, formula);
    return lv_formula_build(formula, &b->scope, &at.bindings, out, b->err) ||
           (!b->is_unwinding && fail_for(b, &at.bindings));
}

/* Builds a formula whose plain names are all built. Every part of it must be finite. */
static bool assemble(lv_builder *b, lv_formula *formula, const char *text, lv_element at,
                     lv_expr *out)
{
    if (!lv_formula_resolve(formula, b->model, at, &b->model->graph, b->err) ||
        !lv_builder_assemble(b, formula, at, out)) {
        return false;
    }
    if (b->scope.has_undefined_part) {
        const lv_node *node = &b->model->graph.nodes[*out];
        const bool is_whole = node->op == LV_OP_CONSTANT && !isfinite(node->value);
        lv_error_set(b->err, LV_BAD_INPUT, "%s\"%.200s\" is not a finite number",
                     is_whole ? "" : "part of ", text);
        return fail_for(b, &at.bindings);
    }
    return true;
}

static bool finish(lv_builder *b, const definition *d, lv_formula *formula)
{
    lv_graph *g = &b->model->graph;
    lv_expr value = LV_ZERO;
    if (d->source->value.series != NULL) {
        value = lv_series_leaf(g, lv_index_get(&b->series_index, d->source->place), 0);
    } else if (!assemble(b, formula, d->text, d->at, &value)) {
        return false;
    }
    if (d->symbol.kind == LV_SYMBOL_SLOT) {
        if (g->nodes[value].uses & LV_USES_STATE) {
            return lv_reject(b->err,
                             "\"%.200s\" depends on a species, which a parameter cannot; use "
                             "\"let\", \"add\" or a custom model",
                             d->text);
        }
        const lv_parameter *p = lv_model_parameter_of(b->model, d->symbol.index);
        const size_t latches = b->drafts[p - b->parameters].latches;
        if (latches != LV_NONE) {
            const lv_expr held =
                lv_leaf(g, LV_OP_PARAMETER, b->parameters[latches].first + d->at.index);
            value = lv_if(g, held, lv_leaf(g, LV_OP_PARAMETER, d->symbol.index), value);
        }
    }
    *d->result = value;
    return true;
}

/* Takes one step with a definition: finishes it, or finds what it needs. */
static bool advance(lv_builder *b, definition *d, definition *needed)
{
    *d->result = IN_PROGRESS;
    lv_formula *formula = lv_builder_parse(b, d->text);
    if (formula == NULL) {
        return false;
    }
    for (; d->next_name < formula->name_count; d->next_name++) {
        const char *name = formula->names[d->next_name];
        lv_symbol symbol;
        if (!lv_symbol_find(&symbol, b->model, name, d->at, b->err)) {
            return false;
        }
        const definition other = definition_of(b, symbol);
        if (other.result != NULL && *other.result == IN_PROGRESS) {
            return lv_reject(b->err, "\"%.200s\" is circular: %s depends on itself", d->text, name);
        }
        if (other.result != NULL && *other.result == LV_PENDING) {
            *needed = other;
            return true;
        }
    }
    b->depth++;
    const bool ok = finish(b, d, formula);
    b->depth--;
    if (b->is_unwinding && b->depth == 0) {
        b->is_unwinding = false;
        *needed = definition_of(b, b->deepest);
        return true;
    }
    return ok;
}

static bool abandon(lv_builder *b, const definition *current, definition *waiting, size_t count)
{
    *current->result = LV_PENDING;
    for (size_t k = 0; k < count; k++) {
        *waiting[k].result = LV_PENDING;
    }
    lv_pool_release(&b->scratch, waiting);
    if (!b->is_unwinding && !b->located) {
        lv_error_locate(b->err, "%s", current->place);
        b->located = true;
    }
    return false;
}

static bool resolve(lv_builder *b, lv_symbol symbol)
{
    definition current = definition_of(b, symbol);
    if (current.result == NULL || *current.result != LV_PENDING) {
        return true;
    }
    definition *waiting = NULL;
    for (size_t depth = 0;;) {
        definition needed = {0};
        if (!advance(b, &current, &needed)) {
            return abandon(b, &current, waiting, depth);
        }
        if (needed.result != NULL) {
            if (!LV_APPEND(&b->scratch, waiting, depth, current)) {
                return lv_out_of_memory(b->err);
            }
            current = needed;
        } else if (depth > 0) {
            current = waiting[--depth];
        } else {
            lv_pool_release(&b->scratch, waiting);
            return true;
        }
    }
}

bool lv_builder_symbol(lv_builder *b, lv_symbol symbol, lv_expr *out)
{
    if (!resolve(b, symbol)) {
        return false;
    }
    *out = lv_symbol_value(symbol, b->model, &b->model->graph);
    return true;
}

bool lv_builder_name(lv_builder *b, const char *name, lv_element at, lv_expr *out)
{
    lv_symbol symbol;
    return lv_symbol_find(&symbol, b->model, name, at, b->err) && lv_builder_symbol(b, symbol, out);
}

bool lv_builder_formula(lv_builder *b, const char *text, lv_element at, lv_expr *out)
{
    lv_formula *formula = lv_builder_parse(b, text);
    for (size_t k = 0; formula != NULL && k < formula->name_count; k++) {
        if (!lv_builder_name(b, formula->names[k], at, out)) {
            return false;
        }
    }
    return formula != NULL && assemble(b, formula, text, at, out);
}

bool lv_builder_entry(lv_builder *b, const lv_entry *entry, lv_element at, lv_expr *out)
{
    const lv_value *v = &entry->value;
    if (at.rank == 0) {
        const bool parameters_first = at.parameters_first;
        at = entry->at;
        at.parameters_first = parameters_first;
    }
    const bool fits =
        v->rank == 0 || (v->rank == at.rank && v->rows == at.rows && v->columns == at.columns);
    const lv_state_range all = {0, b->model->n};
    if (fits &&
        (lv_builder_labels(b, all, v->row_labels, v->row_counters, v->rows) != NULL ||
         lv_builder_labels(b, all, v->column_labels, v->column_counters, v->columns) != NULL)) {
        return lv_reject(b->err,
                         "%s: a table with labels is read only under \"parameters\"; give it a "
                         "name there, and use that name here",
                         entry->place);
    }
    if (v->draw != NULL || !fits) {
        return lv_reject(b->err, "%s: expected a formula or %s", entry->place,
                         lv_shape_name(at.rank, at.rows, at.columns).text);
    }
    const char *text = lv_value_formula(v, at.index);
    if (text != NULL) {
        return lv_builder_formula(b, text, at, out) ||
               (!b->located && lv_fail_at(b->err, "%s", entry->place));
    }
    const double number = v->numbers[v->rank == 0 ? 0 : at.index];
    *out = lv_constant(&b->model->graph, number);
    return !isnan(number) ||
           lv_reject(b->err, "%s: expected a formula or a number, but found null", entry->place);
}

static bool resolve_parameters(lv_builder *b, bool *progress)
{
    for (size_t i = 0; i < b->model->parameter_count; i++) {
        const lv_parameter *p = &b->parameters[i];
        const lv_draft *draft = &b->drafts[i];
        /* One that nothing mentions is about to be refused for its name, not for its formula. */
        const bool is_wanted = draft->live || (b->only_checking && draft->mentioned);
        for (size_t k = 0; is_wanted && draft->formulas != NULL && k < lv_parameter_size(p); k++) {
            *progress = *progress || draft->formulas[k] == LV_PENDING;
            if (!resolve(b, (lv_symbol){LV_SYMBOL_SLOT, p->first + k})) {
                return false;
            }
        }
    }
    return true;
}

/* A parameter is not unused just because --set has replaced the formula that used it. */
static bool note_mentions(lv_builder *b, const lv_entry *entry)
{
    const lv_value *v = &entry->value;
    for (size_t k = 0; v->formulas != NULL && k < v->rows * v->columns; k++) {
        const lv_formula *formula = lv_builder_parse_cell(b, entry, k);
        if (formula == NULL) {
            return false;
        }
        for (size_t i = 0; i < formula->name_count; i++) {
            const lv_parameter *p = lv_reference_find(b->model, formula->names[i]).parameter;
            if (p != NULL) {
                b->drafts[p - b->parameters].mentioned = true;
            }
        }
        note_arrays(b, formula);
    }
    return true;
}

/* Only the elements of an array that something needs are built, as the others may be undefined. If
 * none is needed, one is built to find its faults. */
static bool resolve_let(lv_builder *b, const lv_let *let)
{
    for (size_t k = lv_key_size(&let->key); k-- > 0;) {
        if (b->let_values[let->first + k] != LV_PENDING) {
            return true;
        }
    }
    return resolve(b, (lv_symbol){LV_SYMBOL_LET, let->first});
}

/* An output may be named once the model is built, though no formula uses it. Where several keys
 * share an array, some elements of each may be undefined. */
static bool resolve_output(lv_builder *b, size_t index)
{
    const lv_let *let = &b->lets[index];
    const bool is_alone =
        let->next == LV_NONE && lv_index_get(&b->model->let_index, let->key.array) == index;
    bool ok = true;
    for (size_t k = 0; ok && is_alone && k < lv_key_size(&let->key); k++) {
        ok = b->let_values[let->first + k] != LV_PENDING ||
             resolve(b, (lv_symbol){LV_SYMBOL_LET, let->first + k});
    }
    return ok;
}

bool lv_build_formulas(lv_builder *b)
{
    bool ok = true;
    for (size_t i = 0; ok && i < b->model->let_count; i++) {
        ok = i < b->spec->lets.count ? resolve_let(b, &b->lets[i]) : resolve_output(b, i);
    }
    for (bool progress = true; ok && progress;) {
        progress = false;
        ok = resolve_parameters(b, &progress);
    }
    b->only_checking = true;
    const lv_entries *replaceable[] = {&b->spec->parameters, &b->spec->initial,
                                       &b->spec->time_formulas};
    for (size_t k = 0; k < LV_COUNT(replaceable); k++) {
        for (size_t i = 0; ok && i < replaceable[k]->count; i++) {
            ok = note_mentions(b, &replaceable[k]->items[i]);
        }
    }
    return ok && resolve_parameters(b, &(bool){false});
}
