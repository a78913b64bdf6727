/* From a syntax tree to a graph. */
#include "expr/formula.h"

#include <string.h>

#include "base/limits.h"

typedef struct binding {
    const lv_index_set *set;
    size_t position, depth;
    const struct binding *outer;
} binding;

typedef struct {
    lv_formula *formula;
    const lv_expr *values;
    lv_scope *scope;
    const binding *innermost;
    size_t outermost_read; /* the least depth of a binding that has been looked at */
    bool has_undefined_part;
    lv_error *err;
} builder;

static bool build(builder *self, uint32_t number, lv_expr *out);

static const binding *bound(builder *self, const char *index)
{
    const binding *found = self->innermost;
    while (found != NULL && strcmp(found->set->name, index) != 0) {
        found = found->outer;
    }
    if (found != NULL && found->depth < self->outermost_read) {
        self->outermost_read = found->depth;
    }
    return found;
}

static bool refuse_index(const builder *self, const char *word)
{
    if (lv_index_sets_find(self->scope->indices, word) != NULL) {
        return lv_reject(self->err,
                         "the index %s has no value here; sum over it, as in sum(%s: ...), or put "
                         "it in the key, as in \"x[%s]\"",
                         word, word, word);
    }
    return lv_reject(self->err,
                     "\"%.200s\" is not an index; declare it, as in \"index\": {\"%.200s\": 3}",
                     word, word);
}

static bool build_index(builder *self, const char *word, lv_expr *out)
{
    const binding *found = bound(self, word);
    if (found == NULL) {
        return refuse_index(self, word);
    }
    *out = lv_constant(self->scope->graph, (double)found->position + 1);
    return true;
}

/* The labelled index, if any, that a computed subscript such as i - 1 counts along. */
static const lv_index_set *labelling_of(builder *self, uint32_t number)
{
    const lv_phrase *phrase = &self->formula->phrases[number];
    const binding *found = phrase->kind == LV_PHRASE_INDEX ? bound(self, phrase->word) : NULL;
    const lv_index_set *set = found != NULL && found->set->labels != NULL ? found->set : NULL;
    for (uint32_t part = phrase->first_part; part != 0 && set == NULL;
         part = self->formula->phrases[part].next) {
        set = labelling_of(self, part);
    }
    return set;
}

static bool build_subscript(builder *self, uint32_t number, lv_member *out)
{
    const lv_phrase *phrase = &self->formula->phrases[number];
    if (phrase->kind == LV_PHRASE_INDEX) {
        const binding *found = bound(self, phrase->word);
        *out = found != NULL ? lv_index_set_member(found->set, found->position)
                             : (lv_member){NAN, .label = phrase->word};
        return found != NULL || lv_index_sets_find(self->scope->indices, phrase->word) == NULL ||
               refuse_index(self, phrase->word);
    }
    lv_expr value = LV_ZERO;
    if (!build(self, number, &value)) {
        return false;
    }
    const lv_node *node = &self->scope->graph->nodes[value];
    if (node->op != LV_OP_CONSTANT) {
        return lv_reject(self->err, "a subscript is made of indices and numbers alone");
    }
    *out = (lv_member){.number = node->value};
    const lv_index_set *set = labelling_of(self, number);
    const size_t position = set != NULL ? lv_index_set_position(set, out) : LV_NONE;
    out->label = position != LV_NONE ? set->labels[position] : NULL;
    return true;
}

static bool build_element(builder *self, const lv_phrase *phrase, lv_expr *out)
{
    lv_member subscripts[LV_MOST_SUBSCRIPTS];
    size_t rank = 0;
    for (uint32_t part = phrase->first_part; part != 0; part = self->formula->phrases[part].next) {
        if (!build_subscript(self, part, &subscripts[rank++])) {
            return false;
        }
    }
    return self->scope->element(self->scope, phrase->word, subscripts, rank, out, self->err);
}

static bool is_matrix_entry(const lv_phrase *phrases, const lv_phrase *phrase)
{
    const lv_phrase *row = &phrases[phrase->first_part];
    return phrase->kind == LV_PHRASE_ELEMENT && row->kind == LV_PHRASE_INDEX && row->next != 0 &&
           phrases[row->next].kind == LV_PHRASE_INDEX;
}

/* Looks first at the factors that are entries of matrices, most of which are zero in a food web.
 * `out` is LV_ZERO if one is. */
