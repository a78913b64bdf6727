#include "model/symbol.h"

#include "base/number.h"
#include "model/spec.h"

#include <stdio.h>
#include <string.h>

enum {

    MOST_OFFERED = 400 /* elements of one array, as suggestions */
};

static size_t element_of(const lv_parameter *p, const char *suffix)
{
    lv_subscript at;
    const bool pair = p->rows == 2 && p->columns == 2;
    const bool compact = p->rows <= 9 && p->columns <= 9 && (pair || strlen(suffix) > 1);
    if (!lv_subscript_read(&at, p->name, p->rank, compact, suffix) || at.row > p->rows ||
        at.column > p->columns) {
        return LV_NONE;
    }
    return (at.row - 1) * p->columns + (p->rank == 2 ? at.column - 1 : 0);
}

/* The array whose name is the first `length` bytes of `name`, or NULL. */
static const lv_parameter *array_named(const lv_model *model, const char *name, size_t length)
{
    lv_name stem;
    if (length >= sizeof stem.text) {
        return NULL;
    }
    memcpy(stem.text, name, length);
    stem.text[length] = '\0';
    const lv_parameter *p = lv_model_parameter(model, stem.text);
    return p != NULL && p->rank > 0 ? p : NULL;
}

static bool in_subscript(char c)
{
    return c == '_' || lv_is_digit(c);
}

lv_reference lv_reference_find(const lv_model *model, const char *name)
{
    const lv_parameter *whole = lv_model_parameter(model, name);
    for (size_t length = strlen(name);
         whole == NULL && length > 1 && in_subscript(name[--length]);) {
        const lv_parameter *array = array_named(model, name, length);
        const size_t element = array != NULL ? element_of(array, name + length) : LV_NONE;
        if (element != LV_NONE) {
            return (lv_reference){array, element};
        }
    }
    for (size_t length = 1; whole == NULL && model->indices.count > 0 && name[length - 1] != '\0';
         length++) {
        const lv_parameter *array =
            in_subscript(name[length]) ? array_named(model, name, length) : NULL;
        const size_t element = array != NULL ? lv_element_by_labels(array, name + length) : LV_NONE;
        if (element != LV_NONE) {
            return (lv_reference){array, element};
        }
    }
    return (lv_reference){whole, LV_NONE};
}

bool lv_formula_uses_array(const lv_formula *self, const lv_model *model)
{
    for (size_t k = 0; k < self->name_count; k++) {
        const lv_parameter *p = lv_model_parameter(model, self->names[k]);
        if (p != NULL && p->rank > 0) {
            return true;
        }
    }
    return false;
}

/* If `name` looks like an element that its array lacks, says which there are. */
static bool explain_subscript(lv_error *err, const lv_model *model, const char *name)
{
    size_t length = strlen(name);
    while (length > 1 && in_subscript(name[length - 1])) {
        length--;
    }
    const lv_parameter *p = name[length] != '\0' ? array_named(model, name, length) : NULL;
    if (p != NULL) {
        lv_error_append(err, "; %s is %s, with elements %s to %s", p->name,
                        lv_shape_name(p->rank, p->rows, p->columns).text,
                        lv_model_slot_name(model, p->first).text,
                        lv_model_slot_name(model, p->first + lv_parameter_size(p) - 1).text);
    }
    return p != NULL;
}

/* If a species is called "dx/dt" or "x'", it was meant to be x. */
static bool explain_derivative(lv_error *err, const lv_model *model, const char *name)
{
    static const char *const spellings[][2] = {{"d", "/dt"}, {"", "'"}};
    for (size_t k = 0; k < LV_COUNT(spellings); k++) {
        lv_name key;
        (void)snprintf(key.text, sizeof key.text, "%s%s%s", spellings[k][0], name, spellings[k][1]);
        if (lv_index_get(&model->species_index, key.text) != LV_NONE) {
            lv_error_append(err, "; an equation's key is its species, so write \"%s\" for \"%s\"",
                            name, key.text);
            return true;
        }
    }
    return false;
}

