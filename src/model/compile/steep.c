/* Sigmoids that are too steep to integrate become the jumps that they stand for.
 *
 * tanh(K - N) with K = 1e9 rises over a billionth of N, which is within the solver's error, and the
 * rounding of N makes noise of its value. No step can follow that. A state that rests in such a
 * rise is, to within its width, sliding along the threshold, provided that the rates are linear in
 * the sigmoid. The change is made only for a model that is so steep as it is given, and it is
 * conditional, as a sweep may make it gentle again. */
#include "model/compile/builder.h"

/* The threshold over the width of the rise. Gentler sigmoids can be integrated, with errors no
 * larger than the inverse of this. */
static const double STEEP = 1e8;

enum {
    NONLINEAR = 2
};

/* By place in the walk. */
typedef struct {
    double value; /* of a node that is made of parameters */
    /* Of a node that is factor*(x - threshold), perhaps cut off at zero: the product of those two.
     */
    double steepness;
    unsigned degree; /* in the steep sigmoids */
    lv_expr rebuilt;
} finding;

typedef struct {
    lv_graph *g;
    const lv_walk *walk;
    finding *found;
} survey;

static finding *of(const survey *s, lv_expr e)
{
    return &s->found[s->walk->position[e]];
}

static bool is_fixed(const survey *s, lv_expr e)
{
    return (s->g->nodes[e].uses & (LV_USES_STATE | LV_USES_TIME)) == 0;
}

/* One step from a node towards its threshold. The steepness is that of `inner`, with `factor`
 * applied by `op`; without an inner node, it is the factor. LV_NO_EXPR for both if there is no such
 * step. */
typedef struct {
    lv_expr inner, factor;
    lv_op op;
} descent;

static descent descend(const survey *s, lv_expr e)
{
    const lv_node node = s->g->nodes[e];
    const descent none = {LV_NO_EXPR, LV_NO_EXPR, LV_OP_MUL};
    if (lv_op_is_leaf(node.op) || (node.uses & LV_USES_STATE) == 0) {
        return none;
    }
    const lv_expr fixed = is_fixed(s, node.b) ? node.b : node.a,
                  other = fixed == node.b ? node.a : node.b;
    if (node.op == LV_OP_NEG ||
        ((node.op == LV_OP_MAX || node.op == LV_OP_MIN) && fixed == LV_ZERO)) {
        return (descent){other, LV_ONE, LV_OP_MUL};
    }
    if (is_fixed(s, fixed) && (node.op == LV_OP_MUL || (node.op == LV_OP_DIV && fixed == node.b))) {
        return (descent){other, fixed, node.op};
    }
    return is_fixed(s, fixed) && (node.op == LV_OP_ADD || node.op == LV_OP_SUB)
               ? (descent){LV_NO_EXPR, fixed, LV_OP_MUL}
               : none;
}

/* The u of tanh(u) or of a/(1 + exp(u)), if that is steep; else LV_NO_EXPR. */
static lv_expr steep_argument(const survey *s, lv_expr e)
{
    const lv_node *nodes = s->g->nodes, *node = &nodes[e];
    lv_expr argument = node->op == LV_OP_TANH ? node->a : LV_NO_EXPR;
    if (node->op == LV_OP_DIV && nodes[node->b].op == LV_OP_ADD) {
        const lv_node *sum = &nodes[node->b], *term = &nodes[sum->a == LV_ONE ? sum->b : sum->a];
        argument =
            (sum->a == LV_ONE || sum->b == LV_ONE) && term->op == LV_OP_EXP ? term->a : LV_NO_EXPR;
    }
    return argument != LV_NO_EXPR && fabs(of(s, argument)->steepness) >= STEEP ? argument
                                                                               : LV_NO_EXPR;
}

