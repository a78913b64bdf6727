#include "model/reactions.h"

#include "base/number.h"
#include "model/monomials.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    lv_expr *items;
    size_t count;
} roots;

typedef struct {
    lv_reactions *self;
    lv_graph graph;
    lv_monomials terms;
    roots coefficients, weights;
} builder;

/* The output that `e` will be. A failure is left in the graph's pool. */
static size_t add_root(builder *b, roots *list, lv_expr e)
{
    return LV_APPEND(&b->graph.pool, list->items, list->count, e) ? list->count - 1 : 0;
}

/* Adds the law for terms that share their varying part and their first state. */
static bool add_law(builder *b, bool stated, size_t source, const lv_monomial *terms, size_t count,
                    lv_error *err)
{
    lv_reactions *self = b->self;
    if (!LV_RESERVE(&self->pool, self->laws, self->law_count + 1) ||
        !LV_RESERVE(&self->pool, self->summands, self->summand_count + count)) {
        return lv_out_of_memory(err);
    }
    const lv_expr varying = terms[0].varying;
    const uint32_t uses = b->graph.nodes[varying].uses;
    self->weights_use_time |= (uses & LV_USES_TIME) != 0;
    self->weights_use_states |= (uses & LV_USES_STATE) != 0;
    self->laws[self->law_count++] = (lv_rate_law){
        .stated = stated,
        .source = source,
        .weight = varying == LV_ONE ? LV_NONE : add_root(b, &b->weights, varying),
        .factor = terms[0].states[0],
        .first = self->summand_count,
        .count = count,
    };
    for (size_t k = 0; k < count; k++) {
        self->summands[self->summand_count++] =
            (lv_summand){add_root(b, &b->coefficients, terms[k].fixed), terms[k].states[1]};
    }
    return true;
}

static bool has_factor(const lv_monomial *m, size_t state)
{
    return m->states[0] == state || m->states[1] == state;
}

/* Puts first a factor that the monomial has. One of a degree below two has the factor LV_NONE. */
static void lead_with(lv_monomial *m, size_t state)
{
    if (m->states[0] != state) {
        m->states[1] = m->states[0];
        m->states[0] = state;
    }
}

/* Whether the terms can be one law with this factor; if so, it is put first in each. */
static bool take_common_factor(lv_monomials *terms, size_t factor)
{
    for (size_t k = 0; k < terms->count; k++) {
        const lv_monomial *m = &terms->items[k];
        if (m->varying != terms->items[0].varying || !has_factor(m, factor)) {
            return false;
        }
    }
    for (size_t k = 0; k < terms->count; k++) {
        lead_with(&terms->items[k], factor);
    }
    return true;
}

static bool check_changes(const lv_model *model, size_t index, lv_error *err)
{
    const lv_reaction *reaction = &model->reactions[index];
    for (size_t k = 0; k < reaction->count; k++) {
        const lv_change change = reaction->changes[k];
        if (change.amount != rint(change.amount)) {
            return lv_reject(err,
                             "%s: reactions[%zu].change.%s is %s, which is not a whole number of "
                             "individuals; give that change its own reaction, with the fraction "
                             "in the rate",
                             model->source, index + 1, model->species[change.state],
                             lv_number_text(change.amount, 0).text);
        }
    }
    return true;
}

/* A stated reaction is one law, so that only its whole rate need be non-negative. */
static bool add_stated(builder *b, size_t index, lv_error *err)
{
    const lv_expr rate = b->self->model->reactions[index].rate;
    lv_monomials *terms = &b->terms;
    terms->count = 0;
    if (!check_changes(b->self->model, index, err) ||
        !lv_monomials_expand(terms, lv_monomial_of(LV_NONE), rate, err)) {
        return false;
    }
    const lv_monomial first = terms->items[0];
    if (take_common_factor(terms, first.states[0]) || take_common_factor(terms, first.states[1]) ||
        take_common_factor(terms, LV_NONE)) {
        return add_law(b, true, index, terms->items, terms->count, err);
    }
    const lv_monomial whole = {LV_ONE, rate, {LV_NONE, LV_NONE}};
    return add_law(b, true, index, &whole, 1, err);
}

/* Leaves `operands` NULL unless each is a fixed multiple of one state. */
static bool add_operands(builder *b, lv_error *err)
{
    const lv_model *model = b->self->model;
    lv_summand *operands = LV_NEW(&b->self->pool, lv_summand, model->operand_count);
    if (operands == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t j = 0; j < model->operand_count; j++) {
        b->terms.count = 0;
        if (!lv_monomials_expand(&b->terms, lv_monomial_of(LV_NONE), model->flows[model->n + j],
                                 err)) {
            return false;
        }
        const lv_monomial m = b->terms.items[0];
        if (b->terms.count > 1 || m.varying != LV_ONE || m.states[1] != LV_NONE) {
            return true;
        }
        operands[j] = (lv_summand){add_root(b, &b->coefficients, m.fixed), m.states[0]};
    }
    b->self->operands = operands;
    return true;
}

