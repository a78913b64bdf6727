#include "expr/graph.h"

#include "base/limits.h"
#include "numerics/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_BUCKETS = 128
};

static uint64_t constant_bits(const lv_node *node)
{
    uint64_t bits = 0;
    if (node->op == LV_OP_CONSTANT) {
        memcpy(&bits, &node->value, sizeof bits);
    }
    return bits;
}

/* The bucket that holds this node, or the empty one where it belongs. */
static lv_expr *bucket_of(const lv_graph *self, const lv_node *node)
{
    const uint64_t operands = (uint64_t)node->a << 32 | node->b;
    for (uint64_t i = lv_scramble(operands * 64 + (uint64_t)node->op + constant_bits(node));; i++) {
        lv_expr *bucket = &self->buckets[i & (self->bucket_count - 1)];
        if (*bucket == LV_NO_EXPR) {
            return bucket;
        }
        const lv_node *other = &self->nodes[*bucket];
        if (other->op == node->op && other->a == node->a && other->b == node->b &&
            constant_bits(other) == constant_bits(node)) {
            return bucket;
        }
    }
}

static bool rehash(lv_graph *self, size_t bucket_count)
{
    lv_expr *buckets = LV_NEW(&self->pool, lv_expr, bucket_count);
    if (buckets == NULL) {
        return false;
    }
    memset(buckets, 0xFF, bucket_count * sizeof *buckets);
    lv_pool_release(&self->pool, self->buckets);
    self->buckets = buckets;
    self->bucket_count = bucket_count;
    for (size_t i = 0; i < self->count; i++) {
        *bucket_of(self, &self->nodes[i]) = (lv_expr)i;
    }
    return true;
}

static lv_expr intern(lv_graph *self, lv_node node)
{
    self->too_large = self->too_large || self->count >= LV_MAX_OPERATIONS;
    if (self->too_large || !LV_RESERVE(&self->pool, self->nodes, self->count + 1) ||
        (2 * self->count >= self->bucket_count && !rehash(self, 2 * self->bucket_count))) {
        return LV_ZERO;
    }
    lv_expr *bucket = bucket_of(self, &node);
    if (*bucket == LV_NO_EXPR) {
        if (lv_op_is_jump(node.op) &&
            ((self->nodes[node.a].uses | self->nodes[node.b].uses) & LV_IS_GRADUAL) != 0) {
            node.jump = ++self->jump_count;
        }
        *bucket = (lv_expr)self->count;
        self->nodes[self->count++] = node;
    }
    return *bucket;
}

bool lv_graph_init(lv_graph *self, lv_error *err)
{
    *self = (lv_graph){0};
    if (rehash(self, FIRST_BUCKETS)) {
        lv_constant(self, 0);
        lv_constant(self, 1);
    }
    return lv_graph_check(self, err);
}

bool lv_graph_copy(lv_graph *self, const lv_graph *source, lv_error *err)
{
    *self = (lv_graph){.count = source->count,
                       .jump_count = source->jump_count,
                       .series = source->series,
                       .series_count = source->series_count,
                       .bucket_count = source->bucket_count};
    self->nodes = LV_COPY(&self->pool, lv_node, source->nodes, source->count);
    self->buckets = LV_COPY(&self->pool, lv_expr, source->buckets, source->bucket_count);
    return lv_graph_check(self, err);
}

bool lv_graph_check(const lv_graph *self, lv_error *err)
{
    if (self->too_large) {
        return lv_reject(err,
                         "the equations and their derivatives pass the limit of %zu operations",
                         LV_MAX_OPERATIONS);
    }
    return lv_pool_check(&self->pool, err);
}

void lv_graph_free(lv_graph *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_graph){0};
}

lv_expr lv_constant(lv_graph *g, double value)
{
    return intern(g, (lv_node){.op = LV_OP_CONSTANT, .value = value == 0 ? 0 : value});
}

lv_expr lv_leaf(lv_graph *g, lv_op op, size_t index)
{
    static const uint32_t uses[] = {[LV_OP_PARAMETER] = LV_USES_PARAMETER,
                                    [LV_OP_TIME] = LV_USES_TIME | LV_IS_GRADUAL,
                                    [LV_OP_STATE] = LV_USES_STATE | LV_IS_GRADUAL};
    return intern(g, (lv_node){.op = op, .uses = uses[op], .a = (uint32_t)index});
}

lv_expr lv_series_leaf(lv_graph *g, size_t index, size_t derivative)
{
    const size_t degree = lv_time_series_degree(&g->series[index]);
    const uint32_t uses = LV_USES_TIME | (derivative < degree ? LV_IS_GRADUAL : 0U);
    return derivative > degree ? LV_ZERO
                               : intern(g, (lv_node){LV_OP_SERIES, uses, (uint32_t)index,
                                                     .b = (uint32_t)derivative});
}

static lv_expr operation(lv_graph *g, lv_op op, lv_expr a, lv_expr b)
{
    const lv_node left = g->nodes[a];
    const lv_node right = g->nodes[b];
    if (left.op == LV_OP_CONSTANT && right.op == LV_OP_CONSTANT) {
        return lv_constant(g, lv_op_apply(op, left.value, right.value));
    }
    const bool is_discrete = lv_op_is_jump(op) || op == LV_OP_STEP;
    const uint32_t uses = (left.uses | right.uses) & ~(is_discrete ? LV_IS_GRADUAL : 0U);
    return intern(g, (lv_node){.op = op, .uses = uses, .a = a, .b = b});
}

