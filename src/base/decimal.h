/* The one operation behind printing and reading numbers: an integer times a power of ten, exact
 * enough to round correctly. The idea is that of Giulietti's Schubfach and Cox's unrounded
 * scaling. */
#ifndef LV_BASE_DECIMAL_H
#define LV_BASE_DECIMAL_H

#include <stdint.h>
#include <string.h>

enum {
    LV_LEAST_POWER = -350,
    LV_GREATEST_POWER = 349,
    LV_FRACTION_BITS = 52,    /* of a double */
    LV_LEAST_EXPONENT = -1074 /* of its last bit */
};

typedef struct {
    uint64_t high, low;
} lv_wide;

static const uint64_t lv_tens[] = {
    1,
    10,
    100,
    1000,
    10000,
    100000,
    1000000,
    10000000,
    100000000,
    1000000000,
    10000000000,
    100000000000,
    1000000000000,
    10000000000000,
    100000000000000,
    1000000000000000,
    10000000000000000,
    100000000000000000,
};

/* The leading 128 bits of each power of ten, rounded up. */
extern const lv_wide lv_powers_of_ten[LV_GREATEST_POWER - LV_LEAST_POWER + 1];

static inline lv_wide lv_wide_product(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    __extension__ const unsigned __int128 product = (unsigned __int128)a * b;
    return (lv_wide){(uint64_t)(product >> 64), (uint64_t)product};
#else
    const uint64_t a0 = a & UINT32_MAX, a1 = a >> 32, b0 = b & UINT32_MAX, b1 = b >> 32;
    const uint64_t first = a1 * b0 + (a0 * b0 >> 32), second = a0 * b1 + (first & UINT32_MAX);
    return (lv_wide){a1 * b1 + (first >> 32) + (second >> 32), a * b};
#endif
}

/* floor(log2(10^power)), for the powers in the table. */
#define LV_LOG2_OF_POWER(power) ((power)*1741647 >> 19)

/* The upper 128 bits of x times the table's entry for `power`. The table's error stays below them,
 * so a product that should be exact is. */
static inline lv_wide lv_times_power(uint64_t x, int power)
{
    const lv_wide *factor = &lv_powers_of_ten[power - LV_LEAST_POWER];
    const lv_wide upper = lv_wide_product(x, factor->high);
    const uint64_t low = upper.low + lv_wide_product(x, factor->low).high;
    return (lv_wide){upper.high + (low < upper.low), low};
}

/* Its upper word over 2^shift, with the last bit set if anything was cut off. Such a value can be
 * rounded again as if it were exact; tests/base/check_powers.py proves that 128 bits suffice. */
static inline uint64_t lv_scale_to_odd(uint64_t x, int power, int shift)
{
    const lv_wide product = lv_times_power(x, power);
    return product.high >> shift | ((product.high << (64 - shift) | product.low) != 0);
}

/* Rounds a count of quarters to a whole number, ties to even. */
static inline uint64_t lv_round_quarters(uint64_t quarters)
{
    return (quarters + 1 + (quarters >> 2 & 1)) >> 2;
}

/* Between eight characters in memory and a word whose lowest byte is the first of them. */
static inline uint64_t lv_little_endian(uint64_t word)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

#define LV_EACH_BYTE(byte) (UINT64_MAX / 0xFF * (byte))

#endif