static unsigned degree_of(const survey *s, lv_expr e)
{
    const lv_node node = s->g->nodes[e];
    const unsigned a = of(s, node.a)->degree, b = of(s, node.b)->degree;
    const lv_expr argument = steep_argument(s, e);
    if (argument != LV_NO_EXPR) {
        return of(s, argument)->degree > 0 || a > 0 ? NONLINEAR : 1;
    }
    const bool is_sum = node.op == LV_OP_ADD || node.op == LV_OP_SUB || node.op == LV_OP_NEG;
    const bool is_linear = is_sum || (node.op == LV_OP_MUL && a * b == 0) ||
                           (node.op == LV_OP_DIV && b == 0) || (node.op == LV_OP_WHERE && a == 0);
    return is_linear || a + b == 0 ? (a > b ? a : b) : NONLINEAR;
}

static void examine(const survey *s, const double *values, lv_expr e)
{
    const lv_node node = s->g->nodes[e];
    finding *f = of(s, e);
    f->rebuilt = e;
    if (lv_op_is_leaf(node.op)) {
        f->value = node.op == LV_OP_PARAMETER ? values[node.a] : node.value;
        return;
    }
    f->value =
        is_fixed(s, e) ? lv_op_apply(node.op, of(s, node.a)->value, of(s, node.b)->value) : NAN;
    f->degree = degree_of(s, e);
    const descent d = descend(s, e);
    if (d.factor != LV_NO_EXPR) {
        f->steepness = lv_op_apply(d.op, d.inner != LV_NO_EXPR ? of(s, d.inner)->steepness : 1,
                                   d.factor == LV_ONE ? 1 : of(s, d.factor)->value);
    }
}

static lv_expr is_steep(const survey *s, lv_expr argument)
{
    lv_expr steepness = LV_ONE;
    for (descent d = {.inner = argument}; d.inner != LV_NO_EXPR;) {
        d = descend(s, d.inner);
        steepness = lv_binary(s->g, d.op, steepness, d.factor);
    }
    steepness = lv_unary(s->g, LV_OP_ABS, steepness);
    return lv_function_apply(s->g, LV_FUNCTION_AT_LEAST, steepness, lv_constant(s->g, STEEP));
}

static lv_expr rebuild(const survey *s, lv_expr e)
{
    lv_graph *g = s->g;
    const lv_node node = g->nodes[e];
    const lv_expr argument = steep_argument(s, e);
    if (argument == LV_NO_EXPR) {
        return lv_binary(g, node.op, of(s, node.a)->rebuilt, of(s, node.b)->rebuilt);
    }
    lv_expr jump = lv_function_apply(g, LV_FUNCTION_SIGN, argument, argument);
    if (node.op == LV_OP_DIV) {
        jump = lv_sub(g, LV_ONE, jump);
        jump = lv_mul(g, node.a, lv_mul(g, lv_constant(g, 0.5), jump));
    }
    return lv_if(g, is_steep(s, argument), jump, e);
}

bool lv_builder_sharpen(lv_builder *b, lv_expr *rates, size_t count)
{
    const lv_walk *walk = &b->walk;
    if (!lv_walk_collect(&b->walk, &b->model->graph, rates, count, b->err)) {
        return false;
    }
    const survey s = {&b->model->graph, walk, LV_NEW(&b->scratch, finding, walk->count)};
    if (s.found == NULL) {
        return lv_out_of_memory(b->err);
    }
    for (size_t i = 0; i < walk->count; i++) {
        examine(&s, b->values, walk->order[i]);
    }
    bool is_linear = true;
    for (size_t k = 0; k < count; k++) {
        is_linear = is_linear && of(&s, rates[k])->degree < NONLINEAR;
    }
    for (size_t i = 0; is_linear && i < walk->count; i++) {
        s.found[i].rebuilt = s.found[i].degree == 1 ? rebuild(&s, walk->order[i]) : walk->order[i];
    }
    for (size_t k = 0; k < count; k++) {
        rates[k] = of(&s, rates[k])->rebuilt;
    }
    lv_pool_release(&b->scratch, s.found);
    return lv_graph_check(s.g, b->err);
}
