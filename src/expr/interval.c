#include "expr/interval.h"

#include <float.h>

/* The processor's rounding mode is left alone: each end is instead moved out by at least a unit in
 * the last place, and by LIBRARY_ULPS after a call of the C library, whose errors are smaller. */
enum {
    LIBRARY_ULPS = 4
};

static const lv_interval empty = {NAN, NAN}, entire = {-INFINITY, INFINITY};

static lv_interval between(double low, double high)
{
    return (lv_interval){low, high};
}

static double lesser(double a, double b)
{
    return a < b ? a : b;
}

static double greater(double a, double b)
{
    return a > b ? a : b;
}

/* Zero stays zero, so that a boundary is not crossed by rounding. A sum that gives zero is exact;
 * a product that underflows to it is dealt with where it arises. */
static double below(double value, double ulps)
{
    return value == INFINITY ? DBL_MAX : value - fabs(value) * ulps * DBL_EPSILON;
}

static lv_interval outward(double low, double high, double ulps)
{
    return (lv_interval){below(low, ulps), -below(-high, ulps)};
}

/* For a result that is not exactly zero and has the sign of `sign`, but may have underflowed. */
static lv_interval rounded(double value, double sign, double ulps)
{
    if (fabs(value) < DBL_MIN) {
        return signbit(sign) ? (lv_interval){-2 * DBL_MIN, 0} : (lv_interval){0, 2 * DBL_MIN};
    }
    return outward(value, value, ulps);
}

lv_interval lv_interval_hull(lv_interval a, lv_interval b)
{
    return (lv_interval){lesser(a.low, b.low), greater(a.high, b.high)};
}

lv_interval lv_interval_around(double centre, double radius)
{
    return radius == 0 ? lv_interval_at(centre) : outward(centre - radius, centre + radius, 1);
}

lv_interval lv_interval_meet(lv_interval a, lv_interval b)
{
    if (!(a.low <= b.high && b.low <= a.high)) {
        return empty;
    }
    return (lv_interval){greater(a.low, b.low), lesser(a.high, b.high)};
}

static lv_interval negative(lv_interval a)
{
    return (lv_interval){-a.high, -a.low};
}

lv_interval lv_interval_add(lv_interval a, lv_interval b)
{
    return outward(a.low + b.low, a.high + b.high, 1);
}

lv_interval lv_interval_sub(lv_interval a, lv_interval b)
{
    return outward(a.low - b.high, a.high - b.low, 1);
}

/* An infinite end stands for large finite numbers, so its product with zero is zero. */
static lv_interval product(double a, double b)
{
    return a == 0 || b == 0 ? lv_interval_at(0) : rounded(a * b, a * b, 1);
}

lv_interval lv_interval_mul(lv_interval a, lv_interval b)
{
    if (lv_interval_is_empty(a) || lv_interval_is_empty(b)) {
        return empty;
    }
    if (a.low >= 0) {
        return (lv_interval){product(b.low >= 0 ? a.low : a.high, b.low).low,
                             product(b.high >= 0 ? a.high : a.low, b.high).high};
    }
    if (a.high <= 0) {
        return (lv_interval){product(b.high >= 0 ? a.low : a.high, b.high).low,
                             product(b.low <= 0 ? a.low : a.high, b.low).high};
    }
    return (lv_interval){lesser(product(a.low, b.high).low, product(a.high, b.low).low),
                         greater(product(a.low, b.low).high, product(a.high, b.high).high)};
}

lv_interval lv_interval_div(lv_interval a, lv_interval b)
{
    if (lv_interval_is_empty(a) || lv_interval_is_empty(b)) {
        return empty;
    }
    if (b.high <= 0) {
        a = negative(a);
        b = negative(b);
    }
    if (b.low < 0 || b.high == 0) {
        return entire;
    }
    const lv_interval reciprocal = {rounded(1 / b.high, 1, 1).low,
                                    b.low == 0 ? INFINITY : rounded(1 / b.low, 1, 1).high};
    return lv_interval_mul(a, reciprocal);
}

static lv_interval absolute(lv_interval a)
{
    return (lv_interval){greater(0, greater(a.low, -a.high)), lv_interval_magnitude(a)};
}

