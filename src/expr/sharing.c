#include "expr/sharing.h"

enum {
    FEWEST_ROOTS = 256,
    FEWEST_USERS = 16,
    LEAST_SAVING = 1 << 14 /* operations: users times size */
};

static void choose(lv_sharing *self, const lv_graph *g, const lv_walk *walk, const double *users,
                   double *sizes, lv_expr *nodes)
{
    for (size_t i = 0; i < walk->count; i++) {
        const lv_node *node = &g->nodes[walk->order[i]];
        sizes[i] = (node->uses & LV_USES_STATE) != 0;
        if (sizes[i] > 0 && !lv_op_is_leaf(node->op)) {
            sizes[i] += sizes[walk->position[node->a]] +
                        (node->a != node->b ? sizes[walk->position[node->b]] : 0);
        }
        if (users[i] >= FEWEST_USERS && sizes[i] >= FEWEST_USERS &&
            users[i] * sizes[i] >= LEAST_SAVING) {
            nodes[self->count++] = walk->order[i];
            sizes[i] = 1;
        }
    }
}

bool lv_sharing_find(lv_sharing *self, lv_pool *pool, const lv_graph *g, const lv_expr *roots,
                     size_t count, lv_error *err)
{
    *self = (lv_sharing){0};
    if (count < FEWEST_ROOTS) {
        return true;
    }
    lv_walk walk = {0};
    bool ok = lv_walk_collect(&walk, g, roots, count, err);
    double *users = LV_NEW(&walk.pool, double, walk.count),
           *sizes = LV_NEW(&walk.pool, double, walk.count);
    lv_expr *nodes = LV_NEW(pool, lv_expr, walk.count);
    uint32_t *rows = LV_NEW(pool, uint32_t, g->count);
    ok = ok && lv_pool_check(&walk.pool, err) && lv_pool_check(pool, err);
    for (size_t k = 0; ok && k < count; k++) {
        users[walk.position[roots[k]]]++;
    }
    for (size_t i = 0; ok && i < walk.count; i++) {
        const lv_node *node = &g->nodes[walk.order[i]];
        if (!lv_op_is_leaf(node->op)) {
            users[walk.position[node->a]]++;
            users[walk.position[node->b]] += node->a != node->b;
        }
    }
    if (ok) {
        *self = (lv_sharing){.nodes = nodes, .rows = rows, .node_count = g->count};
        choose(self, g, &walk, users, sizes, nodes);
    }
    for (size_t k = 0; k < self->count; k++) {
        rows[nodes[k]] = (uint32_t)(count + k);
    }
    lv_walk_free(&walk);
    return ok;
}
