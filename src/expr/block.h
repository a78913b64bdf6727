/* A tape run on a block of states that share their time and parameters. Each step is then one short
 * loop, which the compiler can vectorise, and its dispatch is paid once for the block. */
#ifndef LV_EXPR_BLOCK_H
#define LV_EXPR_BLOCK_H

#include "expr/tape.h"

enum {
    LV_BLOCK = 64
};

typedef struct {
    lv_evaluator shared; /* for the steps that use no state */
    double *registers;   /* a block for each step */
    const double **rows; /* where each step's block is */
    /* The number of a jump of the state, or 0; and a block of values that stand in for it. */
    uint32_t held_jump;
    const double *held;
} lv_block_evaluator;

/* It lives in `pool`, which remembers a failure. */
lv_block_evaluator lv_block_make(lv_pool *pool, const lv_tape *tape);

/* Runs the steps that use no state. */
void lv_block_bind(lv_block_evaluator *self, const double *parameters, double t);

/* Runs the others. The block of state i starts at states[i * stride]. */
void lv_block_run(lv_block_evaluator *self, const double *states, size_t stride);

static inline const double *lv_block_output(const lv_block_evaluator *self, size_t index)
{
    return self->rows[self->shared.tape->outputs[index]];
}

#endif
