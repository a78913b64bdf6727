#include "base/number.h"

#include "base/decimal.h"

#include <math.h>
#include <stdbool.h>

enum {
    MOST_DIGITS = 17,
    LEAST_PLAIN_EXPONENT = -4, /* 0.0001, but 1e-05 */
    FEWEST_PLAIN_DIGITS = 6    /* 123000 even when rounded to three digits */
};

/* significand * 2^exponent, or significand * 10^exponent. */
typedef struct {
    uint64_t significand;
    int exponent;
} binary, decimal;

static binary unpack(double value)
{
    const uint64_t hidden = UINT64_C(1) << LV_FRACTION_BITS;
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    const int biased = (int)(bits >> LV_FRACTION_BITS & 0x7FF);
    const uint64_t fraction = bits & (hidden - 1);
    return biased == 0 ? (binary){fraction, LV_LEAST_EXPONENT}
                       : (binary){fraction | hidden, LV_LEAST_EXPONENT + biased - 1};
}

/* floor(log10(2^exponent)), or the same for three quarters of that power. */
static int log10_of_power(int exponent, bool three_quarters)
{
    return (exponent * 1262611 - (three_quarters ? 524031 : 0)) >> 22;
}

/* The values that read back as x are scaled to an interval between 1 and 10 wide. So it holds at
 * most one multiple of ten, which is then shortest, and else the nearest whole number serves. */
static decimal shortest(binary x)
{
    const bool lopsided = /* below a power of two, doubles lie twice as close */
        x.significand == UINT64_C(1) << LV_FRACTION_BITS && x.exponent > LV_LEAST_EXPONENT;
    const int power = -log10_of_power(x.exponent, lopsided);
    const int shift = 8 - x.exponent - LV_LOG2_OF_POWER(power);
    const uint64_t centre = x.significand << 11, half = 1 << 10;
    const uint64_t open = x.significand & 1; /* a tie reads back as the even neighbour */
    const uint64_t least =
        (lv_scale_to_odd(centre - (half >> lopsided), power, shift) + open + 3) >> 2;
    const uint64_t most = (lv_scale_to_odd(centre + half, power, shift) - open) >> 2;
    const uint64_t nearest = lv_round_quarters(lv_scale_to_odd(centre, power, shift));
    const uint64_t round = most / 10 * 10;
    return (decimal){round >= least ? round : nearest + (nearest < least), -power};
}

static bool within(uint64_t a, uint64_t b, uint64_t slack)
{
    return a - b + slack <= 2 * slack;
}

/* The same from a single product, in tens and 64 bits of their fraction. Whatever comes too near a
 * boundary for that precision, which is rare, is left to the exact method. */
static inline decimal shortest_quickly(binary x)
{
    const int power = -log10_of_power(x.exponent, false) - 1;
    const int shift = 10 - x.exponent - LV_LOG2_OF_POWER(power);
    const lv_wide product = lv_times_power(x.significand << 11, power);
    const uint64_t fraction = product.high << (64 - shift) | product.low >> shift;
    const uint64_t reach = lv_powers_of_ten[power - LV_LEAST_POWER].high >> (shift - 10);
    const lv_wide digit = lv_wide_product(fraction, 10);
    if (within(fraction, reach, 4) || within(fraction, -reach, 4) ||
        within(digit.low, UINT64_C(1) << 63, 40) || x.significand << 12 == 0) {
        return shortest(x);
    }
    const uint64_t down = fraction < reach;
    const uint64_t up = fraction > -reach;
    const uint64_t units = (digit.high + (digit.low >> 63)) & ((down | up) - 1);
    return (decimal){((product.high >> shift) + up) * 10 + units, -power - 1};
}

static decimal rounded(binary x, int digits)
{
    const int zeros = __builtin_clzll(x.significand), exponent = x.exponent - zeros;
    int power = digits - 1 - log10_of_power(exponent + 63, false);
    uint64_t quarters =
        lv_scale_to_odd(x.significand << zeros, power, -3 - exponent - LV_LOG2_OF_POWER(power));
    if (quarters >= 4 * lv_tens[digits]) {
        quarters = quarters / 10 | (quarters % 10 != 0);
        power--;
    }
    const uint64_t whole = lv_round_quarters(quarters);
    const int carried = whole == lv_tens[digits], padding = MOST_DIGITS - digits;
    return (decimal){carried ? lv_tens[MOST_DIGITS - 1] : whole * lv_tens[padding],
                     carried - power - padding};
}

/* Pads the significand with zeros to 17 digits. Only a subnormal lacks more than one. */
static decimal padded(decimal x)
{
    const int lacking = x.significand < lv_tens[MOST_DIGITS - 1];
    x.significand += 9 * x.significand & -(uint64_t)lacking;
    x.exponent -= lacking;
    while (x.significand < lv_tens[MOST_DIGITS - 1]) {
        x.significand *= 10;
        x.exponent--;
    }
    return x;
}

