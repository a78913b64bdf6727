#include "expr/operator.h"

#include <stddef.h>

/* This names every column, so it is what refuses a row that has too few or too many. */
const lv_operator lv_operators[LV_OP_COUNT] = {
#define OPERATOR(op, name, arity, dimension, shape, value, by_a, by_b, interval, inverse, series, \
                 lanes, at_zero)                                                                  \
    [LV_OP_##op] = {name, arity, LV_DIMENSION_##dimension, LV_SHAPE_##shape},
#include "expr/operators.def"
};
