#include "base/number.h"

#include "base/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WORD_DIGITS = 19,       /* that 64 bits always hold */
    DECISIVE_DIGITS = 768,  /* no point half way between two doubles has more */
    GREATEST_EXPONENT = 308 /* of ten, in a double */
};

static const int64_t HUGE_EXPONENT = INT64_C(1) << 40; /* no text has the digits to offset it */

/* The number whose digits are the bytes of a word, the lowest first. */
static inline uint64_t value_of_eight(uint64_t word)
{
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
    return (word * 10000 + (word >> 32)) & UINT32_MAX;
}

/* Decimal digits as they are read. */
typedef struct {
    uint64_t number;
    bool is_too_long; /* for a word, so that `number` has wrapped */
} mantissa;

static inline void append(mantissa *self, uint64_t digits, int count)
{
    self->is_too_long |= self->number >= lv_tens[WORD_DIGITS - 8] * lv_tens[8 - count];
    self->number = self->number * lv_tens[count] + digits;
}

/* Each of these appends a run of digits, and returns its end. */
static inline const char *take_digits(const char *text, const char *end, mantissa *self)
{
    for (; text < end && lv_is_digit(*text); text++) {
        append(self, (uint64_t)(*text - '0'), 1);
    }
    return text;
}

/* Eight at a time, with no branch on where among them the run ends. */
static inline const char *take_many_digits(const char *text, const char *end, mantissa *self)
{
    for (uint64_t word = 0; end - text >= 8; text += 8) {
        memcpy(&word, text, sizeof word);
        word = lv_little_endian(word) ^ LV_EACH_BYTE('0');
        const uint64_t others = (word | (word + LV_EACH_BYTE(6))) & LV_EACH_BYTE(0xF0);
        if (others != 0) {
            const int count = __builtin_ctzll(others) / 8;
            append(self, value_of_eight(word << 1 << (63 - 8 * count)), count);
            return text + count;
        }
        append(self, value_of_eight(word), 8);
    }
    return take_digits(text, end, self);
}

/* Adds the value of any "e-12" to `exponent`, and returns its end. */
static const char *take_exponent(const char *text, const char *end, int64_t *exponent)
{
    if (end - text < 2 || (*text != 'e' && *text != 'E')) {
        return text;
    }
    const char *first = text + 1 + (text[1] == '-' || text[1] == '+'), *digit = first;
    int64_t size = 0;
    for (; digit < end && lv_is_digit(*digit); digit++) {
        size = size < HUGE_EXPONENT ? size * 10 + (*digit - '0') : size;
    }
    *exponent += text[1] == '-' ? -size : size;
    return digit > first ? digit : text;
}

/* The double nearest to number * 10^power. */
static inline double nearest(uint64_t number, int64_t power)
{
    if (number == 0 || power < LV_LEAST_POWER || power > GREATEST_EXPONENT) {
        return number == 0 || power < 0 ? 0 : INFINITY;
    }
    const int zeros = __builtin_clzll(number);
    const uint64_t quarters = lv_scale_to_odd(number << zeros, (int)power, 8); /* 55 or 56 bits */
    const int unit = LV_LOG2_OF_POWER((int)power) - zeros + 11;
    int excess = (int)(quarters >> 55);
    if (unit + excess < LV_LEAST_EXPONENT) {
        excess = LV_LEAST_EXPONENT - unit;
        if (excess > 56) {
            return 0;
        }
    }
    const uint64_t lost = quarters & ((UINT64_C(1) << excess) - 1);
    /* The leading bit, and any carry out of the rounding, add themselves to the exponent. */
    const uint64_t bits = ((uint64_t)(unit + excess - LV_LEAST_EXPONENT) << LV_FRACTION_BITS) +
                          lv_round_quarters(quarters >> excess | (lost != 0));
    double value = INFINITY;
    if (bits >> LV_FRACTION_BITS < 0x7FF) {
        memcpy(&value, &bits, sizeof value);
    }
    return value;
}

/* The same for the digits in a text, which may be too many for a word. The first 19 nearly always
 * decide. If not, strtod does, and with no decimal point in its text the locale cannot matter. */
static double nearest_to_many(const char *text, const char *end, int64_t power)
{
    char digits[DECISIVE_DIGITS + LV_NUMBER_SIZE];
    int count = 0;
    bool inexact = false;
    uint64_t leading = 0;
    for (; text < end; text++) {
        if (*text == '.' || (count == 0 && *text == '0')) {
            continue;
        }
        if (count == DECISIVE_DIGITS) {
            inexact = inexact || *text != '0';
            power++;
        } else {
            leading = count < WORD_DIGITS ? leading * 10 + (uint64_t)(*text - '0') : leading;
            digits[count++] = *text;
        }
    }
    const int rest = count > WORD_DIGITS ? count - WORD_DIGITS : 0;
    const double below = nearest(leading, power + rest);
    if (rest == 0 || below == nearest(leading + 1, power + rest)) {
        return below;
    }
    (void)snprintf(digits + count, LV_NUMBER_SIZE, "%de%d", inexact, (int)power - 1);
    return strtod(digits, NULL);
}

size_t lv_number_parse(const char *text, size_t length, double *value)
{
    if (length == 0) {
        return 0;
    }
    const char *const end = text + length;
    const char *const first = text + ((*text == '-') | (*text == '+'));
    mantissa read = {0};
    const char *const point = take_digits(first, end, &read);
    const bool has_point = point < end && *point == '.';
    const char *const last = has_point ? take_many_digits(point + 1, end, &read) : point;
    if (last - first == has_point) {
        return 0;
    }
    int64_t power = point - last + has_point;
    const char *const stop = take_exponent(last, end, &power);
    const double size =
        read.is_too_long ? nearest_to_many(first, last, power) : nearest(read.number, power);
    *value = copysign(size, 0.5 - (*text == '-'));
    return (size_t)(stop - text);
}