static bool screen_product(builder *self, const lv_phrase *product, lv_expr *out)
{
    const lv_phrase *phrases = self->formula->phrases;
    *out = LV_ONE;
    for (uint32_t part = product->first_part; part != 0 && *out != LV_ZERO;
         part = phrases[part].next) {
        if (phrases[part].joiner != (lv_function)LV_OP_DIV &&
            is_matrix_entry(phrases, &phrases[part]) && !build_element(self, &phrases[part], out)) {
            return false;
        }
    }
    return true;
}

static lv_expr noted(builder *self, lv_expr value)
{
    const lv_node *node = &self->scope->graph->nodes[value];
    self->has_undefined_part |= node->op == LV_OP_CONSTANT && !isfinite(node->value);
    return value;
}

/* Whether what comes after `left` cannot matter. It may name an element that does not exist, as in
 * (i > 1)*x[i - 1]. */
static bool is_decided(const builder *self, lv_function joiner, lv_expr left)
{
    const bool absorbs = joiner == (lv_function)LV_OP_MUL || joiner == LV_FUNCTION_AND;
    return self->formula->has_elements &&
           (absorbs ? left == LV_ZERO : joiner == LV_FUNCTION_OR && left == LV_ONE);
}

static bool build_chain(builder *self, const lv_phrase *chain, lv_expr *out)
{
    const lv_phrase *phrases = self->formula->phrases;
    const lv_function second = phrases[phrases[chain->first_part].next].joiner;
    if (self->formula->has_elements &&
        (second == (lv_function)LV_OP_MUL || second == (lv_function)LV_OP_DIV)) {
        if (!screen_product(self, chain, out)) {
            return false;
        }
        if (*out == LV_ZERO) {
            return true;
        }
    }
    bool ok = build(self, chain->first_part, out);
    for (uint32_t part = phrases[chain->first_part].next; ok && part != 0;
         part = phrases[part].next) {
        lv_expr right = LV_ZERO;
        if (!is_decided(self, phrases[part].joiner, *out)) {
            ok = build(self, part, &right);
            *out = noted(self,
                         lv_function_apply(self->scope->graph, phrases[part].joiner, *out, right));
        }
    }
    return ok;
}

static bool build_comparison(builder *self, const lv_phrase *comparison, lv_expr *out)
{
    lv_graph *g = self->scope->graph;
    const lv_phrase *phrases = self->formula->phrases;
    lv_expr left = LV_ZERO, right = LV_ZERO;
    bool ok = build(self, comparison->first_part, &left);
    *out = LV_ONE;
    for (uint32_t part = phrases[comparison->first_part].next; ok && part != 0;
         part = phrases[part].next) {
        ok = build(self, part, &right);
        *out = lv_function_apply(g, LV_FUNCTION_AND, *out,
                                 lv_function_apply(g, phrases[part].joiner, left, right));
        left = right;
    }
    return ok;
}

static bool build_if(builder *self, const lv_phrase *choice, lv_expr *out)
{
    lv_graph *g = self->scope->graph;
    const uint32_t then = self->formula->phrases[choice->first_part].next;
    lv_expr condition = LV_ZERO, a = LV_ZERO, b = LV_ZERO;
    if (!build(self, choice->first_part, &condition)) {
        return false;
    }
    condition = lv_truth(g, condition);
    if ((condition != LV_ZERO && !build(self, then, &a)) ||
        (condition != LV_ONE && !build(self, self->formula->phrases[then].next, &b))) {
        return false;
    }
    *out = lv_if(g, condition, a, b);
    return true;
}

static bool build_terms(builder *self, const lv_phrase *reduction, binding *index, lv_expr *out)
{
    self->scope->terms += index->set->count;
    if (self->scope->terms > LV_MAX_TERMS) {
        return lv_reject(self->err,
                         "the sums and products pass the limit of %zu terms; name an inner sum "
                         "under \"let\", so that it is worked out once",
                         LV_MAX_TERMS);
    }
    for (; index->position < index->set->count; index->position++) {
        lv_expr term = LV_ZERO;
        if (!build(self, reduction->first_part, &term)) {
            return false;
        }
        *out = index->position == 0
                   ? term
                   : lv_function_apply(self->scope->graph, reduction->function, *out, term);
    }
    return lv_graph_check(self->scope->graph, self->err);
}

