/* Two passes. The first rewrites the flows so that factors made of parameters stand outside every
 * product and quotient, and so that few kinds of operation are left. The second gives a rule to
 * each non-linear operation, and folds all the linear ones between them into single sums. */
#include "solve/simd/recurrence.h"

#include "expr/derive.h"

/* A weight, which depends on parameters alone, times a core. */
typedef struct {
    lv_expr weight, core;
} scaled;

typedef struct {
    lv_pool *pool; /* the recurrence's */
    lv_graph graph;
    lv_held_form form;
    lv_expr *roots; /* those of the form, then the derivatives of the functions in them */
    size_t root_count;
    lv_walk walk;
    /* By place in the walk: the uses of a node, or more than one where it needs a series. */
    uint32_t *uses, *series;
    scaled *pending;
    lv_rule *rules;
    lv_expr *weights;
    uint32_t *terms, *root_series;
    size_t rule_count, weight_count;
} compiler;

static bool varies(const lv_graph *g, lv_expr e)
{
    return (g->nodes[e].uses & (LV_USES_TIME | LV_USES_STATE)) != 0;
}

static void add_root(compiler *c, lv_expr root)
{
    if (LV_RESERVE(c->pool, c->roots, c->root_count + 1)) {
        c->roots[c->root_count++] = root;
    }
}

/* Its series comes from that of its slope, by out' = slope a'. */
static bool is_function(lv_op op)
{
    return lv_op_is_unary(op) && op != LV_OP_NEG && lv_operators[op].shape < LV_SHAPE_LOGIC;
}

/* Makes a root of the slope of each function of `argument` in e, and so on for those in the slopes,
 * as a sine needs the cosine and that the sine. Those from root `first` on are done. */
static void add_slopes(compiler *c, lv_expr e, lv_expr argument, size_t first)
{
    const lv_node node = c->graph.nodes[e];
    if (e == argument || !varies(&c->graph, e) || lv_op_is_leaf(node.op) || c->pool->failed) {
        return;
    }
    add_slopes(c, node.a, argument, first);
    if (!is_function(node.op)) {
        add_slopes(c, node.b, argument, first);
        return;
    }
    const lv_expr slope = lv_slope(&c->graph, e);
    for (size_t k = first; k < c->root_count; k++) {
        if (c->roots[k] == slope) {
            return;
        }
    }
    add_root(c, slope);
    add_slopes(c, slope, argument, first);
}

static lv_expr whole(lv_graph *g, scaled s)
{
    return lv_mul(g, s.weight, s.core);
}

/* The words of the column `lanes` in expr/operators.def. */

static scaled number(compiler *c, double value)
{
    return (scaled){lv_constant(&c->graph, value), LV_ONE};
}

static scaled negative(compiler *c, scaled a)
{
    return (scaled){lv_neg(&c->graph, a.weight), a.core};
}

/* In a fixed order, so that x y and y x are one product. */
static scaled product(compiler *c, scaled a, scaled b)
{
    lv_graph *g = &c->graph;
    return (scaled){lv_mul(g, a.weight, b.weight),
                    a.core < b.core ? lv_mul(g, a.core, b.core) : lv_mul(g, b.core, a.core)};
}

static scaled quotient(compiler *c, scaled a, scaled b)
{
    return (scaled){lv_div(&c->graph, a.weight, b.weight), lv_div(&c->graph, a.core, b.core)};
}

/* A sum, logic, or a kink that expand_branch knows. */
static scaled as_it_is(compiler *c, lv_op op, scaled a, scaled b)
{
    lv_graph *g = &c->graph;
    const lv_expr second = whole(g, b);
    return (scaled){LV_ONE, lv_binary(g, op, whole(g, a), second)};
}

/* A jump has no series. The held form has made a parameter of each that the model knows. */
static scaled held(compiler *c)
{
    return number(c, NAN);
}

static scaled function(compiler *c, lv_op op, scaled a)
{
    const lv_expr argument = whole(&c->graph, a), value = lv_unary(&c->graph, op, argument);
    add_slopes(c, value, argument, c->root_count);
    return (scaled){LV_ONE, value};
}

static scaled power(compiler *c, scaled a, scaled b)
{
    const lv_expr exponent = whole(&c->graph, b);
    return function(c, LV_OP_EXP, (scaled){exponent, function(c, LV_OP_LOG, a).core});
}

static scaled larger_of_both_signs(compiler *c, scaled a)
{
    const lv_expr value = whole(&c->graph, a);
    return (scaled){LV_ONE, lv_binary(&c->graph, LV_OP_MAX, value, lv_neg(&c->graph, value))};
}

