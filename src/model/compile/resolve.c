/* Building formulas. Parameters and lets may use each other in any order, so each is built when
 * first needed. The chain of definitions in progress is a stack of its own, as it may be long. */
#include "model/compile/builder.h"

#define IN_PROGRESS (LV_NO_EXPR - 2)

/* A parameter's element or a let, as something to be built. */
typedef struct {
    lv_expr *result; /* NULL if the symbol has no formula */
    const char *text, *place;
    lv_element at;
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
    if (!lv_formula_parse(formula, &b->scratch, text, b->err)) {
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
        const lv_entry *entry = &b->spec->lets.items[symbol.index];
        return (definition){&b->lets[symbol.index], lv_value_formula(&entry->value, 0),
                            entry->place, .symbol = symbol};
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
    return (definition){&draft->formulas[k], draft->texts[k], draft->place,
                        lv_parameter_element(p, k), .symbol = symbol};
}

/* Builds a formula whose names are all built. Every part of it must be finite, as folding would
 * hide the 1/0 in 0*(1/0). */
static bool assemble(lv_builder *b, lv_formula *formula, const char *text, lv_element at,
                     lv_expr *out)
{
    if (!lv_formula_resolve(formula, b->model, at, &b->model->graph, out, b->err)) {
        return false;
    }
    for (size_t i = formula->count; i-- > 0;) {
        const lv_node node = b->model->graph.nodes[formula->built[i]];
        if (node.op == LV_OP_CONSTANT && !isfinite(node.value)) {
            return lv_reject(b->err, "%s\"%.200s\" is not a finite number",
                             i + 1 < formula->count ? "part of " : "", text);
        }
    }
    return true;
}

/* `a` while `held` is 0, and `b` once it is 1. Both must be finite. */
static lv_expr either(lv_graph *g, lv_expr held, lv_expr a, lv_expr b)
{
    return lv_add(g, lv_mul(g, held, b), lv_mul(g, lv_sub(g, LV_ONE, held), a));
}

/* Once an event has set a parameter, its formula is still evaluated, but multiplied by zero. Zero
 * times infinity is not zero, so from then on 1 replaces each operand that could make the formula
 * or its derivatives infinite or undefined. */
static bool guard_operands(lv_builder *b, lv_expr held, lv_expr *formula)
{
    lv_graph *g = &b->model->graph;
    const lv_walk *walk = &b->walk;
    if (!lv_walk_collect(&b->walk, g, formula, 1, b->err)) {
        return false;
    }
    lv_expr *built = LV_COPY(&b->scratch, lv_expr, walk->order, walk->count);
    if (built == NULL) {
        return lv_out_of_memory(b->err);
    }
    for (size_t i = 0; i < walk->count; i++) {
        const lv_node node = g->nodes[built[i]];
        const lv_op op = node.op;
        if (lv_op_is_leaf(op)) {
            continue;
        }
        lv_expr left = built[walk->position[node.a]], right = built[walk->position[node.b]];
        const lv_shape shape = lv_operators[op].shape;
        if (shape == LV_SHAPE_POLE && g->nodes[right].op != LV_OP_CONSTANT) {
            right = either(g, held, right, LV_ONE);
        } else if (shape == LV_SHAPE_POWER || shape == LV_SHAPE_EXPONENTIAL ||
                   shape == LV_SHAPE_BRANCH_POINT) {
            left = either(g, held, left, LV_ONE);
        }
        built[i] = lv_binary(g, op, left, right);
    }
    *formula = built[walk->position[*formula]];
    lv_pool_release(&b->scratch, built);
    return true;
}

static bool finish(lv_builder *b, const definition *d, lv_formula *formula)
{
    lv_graph *g = &b->model->graph;
    lv_expr value = LV_ZERO;
    if (!assemble(b, formula, d->text, d->at, &value)) {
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
            if (!guard_operands(b, held, &value)) {
                return false;
            }
            value = either(g, held, value, lv_leaf(g, LV_OP_PARAMETER, d->symbol.index));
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
    return finish(b, d, formula);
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
            b->located = true;
            return lv_fail_at(b->err, "%s", current.place);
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
    }
    return true;
}

bool lv_build_formulas(lv_builder *b)
{
    bool ok = true;
    for (size_t i = 0; ok && i < b->spec->lets.count; i++) {
        ok = resolve(b, (lv_symbol){LV_SYMBOL_LET, i});
    }
    for (bool progress = true; ok && progress;) {
        progress = false;
        ok = resolve_parameters(b, &progress);
    }
    for (size_t i = 0; ok && i < b->spec->parameters.count; i++) {
        ok = note_mentions(b, &b->spec->parameters.items[i]);
    }
    b->only_checking = true;
    return ok && resolve_parameters(b, &(bool){false});
}
