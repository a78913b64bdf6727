#include "expr/functions.h"

enum {
    MOST_SPLIT = 256 /* kinks in one comparison */
};

static bool is_extreme(const lv_graph *g, lv_expr a)
{
    const lv_node *node = &g->nodes[a];
    return (node->op == LV_OP_MAX || node->op == LV_OP_MIN) && (node->uses & LV_IS_GRADUAL) != 0;
}

/* One node serves x > T, T > x and x - T > 0. And max(x, y) > T has the two smooth thresholds of x
 * and of y, in place of one with a corner, for as long as `budget` lasts. */
static lv_expr compare(lv_graph *g, lv_expr a, lv_expr b, size_t *budget)
{
    if (b == LV_ZERO && g->nodes[a].op == LV_OP_SUB) {
        b = g->nodes[a].b;
        a = g->nodes[a].a;
    }
    if (a == b) {
        return LV_ZERO;
    }
    if (is_extreme(g, a) && *budget > 0) {
        const lv_node extreme = g->nodes[a];
        --*budget;
        const lv_expr first = compare(g, extreme.a, b, budget);
        return lv_binary(g, extreme.op, first, compare(g, extreme.b, b, budget));
    }
    if ((is_extreme(g, b) && *budget > 0) || a == LV_ZERO) {
        return lv_neg(g, compare(g, b, a, budget));
    }
    return a > b ? lv_binary(g, LV_OP_SIGN, a, b) : lv_neg(g, lv_binary(g, LV_OP_SIGN, b, a));
}

static lv_expr sign_of_difference(lv_graph *g, lv_expr a, lv_expr b)
{
    return compare(g, a, b, &(size_t){MOST_SPLIT});
}

static lv_expr negation(lv_graph *g, lv_expr a)
{
    const bool is_gradual = (g->nodes[a].uses & LV_IS_GRADUAL) != 0;
    return lv_unary(g, LV_OP_NOT, is_gradual ? sign_of_difference(g, a, LV_ZERO) : a);
}

lv_expr lv_truth(lv_graph *g, lv_expr a)
{
    const lv_node *node = &g->nodes[a];
    const lv_op op = node->op == LV_OP_WHERE ? g->nodes[node->b].op : node->op;
    return op == LV_OP_NOT || op == LV_OP_STEP ? a : negation(g, negation(g, a));
}

static lv_expr both(lv_graph *g, lv_expr a, lv_expr b)
{
    const lv_expr first = lv_truth(g, a);
    return lv_binary(g, LV_OP_WHERE, first, lv_truth(g, b));
}

lv_expr lv_or(lv_graph *g, lv_expr a, lv_expr b)
{
    const lv_expr not_a = negation(g, a);
    return negation(g, both(g, not_a, negation(g, b)));
}

lv_expr lv_if(lv_graph *g, lv_expr condition, lv_expr a, lv_expr b)
{
    const lv_expr truth = lv_truth(g, condition), first = lv_binary(g, LV_OP_WHERE, truth, a);
    return lv_add(g, first, lv_binary(g, LV_OP_WHERE, negation(g, truth), b));
}

static lv_expr at_least(lv_graph *g, lv_expr larger, lv_expr smaller)
{
    return lv_unary(g, LV_OP_STEP, sign_of_difference(g, larger, smaller));
}

static lv_expr ratio(lv_graph *g, lv_op above, lv_op below, lv_expr a)
{
    const lv_expr numerator = lv_unary(g, above, a);
    return lv_div(g, numerator, lv_unary(g, below, a));
}

static bool is_size_of(const lv_graph *g, lv_expr size, lv_expr x)
{
    return g->nodes[size].op == LV_OP_ABS && g->nodes[size].a == x &&
           (g->nodes[x].uses & LV_USES_STATE) != 0;
}

/* x/abs(x), perhaps after a factor, is how people write a jump where they have no other way. */
static lv_expr quotient(lv_graph *g, lv_expr a, lv_expr b)
{
    const lv_node above = g->nodes[a];
    const lv_expr candidates[] = {a, above.op == LV_OP_MUL ? above.b : a};
    for (size_t k = 0; k < 2; k++) {
        if (is_size_of(g, candidates[k], b) || is_size_of(g, b, candidates[k])) {
            return lv_mul(g, k == 0 ? LV_ONE : above.a,
                          sign_of_difference(g, is_size_of(g, b, candidates[k]) ? candidates[k] : b,
                                             LV_ZERO));
        }
    }
    return lv_div(g, a, b);
}

static const struct {
    const char *name;
    unsigned arity;
} signatures[LV_FUNCTION_COUNT] = {
    [LV_FUNCTION_STEP] = {"step", 1}, [LV_FUNCTION_SIGN] = {"sign", 1},
    [LV_FUNCTION_CEIL] = {"ceil", 1}, [LV_FUNCTION_MOD] = {"mod", 2},
    [LV_FUNCTION_POW] = {"pow", 2},   [LV_FUNCTION_TAN] = {"tan", 1},
    [LV_FUNCTION_LN] = {"ln", 1},
};

const char *lv_function_name(lv_function function)
{
    return function < LV_FUNCTION_LESS ? lv_operators[function].name : signatures[function].name;
}

unsigned lv_function_arity(lv_function function)
{
    return function < LV_FUNCTION_LESS ? lv_operators[function].arity : signatures[function].arity;
}

lv_expr lv_function_apply(lv_graph *g, lv_function function, lv_expr a, lv_expr b)
{
    switch (function) {
    case LV_FUNCTION_LESS:
        return negation(g, at_least(g, a, b));
    case LV_FUNCTION_AT_MOST:
        return at_least(g, b, a);
    case LV_FUNCTION_GREATER:
        return negation(g, at_least(g, b, a));
    case LV_FUNCTION_AT_LEAST:
        return at_least(g, a, b);
    case LV_FUNCTION_EQUAL:
        return negation(g, sign_of_difference(g, a, b));
    case LV_FUNCTION_UNEQUAL:
        return lv_truth(g, sign_of_difference(g, a, b));
    case LV_FUNCTION_AND:
        return both(g, a, b);
    case LV_FUNCTION_OR:
        return lv_or(g, a, b);
    case LV_FUNCTION_NOT:
        return negation(g, a);
    case LV_FUNCTION_STEP:
        return at_least(g, a, LV_ZERO);
    case LV_FUNCTION_SIGN:
        return sign_of_difference(g, a, LV_ZERO);
    case LV_FUNCTION_CEIL:
        return lv_neg(g, lv_unary(g, LV_OP_FLOOR, lv_neg(g, a)));
    case LV_FUNCTION_MOD:
        return lv_sub(g, a, lv_mul(g, b, lv_unary(g, LV_OP_FLOOR, lv_div(g, a, b))));
    case LV_FUNCTION_POW:
        return lv_binary(g, LV_OP_POW, a, b);
    case LV_FUNCTION_TAN:
        return ratio(g, LV_OP_SIN, LV_OP_COS, a);
    case LV_FUNCTION_LN:
        return lv_unary(g, LV_OP_LOG, a);
    case LV_FUNCTION_COUNT:
        break;
    }
    return function == (lv_function)LV_OP_DIV ? quotient(g, a, b)
                                              : lv_binary(g, (lv_op)function, a, b);
}
