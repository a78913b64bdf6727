#include "expr/tape.h"

typedef enum {
    RUN_FIXED,
    RUN_LOADED,
    RUN_VARYING,
} run;

static run run_of(const lv_node *node)
{
    if ((node->uses & (LV_USES_TIME | LV_USES_STATE)) == 0) {
        return RUN_FIXED;
    }
    return lv_op_is_leaf(node->op) ? RUN_LOADED : RUN_VARYING;
}

/* Lays out the walk's nodes of one run from step `count` on, and returns where they end. Each one's
 * register is left in walk->position. */
static size_t lay_out(lv_node *steps, size_t count, run wanted, const lv_graph *g, lv_walk *walk)
{
    for (size_t i = 0; i < walk->count; i++) {
        lv_node node = g->nodes[walk->order[i]];
        if (run_of(&node) != wanted) {
            continue;
        }
        if (!lv_op_is_leaf(node.op)) {
            node.a = walk->position[node.a];
            node.b = walk->position[node.b];
        }
        walk->position[walk->order[i]] = (uint32_t)count;
        steps[count++] = node;
    }
    return count;
}

bool lv_tape_compile(lv_tape *self, lv_pool *pool, const lv_graph *g, const lv_expr *roots,
                     size_t count, lv_error *err)
{
    lv_walk walk = {0};
    const bool is_walked = lv_walk_collect(&walk, g, roots, count, err);
    lv_node *steps = LV_NEW(pool, lv_node, walk.count);
    uint32_t *outputs = LV_NEW(pool, uint32_t, count);
    const bool ok = is_walked && lv_pool_check(pool, err);
    if (ok) {
        *self = (lv_tape){
            .steps = steps, .outputs = outputs, .output_count = count, .series = g->series};
        self->fixed = lay_out(steps, 0, RUN_FIXED, g, &walk);
        self->loaded = lay_out(steps, self->fixed, RUN_LOADED, g, &walk);
        self->count = lay_out(steps, self->loaded, RUN_VARYING, g, &walk);
        for (size_t i = 0; i < count; i++) {
            outputs[i] = walk.position[roots[i]];
        }
    }
    lv_walk_free(&walk);
    return ok;
}

lv_evaluator lv_evaluator_make(lv_pool *pool, const lv_tape *tape)
{
    return (lv_evaluator){.tape = tape, .registers = LV_NEW(pool, double, tape->count)};
}

void lv_evaluator_bind(lv_evaluator *self, const double *parameters)
{
    double *r = self->registers;
    for (size_t i = 0; i < self->tape->fixed; i++) {
        const lv_node *step = &self->tape->steps[i];
        if (step->op == LV_OP_PARAMETER) {
            r[i] = parameters[step->a];
        } else if (step->op == LV_OP_CONSTANT) {
            r[i] = step->value;
        } else {
            r[i] = lv_op_apply(step->op, r[step->a], r[step->b]);
        }
    }
}

lv_held lv_held_make(lv_pool *pool, const lv_graph *g)
{
    lv_held held = {LV_NEW(pool, double, g->jump_count + 1), g->jump_count,
                    LV_NEW(pool, double, g->series_count)};
    if (held.jumps != NULL) {
        lv_held_reset(&held, NULL, 0, 0);
    }
    return held;
}

void lv_held_reset(lv_held *self, const lv_time_series *series, size_t series_count, double t)
{
    for (size_t k = 0; k <= self->jump_count; k++) {
        self->jumps[k] = NAN;
    }
    for (size_t k = 0; k < series_count; k++) {
        self->pieces[k] = lv_time_series_piece(&series[k], t);
    }
}

double lv_tape_load(const lv_tape *self, const lv_node *leaf, double t, const lv_held *held)
{
    if (leaf->op == LV_OP_TIME) {
        return t;
    }
    const lv_time_series *series = &self->series[leaf->a];
    const double piece = held != NULL ? held->pieces[leaf->a] : lv_time_series_piece(series, t);
    return lv_time_series_value(series, piece, leaf->b, t);
}

static void run_held(const lv_tape *tape, const lv_held *held, double *r)
{
    for (size_t i = tape->loaded; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        const double value = lv_held_value(held, step);
        r[i] = isnan(value) ? lv_op_apply(step->op, r[step->a], r[step->b]) : value;
    }
}

void lv_evaluator_run(lv_evaluator *self, double t, const double *state, double *out)
{
    const lv_tape tape = *self->tape;
    double *r = self->registers;
    for (size_t i = tape.fixed; i < tape.loaded; i++) {
        const lv_node *leaf = &tape.steps[i];
        r[i] = leaf->op == LV_OP_STATE ? state[leaf->a]
                                       : lv_tape_load(self->tape, leaf, t, self->held);
    }
    if (self->held != NULL) {
        run_held(self->tape, self->held, r);
    } else {
        for (size_t i = tape.loaded; i < tape.count; i++) {
            const lv_node *step = &tape.steps[i];
            r[i] = lv_op_apply(step->op, r[step->a], r[step->b]);
        }
    }
    for (size_t i = 0; out != NULL && i < tape.output_count; i++) {
        out[i] = r[tape.outputs[i]];
    }
}
