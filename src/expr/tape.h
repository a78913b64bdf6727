/* A tape is a list of expressions compiled to straight-line code. Step i puts its result in
 * register i, and its operands `a` and `b` are earlier registers. The steps come in three runs:
 *
 *   [0, fixed)       constants, parameters and all that depends on them alone
 *   [fixed, loaded)  time, series and states
 *   [loaded, count)  operations on those
 *
 * A tape is immutable. The registers belong to an evaluator, one for each thread. */
#ifndef LV_EXPR_TAPE_H
#define LV_EXPR_TAPE_H

#include "expr/graph.h"

typedef struct {
    const lv_node *steps;
    size_t fixed, loaded, count;
    const uint32_t *outputs; /* the register of each expression */
    size_t output_count;
    const lv_time_series *series;
} lv_tape;

/* Values that stand in for jumps, and the pieces that series are to stay on. With them held, an
 * expression continues smoothly past its discontinuities, so that a solver can take a whole step
 * and then find the first. */
typedef struct {
    double *jumps; /* by number, so from 1 to jump_count; NaN for one that is not held */
    size_t jump_count;
    double *pieces; /* for each series */
} lv_held;

/* For the jumps and series of a graph, with no jump held. It lives in `pool`, which remembers a
 * failure. */
lv_held lv_held_make(lv_pool *pool, const lv_graph *g);

/* Holds no jump, and each series on its piece at time t. */
void lv_held_reset(lv_held *self, const lv_time_series *series, size_t series_count, double t);

/* What stands in for an operation, or NaN. */
static inline double lv_held_value(const lv_held *self, const lv_node *step)
{
    return step->jump != 0 && step->jump <= self->jump_count ? self->jumps[step->jump] : NAN;
}

/* The value of a leaf that is time or a series. `held` may be NULL. */
double lv_tape_load(const lv_tape *self, const lv_node *leaf, double t, const lv_held *held);

/* The tape lives in `pool`, and does not need the graph afterwards. */
LV_MUST bool lv_tape_compile(lv_tape *self, lv_pool *pool, const lv_graph *g, const lv_expr *roots,
                             size_t count, lv_error *err);

typedef struct {
    const lv_tape *tape;
    double *registers;
    const lv_held *held; /* or NULL */
    uint64_t version;    /* for the owner to note which parameter values are bound */
} lv_evaluator;

/* The registers live in `pool`, which remembers a failure. */
lv_evaluator lv_evaluator_make(lv_pool *pool, const lv_tape *tape);

/* Runs the fixed steps. Needed once, and again when a parameter changes. */
void lv_evaluator_bind(lv_evaluator *self, const double *parameters);

/* Runs the other steps, and copies the outputs to `out` unless that is NULL. */
void lv_evaluator_run(lv_evaluator *self, double t, const double *state, double *out);

static inline double lv_evaluator_output(const lv_evaluator *self, size_t index)
{
    return self->registers[self->tape->outputs[index]];
}

#endif
