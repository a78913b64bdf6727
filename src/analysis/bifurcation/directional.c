#include "analysis/bifurcation/directional.h"

#include <string.h>

static lv_expr parameter(lv_directional *self, size_t slot)
{
    const lv_context *context = self->context;
    for (size_t k = 0; k < context->span_count; k++) {
        if (lv_parameter_range_sets(&context->spans[k], slot)) {
            return lv_leaf(&self->graph, LV_OP_STATE, k);
        }
    }
    return lv_constant(&self->graph, context->system.values[slot]);
}

/* Copies expressions of the model's graph into this one, with `states` for its states. */
static bool translate(lv_directional *self, const lv_expr *roots, size_t count,
                      const lv_expr *states, lv_expr *out, lv_error *err)
{
    const lv_graph *source = &self->context->system.model->graph;
    lv_expr *image = LV_NEW(self->pool, lv_expr, source->count);
    lv_walk walk = {0};
    const bool ok =
        lv_pool_check(self->pool, err) && lv_walk_collect(&walk, source, roots, count, err);
    for (size_t k = 0; ok && k < walk.count; k++) {
        const lv_node node = source->nodes[walk.order[k]];
        lv_expr *copy = &image[walk.order[k]];
        if (node.op == LV_OP_PARAMETER) {
            *copy = parameter(self, node.a);
        } else if (node.op == LV_OP_STATE) {
            *copy = states[node.a];
        } else if (lv_op_is_leaf(node.op)) {
            *copy = lv_constant(&self->graph, node.value);
        } else {
            *copy = lv_binary(&self->graph, node.op, image[node.a], image[node.b]);
        }
    }
    for (size_t k = 0; ok && k < count; k++) {
        out[k] = image[roots[k]];
    }
    lv_walk_free(&walk);
    return ok;
}

/* Writes out the matrix products that a large model keeps out of its graph. */
static void expand(lv_directional *self, const lv_product *product, const lv_expr *operands,
                   lv_expr *states)
{
    lv_graph *g = &self->graph;
    for (size_t i = 0; i < product->rows; i++) {
        lv_expr sum = LV_ZERO;
        for (size_t j = 0; j < product->columns; j++) {
            const size_t slot =
                product->first + i * product->row_stride + j * product->column_stride;
            sum = lv_add(g, sum, lv_mul(g, parameter(self, slot), operands[product->operand + j]));
        }
        states[product->result + i] = sum;
    }
}

bool lv_directional_init(lv_directional *self, lv_pool *pool, const lv_context *context,
                         lv_error *err)
{
    const lv_model *model = context->system.model;
    const size_t n = context->n;
    *self =
        (lv_directional){.pool = pool, .context = context, .variable_count = context->span_count};
    lv_expr *states = LV_NEW(self->pool, lv_expr, n + model->result_count);
    lv_expr *operands = LV_NEW(self->pool, lv_expr, model->operand_count);
    if (!lv_pool_check(self->pool, err) || !lv_graph_init(&self->graph, err)) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        states[i] = lv_directional_variable(self);
    }
    if (!translate(self, model->flows + n, model->operand_count, states, operands, err)) {
        return false;
    }
    for (size_t k = 0; k < model->product_count; k++) {
        expand(self, &model->products[k], operands, states);
    }
    if (!translate(self, model->flows, n, states, self->flows, err)) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        self->rates[i] =
            lv_mul(&self->graph, model->per_capita[i] ? states[i] : LV_ONE, self->flows[i]);
    }
    return lv_graph_check(&self->graph, err);
}

lv_expr lv_directional_variable(lv_directional *self)
{
    return lv_leaf(&self->graph, LV_OP_STATE, self->variable_count++);
}

void lv_directional_vector(lv_directional *self, const bool *present, lv_expr *vector)
{
    for (size_t i = 0; i < self->context->n; i++) {
        vector[i] = present[i] ? lv_directional_variable(self) : LV_ZERO;
    }
}

bool lv_directional_derivatives(lv_directional *self, const lv_expr *roots,
                                const lv_expr *direction, lv_expr *derivatives, lv_error *err)
{
    const size_t n = self->context->n;
    const size_t first = self->context->span_count;
    lv_graph *g = &self->graph;
    memset(derivatives, 0, n * sizeof *derivatives);
    lv_partials partials;
    if (!lv_partials_build(&partials, self->pool, g, roots, n, LV_USES_STATE, err)) {
        return false;
    }
    for (size_t k = 0; k < partials.count; k++) {
        const lv_partial *entry = &partials.entries[k];
        if (entry->index >= first && entry->index < first + n) {
            const lv_expr term = lv_mul(g, entry->value, direction[entry->index - first]);
            derivatives[entry->row] = lv_add(g, derivatives[entry->row], term);
        }
    }
    return lv_graph_check(g, err);
}

bool lv_directional_compile(lv_directional *self, const lv_expr *roots, size_t count,
                            lv_evaluator *evaluator, lv_error *err)
{
    lv_tape *tape = LV_NEW(self->pool, lv_tape, 1);
    if (!lv_pool_check(self->pool, err) || !lv_graph_check(&self->graph, err) ||
        !lv_tape_compile(tape, self->pool, &self->graph, roots, count, err)) {
        return false;
    }
    *evaluator = lv_evaluator_make(self->pool, tape);
    if (!lv_pool_check(self->pool, err)) {
        return false;
    }
    lv_evaluator_bind(evaluator, NULL); /* the parameters have all become constants */
    return true;
}
