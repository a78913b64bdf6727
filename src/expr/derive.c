/* Reverse-mode differentiation: one pass from a root to its leaves gives all its derivatives. */
#include "expr/derive.h"

#include "base/limits.h"
#include "expr/functions.h"

#include <float.h>

static lv_expr at_least(lv_graph *g, lv_expr a, lv_expr b)
{
    return lv_unary(g, LV_OP_STEP, lv_sub(g, a, b));
}

static lv_expr sign(lv_graph *g, lv_expr a)
{
    const lv_expr step = lv_unary(g, LV_OP_STEP, a);
    return lv_sub(g, lv_add(g, step, step), LV_ONE);
}

/* a^b ln a tends to 0 with a; the floor keeps it from being 0 times infinity. */
static lv_expr finite_log(lv_graph *g, lv_expr a)
{
    return lv_unary(g, LV_OP_LOG, lv_binary(g, LV_OP_MAX, a, lv_constant(g, DBL_MIN)));
}

/* w times the derivative of the node `self` by one of its operands. */
static lv_expr chain_rule(lv_graph *g, lv_expr self, bool by_second, lv_expr w)
{
    const lv_expr a = g->nodes[self].a, b = g->nodes[self].b;
    switch (g->nodes[self].op) {
#define OPERATOR(kind, name, arity, dimension, shape, value, by_a, by_b, ...) \
    case LV_OP_##kind:                                                        \
        return by_second ? (by_b) : (by_a);
#include "expr/functions.h"
#include "expr/operators.def"
    default: /* a leaf */
        return LV_ZERO;
    }
}

lv_expr lv_slope(lv_graph *g, lv_expr function)
{
    return chain_rule(g, function, false, LV_ONE);
}

/* What a node has gathered from its users. */
typedef struct {
    lv_expr weight;
    /* Not 0 where some user takes its value: elsewhere it may be undefined, and its derivatives
     * too, so that a weight of zero would not be rid of them. */
    lv_expr is_taken;
} adjoint;

typedef struct {
    lv_graph *graph;
    lv_pool *pool;
    unsigned by;
    lv_walk walk;
    adjoint *adjoints; /* by position in the walk */
    lv_partial *entries;
    size_t count;
} gradient;

static void accumulate(gradient *self, lv_expr operand, lv_expr term, lv_expr is_taken)
{
    lv_graph *g = self->graph;
    adjoint *sum = &self->adjoints[self->walk.position[operand]];
    if (term == LV_ZERO) {
        return;
    }
    sum->weight = lv_add(g, sum->weight, lv_binary(g, LV_OP_WHERE, is_taken, term));
    if (sum->is_taken != is_taken && sum->is_taken != LV_ONE) {
        sum->is_taken = is_taken == LV_ONE || sum->is_taken == LV_ZERO
                            ? is_taken
                            : lv_or(g, sum->is_taken, is_taken);
    }
}

static void pass_to_operands(gradient *self, lv_expr current, adjoint own)
{
    lv_graph *g = self->graph;
    const lv_node node = g->nodes[current];
    if (node.op == LV_OP_WHERE) {
        own.is_taken = lv_binary(g, LV_OP_WHERE, own.is_taken, node.a);
    }
    if (g->nodes[node.a].uses & self->by) {
        accumulate(self, node.a, chain_rule(g, current, false, own.weight), own.is_taken);
    }
    if (!lv_op_is_unary(node.op) && (g->nodes[node.b].uses & self->by)) {
        accumulate(self, node.b, chain_rule(g, current, true, own.weight), own.is_taken);
    }
}

static bool differentiate(gradient *self, size_t row, lv_expr root, lv_error *err)
{
    lv_graph *g = self->graph;
    if (!lv_walk_collect(&self->walk, g, &root, 1, err)) {
        return false;
    }
    const size_t count = self->walk.count;
    if (!LV_RESERVE(&self->walk.pool, self->adjoints, count) ||
        !LV_RESERVE(self->pool, self->entries, self->count + count)) {
        return lv_out_of_memory(err);
    }
    for (size_t i = 0; i < count; i++) {
        self->adjoints[i] =
            i + 1 == count ? (adjoint){LV_ONE, LV_ONE} : (adjoint){LV_ZERO, LV_ZERO};
    }
    lv_expr by_time = LV_ZERO;
    for (size_t i = count; i-- > 0;) {
        const lv_expr current = self->walk.order[i];
        const lv_node node = g->nodes[current];
        const lv_expr weight = self->adjoints[i].weight;
        if (weight == LV_ZERO || (node.uses & self->by) == 0) {
            continue;
        }
        if (lv_walk_stops_at(&self->walk, current)) {
            self->entries[self->count++] =
                (lv_partial){row, LV_OP_STATE, self->walk.stops[current], weight};
        } else if (node.op == LV_OP_TIME || node.op == LV_OP_SERIES) {
            const lv_expr slope =
                node.op == LV_OP_TIME ? LV_ONE : lv_series_leaf(g, node.a, node.b + 1);
            by_time = lv_add(g, by_time, lv_mul(g, weight, slope));
        } else if (lv_op_is_leaf(node.op)) {
            self->entries[self->count++] = (lv_partial){row, node.op, node.a, weight};
        } else {
            pass_to_operands(self, current, self->adjoints[i]);
        }
    }
    if (by_time != LV_ZERO) {
        self->entries[self->count++] = (lv_partial){row, LV_OP_TIME, 0, by_time};
    }
    g->too_large = g->too_large || self->count > LV_MAX_OPERATIONS;
    return lv_graph_check(g, err);
}

bool lv_partials_compile(lv_partials *self, lv_pool *pool, const lv_graph *g,
                         const lv_partial *entries, size_t count, lv_error *err)
{
    lv_expr *values = LV_NEW(pool, lv_expr, count);
    if (values == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = entries[i].value;
    }
    *self = (lv_partials){.entries = entries, .count = count};
    const bool ok = lv_tape_compile(&self->tape, pool, g, values, count, err);
    lv_pool_release(pool, values);
    return ok;
}

bool lv_partials_build(lv_partials *self, lv_pool *pool, lv_graph *g, const lv_expr *roots,
                       size_t count, unsigned by, lv_error *err)
{
    return lv_partials_build_sharing(self, pool, g, roots, count, by, &(lv_sharing){0}, err);
}

bool lv_partials_build_sharing(lv_partials *self, lv_pool *pool, lv_graph *g, const lv_expr *roots,
                               size_t count, unsigned by, const lv_sharing *sharing, lv_error *err)
{
    gradient work = {g, pool, by,
                     .walk = {.stops = sharing->rows, .stop_count = sharing->node_count}};
    bool ok = true;
    for (size_t row = 0; ok && row < count; row++) {
        ok = differentiate(&work, row, roots[row], err);
    }
    for (size_t k = 0; ok && k < sharing->count; k++) {
        work.walk.stop_count =
            sharing->nodes[k]; /* it stops at those before, but not at this one */
        ok = differentiate(&work, count + k, sharing->nodes[k], err);
    }
    lv_walk_free(&work.walk);
    return ok && lv_partials_compile(self, pool, g, work.entries, work.count, err);
}