/* Replaces each term that holds a row of a product by that row's own terms. */
static bool write_out_products(builder *b, lv_error *err)
{
    const lv_model *model = b->self->model;
    lv_monomials *terms = &b->terms;
    for (size_t k = terms->count; k-- > 0;) {
        const lv_monomial m = terms->items[k];
        if (m.states[1] == LV_NONE || m.states[1] < model->n) {
            continue;
        }
        terms->items[k] = terms->items[--terms->count];
        const lv_product *p = lv_model_product_of(model, m.states[1]);
        const size_t row = p->first + (m.states[1] - p->result) * p->row_stride;
        for (size_t j = 0; j < p->columns; j++) {
            const lv_expr entry = lv_leaf(&b->graph, LV_OP_PARAMETER, row + j * p->column_stride);
            const lv_monomial multiplier = {
                lv_mul(&b->graph, m.fixed, entry), m.varying, {m.states[0], LV_NONE}};
            if (!lv_monomials_expand(terms, multiplier, model->flows[model->n + p->operand + j],
                                     err)) {
                return false;
            }
        }
    }
    return true;
}

/* A total order, in which the terms of one law are neighbours. */
static int compare_terms(const void *left, const void *right)
{
    const lv_monomial *a = left;
    const lv_monomial *b = right;
    const size_t keys[][2] = {{a->varying, b->varying},
                              {a->states[0], b->states[0]},
                              {a->states[1], b->states[1]},
                              {a->fixed, b->fixed}};
    for (size_t k = 0; k < LV_COUNT(keys); k++) {
        if (keys[k][0] != keys[k][1]) {
            return keys[k][0] < keys[k][1] ? -1 : 1;
        }
    }
    return 0;
}

static bool add_derived(builder *b, size_t state, lv_error *err)
{
    const lv_model *model = b->self->model;
    lv_monomials *terms = &b->terms;
    terms->count = 0;
    if (model->family != NULL &&
        (!lv_monomials_expand(terms, lv_monomial_of(state), model->own_flows[state], err) ||
         (b->self->operands == NULL && !write_out_products(b, err)))) {
        return false;
    }
    if (model->added != NULL &&
        !lv_monomials_expand(terms, lv_monomial_of(LV_NONE), model->added[state], err)) {
        return false;
    }
    lv_monomial *items = terms->items;
    for (size_t k = 0; k < terms->count; k++) {
        if (has_factor(&items[k], state)) {
            lead_with(&items[k], state);
        } else if (has_factor(&items[k], LV_NONE)) {
            lead_with(&items[k], LV_NONE);
        }
    }
    qsort(items, terms->count, sizeof *items, compare_terms);
    for (size_t first = 0, end = 0; first < terms->count; first = end) {
        while (end < terms->count && items[end].varying == items[first].varying &&
               items[end].states[0] == items[first].states[0]) {
            end++;
        }
        if (!add_law(b, false, state, items + first, end - first, err)) {
            return false;
        }
    }
    return true;
}

static bool build(builder *b, lv_error *err)
{
    lv_reactions *self = b->self;
    const lv_model *model = self->model;
    bool ok = lv_graph_copy(&b->graph, &model->graph, err) &&
              lv_monomials_init(&b->terms, &b->graph, err) && add_operands(b, err);
    for (size_t k = 0; ok && k < model->reaction_count; k++) {
        ok = add_stated(b, k, err);
    }
    for (size_t i = 0; ok && (model->family != NULL || model->added != NULL) && i < model->n; i++) {
        ok = add_derived(b, i, err);
    }
    return ok && lv_graph_check(&b->graph, err) &&
           lv_tape_compile(&self->coefficients, &self->pool, &b->graph, b->coefficients.items,
                           b->coefficients.count, err) &&
           lv_tape_compile(&self->weights, &self->pool, &b->graph, b->weights.items,
                           b->weights.count, err);
}

bool lv_reactions_init(lv_reactions *self, const lv_model *model, lv_error *err)
{
    *self = (lv_reactions){.model = model};
    if (model->family == NULL && model->reaction_count == 0) {
        const char *x = model->species[0];
        return lv_reject(err,
                         "%s: \"equations\" give net growth, which does not say how many "
                         "individuals are born and how many die. In their place state each thing "
                         "that can happen, as in \"reactions\": [{\"change\": {\"%s\": 1}, "
                         "\"rate\": \"b*%s\"}, {\"change\": {\"%s\": -1}, \"rate\": \"d*%s\"}]; "
                         "every other command works from those too",
                         model->source, x, x, x, x);
    }
    builder b = {.self = self};
    const bool ok = build(&b, err);
    lv_graph_free(&b.graph);
    return ok;
}

void lv_reactions_free(lv_reactions *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_reactions){0};
}
