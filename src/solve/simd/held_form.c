#include "solve/simd/held_form.h"

typedef struct {
    lv_pool pool;
    lv_graph *graph;
    const lv_model *model;
    bool can_slide;
    lv_expr *held[LV_HELD_SIDES]; /* what each node of the model has become */
    lv_expr *normal;              /* of the slide's threshold, by states and then time; or zero */
    lv_expr *is_pinned;           /* by state */
} builder;

size_t lv_pinned_state(const lv_model *model, size_t jump)
{
    const lv_jump *j = &model->jumps.items[jump];
    size_t state = LV_NONE, count = 0;
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &model->jumps.gradient.entries[k];
        count += entry->by != LV_OP_PARAMETER;
        state = entry->by == LV_OP_STATE ? entry->index : state;
    }
    return count == 1 ? state : LV_NONE;
}

static lv_expr slot(const builder *b, size_t index)
{
    return lv_leaf(b->graph, LV_OP_PARAMETER, index);
}

/* Taylor's polynomial, by Horner's rule. */
static lv_expr held_series(const builder *b, size_t series, size_t derivative)
{
    lv_graph *g = b->graph;
    const lv_expr time = lv_leaf(g, LV_OP_TIME, 0);
    const lv_expr since = lv_sub(g, time, slot(b, lv_held_time_slot(b->model)));
    lv_expr sum = LV_ZERO;
    for (size_t d = lv_time_series_degree(&b->model->series[series]) + 1; d-- > derivative;) {
        const lv_expr rest = lv_mul(g, since, sum);
        const lv_expr share = lv_div(g, rest, lv_constant(g, (double)(d - derivative + 1)));
        sum = lv_add(g, slot(b, lv_held_series_slot(b->model, series, d)), share);
    }
    return sum;
}

/* The result of a product that the flows see as a state, as a sum over a row of its matrix. */
static lv_expr written_out(const builder *b, const lv_expr *held, size_t state)
{
    const lv_product *p = lv_model_product_of(b->model, state);
    const lv_expr *operands = b->model->flows + b->model->n + p->operand;
    const size_t row = p->first + (state - p->result) * p->row_stride;
    lv_expr sum = LV_ZERO;
    for (size_t j = 0; j < p->columns; j++) {
        const lv_expr entry = slot(b, row + j * p->column_stride);
        sum = lv_add(b->graph, sum, lv_mul(b->graph, entry, held[operands[j]]));
    }
    return sum;
}

/* Operands come before their users, so one pass over the graph does it. Only a jump that depends
 * on the state can differ between the sides. */
static void hold(const builder *b, lv_held_side side, const lv_walk *walk)
{
    const lv_jumps *jumps = &b->model->jumps;
    lv_graph *g = b->graph;
    lv_expr *held = b->held[side];
    for (size_t k = 0; k < jumps->count; k++) {
        const lv_expr e = jumps->items[k].node;
        const bool has_sides = b->can_slide && (g->nodes[e].uses & LV_USES_STATE) != 0;
        held[e] = slot(b, lv_held_jump_slot(b->model, k, has_sides ? side : LV_HELD_ON));
    }
    for (const lv_expr *e = walk->order; e < walk->order + walk->count; e++) {
        const lv_node node = g->nodes[*e];
        if (node.op == LV_OP_STATE && node.a >= b->model->n) {
            held[*e] = written_out(b, held, node.a);
        } else if (lv_op_is_leaf(node.op)) {
            held[*e] = node.op == LV_OP_SERIES ? held_series(b, node.a, node.b) : *e;
        } else if (held[*e] == LV_ZERO) {
            const bool is_same = held[node.a] == node.a && held[node.b] == node.b;
            held[*e] = is_same ? *e : lv_binary(g, node.op, held[node.a], held[node.b]);
        }
    }
}

static bool hold_all(builder *b, lv_error *err)
{
    const lv_model *model = b->model;
    const lv_jumps *jumps = &model->jumps;
    lv_expr *roots = LV_NEW(&b->pool, lv_expr,
                            model->operand_count + model->n + model->output_count + jumps->count +
                                jumps->gradient.count);
    for (size_t side = 0; side < LV_HELD_SIDES; side++) {
        b->held[side] = LV_NEW(&b->pool, lv_expr, b->graph->count);
    }
    if (!lv_pool_check(&b->pool, err)) {
        return false;
    }
    size_t count = 0;
    for (size_t j = 0; j < model->operand_count; j++) {
        roots[count++] = model->flows[model->n + j];
    }
    for (size_t i = 0; i < model->n + model->output_count; i++) {
        roots[count++] = i < model->n ? model->flows[i] : model->outputs[i - model->n];
    }
    for (size_t k = 0; k < jumps->count; k++) {
        roots[count++] = jumps->items[k].node;
        b->can_slide |= jumps->items[k].is_of_state && jumps->items[k].is_in_flows;
    }
    for (size_t k = 0; b->can_slide && k < jumps->gradient.count; k++) {
        roots[count++] = jumps->gradient.entries[k].value;
    }
    lv_walk walk = {0};
    const bool ok = lv_walk_collect(&walk, b->graph, roots, count, err);
    for (lv_held_side side = LV_HELD_ON; ok && side < LV_HELD_SIDES; side++) {
        hold(b, side, &walk);
    }
    lv_walk_free(&walk);
    return ok;
}

