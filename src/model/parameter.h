/* A model's parameters: their shapes, their ranges and their random draws. */
#ifndef LV_L_PARAMETER_H
#define LV_L_PARAMETER_H

#include "base/names.h"
#include "expr/graph.h"
#include "expr/index_set.h"

#include <math.h>

typedef enum {
    LV_RANGE_ANY,
    LV_RANGE_NONNEGATIVE,
    LV_RANGE_POSITIVE,
} lv_range;

static inline bool lv_range_holds(lv_range range, double value)
{
    return isfinite(value) &&
           (range == LV_RANGE_ANY || value > 0 || (range == LV_RANGE_NONNEGATIVE && value == 0));
}

/* Rejects a value that is not finite or is out of range: "<name> is -1, but must be positive". */
LV_MUST bool lv_range_check(lv_range range, const char *name, double value, lv_error *err);

typedef enum {
    LV_DRAW_NORMAL,
    LV_DRAW_UNIFORM,
    LV_DRAW_LOGNORMAL,
} lv_distribution;

/* A named scalar, vector or matrix. Its elements are consecutive *slots*, row by row, in the
 * model's one array of parameter values. */
typedef struct {
    const char *name;
    size_t rank;          /* 0, 1 or 2 */
    size_t rows, columns; /* a vector has one column */
    size_t first;         /* slot */
    lv_range range;
    bool unit_diagonal; /* the diagonal is positive, and 1 unless given */
    bool internal;      /* a field of a random draw or a latch, not a quantity to estimate */
    bool dormant;       /* only a formula that was overridden used it */
    /* NULL, or for each element the formula that gives it, or LV_NO_EXPR. The slot of an element
     * with a formula is not read by the equations. */
    const lv_expr *formulas;
    const char *const *formula_texts;
    const struct lv_entry *const *formula_sources; /* which give their indices, or a series */

    /* The indices that its rows and columns run over, where the equations give it subscripts. */
    const lv_index_set *axes[LV_MOST_SUBSCRIPTS];
    /* NULL, or for each element whether it is a *structural zero*: one whose terms were left out of
     * the equations, so that it cannot be changed. */
    const bool *left_out;
    size_t draw; /* LV_NONE, or the first slot of the fields it is drawn with */
    lv_distribution distribution;
} lv_parameter;

static inline size_t lv_parameter_size(const lv_parameter *self)
{
    return self->rows * self->columns;
}

/* Whether element number `element` is on a unit diagonal. */
static inline bool lv_parameter_is_unit(const lv_parameter *self, size_t element)
{
    return self->unit_diagonal && element % (self->columns + 1) == 0;
}

typedef struct {
    char text[256];
} lv_name;

/* "one number", "a vector of 3" or "a 2 by 2 matrix". */
lv_name lv_shape_name(size_t rank, size_t rows, size_t columns);

/* The fields of a random draw are parameters themselves ("A.sd"), so they can be set and swept. */
typedef enum {
    LV_FIELD_MEAN,
    LV_FIELD_SD,
    LV_FIELD_CONNECTANCE,
    LV_FIELD_DIAGONAL, /* NaN: drawn like the rest */
    LV_FIELD_SEED,
    LV_FIELD_COUNT,
} lv_draw_field;

typedef struct {
    lv_distribution distribution;
    double fields[LV_FIELD_COUNT];
} lv_draw;

extern const char *const lv_draw_field_names[LV_FIELD_COUNT];
extern const char *const lv_distribution_names[LV_DRAW_LOGNORMAL + 1];

LV_MUST bool lv_draw_check(lv_distribution distribution, lv_draw_field field, double value,
                           lv_error *err);

/* Fills the parameter's slots from its fields. `mean` and `sd` are those of the non-zero entries
 * in every distribution. One seed gives the same standard draws whatever the other fields, so a
 * sweep over `sd` or `connectance` changes one community gradually. */
void lv_draw_fill(const lv_parameter *parameter, double *values);

#endif
