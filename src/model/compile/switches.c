/* The kinks and jumps that a solver must locate: those in the flows, the jumps in triggers and
 * outputs, and the kinks within the arguments of those. */
#include "model/compile/builder.h"

/* Marks the jumps that some roots rest on, by their numbers. */
static bool mark_jumps(lv_builder *b, const lv_expr *roots, size_t count, lv_jump *by_number,
                       bool is_in_flows)
{
    const lv_graph *g = &b->model->graph;
    const bool ok = lv_walk_collect(&b->walk, g, roots, count, b->err);
    for (size_t i = 0; ok && i < b->walk.count; i++) {
        const lv_node *node = &g->nodes[b->walk.order[i]];
        if (lv_op_is_jump(node->op) && node->jump != 0) {
            by_number[node->jump] =
                (lv_jump){b->walk.order[i], node->op, node->jump, .is_in_flows = is_in_flows};
            b->model->is_piecewise |= is_in_flows && (node->uses & LV_USES_STATE) != 0;
        }
    }
    return ok;
}

static bool find_jumps(lv_builder *b, lv_jump *jumps)
{
    lv_model *model = b->model;
    bool ok = mark_jumps(b, model->outputs, model->output_count, jumps, false);
    for (size_t k = 0; ok && k < model->trigger_count; k++) {
        ok = mark_jumps(b, &model->events[model->triggers[k]].condition, 1, jumps, false);
    }
    ok = ok && mark_jumps(b, model->flows, model->n + model->operand_count, jumps, true);
    for (size_t number = 1; number <= model->graph.jump_count; number++) {
        if (jumps[number].number != 0) {
            jumps[model->jumps.count++] = jumps[number];
        }
    }
    model->jumps.items = jumps;
    model->is_lotka_volterra &= !model->is_piecewise;
    return ok;
}

/* Lists the kinks, among the nodes just walked, whose LV_USES_ bits under `mask` are `uses`. */
static bool list_kinks(lv_builder *b, lv_kinks *list, unsigned mask, unsigned uses)
{
    const lv_graph *g = &b->model->graph;
    lv_expr *sides = NULL;
    for (size_t i = 0; i < b->walk.count; i++) {
        const lv_node *node = &g->nodes[b->walk.order[i]];
        if (lv_operators[node->op].shape == LV_SHAPE_KINK && (node->uses & mask) == uses &&
            (node->uses & LV_IS_GRADUAL) != 0) {
            if (!LV_RESERVE(&b->scratch, sides, 2 * list->count + 2)) {
                return lv_out_of_memory(b->err);
            }
            lv_switch_sides(node, sides + 2 * list->count++);
        }
    }
    return list->count == 0 ||
           lv_tape_compile(&list->sides, &b->model->pool, g, sides, 2 * list->count, b->err);
}

/* Fills in the rate of each argument that depends on the state, with x' as states from n on. */
static void find_rates(lv_builder *b, lv_jump *jumps, lv_expr *rates)
{
    lv_graph *g = &b->model->graph;
    const lv_partials *gradient = &b->model->jumps.gradient;
    for (size_t k = 0; k < gradient->count; k++) {
        const lv_partial *entry = &gradient->entries[k];
        lv_jump *jump = &jumps[entry->row];
        jump->first_slope = jump->slope_count++ == 0 ? k : jump->first_slope;
        jump->is_of_state |= entry->by == LV_OP_STATE;
    }
    for (size_t k = 0; k < gradient->count; k++) {
        const lv_partial *entry = &gradient->entries[k];
        const lv_jump *jump = &jumps[entry->row];
        if (entry->by != LV_OP_PARAMETER && jump->is_of_state && jump->is_in_flows) {
            const lv_expr rate = entry->by == LV_OP_TIME
                                     ? LV_ONE
                                     : lv_leaf(g, LV_OP_STATE, b->model->n + entry->index);
            rates[entry->row] = lv_add(g, rates[entry->row], lv_mul(g, entry->value, rate));
        }
    }
}

static bool compile_jumps(lv_builder *b, lv_jump *jumps)
{
    static const unsigned by = LV_USES_STATE | LV_USES_PARAMETER | LV_USES_TIME;
    lv_pool *pool = &b->model->pool;
    lv_graph *g = &b->model->graph;
    lv_jumps *all = &b->model->jumps;
    lv_expr *outputs = LV_NEW(&b->scratch, lv_expr, 3 * all->count);
    lv_expr *arguments = LV_NEW(&b->scratch, lv_expr, all->count),
            *rates = LV_NEW(&b->scratch, lv_expr, all->count);
    if (!lv_pool_check(&b->scratch, b->err)) {
        return false;
    }
    for (size_t k = 0; k < all->count; k++) {
        lv_switch_sides(&g->nodes[jumps[k].node], outputs + 3 * k);
        outputs[3 * k + 2] = jumps[k].node;
        arguments[k] = lv_sub(g, outputs[3 * k], outputs[3 * k + 1]);
    }
    if (!lv_tape_compile(&all->tape, pool, g, outputs, 3 * all->count, b->err) ||
        !lv_partials_build(&all->gradient, pool, g, arguments, all->count, by, b->err)) {
        return false;
    }
    find_rates(b, jumps, rates);
    return lv_partials_build(&all->turning, pool, g, rates, all->count, by, b->err);
}

bool lv_build_switches(lv_builder *b)
{
    lv_model *model = b->model;
    lv_jump *jumps = LV_NEW(&model->pool, lv_jump, model->graph.jump_count + 1);
    return lv_pool_check(&model->pool, b->err) &&
           (model->graph.jump_count == 0 || find_jumps(b, jumps)) &&
           lv_model_walk(model, &b->walk, b->err) &&
           list_kinks(b, &model->state_kinks, LV_USES_STATE, LV_USES_STATE) &&
           list_kinks(b, &model->time_kinks, LV_USES_STATE | LV_USES_TIME, LV_USES_TIME) &&
           (model->jumps.count == 0 || compile_jumps(b, jumps));
}
