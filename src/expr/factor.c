#include "expr/factor.h"

/* How an expression behaves as x goes to 0. */
typedef struct {
    lv_expr quotient; /* by x, or LV_NO_EXPR */
    bool vanishes;
    bool has_pole;
} behaviour;

static bool divides(behaviour b)
{
    return b.quotient != LV_NO_EXPR;
}

/* An operation, and how its operands behave. */
typedef struct {
    lv_graph *g;
    lv_node node;
    behaviour a, b;
} operation;

/* f(x a, x b) = x f(a, b), for x that is not negative. */
static behaviour homogeneous(operation s)
{
    const bool both = divides(s.a) && divides(s.b);
    return (behaviour){both ? lv_binary(s.g, s.node.op, s.a.quotient, s.b.quotient) : LV_NO_EXPR,
                       s.a.vanishes && s.b.vanishes, s.a.has_pole || s.b.has_pole};
}

static behaviour product(operation s)
{
    behaviour result = {LV_NO_EXPR, s.a.vanishes || s.b.vanishes, s.a.has_pole || s.b.has_pole};
    if (divides(s.a) && !s.b.has_pole) {
        result.quotient = lv_mul(s.g, s.a.quotient, s.node.b);
    } else if (divides(s.b) && !s.a.has_pole) {
        result.quotient = lv_mul(s.g, s.node.a, s.b.quotient);
    }
    return result;
}

static behaviour quotient(operation s)
{
    return (behaviour){divides(s.a) && !s.b.vanishes ? lv_div(s.g, s.a.quotient, s.node.b)
                                                     : LV_NO_EXPR,
                       s.a.vanishes, s.a.has_pole || s.b.vanishes};
}

static behaviour power(operation s)
{
    const lv_node exponent = s.g->nodes[s.node.b];
    const bool inverts = exponent.op == LV_OP_NEG || exponent.value < 0;
    behaviour result = {LV_NO_EXPR, s.a.vanishes && !inverts,
                        inverts ? s.a.vanishes : s.a.has_pole};
    if (divides(s.a) && exponent.op == LV_OP_CONSTANT && exponent.value >= 1) {
        const lv_expr lower = lv_constant(s.g, exponent.value - 1);
        result.quotient = lv_mul(s.g, s.a.quotient, lv_binary(s.g, LV_OP_POW, s.node.a, lower));
    }
    return result;
}

/* Functions that let no factor out, by their value at 0. */
static behaviour zero(operation s)
{
    return (behaviour){LV_NO_EXPR, s.a.vanishes, s.a.has_pole};
}

static behaviour not_zero(operation s)
{
    return (behaviour){LV_NO_EXPR, false, s.a.has_pole};
}

static behaviour bounded(bool vanishes)
{
    return (behaviour){LV_NO_EXPR, vanishes, false};
}

static behaviour where(operation s)
{
    return (behaviour){divides(s.b) ? lv_binary(s.g, LV_OP_WHERE, s.node.a, s.b.quotient)
                                    : LV_NO_EXPR,
                       s.b.vanishes, s.b.has_pole};
}

/* It is no pole: x log x still vanishes, so Gompertz growth is per-capita. */
static behaviour logarithmic(void)
{
    return bounded(false);
}

static behaviour behaviour_of(operation s)
{
    switch (s.node.op) {
#define OPERATOR(kind, name, arity, dimension, shape, value, by_a, by_b, interval, inverse, \
                 series, lanes, at_zero)                                                    \
    case LV_OP_##kind:                                                                      \
        return at_zero;
#include "expr/operators.def"
    default: /* a leaf */
        return s.a;
    }
}

bool lv_factor(lv_graph *g, lv_walk *walk, lv_expr root, size_t state, lv_expr *quotient,
               lv_error *err)
{
    if (!lv_walk_collect(walk, g, &root, 1, err)) {
        return false;
    }
    behaviour *found = LV_NEW(&walk->pool, behaviour, walk->count);
    if (found == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t i = 0; i < walk->count; i++) {
        const lv_node node = g->nodes[walk->order[i]];
        if (lv_walk_enters(walk, g, walk->order[i])) {
            found[i] = behaviour_of(
                (operation){g, node, found[walk->position[node.a]], found[walk->position[node.b]]});
        } else if (node.op == LV_OP_STATE && node.a == state) {
            found[i] = (behaviour){.quotient = LV_ONE, .vanishes = true};
        } else if (walk->order[i] == LV_ZERO) {
            found[i] = (behaviour){.quotient = LV_ZERO, .vanishes = true};
        } else {
            found[i] = (behaviour){.quotient = LV_NO_EXPR};
        }
    }
    *quotient = found[walk->position[root]].quotient;
    lv_pool_release(&walk->pool, found);
    return lv_graph_check(g, err);
}