lv_expr lv_neg(lv_graph *g, lv_expr a)
{
    return g->nodes[a].op == LV_OP_NEG ? g->nodes[a].a : operation(g, LV_OP_NEG, a, a);
}

lv_expr lv_unary(lv_graph *g, lv_op op, lv_expr a)
{
    return op == LV_OP_NEG ? lv_neg(g, a) : operation(g, op, a, a);
}

lv_expr lv_add(lv_graph *g, lv_expr a, lv_expr b)
{
    if (a == LV_ZERO || b == LV_ZERO) {
        return a == LV_ZERO ? b : a;
    }
    if (g->nodes[b].op == LV_OP_NEG) {
        return lv_sub(g, a, g->nodes[b].a);
    }
    return operation(g, LV_OP_ADD, a, b);
}

lv_expr lv_sub(lv_graph *g, lv_expr a, lv_expr b)
{
    if (a == b) {
        return LV_ZERO;
    }
    if (a == LV_ZERO || b == LV_ZERO) {
        return a == LV_ZERO ? lv_neg(g, b) : a;
    }
    return operation(g, LV_OP_SUB, a, b);
}

static bool is_constant(const lv_graph *g, lv_expr a, double value)
{
    return g->nodes[a].op == LV_OP_CONSTANT && g->nodes[a].value == value;
}

lv_expr lv_mul(lv_graph *g, lv_expr a, lv_expr b)
{
    if (a == LV_ZERO || b == LV_ZERO) {
        return LV_ZERO;
    }
    if (a == LV_ONE || b == LV_ONE) {
        return a == LV_ONE ? b : a;
    }
    if (is_constant(g, a, -1) || is_constant(g, b, -1)) {
        return lv_neg(g, is_constant(g, a, -1) ? b : a);
    }
    return operation(g, LV_OP_MUL, a, b);
}

lv_expr lv_div(lv_graph *g, lv_expr a, lv_expr b)
{
    if (b == LV_ONE || (a == LV_ZERO && b != LV_ZERO)) {
        return a;
    }
    return operation(g, LV_OP_DIV, a, b);
}

/* The usual small powers become products, which are faster and which show their factors. */
static lv_expr power(lv_graph *g, lv_expr a, lv_expr b)
{
    if (b == LV_ZERO || b == LV_ONE) {
        return b == LV_ZERO ? LV_ONE : a;
    }
    if (is_constant(g, b, 2)) {
        return lv_mul(g, a, a);
    }
    if (is_constant(g, b, 3)) {
        return lv_mul(g, a, lv_mul(g, a, a));
    }
    if (is_constant(g, b, 4)) {
        const lv_expr square = lv_mul(g, a, a);
        return lv_mul(g, square, square);
    }
    return is_constant(g, b, 0.5) ? lv_unary(g, LV_OP_SQRT, a) : operation(g, LV_OP_POW, a, b);
}

static lv_expr where(lv_graph *g, lv_expr condition, lv_expr value)
{
    if (condition == LV_ZERO || value == LV_ZERO) {
        return LV_ZERO;
    }
    const lv_node node = g->nodes[condition];
    return node.op == LV_OP_CONSTANT && !isnan(node.value)
               ? value
               : operation(g, LV_OP_WHERE, condition, value);
}

lv_expr lv_binary(lv_graph *g, lv_op op, lv_expr a, lv_expr b)
{
    switch (op) {
    case LV_OP_WHERE:
        return where(g, a, b);
    case LV_OP_ADD:
        return lv_add(g, a, b);
    case LV_OP_SUB:
        return lv_sub(g, a, b);
    case LV_OP_MUL:
        return lv_mul(g, a, b);
    case LV_OP_DIV:
        return lv_div(g, a, b);
    case LV_OP_POW:
        return power(g, a, b);
    default: /* it has no identity to drop */
        return lv_op_is_unary(op) ? lv_unary(g, op, a) : operation(g, op, a, b);
    }
}

static int compare(const void *left, const void *right)
{
    const lv_expr a = *(const lv_expr *)left;
    const lv_expr b = *(const lv_expr *)right;
    return (a > b) - (a < b);
}

/* `position` is never cleared: an entry counts only if `order` points back at it. */
static void include(lv_walk *self, lv_expr node)
{
    const uint32_t at = self->position[node];
    if (at >= self->count || self->order[at] != node) {
        self->position[node] = (uint32_t)self->count;
        self->order[self->count++] = node;
    }
}

bool lv_walk_collect(lv_walk *self, const lv_graph *g, const lv_expr *roots, size_t count,
                     lv_error *err)
{
    if (!lv_graph_check(g, err)) {
        return false;
    }
    if (!LV_RESERVE(&self->pool, self->position, g->count) ||
        !LV_RESERVE(&self->pool, self->order, g->count)) {
        return lv_out_of_memory(err);
    }
    if (g->count > self->known) {
        memset(self->position + self->known, 0, (g->count - self->known) * sizeof *self->position);
        self->known = g->count;
    }
    self->count = 0;
    for (size_t i = 0; i < count; i++) {
        include(self, roots[i]);
    }
    for (size_t i = 0; i < self->count; i++) {
        const lv_node *node = &g->nodes[self->order[i]];
        if (lv_walk_enters(self, g, self->order[i])) {
            include(self, node->a);
            include(self, node->b);
        }
    }
    qsort(self->order, self->count, sizeof *self->order, compare);
    for (size_t i = 0; i < self->count; i++) {
        self->position[self->order[i]] = (uint32_t)i;
    }
    return true;
}

void lv_walk_free(lv_walk *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_walk){0};
}
