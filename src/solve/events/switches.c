#include "solve/events/switches.h"

static bool is_kink(const lv_node *node)
{
    return (node->op == LV_OP_MIN || node->op == LV_OP_MAX || node->op == LV_OP_ABS) &&
           (node->uses & LV_USES_STATE) != 0;
}

static bool tape_has_kink(const lv_tape *tape)
{
    for (size_t i = tape->loaded; i < tape->count; i++) {
        if (is_kink(&tape->steps[i])) {
            return true;
        }
    }
    return false;
}

static bool compile(const lv_tape **sides, lv_pool *pool, const lv_model *model, lv_walk *walk,
                    lv_error *err)
{
    lv_expr *roots = LV_NEW(&walk->pool, lv_expr, 2 * walk->count);
    lv_tape *tape = LV_NEW(pool, lv_tape, 1);
    if (!lv_pool_check(pool, err) || !lv_pool_check(&walk->pool, err)) {
        return false;
    }
    size_t count = 0;
    for (size_t i = 0; i < walk->count; i++) {
        const lv_node *node = &model->graph.nodes[walk->order[i]];
        if (is_kink(node)) {
            roots[count++] = node->a;
            roots[count++] = node->op == LV_OP_ABS ? LV_ZERO : node->b;
        }
    }
    *sides = tape;
    return lv_tape_compile(tape, pool, &model->graph, roots, count, err);
}

bool lv_sides_compile(const lv_tape **sides, lv_pool *pool, const lv_model *model, lv_error *err)
{
    *sides = NULL;
    if (!tape_has_kink(&model->flow_tape)) {
        return true;
    }
    lv_walk walk = {0};
    const bool ok = lv_walk_collect(&walk, &model->graph, model->flows, model->n, err) &&
                    compile(sides, pool, model, &walk, err);
    lv_walk_free(&walk);
    return ok;
}
