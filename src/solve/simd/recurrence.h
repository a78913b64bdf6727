/* A model's flows as recurrences on Taylor series in time: given the coefficients of the states up
 * to order k, the rules give coefficient k of every other series, and so of the flows.
 *
 * Series 0 to n - 1 are the states, series n is time, and rule r makes series n + 1 + r. All that
 * depends on parameters alone is gathered into the weights of sums, which are worked out once for
 * each case and piece. */
#ifndef LV_SOLVE_SIMD_RECURRENCE_H
#define LV_SOLVE_SIMD_RECURRENCE_H

#include "solve/simd/held_form.h"

typedef enum {
    LV_RULE_SUM,      /* a constant, plus each of its terms times a weight */
    LV_RULE_PRODUCT,  /* a b */
    LV_RULE_QUOTIENT, /* a over a constant plus one term, b, times a weight */
    LV_RULE_FUNCTION, /* `op` of a. Its derivative is b, which may be made by a later rule */
    LV_RULE_BRANCH,   /* the kink `op`, whose sides are a and b */
    LV_RULE_LOGIC,    /* `op` of a, which is constant within a step, and of b */
} lv_rule_kind;

typedef struct {
    lv_rule_kind kind;
    lv_op op;
    uint32_t a, b;
    size_t weight_count; /* the next so many are its own: a constant, then one for each term */
} lv_rule;

typedef struct {
    lv_pool pool;
    const lv_model *model;
    const lv_rule *rules;
    size_t rule_count;
    const uint32_t *roots; /* the series of each root of the held form */
    size_t output_count, guard_count;
    lv_tape weights;       /* an output for each */
    const uint32_t *terms; /* for each weight, the series that it multiplies */
} lv_recurrence;

/* It borrows the model. Outputs need series only for their extremes
 * and means. */
LV_MUST bool lv_recurrence_compile(lv_recurrence *self, const lv_model *model, bool with_outputs,
                                   lv_error *err);
void lv_recurrence_free(lv_recurrence *self);

#endif