void lv_error_unknown_symbol(lv_error *err, const lv_model *model, const char *name, bool any)
{
    lv_error_set(err, LV_BAD_INPUT, "unknown %s \"%.200s\"", any ? "name" : "parameter", name);
    if (!any && lv_index_get(&model->species_index, name) != LV_NONE) {
        lv_error_append(err, "; did you mean \"initial.%s\"?", name);
        return;
    }
    if (explain_subscript(err, model, name) || explain_derivative(err, model, name)) {
        return;
    }
    lv_suggestion suggestion = {.word = name};
    for (size_t i = 0; i < model->parameter_count; i++) {
        const lv_parameter *p = &model->parameters[i];
        if (strcmp(p->name, name) != 0) {
            lv_suggestion_offer(&suggestion, p->name);
        }
        for (size_t k = 0; p->rank > 0 && k < lv_parameter_size(p) && k < MOST_OFFERED; k++) {
            lv_suggestion_offer(&suggestion, lv_parameter_element_name(p, k).text);
        }
    }
    for (size_t i = 0; any && i < model->n; i++) {
        lv_suggestion_offer(&suggestion, model->species[i]);
    }
    for (size_t i = 0; any && i < model->let_count; i++) {
        lv_suggestion_offer(&suggestion, model->lets[i].key.array);
    }
    for (size_t i = 0; !any && i < LV_SETTING_COUNT; i++) {
        const char *path = lv_setting_names[i];
        if (strcmp(strchr(path, '.') + 1, name) == 0) {
            lv_error_append(err, "; did you mean \"%s\"?", path);
            return;
        }
        lv_suggestion_offer(&suggestion, path);
    }
    if (lv_suggestion_append(&suggestion, err)) {
        return;
    }
    if (any) {
        lv_error_append(err, "; give it a value under \"parameters\"");
        return;
    }
    const char *separator = "; the model has ";
    for (size_t i = 0; i < model->parameter_count; i++) {
        const lv_parameter *p = &model->parameters[i];
        if (!p->internal && strcmp(p->name, name) != 0) {
            lv_error_append(err, "%s%s", separator, p->name);
            separator = ", ";
        }
    }
}

lv_element lv_parameter_element(const lv_parameter *parameter, size_t index)
{
    return (lv_element){parameter->rank, parameter->rows, parameter->columns, index,
                        .parameters_first = true};
}

static bool refuse_whole(const lv_model *model, const char *name, size_t rank, lv_error *err)
{
    const lv_array *array = lv_model_array(model, name);
    lv_member subscripts[] = {{.label = "i"}, {.label = "j"}};
    for (size_t k = 0; array != NULL && k < LV_COUNT(subscripts); k++) {
        subscripts[k].label = array->axes[k] != NULL ? array->axes[k]->name : subscripts[k].label;
    }
    return lv_reject(err, "%.200s is an array, so give it subscripts, as in %s", name,
                     lv_element_text(name, subscripts, rank).text);
}

static bool slot_of(lv_reference reference, const lv_model *model, lv_element at, size_t *slot,
                    lv_error *err)
{
    const lv_parameter *p = reference.parameter;
    if (reference.element != LV_NONE || lv_parameter_size(p) == 1) {
        *slot = p->first + (reference.element != LV_NONE ? reference.element : 0);
        return true;
    }
    if (p->rank == at.rank && p->rows == at.rows && p->columns == at.columns) {
        *slot = p->first + at.index;
        return true;
    }
    if (model->indices.count > 0 && at.rank == 0) {
        return refuse_whole(model, p->name, p->rank, err);
    }
    return lv_reject(err, "%s is %s, where %s is needed; name an element, such as %s%s", p->name,
                     lv_shape_name(p->rank, p->rows, p->columns).text,
                     lv_shape_name(at.rank, at.rows, at.columns).text,
                     lv_model_slot_name(model, p->first).text,
                     p->rank == 1 && model->spec->table_count > 0
                         ? ", or for a series in time, give its table a \"time\" column"
                         : "");
}

bool lv_symbol_find(lv_symbol *self, const lv_model *model, const char *name, lv_element at,
                    lv_error *err)
{
    const lv_reference reference = lv_reference_find(model, name);
    *self = (lv_symbol){LV_SYMBOL_STATE, lv_index_get(&model->species_index, name)};
    if (self->index != LV_NONE && !(at.parameters_first && reference.parameter != NULL)) {
        return true;
    }
    const size_t let = lv_index_get(&model->let_index, name);
    if (let != LV_NONE) {
        *self = (lv_symbol){LV_SYMBOL_LET, model->lets[let].first};
        return model->lets[let].key.rank == 0 ||
               refuse_whole(model, name, model->lets[let].key.rank, err);
    }
    if (reference.parameter != NULL) {
        self->kind = LV_SYMBOL_SLOT;
        return slot_of(reference, model, at, &self->index, err);
    }
    if (strcmp(name, "t") == 0 || strcmp(name, "pi") == 0 || strcmp(name, "\u03C0") == 0) {
        self->kind = name[0] == 't' ? LV_SYMBOL_TIME : LV_SYMBOL_PI;
        return true;
    }
    if (lv_index_sets_find(model->indices, name) != NULL) {
        self->kind = LV_SYMBOL_INDEX;
        return true;
    }
    const lv_array *array = lv_model_array(model, name);
    if (array != NULL && array->of_states) {
        return refuse_whole(model, name, array->rank, err);
    }
    lv_error_unknown_symbol(err, model, name, true);
    return false;
}

