/* Recovering the decimal or whole number that a double stands for. */
#ifndef LV_NUMERICS_DECIMALS_H
#define LV_NUMERICS_DECIMALS_H

#include "base/number.h"

#include <math.h>

/* The value rounded to so many significant digits. */
static inline double lv_round_to_digits(double value, int digits)
{
    char text[LV_NUMBER_SIZE];
    (void)lv_number_parse(text, lv_number_format(text, value, digits), &value);
    return value;
}

/* The least power of ten that makes a and b whole numbers smaller than `limit`, or 0. */
static inline double lv_decimal_scale(double a, double b, double limit)
{
    const double last_exact_power = 1e22;
    double scale = 1;
    while (scale <= last_exact_power && round(fmax(fabs(a), fabs(b)) * scale) < limit) {
        if (round(a * scale) / scale == a && round(b * scale) / scale == b) {
            return scale;
        }
        scale *= 10;
    }
    return 0;
}

/* The nearest whole number, if only the rounding of a few operations can have moved it from there.
 */
static inline double lv_snap_to_whole(double value)
{
    const double relative_error = 1e-14;
    return fabs(value - rint(value)) <= relative_error * fabs(value) ? rint(value) : value;
}

#endif
