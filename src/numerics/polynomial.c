#include "numerics/polynomial.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* -cos(k pi/7) */
const double lv_chebyshev_points[LV_DEGREE + 1] = {
    -1,
    -0.9009688679024191,
    -0.6234898018587336,
    -0.22252093395631445,
    0.22252093395631445,
    0.6234898018587336,
    0.9009688679024191,
    1,
};

/* Newton's divided differences, multiplied out. */
lv_polynomial lv_polynomial_through(const double points[LV_DEGREE + 1],
                                    const double values[LV_DEGREE + 1])
{
    lv_polynomial p;
    memcpy(p.c, values, sizeof p.c);
    for (size_t k = 1; k <= LV_DEGREE; k++) {
        for (size_t i = LV_DEGREE; i >= k; i--) {
            p.c[i] = (p.c[i] - p.c[i - 1]) / (points[i] - points[i - k]);
        }
    }
    for (size_t k = LV_DEGREE; k-- > 0;) {
        for (size_t i = k; i < LV_DEGREE; i++) {
            p.c[i] -= points[k] * p.c[i + 1];
        }
    }
    return p;
}

/* The points are symmetric, so the even part and the odd part over s are cubics in s^2. */
lv_polynomial lv_polynomial_through_chebyshev(const double values[LV_DEGREE + 1])
{
    enum {
        HALF = (LV_DEGREE + 1) / 2
    };
    const double *s = lv_chebyshev_points + HALF;
    double parts[HALF][2];
#pragma GCC unroll 4
    for (size_t i = 0; i < HALF; i++) {
        parts[i][0] = (values[HALF + i] + values[HALF - 1 - i]) / 2;
        parts[i][1] = (values[HALF + i] - values[HALF - 1 - i]) * (0.5 / s[i]);
    }
#pragma GCC unroll 4
    for (size_t k = 1; k < HALF; k++) {
#pragma GCC unroll 4
        for (size_t i = HALF - 1; i >= k; i--) {
            const double factor = 1 / (s[i] * s[i] - s[i - k] * s[i - k]);
            parts[i][0] = (parts[i][0] - parts[i - 1][0]) * factor;
            parts[i][1] = (parts[i][1] - parts[i - 1][1]) * factor;
        }
    }
    lv_polynomial p;
    memcpy(p.c, parts, sizeof p.c);
    for (size_t k = HALF - 1; k-- > 0;) {
        for (size_t i = 2 * k; i + 2 <= LV_DEGREE; i++) {
            p.c[i] -= s[k] * s[k] * p.c[i + 2];
        }
    }
    return p;
}

/* Taylor's shift to the middle of the stretch, and then a change of scale. */
lv_polynomial lv_polynomial_part(const lv_polynomial *self, double from, double to)
{
    const double middle = (from + to) / 2, half = (to - from) / 2;
    lv_polynomial p = *self;
    double power = 1;
    for (size_t k = 0; k <= LV_DEGREE; k++) {
        for (size_t i = LV_DEGREE; i-- > k;) {
            p.c[i] += middle * p.c[i + 1];
        }
        p.c[k] *= power;
        power *= half;
    }
    return p;
}

lv_polynomial lv_polynomial_slope(const lv_polynomial *self)
{
    lv_polynomial slope = {{0}};
    for (size_t k = 1; k <= LV_DEGREE; k++) {
        slope.c[k - 1] = (double)k * self->c[k];
    }
    return slope;
}

double lv_polynomial_swing(const lv_polynomial *self)
{
    double swing = 0;
    for (size_t k = 1; k <= LV_DEGREE; k++) {
        swing += fabs(self->c[k]);
    }
    return swing;
}

bool lv_polynomial_may_reach(const lv_polynomial *self, double level)
{
    return fabs(self->c[0] - level) <= lv_polynomial_swing(self);
}

/* Where p meets `level`, which lies between its values at the ends: Newton's method, with
 * bisection whenever that leaves the bracket. */
static double solve(const lv_polynomial *p, double level, double low, double high)
{
    enum {
        MOST_ITERATIONS = 64
    };
    const lv_polynomial slope = lv_polynomial_slope(p);
    const bool rises = lv_polynomial_value(p, low) < level;
    double s = (low + high) / 2;
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        const double miss = lv_polynomial_value(p, s) - level;
        *((miss < 0) == rises ? &low : &high) = s;
        const double next = s - miss / lv_polynomial_value(&slope, s);
        if (miss == 0 || fabs(next - s) <= DBL_EPSILON || high - low <= DBL_EPSILON) {
            break;
        }
        s = low < next && next < high ? next : (low + high) / 2;
    }
    return s;
}

/* Replaces points between which p is monotonic by the two ends and the zeros of p. */
static size_t split_at_zeros(const lv_polynomial *p, double *points, size_t count)
{
    size_t found = 1;
    double left = points[0];
    bool was_negative = lv_polynomial_value(p, left) < 0;
    for (size_t i = 1; i < count; i++) {
        const double right = points[i];
        const bool is_negative = lv_polynomial_value(p, right) < 0;
        if (is_negative != was_negative) {
            points[found++] = solve(p, 0, left, right);
        }
        left = right;
        was_negative = is_negative;
    }
    points[found] = left;
    return found + 1;
}

/* Differentiates until a derivative plainly keeps its sign; the zeros of each derivative then
 * bracket those of the one before. */
size_t lv_polynomial_turns(const lv_polynomial *self, double from, double to,
                           double points[LV_DEGREE + 1])
{
    lv_polynomial derivatives[LV_DEGREE];
    size_t depth = 0;
    derivatives[0] = lv_polynomial_slope(self);
    while (depth + 1 < LV_DEGREE && lv_polynomial_may_reach(&derivatives[depth], 0)) {
        derivatives[depth + 1] = lv_polynomial_slope(&derivatives[depth]);
        depth++;
    }
    points[0] = from;
    points[1] = to;
    size_t count = 2;
    while (depth-- > 0) {
        count = split_at_zeros(&derivatives[depth], points, count);
    }
    return count;
}

double lv_polynomial_crossing(const lv_polynomial *self, double level, lv_direction direction,
                              double from, double to)
{
    if (!lv_polynomial_may_reach(self, level)) {
        return NAN;
    }
    double points[LV_DEGREE + 1];
    const size_t count = lv_polynomial_turns(self, from, to, points);
    bool was_short = false;
    for (size_t i = 0; i < count; i++) {
        const bool is_short = (int)direction * (lv_polynomial_value(self, points[i]) - level) < 0;
        if (was_short && !is_short) {
            return solve(self, level, points[i - 1], points[i]);
        }
        was_short = is_short;
    }
    return NAN;
}