bool lv_symbol_find_element(lv_symbol *self, const lv_model *model, const char *array,
                            const lv_member *subscripts, size_t rank, lv_error *err)
{
    if (lv_element_find(self, model, array, subscripts, rank, err)) {
        return true;
    }
    const bool has_values = !isnan(subscripts[0].number) && !isnan(subscripts[rank - 1].number);
    if (self->kind == LV_SYMBOL_INDEX && has_values) {
        lv_error_unknown_symbol(err, model, array, true);
    }
    return false;
}

lv_expr lv_symbol_value(lv_symbol self, const lv_model *model, lv_graph *graph)
{
    switch (self.kind) {
    case LV_SYMBOL_TIME:
        return lv_leaf(graph, LV_OP_TIME, 0);
    case LV_SYMBOL_PI:
        return lv_constant(graph, M_PI);
    case LV_SYMBOL_STATE:
        return lv_leaf(graph, LV_OP_STATE, self.index);
    case LV_SYMBOL_INDEX:
        return LV_NO_EXPR;
    case LV_SYMBOL_LET:
        return model->let_values[self.index];
    default:
        if (lv_model_has_formula(model, self.index)) {
            const lv_parameter *p = lv_model_parameter_of(model, self.index);
            return p->formulas[self.index - p->first];
        }
        return lv_model_is_left_out(model, self.index)
                   ? LV_ZERO
                   : lv_leaf(graph, LV_OP_PARAMETER, self.index);
    }
}

bool lv_formula_resolve(lv_formula *self, const lv_model *model, lv_element at, lv_graph *graph,
                        lv_error *err)
{
    for (size_t k = 0; k < self->name_count; k++) {
        lv_symbol symbol;
        if (!lv_symbol_find(&symbol, model, self->names[k], at, err)) {
            return false;
        }
        self->values[k] = lv_symbol_value(symbol, model, graph);
    }
    return true;
}

typedef struct {
    lv_scope scope;
    const lv_model *model;
} model_scope;

static bool built_element(lv_scope *scope, const char *array, const lv_member *subscripts,
                          size_t rank, lv_expr *out, lv_error *err)
{
    const lv_model *model = ((model_scope *)scope)->model;
    lv_symbol symbol;
    if (!lv_symbol_find_element(&symbol, model, array, subscripts, rank, err)) {
        return false;
    }
    *out = lv_symbol_value(symbol, model, scope->graph);
    return *out < scope->graph->count ||
           lv_reject(err, "the model never uses %s", lv_element_text(array, subscripts, rank).text);
}

bool lv_model_parse(const lv_model *self, lv_graph *graph, const char *text, lv_expr *out,
                    lv_error *err)
{
    lv_pool pool = {0};
    lv_formula formula;
    model_scope in = {{graph, self->indices, .element = built_element}, self};
    const bool ok = lv_formula_parse(&formula, &pool, text, err) &&
                    lv_formula_resolve(&formula, self, (lv_element){0}, graph, err) &&
                    lv_formula_build(&formula, &in.scope, &(lv_bindings){0}, out, err);
    lv_pool_free(&pool);
    return ok;
}

static bool find_states(lv_target *self, lv_target_kind kind, const lv_model *model,
                        const char *species, lv_error *err)
{
    *self = (lv_target){kind, 0, species == NULL ? model->n : 1};
    return species == NULL || lv_model_find_species(model, species, &self->first, err);
}

bool lv_target_find(lv_target *self, const lv_model *model, const char *name, lv_error *err)
{
    const char *rest = NULL;
    if (lv_path_split(name, "initial", &rest)) {
        return find_states(self, LV_TARGET_INITIAL, model, rest, err);
    }
    if (lv_path_split(name, "extinction_threshold", &rest)) {
        return find_states(self, LV_TARGET_THRESHOLD, model, rest, err);
    }
    *self = (lv_target){LV_TARGET_PARAMETER, 0, 1};
    if (lv_setting_find(name, &self->kind)) {
        return true;
    }
    if (lv_path_split(name, "parameters", &rest) && rest != NULL) {
        name = rest;
    }
    const lv_reference found = lv_reference_find(model, name);
    if (found.parameter == NULL) {
        lv_error_unknown_symbol(err, model, name, false);
        return false;
    }
    self->first = found.parameter->first;
    if (found.element == LV_NONE) {
        self->count = lv_parameter_size(found.parameter);
    } else {
        self->first += found.element;
    }
    return true;
}