/* Returns 1 while there is a slide, and else 0. */
static lv_expr find_normal(const builder *b)
{
    const lv_model *model = b->model;
    lv_graph *g = b->graph;
    lv_expr is_sliding = LV_ZERO;
    for (size_t k = 0; k < model->jumps.count; k++) {
        const lv_jump *j = &model->jumps.items[k];
        const lv_expr is_kept = j->is_of_state ? slot(b, lv_held_slide_slot(model, k)) : LV_ZERO;
        const size_t pinned = lv_pinned_state(model, k);
        is_sliding = lv_add(g, is_sliding, is_kept);
        if (pinned != LV_NONE) {
            b->is_pinned[pinned] = lv_add(g, b->is_pinned[pinned], is_kept);
        }
        for (size_t s = j->first_slope; s < j->first_slope + j->slope_count; s++) {
            const lv_partial *entry = &model->jumps.gradient.entries[s];
            if (entry->by != LV_OP_PARAMETER) {
                lv_expr *to = &b->normal[entry->by == LV_OP_STATE ? entry->index : model->n];
                const lv_expr slope = b->held[LV_HELD_ON][entry->value];
                *to = lv_add(g, *to, lv_binary(g, LV_OP_WHERE, is_kept, slope));
            }
        }
    }
    return is_sliding;
}

/* The rate at which one side's flows change the argument that is kept. */
static lv_expr push(const builder *b, lv_held_side side)
{
    const lv_model *model = b->model;
    lv_graph *g = b->graph;
    lv_expr sum = b->normal[model->n];
    for (size_t i = 0; i < model->n; i++) {
        const lv_expr gain = model->per_capita[i] ? lv_leaf(g, LV_OP_STATE, i) : LV_ONE;
        const lv_expr rate = lv_mul(g, gain, b->held[side][model->flows[i]]);
        sum = lv_add(g, sum, lv_mul(g, b->normal[i], rate));
    }
    return sum;
}

/* Fills in the sides of the slide's two guards, and returns the share of the side above. */
static lv_expr find_weight(const builder *b, lv_expr guards[4])
{
    lv_graph *g = b->graph;
    const lv_expr is_free = lv_sub(g, LV_ONE, find_normal(b));
    guards[0] = push(b, LV_HELD_BELOW);
    guards[2] = push(b, LV_HELD_ABOVE);
    guards[1] = guards[3] = LV_ZERO;
    return lv_div(g, guards[0], lv_add(g, lv_sub(g, guards[0], guards[2]), is_free));
}

static lv_expr mix(const builder *b, lv_expr weight, lv_expr e)
{
    lv_graph *g = b->graph;
    const lv_expr below = b->held[LV_HELD_BELOW][e], above = b->held[LV_HELD_ABOVE][e];
    return lv_add(g, below, lv_mul(g, weight, lv_sub(g, above, below)));
}

static void fill_roots(const lv_held_form *self, const builder *b)
{
    const lv_model *model = b->model;
    lv_graph *g = b->graph;
    lv_expr *guards = self->roots + model->n + self->output_count;
    for (size_t k = 0; k < model->jumps.count; k++, guards += 2) {
        lv_switch_sides(&g->nodes[model->jumps.items[k].node], guards);
        guards[0] = b->held[LV_HELD_ON][guards[0]];
        guards[1] = b->held[LV_HELD_ON][guards[1]];
    }
    const lv_expr weight = b->can_slide ? find_weight(b, guards) : LV_ZERO;
    for (size_t i = 0; i < model->n; i++) {
        const lv_expr moves = lv_sub(g, LV_ONE, b->is_pinned[i]);
        self->roots[i] = lv_mul(g, moves, mix(b, weight, model->flows[i]));
    }
    for (size_t j = 0; j < self->output_count; j++) {
        self->roots[model->n + j] = mix(b, weight, model->outputs[j]);
    }
}

bool lv_held_form_build(lv_held_form *self, lv_pool *pool, lv_graph *graph, const lv_model *model,
                        bool with_outputs, lv_error *err)
{
    builder b = {.graph = graph, .model = model};
    b.normal = LV_NEW(&b.pool, lv_expr, model->n + 1);
    b.is_pinned = LV_NEW(&b.pool, lv_expr, model->n);
    bool ok = hold_all(&b, err);
    self->output_count = with_outputs ? model->output_count : 0;
    self->guard_count = model->jumps.count + (b.can_slide ? 2 : 0);
    self->root_count = model->n + self->output_count + 2 * self->guard_count;
    self->roots = LV_NEW(pool, lv_expr, self->root_count);
    ok = ok && lv_pool_check(pool, err);
    if (ok) {
        fill_roots(self, &b);
    }
    lv_pool_free(&b.pool);
    return ok && lv_graph_check(graph, err);
}