/* The digits of each number from 0000 to 9999, one in each byte, the first lowest. */
// clang-format off
#define FOURTH(n) 0x00##n, 0x01##n, 0x02##n, 0x03##n, 0x04##n, \
                  0x05##n, 0x06##n, 0x07##n, 0x08##n, 0x09##n
#define THIRD(n) FOURTH(00##n), FOURTH(01##n), FOURTH(02##n), FOURTH(03##n), FOURTH(04##n), \
                 FOURTH(05##n), FOURTH(06##n), FOURTH(07##n), FOURTH(08##n), FOURTH(09##n)
#define SECOND(n) THIRD(00##n), THIRD(01##n), THIRD(02##n), THIRD(03##n), THIRD(04##n), \
                  THIRD(05##n), THIRD(06##n), THIRD(07##n), THIRD(08##n), THIRD(09##n)
static const uint32_t fours[10000] = {SECOND(00), SECOND(01), SECOND(02), SECOND(03), SECOND(04),
                                      SECOND(05), SECOND(06), SECOND(07), SECOND(08), SECOND(09)};
// clang-format on

static inline uint64_t eight_digits(uint32_t number)
{
    return fours[number / 10000] | (uint64_t)fours[number % 10000] << 32;
}

static void store_characters(char *text, uint64_t characters)
{
    characters = lv_little_endian(characters);
    memcpy(text, &characters, sizeof characters);
}

/* Writes all 17 digits, and returns how many come before the trailing zeros. `head` gets the first
 * eight characters. */
static inline int write_digits(char *text, uint64_t significand, uint64_t *head)
{
    const uint64_t top = significand / lv_tens[16], leading = significand / lv_tens[8];
    const uint64_t middle = eight_digits((uint32_t)(leading - top * lv_tens[8]));
    const uint64_t last = eight_digits((uint32_t)(significand - leading * lv_tens[8]));
    text[0] = (char)('0' + top);
    store_characters(text + 1, middle | LV_EACH_BYTE('0'));
    store_characters(text + 9, last | LV_EACH_BYTE('0'));
    *head = top | middle << 8 | LV_EACH_BYTE('0');
    if (last != 0) {
        return MOST_DIGITS - (__builtin_clzll(last) >> 3);
    }
    return middle != 0 ? 9 - (__builtin_clzll(middle) >> 3) : 1;
}

/* Moves the first `whole` digits, which start at text + 1, back by one to make way for
 * the point. */
static void insert_point(char *text, uint64_t head, int whole)
{
    if (whole < 8) {
        const uint64_t before = (UINT64_C(1) << 8 * whole) - 1;
        store_characters(text, (head & before) | (head & ~before) << 8);
    } else {
        memmove(text, text + 1, (size_t)whole);
    }
    text[whole] = '.';
}

static char *write_exponent(char *text, int exponent)
{
    const int size = exponent < 0 ? -exponent : exponent;
    *text++ = 'e';
    *text++ = exponent < 0 ? '-' : '+';
    if (size >= 100) {
        *text++ = (char)('0' + size / 100);
    }
    *text++ = (char)('0' + size / 10 % 10);
    *text++ = (char)('0' + size % 10);
    return text;
}

/* Numbers of more than `plain_digits` before the point take an exponent. Returns the end. */
static char *write_decimal(char *text, decimal x, int plain_digits)
{
    const int exponent = x.exponent + MOST_DIGITS - 1; /* of the first digit */
    const bool plain = exponent >= LEAST_PLAIN_EXPONENT && exponent < plain_digits;
    const int zeros = plain && exponent < 0 ? -exponent : 0;
    uint64_t head = 0;
    memcpy(text, "0.000", sizeof "0.000");
    const int count = write_digits(text + 1 + zeros, x.significand, &head);
    if (zeros > 0) {
        return text + 1 + zeros + count;
    }
    const int whole = plain ? exponent + 1 : 1;
    insert_point(text, head, whole);
    text += count > whole ? count + 1 : whole;
    return plain ? text : write_exponent(text, exponent);
}

size_t lv_number_format(char *text, double value, int digits)
{
    char *end = text;
    *end = '-';
    end += value < 0;
    if (value == 0) {
        *end++ = '0';
    } else if (!isfinite(value)) {
        memcpy(end, isnan(value) ? "nan" : "inf", sizeof "nan");
        end += strlen("nan");
    } else {
        const bool exact = digits < 1 || digits > MOST_DIGITS;
        const int plain = exact ? 16 : digits > FEWEST_PLAIN_DIGITS ? digits : FEWEST_PLAIN_DIGITS;
        const binary x = unpack(value);
        end = write_decimal(end, exact ? padded(shortest_quickly(x)) : rounded(x, digits), plain);
    }
    *end = '\0';
    return (size_t)(end - text);
}

lv_numeral lv_number_text(double value, int digits)
{
    lv_numeral numeral;
    lv_number_format(numeral.text, value, digits);
    return numeral;
}