static scaled rewrite(compiler *c, lv_op op, scaled a, scaled b)
{
    switch (op) {
#define OPERATOR(kind, name, arity, dimension, shape, value, by_a, by_b, interval, inverse, \
                 series, lanes, ...)                                                        \
    case LV_OP_##kind:                                                                      \
        return lanes;
#include "expr/operators.def"
    default: /* a leaf */
        return a;
    }
}

static bool rewrite_flows(compiler *c, const lv_model *model, bool with_outputs, lv_error *err)
{
    lv_graph *g = &c->graph;
    if (!lv_graph_copy(g, &model->graph, err) ||
        !lv_held_form_build(&c->form, c->pool, g, model, with_outputs, err) ||
        !lv_walk_collect(&c->walk, g, c->form.roots, c->form.root_count, err)) {
        return false;
    }
    scaled *forms = LV_NEW(c->pool, scaled, g->count);
    c->root_count = c->form.root_count;
    c->roots = LV_NEW(c->pool, lv_expr, c->root_count);
    if (!lv_pool_check(c->pool, err)) {
        return false;
    }
    for (size_t i = 0; i < c->walk.count; i++) {
        const lv_expr e = c->walk.order[i];
        const lv_node node = g->nodes[e];
        if (!varies(g, e)) {
            forms[e] = (scaled){e, LV_ONE};
        } else if (lv_op_is_leaf(node.op)) {
            forms[e] = (scaled){LV_ONE, e};
        } else {
            forms[e] = rewrite(c, node.op, forms[node.a], forms[node.b]);
        }
    }
    for (size_t i = 0; i < c->form.root_count; i++) {
        c->roots[i] = whole(g, forms[c->form.roots[i]]);
    }
    return lv_graph_check(g, err) && lv_pool_check(c->pool, err);
}

static bool is_linear(const lv_graph *g, lv_expr e)
{
    const lv_node *node = &g->nodes[e];
    return !varies(g, e) || node->op == LV_OP_ADD || node->op == LV_OP_SUB ||
           node->op == LV_OP_NEG || (node->op == LV_OP_MUL && !varies(g, node->a));
}

static bool has_series(const compiler *c, lv_expr e)
{
    return c->uses[c->walk.position[e]] > 1;
}

static uint32_t series_of(const compiler *c, lv_expr e)
{
    return c->series[c->walk.position[e]];
}

/* Reads an expression as a constant plus a weight times something else, as in 1 + h x. */
static scaled split_affine(lv_graph *g, lv_expr e, lv_expr *constant)
{
    scaled s = {LV_ONE, e};
    *constant = LV_ZERO;
    for (;;) {
        const lv_node node = g->nodes[s.core];
        if (!varies(g, s.core) || !is_linear(g, s.core) || varies(g, node.a) == varies(g, node.b)) {
            return s;
        }
        if (node.op == LV_OP_MUL) {
            s = (scaled){lv_mul(g, s.weight, node.a), node.b};
            continue;
        }
        const scaled a = {s.weight, node.a};
        const scaled b = {node.op == LV_OP_ADD ? s.weight : lv_neg(g, s.weight), node.b};
        *constant = lv_add(g, *constant, whole(g, varies(g, node.a) ? b : a));
        s = varies(g, node.a) ? a : b;
    }
}

/* A linear node gets a series only if it is shared, or if something other than a sum needs it. */
static void count_uses(compiler *c)
{
    lv_graph *g = &c->graph;
    const uint32_t *position = c->walk.position;
    for (size_t i = 0; i < c->root_count; i++) {
        c->uses[position[c->roots[i]]] += 2;
    }
    for (size_t i = 0; i < c->walk.count; i++) {
        const lv_expr e = c->walk.order[i];
        const lv_node node = g->nodes[e];
        const bool linear = is_linear(g, e);
        c->uses[i] += linear ? 0 : 2;
        if (!varies(g, e) || lv_op_is_leaf(node.op)) {
            continue;
        }
        lv_expr constant = LV_ZERO;
        const lv_expr operands[] = {
            node.a, node.op == LV_OP_DIV ? split_affine(g, node.b, &constant).core : node.b};
        for (size_t j = 0; j < (lv_op_is_unary(node.op) ? 1U : 2U); j++) {
            c->uses[position[operands[j]]] += linear ? varies(g, operands[j]) : 2;
        }
    }
}

static void add_term(compiler *c, lv_expr weight, uint32_t series)
{
    if (LV_RESERVE(c->pool, c->weights, c->weight_count + 1) &&
        LV_RESERVE(c->pool, c->terms, c->weight_count + 1)) {
        c->weights[c->weight_count] = weight;
        c->terms[c->weight_count++] = series;
    }
}

