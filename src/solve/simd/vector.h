/* Arithmetic on vectors, from the few primitives that the including file defines for its
 * instruction set. */
#ifndef LV_SOLVE_SIMD_VECTOR_H
#define LV_SOLVE_SIMD_VECTOR_H

#include "solve/simd/lanes.h"

#include <math.h>

/* The kernel is inlined and unrolled throughout, but for the parts that few models need. With a
 * sanitizer's checks in every copy, GCC would take minutes over that. */
#define OUT_OF_LINE static __attribute__((noinline)) TARGET
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define KERNEL OUT_OF_LINE
#define UNROLLED
#else
#define KERNEL static inline __attribute__((always_inline)) TARGET
#define UNROLLED _Pragma("GCC unroll 4")
#endif

typedef double vec __attribute__((vector_size(VECTOR_SIZE * sizeof(double))));
typedef uint64_t words __attribute__((vector_size(sizeof(vec))));
typedef __typeof__((vec){0} < (vec){0}) mask; /* all ones where a comparison holds */

/* A row is several vectors, whose independent sums keep the arithmetic units busy. */
enum {
    GROUP = 4,
    WIDTH = GROUP * VECTOR_SIZE
};

typedef struct {
    vec v[GROUP];
} row;

#define EACH_VECTOR(i) UNROLLED for (size_t i = 0; (i) < GROUP; (i)++)

KERNEL row *rows(double *array)
{
    return (row *)array;
}

KERNEL const row *read_rows(const double *array)
{
    return (const row *)array;
}

KERNEL vec all(double value)
{
    return value - (vec){0};
}

KERNEL vec choose(mask where, vec yes, vec no)
{
    return (vec)((where & (mask)yes) | (~where & (mask)no));
}

KERNEL vec only(mask where, vec yes)
{
    return (vec)(where & (mask)yes);
}

/* Without this, GCC reads a vector from memory again for each use. */
KERNEL vec in_register(vec value)
{
#if LV_X86
    __asm__("" : "+v"(value));
#endif
    return value;
}

/* Bit i is lane i of the mask. */
KERNEL uint32_t bits_of(mask where)
{
    return (uint32_t)BITS(where);
}

/* a b + c */
KERNEL vec fused(vec a, vec b, vec c)
{
    return FUSED(a, b, c);
}

/* These two give b if either is NaN. */
KERNEL vec larger(vec a, vec b)
{
    return LARGER(a, b);
}

KERNEL vec smaller(vec a, vec b)
{
    return SMALLER(a, b);
}

KERNEL vec magnitude(vec a)
{
    return (vec)((words)a & (UINT64_MAX >> 1));
}

KERNEL vec square_root(vec a)
{
    return ROOT(a);
}

/* Outside this range, `exponential` is 0 or infinite. */
static const double EXPONENT_LIMIT = 708;

/* exp(x) = 2^n exp(r), with r within ln(2)/2 of 0, where 14 terms of the series are exact to
 * rounding. ln 2 is split so that n times its leading part is exact (Cody and Waite). */
KERNEL vec exponential(vec x)
{
    static const double inverse_factorials[] = {1,
                                                1,
                                                1. / 2,
                                                1. / 6,
                                                1. / 24,
                                                1. / 120,
                                                1. / 720,
                                                1. / 5040,
                                                1. / 40320,
                                                1. / 362880,
                                                1. / 3628800,
                                                1. / 39916800,
                                                1. / 479001600,
                                                1. / 6227020800};
    const double ln2_high = 0x1.62e42fee00000p-1, ln2_low = 0x1.a39ef35793c76p-33;
    const double rounder =
        0x1.8p52 + 1023; /* leaves n, with the exponent's bias, in the low bits */
    const vec shifted = fused(x, all(M_LOG2E), all(rounder));
    const vec n = shifted - rounder;
    const vec r = fused(n, all(-ln2_low), fused(n, all(-ln2_high), x));
    vec even = all(0), odd = all(0);
#pragma GCC unroll 7
    for (size_t k = LV_COUNT(inverse_factorials); k > 0; k -= 2) {
        even = fused(even, r * r, all(inverse_factorials[k - 2]));
        odd = fused(odd, r * r, all(inverse_factorials[k - 1]));
    }
    const vec value = fused(odd, r, even) * (vec)((words)shifted << 52);
    return choose(x > EXPONENT_LIMIT, all(INFINITY), only(~(x < -EXPONENT_LIMIT), value));
}

/* ln x to within 0.03, for x >= 0: the bits of a double are nearly a linear function of it. */
KERNEL vec rough_log(vec x)
{
    const vec exponent = (vec)(((words)x >> 32) | (words)all(0x1p32)) - 0x1p32;
    return fused(exponent, all(M_LN2), all(0.03 - 1023 * M_LN2));
}

/* exp(x) to within 0.3%, for x from -700 to 700. */
KERNEL vec rough_exponential(vec x)
{
    const double rounder = 0x1.8p52 + 1023;
    const vec shifted = fused(x, all(M_LOG2E), all(rounder));
    const vec r = fused(shifted - rounder, all(-M_LN2), x);
    return fused(fused(r, all(0.5), all(1.015)), r, all(1)) * (vec)((words)shifted << 52);
}

#endif
