/* Random waiting times and counts. The counts are doubles because they may pass the 32 bits that
 * GSL's samplers return. */
#ifndef LV_NUMERICS_VARIATES_H
#define LV_NUMERICS_VARIATES_H

#include "numerics/random.h"

enum {
    LV_ZIGGURAT_LAYERS = 256
};

/* Layers of equal area that cover exp(-x) (Marsaglia and Tsang, J. Stat. Softw. 5(8), 2000). Layer
 * i reaches out to edges[i], and lies wholly under the curve as far as edges[i + 1]. */
typedef struct {
    double edges[LV_ZIGGURAT_LAYERS + 1];
} lv_ziggurat;

void lv_ziggurat_init(lv_ziggurat *self);

/* The one draw in fifty that falls on the rim of a layer, at x. */
double lv_ziggurat_rim(const lv_ziggurat *self, lv_random *random, unsigned layer, double x);

/* Positive, with mean 1. It is exact, and nearly always needs no logarithm. */
static inline double lv_random_exponential(lv_random *self, const lv_ziggurat *ziggurat)
{
    const uint64_t bits = lv_random_bits(self);
    const unsigned layer = (unsigned)(bits % LV_ZIGGURAT_LAYERS);
    const double x = (double)(int64_t)(bits >> 11 | 1) * 0x1p-53 * ziggurat->edges[layer];
    return x < ziggurat->edges[layer + 1] ? x : lv_ziggurat_rim(ziggurat, self, layer, x);
}

/* The mean is finite and not negative. */
double lv_random_poisson(lv_random *self, double mean);

/* With that shape, which is positive, and a scale of 1. */
double lv_random_gamma(lv_random *self, double shape);

/* The successes in a whole number of trials; the chance is from 0 to 1. */
double lv_random_binomial(lv_random *self, double trials, double chance);

#endif
