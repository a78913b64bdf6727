#include "model/structure/stand_in.h"

lv_expr *lv_stand_in_begin(lv_model *self, const lv_system *system, lv_error *err)
{
    const lv_model *real = system->model;
    lv_pool *pool = &self->pool;
    *self = *real;
    *pool = (lv_pool){0};
    self->graph = (lv_graph){0};
    lv_expr *flows = LV_COPY(pool, lv_expr, real->flows, real->n + real->operand_count);
    self->flows = flows;
    self->form.kind = LV_FORM_NONE;
    self->values = LV_COPY(pool, double, system->values, real->slot_count);
    self->initial = LV_COPY(pool, double, system->initial, real->n);
    self->thresholds = LV_COPY(pool, double, system->thresholds, real->n);
    self->time = system->time;
    self->solver = system->solver;
    self->shared_count = 0;
    return lv_pool_check(pool, err) && lv_graph_copy(&self->graph, &real->graph, err) ? flows
                                                                                      : NULL;
}

bool lv_stand_in_finish(lv_model *self, lv_error *err)
{
    lv_graph *g = &self->graph;
    return lv_graph_check(g, err) &&
           lv_tape_compile(&self->flow_tape, &self->pool, g, self->flows, self->n, err) &&
           lv_partials_build(&self->jacobian, &self->pool, g, self->flows,
                             self->n + self->operand_count, LV_USES_STATE | LV_USES_TIME, err);
}

lv_expr lv_stand_in_term(lv_model *self, size_t state, lv_expr rate, double unit)
{
    lv_graph *g = &self->graph;
    const lv_expr amount = self->per_capita[state]  ? LV_ONE
                           : self->is_signed[state] ? lv_constant(g, unit)
                                                    : lv_leaf(g, LV_OP_STATE, state);
    return lv_mul(g, amount, rate);
}