static lv_interval not_negative(lv_interval a)
{
    return lv_interval_meet(a, (lv_interval){0, INFINITY});
}

static lv_interval power_at(double base, double exponent)
{
    const double value = pow(base, exponent);
    return base == 0 && value == 0 ? lv_interval_at(0) : rounded(value, value, LIBRARY_ULPS);
}

/* On a base that is not negative, a power is monotonic in each operand. */
static lv_interval positive_power(lv_interval a, lv_interval b)
{
    if (lv_interval_is_empty(a)) {
        return empty;
    }
    const double low = fabs(a.low); /* never -0, whose odd powers are negative */
    const lv_interval first = lv_interval_hull(power_at(low, b.low), power_at(fabs(a.high), b.low));
    return b.low == b.high
               ? first
               : lv_interval_hull(first, lv_interval_hull(power_at(low, b.high),
                                                          power_at(fabs(a.high), b.high)));
}

/* A negative base has only whole powers. The exponent may be a whole number that rounding has
 * widened, such as the n - 1 of a derivative. */
static lv_interval power(lv_interval a, lv_interval b)
{
    const lv_interval right = positive_power(not_negative(a), b);
    const double whole = ceil(b.low);
    if (a.low >= 0 || whole > b.high) {
        return right;
    }
    if (!(whole + 1 > b.high)) {
        return entire;
    }
    const lv_interval size = positive_power(not_negative(negative(a)), lv_interval_at(whole));
    const lv_interval left = fmod(whole, 2) == 0 ? size : negative(size);
    return lv_interval_is_empty(right) ? left : lv_interval_hull(left, right);
}

/* The range of sin or cos, given its values at the ends and the phase of one of its maxima. */
static lv_interval wave(lv_interval a, double (*f)(double), double peak)
{
    const lv_interval whole = {-1, 1};
    if (!(lv_interval_width(a) < 2 * M_PI)) {
        return whole;
    }
    const double first = f(a.low), last = f(a.high);
    lv_interval range = outward(lesser(first, last), greater(first, last), LIBRARY_ULPS);
    const double slack = LIBRARY_ULPS * DBL_EPSILON * (1 + lv_interval_magnitude(a));
    const double from = (a.low - peak) / (2 * M_PI) - slack;
    const double to = (a.high - peak) / (2 * M_PI) + slack;
    if (ceil(from) <= to) {
        range.high = 1;
    }
    if (ceil(from - 0.5) <= to - 0.5) {
        range.low = -1;
    }
    return lv_interval_meet(range, whole);
}

static lv_interval increasing(lv_interval a, double (*f)(double))
{
    return outward(f(a.low), f(a.high), LIBRARY_ULPS);
}

/* The same for a function that is positive, though it may underflow. */
static lv_interval increasing_positive(lv_interval a, double (*f)(double))
{
    return between(rounded(f(a.low), 1, LIBRARY_ULPS).low,
                   rounded(f(a.high), 1, LIBRARY_ULPS).high);
}

static lv_interval decreasing(lv_interval a, double (*f)(double))
{
    return outward(f(a.high), f(a.low), LIBRARY_ULPS);
}

static lv_interval logarithm(lv_interval a, double (*f)(double))
{
    return a.high == 0 ? between(-INFINITY, -DBL_MAX) : increasing(not_negative(a), f);
}

static lv_interval where(lv_interval condition, lv_interval value)
{
    if (!lv_interval_holds(condition, 0)) {
        return value;
    }
    const bool is_never = lv_interval_width(condition) == 0 || lv_interval_is_empty(value);
    return is_never ? lv_interval_at(0) : lv_interval_hull(lv_interval_at(0), value);
}

lv_interval lv_interval_apply(lv_op op, lv_interval a, lv_interval b)
{
    const bool needs_b = !lv_op_is_unary(op) && op != LV_OP_WHERE;
    if (lv_interval_is_empty(a) || (needs_b && lv_interval_is_empty(b))) {
        return empty;
    }
    switch (op) {
#define OPERATOR(kind, name, arity, dimension, shape, value, by_a, by_b, interval, ...) \
    case LV_OP_##kind:                                                                  \
        return interval;
#include "expr/operators.def"
    default: /* a leaf */
        return empty;
    }
}
