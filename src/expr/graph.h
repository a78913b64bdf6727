/* Expressions as a shared graph. Equal expressions are one node, operands come before their
 * users, and the constructors fold constants and drop identities (x + 0, 1 * x, 0 * x).
 *
 * Constructors do not fail: past a limit, or out of memory, they return zero and the graph
 * remembers. Ask lv_graph_check before trusting what was built.
 *
 *   operators.def, operator   each operator and all of its rules
 *   formula                   text to a graph
 *   derive, factor            a graph to its derivatives, and to its quotient by a state
 *   tape                      a graph to straight-line code, run on numbers
 *   block, enclosure, jet     the same run on blocks of numbers, intervals and power series */
#ifndef LV_EXPR_GRAPH_H
#define LV_EXPR_GRAPH_H

#include "base/pool.h"
#include "expr/operator.h"

#include <stdint.h>

typedef uint32_t lv_expr;

enum {
    LV_ZERO = 0, /* every graph starts with these two constants */
    LV_ONE = 1
};

#define LV_NO_EXPR UINT32_MAX

/* What a node depends on, as a set of bits. */
enum {
    LV_USES_PARAMETER = 1,
    LV_USES_TIME = 2,
    LV_USES_STATE = 4
};

typedef struct {
    lv_op op;
    uint32_t uses;
    uint32_t a, b; /* the operands; both are the one of a unary operator */
    double value;  /* of a constant */
} lv_node;

typedef struct {
    lv_pool pool;
    lv_node *nodes;
    size_t count;
    bool too_large;
    lv_expr *buckets;
    size_t bucket_count;
} lv_graph;

LV_MUST bool lv_graph_init(lv_graph *self, lv_error *err);

/* A graph to extend, in which every lv_expr of `source` means what it did. */
LV_MUST bool lv_graph_copy(lv_graph *self, const lv_graph *source, lv_error *err);
LV_MUST bool lv_graph_check(const lv_graph *self, lv_error *err);
void lv_graph_free(lv_graph *self);

lv_expr lv_constant(lv_graph *g, double value);
lv_expr lv_leaf(lv_graph *g, lv_op op, size_t index);
lv_expr lv_unary(lv_graph *g, lv_op op, lv_expr a);

/* Any operator; a unary one ignores `b`. */
lv_expr lv_binary(lv_graph *g, lv_op op, lv_expr a, lv_expr b);
lv_expr lv_neg(lv_graph *g, lv_expr a);
lv_expr lv_add(lv_graph *g, lv_expr a, lv_expr b);
lv_expr lv_sub(lv_graph *g, lv_expr a, lv_expr b);
lv_expr lv_mul(lv_graph *g, lv_expr a, lv_expr b);
lv_expr lv_div(lv_graph *g, lv_expr a, lv_expr b);

/* The two values that change places at a switch: its switching function is their difference. */
static inline void lv_switch_sides(const lv_node *node, lv_expr sides[2])
{
    sides[0] = node->a;
    sides[1] = lv_op_is_unary(node->op) ? LV_ZERO : node->b;
}

/* The nodes that some roots are built from, operands first. Its cost follows their number, not
 * the graph's size. Zeroed, it is ready; it may be used again and again. */
typedef struct {
    lv_pool pool;
    lv_expr *order;
    size_t count;
    uint32_t *position; /* in `order`, of a node that is there */
    size_t known;
} lv_walk;

LV_MUST bool lv_walk_collect(lv_walk *self, const lv_graph *g, const lv_expr *roots, size_t count,
                             lv_error *err);
void lv_walk_free(lv_walk *self);

#endif
