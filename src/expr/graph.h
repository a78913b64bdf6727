/* Expressions as a shared graph. Equal expressions are one node, operands come before their
 * users, and the constructors fold constants and drop identities (x + 0, 1 * x, 0 * x).
 *
 * Constructors do not fail: past a limit, or out of memory, they return zero and the graph
 * remembers. Ask lv_graph_check before trusting what was built.
 *
 *   operators.def, operator   each operator and all of its rules
 *   functions                 comparisons, logic and all else that is made of those
 *   time_series               a leaf that is read from a table
 *   syntax, formula           text to a tree, and that to a graph
 *   index_set                 what the indices of a formula run over
 *   derive, factor            a graph to its derivatives, and to its quotient by a state
 *   sharing                   the parts that those two should not enter again and again
 *   tape                      a graph to straight-line code, run on numbers
 *   block, enclosure, jet     the same run on blocks of numbers, intervals and power series */
#ifndef LV_EXPR_GRAPH_H
#define LV_EXPR_GRAPH_H

#include "base/pool.h"
#include "expr/time_series.h"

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
    LV_USES_STATE = 4,
    LV_IS_GRADUAL = 8 /* it may change with time or state otherwise than by jumps */
};

typedef struct {
    lv_op op;
    uint32_t uses;
    uint32_t a, b; /* the operands; both are the one of a unary operator */
    union {
        double value; /* of a constant */
        /* Of a jump whose operands are gradual, and which a solver must therefore locate: its
         * number in the graph, from 1. Of any other operation, 0. */
        uint32_t jump;
    };
} lv_node;

typedef struct {
    lv_pool pool;
    lv_node *nodes;
    size_t count;
    uint32_t jump_count;
    const lv_time_series *series; /* borrowed, for the leaves that are series */
    size_t series_count;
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
lv_expr lv_series_leaf(lv_graph *g, size_t index, size_t derivative);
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
    /* NULL, or by node: not 0 for one that is to count as a leaf. */
    const uint32_t *stops;
    size_t stop_count;
} lv_walk;

static inline bool lv_walk_stops_at(const lv_walk *self, lv_expr node)
{
    return node < self->stop_count && self->stops[node] != 0;
}

/* Whether the walk takes in the operands of a node. */
static inline bool lv_walk_enters(const lv_walk *self, const lv_graph *g, lv_expr node)
{
    return !lv_op_is_leaf(g->nodes[node].op) && !lv_walk_stops_at(self, node);
}

LV_MUST bool lv_walk_collect(lv_walk *self, const lv_graph *g, const lv_expr *roots, size_t count,
                             lv_error *err);
void lv_walk_free(lv_walk *self);

#endif
