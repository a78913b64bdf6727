/* Exact derivatives, as new expressions. They are those of the piece that a point is on: a jump
 * adds nothing to them. */
#ifndef LV_EXPR_DERIVE_H
#define LV_EXPR_DERIVE_H

#include "expr/sharing.h"
#include "expr/tape.h"

/* The derivative of a unary operation by its operand. */
lv_expr lv_slope(lv_graph *g, lv_expr function);

/* The derivative of expression number `row` by one leaf. */
typedef struct {
    size_t row;
    lv_op by;     /* LV_OP_STATE, LV_OP_PARAMETER or LV_OP_TIME */
    size_t index; /* of that state or parameter */
    lv_expr value;
} lv_partial;

/* The partial derivatives that are not identically zero, in order of row. Output k of the tape
 * is entry k. */
typedef struct {
    const lv_partial *entries;
    size_t count;
    lv_tape tape;
} lv_partials;

/* Differentiates `roots` by every leaf of the kinds in `by`, a set of LV_USES_ bits. The cost is
 * the sum of the roots' sizes. The result lives in `pool`. Higher derivatives come from passing
 * the entries' values, or sums of them, back in. */
LV_MUST bool lv_partials_build(lv_partials *self, lv_pool *pool, lv_graph *g, const lv_expr *roots,
                               size_t count, unsigned by, lv_error *err);

/* The same in factors. Shared node k counts as state `count + k`, and has row `count + k` for its
 * own derivatives, in which only earlier shared nodes occur. */
LV_MUST bool lv_partials_build_sharing(lv_partials *self, lv_pool *pool, lv_graph *g,
                                       const lv_expr *roots, size_t count, unsigned by,
                                       const lv_sharing *sharing, lv_error *err);

/* The same from entries already found, such as a selection of another result's. */
LV_MUST bool lv_partials_compile(lv_partials *self, lv_pool *pool, const lv_graph *g,
                                 const lv_partial *entries, size_t count, lv_error *err);

#endif
