#include "numerics/random.h"

#include <gsl/gsl_cdf.h>
#include <stddef.h>

uint64_t lv_scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

lv_random lv_random_start(uint64_t seed, uint64_t stream)
{
    /* The first two words determine seed and stream, so no two keys share a state. */
    const uint64_t golden = UINT64_C(0x9E3779B97F4A7C15);
    lv_random self = {{lv_scramble(seed + golden)}};
    for (size_t i = 1; i < 4; i++) {
        self.state[i] = lv_scramble(self.state[i - 1] + golden * (stream + i));
    }
    return self;
}

double lv_random_normal(lv_random *self)
{
    return gsl_cdf_ugaussian_Pinv(lv_random_uniform(self));
}