/* A total that every equation has is built once. */
static bool build_reduction(builder *self, lv_phrase *reduction, lv_expr *out)
{
    const lv_formula *formula = self->formula;
    const bool has_last_values =
        memcmp(self->values, formula->last_values, formula->name_count * sizeof *self->values) == 0;
    if (has_last_values && reduction->built != LV_ZERO) {
        *out = reduction->built;
        return true;
    }
    const size_t read_before = self->outermost_read;
    binding index = {lv_index_sets_find(self->scope->indices, reduction->word), 0,
                     self->innermost != NULL ? self->innermost->depth + 1 : 0, self->innermost};
    if (index.set == NULL) {
        return refuse_index(self, reduction->word);
    }
    if (bound(self, reduction->word) != NULL) {
        return lv_reject(self->err,
                         "the index %s has a value here already; sum over another with the same "
                         "range, as in \"index\": {\"k\": \"%s\"}",
                         reduction->word, reduction->word);
    }
    self->innermost = &index;
    self->outermost_read = LV_NONE;
    const bool ok = build_terms(self, reduction, &index, out);
    self->innermost = index.outer;
    if (ok && has_last_values && self->outermost_read >= index.depth) {
        reduction->built = *out;
    }
    self->outermost_read = read_before < self->outermost_read ? read_before : self->outermost_read;
    return ok;
}

static bool build_phrase(builder *self, lv_phrase *phrase, lv_expr *out)
{
    switch (phrase->kind) {
    case LV_PHRASE_NUMBER:
        *out = lv_constant(self->scope->graph, phrase->number);
        return true;
    case LV_PHRASE_NAME:
        *out = self->values[phrase->name];
        return *out != LV_NO_EXPR || build_index(self, self->formula->names[phrase->name], out);
    case LV_PHRASE_INDEX:
        return build_index(self, phrase->word, out);
    case LV_PHRASE_ELEMENT:
        return build_element(self, phrase, out);
    case LV_PHRASE_CHAIN:
        return build_chain(self, phrase, out);
    case LV_PHRASE_COMPARISON:
        return build_comparison(self, phrase, out);
    case LV_PHRASE_IF:
        return build_if(self, phrase, out);
    case LV_PHRASE_REDUCTION:
        return build_reduction(self, phrase, out);
    case LV_PHRASE_CALL:
        break;
    }
    const bool ok = build(self, phrase->first_part, out);
    *out = lv_function_apply(self->scope->graph, phrase->function, *out, *out);
    return ok;
}

static bool build(builder *self, uint32_t number, lv_expr *out)
{
    const bool ok = build_phrase(self, &self->formula->phrases[number], out);
    *out = ok ? noted(self, *out) : LV_ZERO;
    return ok;
}

/* A name that is both an index with a value and something else could be read either way. */
static bool check_names(builder *self)
{
    for (size_t k = 0; self->innermost != NULL && k < self->formula->name_count; k++) {
        if (self->values[k] != LV_NO_EXPR && bound(self, self->formula->names[k]) != NULL) {
            return lv_reject(self->err, "\"%.200s\" is both an index and another name; rename one",
                             self->formula->names[k]);
        }
    }
    return true;
}

bool lv_formula_build(lv_formula *self, lv_scope *scope, const lv_bindings *bindings, lv_expr *out,
                      lv_error *err)
{
    const size_t bytes = self->name_count * sizeof *self->values;
    if (memcmp(self->values, self->last_values, bytes) != 0) {
        memcpy(self->last_values, self->values, bytes);
        for (size_t k = 0; k < self->count; k++) {
            self->phrases[k].built = LV_ZERO;
        }
    }
    lv_pool pool = {0};
    builder work = {self,
                    self->has_elements ? LV_COPY(&pool, lv_expr, self->values, self->name_count)
                                       : self->values,
                    scope, .err = err};
    binding given[LV_MOST_BOUND];
    for (size_t k = 0; k < bindings->count; k++) {
        given[k] = (binding){bindings->sets[k], bindings->positions[k], k, work.innermost};
        work.innermost = &given[k];
    }
    const bool ok = lv_pool_check(&pool, err) && check_names(&work) &&
                    build(&work, self->root, out) && lv_graph_check(scope->graph, err);
    scope->has_undefined_part = work.has_undefined_part;
    lv_pool_free(&pool);
    return ok;
}
