/* Seeded random numbers: xoshiro256++ (Blackman and Vigna), keyed by a seed and a stream, so
 * that a piece of work draws the same numbers on whichever thread it runs. */
#ifndef LV_NUMERICS_RANDOM_H
#define LV_NUMERICS_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state[4];
} lv_random;

lv_random lv_random_start(uint64_t seed, uint64_t stream);

static inline uint64_t lv_rotate_left(uint64_t bits, unsigned by)
{
    return (bits << by) | (bits >> (64 - by));
}

static inline uint64_t lv_random_bits(lv_random *self)
{
    uint64_t *s = self->state;
    const uint64_t bits = lv_rotate_left(s[0] + s[3], 23) + s[0];
    const uint64_t shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = lv_rotate_left(s[3], 45);
    return bits;
}

/* Uniform on the open interval (0, 1). */
static inline double lv_random_uniform(lv_random *self)
{
    return ((double)(int64_t)(lv_random_bits(self) >> 12) + 0.5) * 0x1p-52;
}

/* Standard normal. */
double lv_random_normal(lv_random *self);

/* A bijection that scatters nearby integers: the finaliser of SplitMix64. */
uint64_t lv_scramble(uint64_t bits);

#endif
