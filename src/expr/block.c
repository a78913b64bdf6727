#include "expr/block.h"

lv_block_evaluator lv_block_make(lv_pool *pool, const lv_tape *tape)
{
    return (lv_block_evaluator){
        .shared = lv_evaluator_make(pool, tape),
        .registers = LV_NEW(pool, double, (tape->count * LV_BLOCK)),
        .rows = LV_NEW(pool, const double *, tape->count),
    };
}

void lv_block_bind(lv_block_evaluator *self, const double *parameters, double t)
{
    const lv_tape *tape = self->shared.tape;
    double *shared = self->shared.registers;
    lv_evaluator_bind(&self->shared, parameters);
    for (size_t i = 0; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        double *row = self->registers + i * LV_BLOCK;
        self->rows[i] = row;
        if ((step->uses & LV_USES_STATE) != 0) {
            continue;
        }
        if (i >= tape->fixed) {
            shared[i] = i < tape->loaded ? lv_tape_load(tape, step, t, NULL)
                                         : lv_op_apply(step->op, shared[step->a], shared[step->b]);
        }
        const double value = shared[i];
        for (size_t k = 0; k < LV_BLOCK; k++) {
            row[k] = value;
        }
    }
}

static inline void apply(lv_op op, const double *restrict a, const double *restrict b,
                         double *restrict out)
{
#pragma GCC unroll 8
    for (size_t k = 0; k < LV_BLOCK; k++) {
        out[k] = lv_op_apply(op, a[k], b[k]);
    }
}

void lv_block_run(lv_block_evaluator *self, const double *states, size_t stride)
{
    const lv_tape *tape = self->shared.tape;
    for (size_t i = tape->fixed; i < tape->loaded; i++) {
        if (tape->steps[i].op == LV_OP_STATE) {
            self->rows[i] = states + tape->steps[i].a * stride;
        }
    }
    for (size_t i = tape->loaded; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        if ((step->uses & LV_USES_STATE) == 0) {
            continue;
        }
        const double *a = self->rows[step->a];
        const double *b = self->rows[step->b];
        double *out = self->registers + i * LV_BLOCK;
        const bool is_held = step->jump != 0 && step->jump == self->held_jump;
        self->rows[i] = is_held ? self->held : out;
        /* A constant operation gives the loop a body with no switch in it. */
        switch (step->op) {
#define OPERATOR(op, ...)             \
    case LV_OP_##op:                  \
        apply(LV_OP_##op, a, b, out); \
        break;
#include "expr/operators.def"
        default: /* a leaf */
            break;
        }
    }
}