static lv_rule sum_rule(compiler *c, lv_expr root)
{
    lv_graph *g = &c->graph;
    const size_t first = c->weight_count;
    lv_expr constant = LV_ZERO;
    add_term(c, constant, 0);
    size_t count = 0;
    c->pending[count++] = (scaled){LV_ONE, root};
    while (count > 0) {
        const scaled s = c->pending[--count];
        const lv_node node = g->nodes[s.core];
        if (!varies(g, s.core)) {
            constant = lv_add(g, constant, whole(g, s));
        } else if (s.core != root && has_series(c, s.core)) {
            add_term(c, s.weight, series_of(c, s.core));
        } else if (node.op == LV_OP_MUL) {
            c->pending[count++] = (scaled){lv_mul(g, s.weight, node.a), node.b};
        } else {
            c->pending[count++] =
                (scaled){node.op == LV_OP_ADD ? s.weight : lv_neg(g, s.weight), node.b};
            if (node.op != LV_OP_NEG) {
                c->pending[count++] = (scaled){s.weight, node.a};
            }
        }
    }
    if (first < c->weight_count) {
        c->weights[first] = constant;
    }
    return (lv_rule){LV_RULE_SUM, LV_OP_ADD, .weight_count = c->weight_count - first};
}

static lv_rule quotient_rule(compiler *c, lv_expr numerator, lv_expr denominator)
{
    lv_expr constant = LV_ZERO;
    const scaled term = split_affine(&c->graph, denominator, &constant);
    add_term(c, constant, 0);
    add_term(c, term.weight, series_of(c, term.core));
    return (lv_rule){LV_RULE_QUOTIENT, LV_OP_DIV, series_of(c, numerator), series_of(c, term.core),
                     2};
}

static lv_rule rule_for(compiler *c, lv_expr e)
{
    const lv_node node = c->graph.nodes[e];
    if (is_linear(&c->graph, e)) {
        return sum_rule(c, e);
    }
    if (node.op == LV_OP_DIV) {
        return quotient_rule(c, node.a, node.b);
    }
    if (is_function(node.op)) {
        const lv_expr slope = lv_slope(&c->graph, e);
        return (lv_rule){LV_RULE_FUNCTION, node.op, series_of(c, node.a), series_of(c, slope), 0};
    }
    return (lv_rule){node.op == LV_OP_MUL       ? LV_RULE_PRODUCT
                     : lv_op_is_switch(node.op) ? LV_RULE_BRANCH
                                                : LV_RULE_LOGIC,
                     node.op, series_of(c, node.a), series_of(c, node.b), 0};
}

static void number_series(compiler *c, size_t n)
{
    for (size_t i = 0; i < c->walk.count; i++) {
        const lv_node *node = &c->graph.nodes[c->walk.order[i]];
        if (node->op == LV_OP_STATE || node->op == LV_OP_TIME) {
            c->series[i] = node->op == LV_OP_STATE ? node->a : (uint32_t)n;
        } else if (c->uses[i] > 1) {
            c->series[i] = (uint32_t)(n + 1 + c->rule_count++);
        }
    }
}

static bool make_rules(compiler *c, size_t n, lv_error *err)
{
    if (!lv_walk_collect(&c->walk, &c->graph, c->roots, c->root_count, err)) {
        return false;
    }
    c->uses = LV_NEW(c->pool, uint32_t, c->walk.count);
    c->series = LV_NEW(c->pool, uint32_t, c->walk.count);
    c->pending = LV_NEW(c->pool, scaled, c->walk.count + 1);
    c->rules = LV_NEW(c->pool, lv_rule, c->walk.count);
    c->root_series = LV_NEW(c->pool, uint32_t, c->form.root_count);
    if (!lv_pool_check(c->pool, err)) {
        return false;
    }
    count_uses(c);
    number_series(c, n);
    for (size_t i = 0; i < c->walk.count; i++) {
        if (c->series[i] > n) {
            c->rules[c->series[i] - n - 1] = rule_for(c, c->walk.order[i]);
        }
    }
    for (size_t i = 0; i < c->form.root_count; i++) {
        c->root_series[i] = series_of(c, c->roots[i]);
    }
    return lv_graph_check(&c->graph, err) && lv_pool_check(c->pool, err);
}

bool lv_recurrence_compile(lv_recurrence *self, const lv_model *model, bool with_outputs,
                           lv_error *err)
{
    *self = (lv_recurrence){.model = model};
    compiler c = {.pool = &self->pool};
    const bool ok =
        rewrite_flows(&c, model, with_outputs, err) && make_rules(&c, model->n, err) &&
        lv_tape_compile(&self->weights, c.pool, &c.graph, c.weights, c.weight_count, err);
    self->rules = c.rules;
    self->rule_count = c.rule_count;
    self->roots = c.root_series;
    self->output_count = c.form.output_count;
    self->guard_count = c.form.guard_count;
    self->terms = c.terms;
    lv_walk_free(&c.walk);
    lv_graph_free(&c.graph);
    return ok;
}

void lv_recurrence_free(lv_recurrence *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_recurrence){0};
}
