/* The steps of bisection and of the secant method. The caller keeps the loop, since each has its
 * own costly function and its own test of convergence. */
#ifndef LV_NUMERICS_SCALAR_ROOT_H
#define LV_NUMERICS_SCALAR_ROOT_H

#include <stdbool.h>

/* A point of a function's graph. */
typedef struct {
    double x, y;
} lv_xy;

/* Where the line through a and b has the value `level`. */
static inline double lv_secant(lv_xy a, lv_xy b, double level)
{
    return a.x + (level - a.y) * (b.x - a.x) / (b.y - a.y);
}

/* Two points, at just one of which the function is positive. */
typedef struct {
    lv_xy a, b;
} lv_bracket;

static inline double lv_bracket_middle(const lv_bracket *self)
{
    return (self->a.x + self->b.x) / 2;
}

/* Replaces the end that has the sign of a point inside. */
static inline void lv_bracket_narrow(lv_bracket *self, lv_xy inside)
{
    *((inside.y > 0) == (self->a.y > 0) ? &self->a : &self->b) = inside;
}

#endif
