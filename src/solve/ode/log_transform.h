/* The coordinates y in which the states x are integrated. */
#ifndef LV_SOLVE_ODE_LOG_TRANSFORM_H
#define LV_SOLVE_ODE_LOG_TRANSFORM_H

#include "model/system.h"

#include <math.h>

typedef enum {
    LV_AS_LOG,    /* a per-capita population: x = anchor exp(y) */
    LV_AS_ABSENT, /* the same at zero; y may follow the growth that it would have if rare */
    LV_AS_PLAIN,  /* another population: x = y */
    LV_AS_HELD,   /* the same at zero, while its rate is negative; y follows that rate */
    LV_AS_SIGNED, /* x = y, of either sign */
} lv_coordinate_kind;

/* The anchor is the population at the last jump. Measuring from it keeps a population at rest
 * exactly as it was typed, and makes y the same in any units. */
typedef struct {
    lv_coordinate_kind kind;
    double anchor, log_anchor;
} lv_coordinate;

/* Within this range exp(y) is a normal number. */
#define LV_SAFE_EXPONENT 700.0

static inline double lv_coordinate_value(const lv_coordinate *self, double y)
{
    switch (self->kind) {
    case LV_AS_LOG:
        return fabs(y) < LV_SAFE_EXPONENT ? self->anchor * exp(y) : exp(y + self->log_anchor);
    case LV_AS_PLAIN:
        return y > 0 ? y : 0;
    case LV_AS_SIGNED:
        return y;
    default:
        return 0;
    }
}

static inline double lv_coordinate_log(const lv_coordinate *self, double y)
{
    return self->kind == LV_AS_LOG ? y + self->log_anchor : log(lv_coordinate_value(self, y));
}

/* The y at which the state is x. */
static inline double lv_coordinate_of(const lv_coordinate *self, double x)
{
    return self->kind == LV_AS_LOG ? log(x) - self->log_anchor : x;
}

static inline bool lv_coordinate_is_zero(const lv_coordinate *self)
{
    return self->kind == LV_AS_ABSENT || self->kind == LV_AS_HELD;
}

#endif
