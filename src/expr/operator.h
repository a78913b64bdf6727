/* The kinds of node in an expression, and what can be asked of each. The operators and their rules
 * are the table in operators.def. */
#ifndef LV_EXPR_OPERATOR_H
#define LV_EXPR_OPERATOR_H

#include <math.h>
#include <stdbool.h>

typedef enum {
    /* Leaves. A state, a parameter or a series has its index in `a`, and a series has in `b` how
     * often it is differentiated. */
    LV_OP_CONSTANT,
    LV_OP_PARAMETER,
    LV_OP_TIME,
    LV_OP_SERIES,
    LV_OP_STATE,
#define OPERATOR(op, ...) LV_OP_##op,
#include "expr/operators.def"
    LV_OP_COUNT
} lv_op;

/* The units of a result. */
typedef enum {
    LV_DIMENSION_SAME, /* those of the operands, which agree */
    LV_DIMENSION_PRODUCT,
    LV_DIMENSION_QUOTIENT,
    LV_DIMENSION_POWER, /* those of a to the power b, which has none */
    LV_DIMENSION_ROOT,
    LV_DIMENSION_NONE,       /* none, and nor has the operand */
    LV_DIMENSION_COMPARISON, /* none, and the operands agree */
    LV_DIMENSION_SECOND,     /* those of b */
} lv_dimension;

/* What an operator can do between the points that a step samples. */
typedef enum {
    LV_SHAPE_POLYNOMIAL,   /* nothing: it is gentle and finite everywhere */
    LV_SHAPE_POLE,         /* at b = 0 */
    LV_SHAPE_POWER,        /* a pole, a branch point or an exponential, by its exponent */
    LV_SHAPE_EXPONENTIAL,  /* it rises from nothing, and overflows */
    LV_SHAPE_BRANCH_POINT, /* at a = 0, below which it is undefined */
    LV_SHAPE_WAVE,         /* with period 2 pi */
    LV_SHAPE_SIGMOID,      /* one smooth rise about a = 0 */
    /* It acts on truth values and signs, so it changes only where one of those jumps. */
    LV_SHAPE_LOGIC,
    /* The rest are *switches*, at a = b or, for a unary operator, at a = 0. */
    LV_SHAPE_KINK,
    LV_SHAPE_JUMP,
    LV_SHAPE_STAIRS, /* a jump at every whole number */
} lv_shape;

typedef struct {
    const char *name;
    unsigned arity;
    lv_dimension dimension;
    lv_shape shape;
} lv_operator;

/* Zeroed for a leaf. */
extern const lv_operator lv_operators[LV_OP_COUNT];

static inline bool lv_op_is_leaf(lv_op op)
{
    return op <= LV_OP_STATE;
}

static inline bool lv_op_is_unary(lv_op op)
{
    return lv_operators[op].arity == 1;
}

static inline bool lv_op_is_switch(lv_op op)
{
    return lv_operators[op].shape >= LV_SHAPE_KINK;
}

static inline bool lv_op_is_jump(lv_op op)
{
    return lv_operators[op].shape >= LV_SHAPE_JUMP;
}

/* The value of an operation on numbers. */
static inline __attribute__((always_inline)) double lv_op_apply(lv_op op, double a, double b)
{
    switch (op) {
#define OPERATOR(op, name, arity, dimension, shape, value, ...) \
    case LV_OP_##op:                                            \
        return value;
#include "expr/operators.def"
    default: /* a leaf */
        return NAN;
    }
}

#endif
