/* Interval arithmetic, rounded outwards: a result holds every value that the operation takes on its
 * operands, where it is defined. Ends may be infinite. An interval of NaN is empty. */
#ifndef LV_EXPR_INTERVAL_H
#define LV_EXPR_INTERVAL_H

#include "expr/operator.h"

#include <math.h>

typedef struct {
    double low, high;
} lv_interval;

static inline lv_interval lv_interval_at(double value)
{
    return (lv_interval){value, value};
}

static inline bool lv_interval_is_empty(lv_interval a)
{
    return !(a.low <= a.high);
}

static inline bool lv_interval_holds(lv_interval a, double value)
{
    return a.low <= value && value <= a.high;
}

static inline double lv_interval_width(lv_interval a)
{
    return a.high - a.low;
}

static inline double lv_interval_middle(lv_interval a)
{
    return a.low / 2 + a.high / 2;
}

static inline double lv_interval_magnitude(lv_interval a)
{
    return -a.low > a.high ? -a.low : a.high;
}

lv_interval lv_interval_around(double centre, double radius);
lv_interval lv_interval_meet(lv_interval a, lv_interval b);
lv_interval lv_interval_hull(lv_interval a, lv_interval b);

lv_interval lv_interval_add(lv_interval a, lv_interval b);
lv_interval lv_interval_sub(lv_interval a, lv_interval b);
lv_interval lv_interval_mul(lv_interval a, lv_interval b);
lv_interval lv_interval_div(lv_interval a, lv_interval b);

/* Any operation but a leaf; one with a single operand ignores `b`. */
lv_interval lv_interval_apply(lv_op op, lv_interval a, lv_interval b);

#endif
