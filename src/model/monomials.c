#include "model/monomials.h"

/* Nested `let`s can double the terms at each level. Past this many, sums are left whole. */
enum {
    MOST_TERMS = 1 << 14
};

/* An expression as a monomial times one sum that is yet to be taken apart, or LV_ONE; and as 0,
 * even if those are undefined, where a condition is. */
typedef struct lv_factored {
    lv_monomial monomial;
    lv_expr sum, condition;
} factored;

lv_monomial lv_monomial_of(size_t state)
{
    return (lv_monomial){LV_ONE, LV_ONE, {state, LV_NONE}};
}

static void times_state(lv_graph *g, lv_monomial *m, size_t state)
{
    if (state == LV_NONE) {
        return;
    }
    if (m->states[1] != LV_NONE) {
        m->varying = lv_mul(g, m->varying, lv_leaf(g, LV_OP_STATE, state));
    } else {
        m->states[m->states[0] == LV_NONE ? 0 : 1] = state;
    }
}

static factored kept_whole(lv_graph *g, factored f)
{
    f.monomial.varying = lv_mul(g, f.monomial.varying, f.sum);
    f.sum = LV_ONE;
    return f;
}

static bool is_gradual(const lv_graph *g, lv_expr e)
{
    return (g->nodes[e].uses & LV_IS_GRADUAL) != 0;
}

static lv_expr where(lv_graph *g, lv_expr condition, lv_expr value)
{
    return condition == LV_ONE ? value : lv_binary(g, LV_OP_WHERE, condition, value);
}

/* Of two sums the second is taken apart, unless it only chooses between coefficients. */
static factored product(lv_graph *g, factored a, factored b)
{
    a.condition = where(g, a.condition, b.condition);
    if (is_gradual(g, a.sum) && !is_gradual(g, b.sum)) {
        b = kept_whole(g, b);
    }
    if (b.sum != LV_ONE) {
        a = kept_whole(g, a);
        a.sum = b.sum;
    }
    a.monomial.fixed = lv_mul(g, a.monomial.fixed, b.monomial.fixed);
    a.monomial.varying = lv_mul(g, a.monomial.varying, b.monomial.varying);
    times_state(g, &a.monomial, b.monomial.states[0]);
    times_state(g, &a.monomial, b.monomial.states[1]);
    return a;
}

static factored negative(lv_graph *g, factored f)
{
    f.monomial.fixed = lv_neg(g, f.monomial.fixed);
    return f;
}

/* The part of a monomial that an expression belongs in when it is not taken apart. */
static lv_expr *home_of(const lv_graph *g, lv_monomial *m, lv_expr e)
{
    return (g->nodes[e].uses & (LV_USES_TIME | LV_USES_STATE)) != 0 ? &m->varying : &m->fixed;
}

/* A condition on the parameters alone leaves mass action as it is. */
static lv_monomial finished(lv_graph *g, factored f)
{
    lv_monomial m = kept_whole(g, f).monomial;
    if (home_of(g, &m, f.condition) == &m.varying) {
        m.varying = where(g, f.condition, lv_mul(g, m.fixed, m.varying));
        m.fixed = LV_ONE;
    } else {
        m.varying = m.varying == LV_ONE ? LV_ONE : where(g, f.condition, m.varying);
        m.fixed = where(g, f.condition, m.fixed);
    }
    return m;
}

/* `known` holds the node's operands already. */
static factored factor_node(lv_graph *g, const factored *known, lv_expr e)
{
    const lv_node node = g->nodes[e];
    factored f = {lv_monomial_of(LV_NONE), LV_ONE, LV_ONE};
    switch ((node.uses & LV_USES_STATE) != 0 ? node.op : LV_OP_CONSTANT) {
    case LV_OP_STATE:
        f.monomial = lv_monomial_of(node.a);
        return f;
    case LV_OP_ADD:
    case LV_OP_SUB:
        f.sum = e;
        return f;
    case LV_OP_NEG:
        return negative(g, known[node.a]);
    case LV_OP_MUL:
        return product(g, known[node.a], known[node.b]);
    case LV_OP_WHERE:
        f = known[node.b];
        f.condition = where(g, node.a, f.condition);
        return f;
    case LV_OP_DIV: {
        f = known[node.a];
        lv_expr *divided = home_of(g, &f.monomial, node.b);
        *divided = lv_div(g, *divided, node.b);
        return f;
    }
    default:
        *home_of(g, &f.monomial, e) = e;
        return f;
    }
}

bool lv_monomials_init(lv_monomials *self, lv_graph *graph, lv_error *err)
{
    const size_t count = graph->count;
    *self = (lv_monomials){.graph = graph};
    self->factored = LV_NEW(&graph->pool, factored, count);
    if (self->factored == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t e = 0; e < count; e++) {
        self->factored[e] = factor_node(graph, self->factored, (lv_expr)e);
    }
    return lv_graph_check(graph, err);
}

bool lv_monomials_expand(lv_monomials *self, lv_monomial multiplier, lv_expr root, lv_error *err)
{
    lv_graph *g = self->graph;
    if (!LV_RESERVE(&g->pool, self->pending, 1)) {
        return lv_out_of_memory(err);
    }
    self->pending[0] = product(g, (factored){multiplier, LV_ONE, LV_ONE}, self->factored[root]);
    for (size_t waiting = 1, terms = 1; waiting > 0;) {
        if (!LV_RESERVE(&g->pool, self->pending, waiting + 1) ||
            !LV_RESERVE(&g->pool, self->items, self->count + 1)) {
            return lv_out_of_memory(err);
        }
        const factored f = self->pending[--waiting];
        if (f.sum == LV_ONE || terms == MOST_TERMS) {
            self->items[self->count++] = finished(g, f);
            continue;
        }
        const lv_node sum = g->nodes[f.sum];
        const factored outer = {f.monomial, LV_ONE, f.condition};
        const factored second = product(g, outer, self->factored[sum.b]);
        self->pending[waiting++] = sum.op == LV_OP_SUB ? negative(g, second) : second;
        self->pending[waiting++] = product(g, outer, self->factored[sum.a]);
        terms++;
    }
    return lv_graph_check(g, err);
}
