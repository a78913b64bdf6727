/* The polynomials that stand for a solution within one step. Their variable s runs from -1 to 1,
 * where the power form is well conditioned. */
#ifndef LV_NUMERICS_POLYNOMIAL_H
#define LV_NUMERICS_POLYNOMIAL_H

#include <stdbool.h>
#include <stddef.h>

enum {
    LV_DEGREE = 7
};

typedef struct {
    double c[LV_DEGREE + 1]; /* of s^0, s^1, ... */
} lv_polynomial;

typedef enum {
    LV_FALLING = -1,
    LV_RISING = 1,
} lv_direction;

/* By Estrin's scheme, whose multiplications do not wait for each other. */
static inline double lv_polynomial_value(const lv_polynomial *self, double s)
{
    const double *c = self->c;
    const double s2 = s * s;
    const double low = c[1] * s + (c[2] + c[3] * s) * s2;
    const double high = (c[4] + c[5] * s) + (c[6] + c[7] * s) * s2;
    return c[0] + (low + high * (s2 * s2));
}

/* Chebyshev's extreme points, from -1 to 1, where interpolation errs least. */
extern const double lv_chebyshev_points[LV_DEGREE + 1];

/* The polynomial that has these values at these distinct points. */
lv_polynomial lv_polynomial_through(const double points[LV_DEGREE + 1],
                                    const double values[LV_DEGREE + 1]);

/* The same at Chebyshev's points, which is quicker. */
lv_polynomial lv_polynomial_through_chebyshev(const double values[LV_DEGREE + 1]);

/* The stretch between two values of s, as a polynomial from -1 to 1. */
lv_polynomial lv_polynomial_part(const lv_polynomial *self, double from, double to);

lv_polynomial lv_polynomial_slope(const lv_polynomial *self);

/* A bound on how far the value strays from c[0]. */
double lv_polynomial_swing(const lv_polynomial *self);

/* False if that bound keeps the value from `level`. */
bool lv_polynomial_may_reach(const lv_polynomial *self, double level);

/* Fills `points` with `from`, the turning points in increasing order, and `to`, so that the
 * polynomial is monotonic between neighbours. Returns their number. */
size_t lv_polynomial_turns(const lv_polynomial *self, double from, double to,
                           double points[LV_DEGREE + 1]);

/* The first s in (from, to] at which the value, having been short of `level`, reaches it;
 * or NaN. */
double lv_polynomial_crossing(const lv_polynomial *self, double level, lv_direction direction,
                              double from, double to);

#endif
