/* What a formula can say, in terms of the operators. Every comparison of a with b is logic on the
 * one sign of a - b, and mod and ceil rest on floor, so a solver has two kinds of jump to know. */
#ifndef LV__FUNCTIONS_H
#define LV__FUNCTIONS_H

#include "expr/graph.h"

/* An operator is a function too, under its own number. */
typedef enum {
    LV_FUNCTION_LESS = LV_OP_COUNT,
    LV_FUNCTION_AT_MOST,
    LV_FUNCTION_GREATER,
    LV_FUNCTION_AT_LEAST,
    LV_FUNCTION_EQUAL,
    LV_FUNCTION_UNEQUAL,
    LV_FUNCTION_AND,
    LV_FUNCTION_OR,
    LV_FUNCTION_NOT,
    LV_FUNCTION_STEP,
    LV_FUNCTION_SIGN,
    LV_FUNCTION_CEIL,
    LV_FUNCTION_MOD,
    LV_FUNCTION_POW,
    LV_FUNCTION_TAN,
    LV_FUNCTION_LN,
    LV_FUNCTION_COUNT,
} lv_function;

/* NULL for one that is not called by name. */
const char *lv_function_name(lv_function function);
unsigned lv_function_arity(lv_function function);

/* One of a single argument ignores `b`. */
lv_expr lv_function_apply(lv_graph *g, lv_function function, lv_expr a, lv_expr b);

/* Any value but 0 is true. These give 1 or 0. */
lv_expr lv_truth(lv_graph *g, lv_expr a);
lv_expr lv_or(lv_graph *g, lv_expr a, lv_expr b);

/* Only the branch taken counts, in the value and in its derivatives. */
lv_expr lv_if(lv_graph *g, lv_expr condition, lv_expr a, lv_expr b);

#endif
