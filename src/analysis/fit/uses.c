#include "analysis/fit/uses.h"

/* Expressions of the model. */
typedef struct {
    lv_expr *items;
    size_t count;
} expressions;

static void add(lv_uses *self, expressions *list, lv_expr root)
{
    (void)LV_APPEND(&self->pool, list->items, list->count, root);
}

static void mark_tape(unsigned *of_slot, const lv_tape *tape, unsigned use)
{
    for (size_t k = 0; k < tape->fixed; k++) {
        if (tape->steps[k].op == LV_OP_PARAMETER) {
            of_slot[tape->steps[k].a] |= use;
        }
    }
}

static void mark_products(unsigned *of_slot, const lv_model *model)
{
    for (size_t j = 0; j < model->product_count; j++) {
        const lv_product *p = &model->products[j];
        for (size_t k = 0; k < p->rows * p->columns; k++) {
            of_slot[p->first + k] |= LV_IN_TERMS;
        }
    }
}

void lv_uses_mark_model(unsigned *of_slot, const lv_model *model)
{
    mark_tape(of_slot, &model->flow_tape, LV_IN_MODEL);
    mark_tape(of_slot, &model->operand_tape, LV_IN_MODEL);
    mark_tape(of_slot, &model->condition_tape, LV_IN_MODEL);
    mark_tape(of_slot, &model->output_tape, LV_IN_MODEL);
    mark_products(of_slot, model);
    for (size_t e = 0; e < model->event_count; e++) {
        mark_tape(of_slot, &model->events[e].values, LV_IN_MODEL);
        mark_tape(of_slot, &model->events[e].schedule, LV_IN_MODEL);
    }
}

static void mark_walked(lv_uses *self, unsigned use)
{
    for (size_t k = 0; k < self->walk.count; k++) {
        const lv_node *node = &self->model->graph.nodes[self->walk.order[k]];
        if (node->op == LV_OP_PARAMETER) {
            self->of_slot[node->a] |= use;
        }
    }
}

static bool is_followed(const lv_problem *problem, const lv_derived *derived)
{
    bool follows = false;
    for (size_t s = 0; derived->kind == LV_TARGET_INITIAL && s < problem->series_count; s++) {
        follows |= problem->series[s].origins[derived->index] == LV_ORIGIN_FORMULA;
    }
    return follows;
}

/* All that the curves are made from. */
static expressions list_roots(lv_uses *self, const lv_problem *problem)
{
    const lv_model *model = self->model;
    expressions list = {0};
    for (size_t i = 0; i < model->n + model->operand_count; i++) {
        add(self, &list, model->flows[i]);
    }
    for (size_t j = 0; j < model->event_count; j++) {
        const lv_event *e = &model->events[j];
        for (size_t k = 0; k < e->count; k++) {
            add(self, &list, e->assignments[k].value);
        }
        if (lv_event_is_triggered(e) && e->count > 0) {
            add(self, &list, e->condition);
        }
    }
    for (size_t k = 0; k < model->output_count; k++) {
        add(self, &list, problem->observed[model->n + k] ? model->outputs[k] : LV_ZERO);
    }
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        add(self, &list,
            is_followed(problem, &model->derived[k]) ? model->derived_values[k] : LV_ZERO);
    }
    return list;
}

static void mark_plain_uses(lv_uses *self)
{
    const lv_model *model = self->model;
    mark_products(self->of_slot, model);
    for (size_t e = 0; e < model->event_count; e++) {
        mark_tape(self->of_slot, &model->events[e].schedule, LV_IN_SCHEDULE);
    }
    mark_tape(self->of_slot, &model->condition_tape, LV_IN_MODEL);
    mark_tape(self->of_slot, &model->output_tape, LV_IN_MODEL);
    mark_tape(self->of_slot, &model->derived_tape, LV_IN_MODEL);
}

static bool mark_start(lv_uses *self, lv_error *err)
{
    const lv_model *model = self->model;
    const lv_derived *start = lv_derived_of(model, LV_TARGET_START, 0);
    if (start == NULL) {
        return true;
    }
    const bool ok = lv_walk_collect(&self->walk, &model->graph,
                                    &model->derived_values[start - model->derived], 1, err);
    mark_walked(self, LV_IN_SCHEDULE);
    return ok;
}

/* Among the nodes just walked. Returns their operands. */
static expressions list_conditions(lv_uses *self, const bool *is_in_data)
{
    expressions sides = {0};
    bool *varies =
        LV_NEW(&self->pool, bool, self->model->graph.count); /* with a column of the data */
    for (size_t k = 0; varies != NULL && k < self->walk.count; k++) {
        const lv_expr expr = self->walk.order[k];
        const lv_node *node = &self->model->graph.nodes[expr];
        varies[expr] = lv_op_is_leaf(node->op) ? node->op == LV_OP_PARAMETER && is_in_data[node->a]
                                               : varies[node->a] || varies[node->b];
        if (lv_op_is_jump(node->op) &&
            ((node->uses & (LV_USES_STATE | LV_USES_TIME)) != 0 || varies[expr])) {
            (void)LV_APPEND(&self->pool, self->conditions, self->condition_count, expr);
            add(self, &sides, node->a);
            add(self, &sides, node->b);
        }
    }
    return sides;
}

/* From now on, a walk stops at whatever changes only in steps. */
static void stop_at_logic(lv_uses *self)
{
    const lv_graph *graph = &self->model->graph;
    uint32_t *stops = LV_NEW(&self->pool, uint32_t, graph->count);
    for (size_t k = 0; stops != NULL && k < graph->count; k++) {
        const lv_op op = graph->nodes[k].op;
        stops[k] = lv_op_is_jump(op) || op == LV_OP_STEP || op == LV_OP_NOT;
    }
    self->walk.stops = stops;
    self->walk.stop_count = stops != NULL ? graph->count : 0;
}

bool lv_uses_walk_terms(lv_uses *self, const lv_expr *roots, size_t count, lv_error *err)
{
    return lv_pool_check(&self->pool, err) &&
           lv_walk_collect(&self->walk, &self->model->graph, roots, count, err);
}

bool lv_uses_find(lv_uses *self, const lv_problem *problem, lv_error *err)
{
    *self = (lv_uses){.model = problem->model};
    self->of_slot = LV_NEW(&self->pool, unsigned, self->model->slot_count);
    const expressions all = list_roots(self, problem);
    if (!lv_pool_check(&self->pool, err) || !mark_start(self, err) ||
        !lv_walk_collect(&self->walk, &self->model->graph, all.items, all.count, err)) {
        return false;
    }
    mark_walked(self, LV_IN_MODEL);
    mark_plain_uses(self);
    const expressions sides = list_conditions(self, problem->experiment.is_condition);
    stop_at_logic(self);
    if (!lv_uses_walk_terms(self, all.items, all.count, err)) {
        return false;
    }
    mark_walked(self, LV_IN_TERMS);
    if (!lv_uses_walk_terms(self, sides.items, sides.count, err)) {
        return false;
    }
    mark_walked(self, LV_IN_CONDITION);
    return true;
}

void lv_uses_free(lv_uses *self)
{
    lv_walk_free(&self->walk);
    lv_pool_free(&self->pool);
}
