#include "numerics/variates.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdbool.h>

/* GSL's counts wrap near 4e9, and its Poisson sampler hangs not far beyond. */
static const double LARGEST_FOR_GSL = 1e9;

static unsigned long next_integer(void *state)
{
    return (unsigned long)(lv_random_bits(state) >> 32);
}

static double next_uniform(void *state)
{
    return lv_random_uniform(state);
}

static gsl_rng as_gsl(lv_random *self)
{
    static const gsl_rng_type type = {.name = "xoshiro256++",
                                      .max = UINT32_MAX,
                                      .size = sizeof(lv_random),
                                      .get = next_integer,
                                      .get_double = next_uniform};
    return (gsl_rng){&type, self};
}

/* Where the tail begins if 256 layers are to end at the top of the curve. */
static const double TAIL = 7.69711747013104972;

void lv_ziggurat_init(lv_ziggurat *self)
{
    /* The bottom layer has the tail's area as an extra unit of width. */
    const double area = (TAIL + 1) * exp(-TAIL);
    self->edges[0] = TAIL + 1;
    self->edges[1] = TAIL;
    for (size_t i = 1; i + 1 < LV_ZIGGURAT_LAYERS; i++) {
        self->edges[i + 1] = -log(exp(-self->edges[i]) + area / self->edges[i]);
    }
    self->edges[LV_ZIGGURAT_LAYERS] = 0;
}

double lv_ziggurat_rim(const lv_ziggurat *self, lv_random *random, unsigned layer, double x)
{
    if (layer == 0) {
        return TAIL - log(lv_random_uniform(random));
    }
    const double bottom = exp(-self->edges[layer]);
    const double top = exp(-self->edges[layer + 1]);
    const bool under = bottom + lv_random_uniform(random) * (top - bottom) < exp(-x);
    /* After a miss any fresh exponential variate will do. */
    return under ? x : -log(lv_random_uniform(random));
}

double lv_random_poisson(lv_random *self, double mean)
{
    if (mean <= LARGEST_FOR_GSL) {
        const gsl_rng rng = as_gsl(self);
        return mean > 0 ? gsl_ran_poisson(&rng, mean) : 0;
    }
    /* The Cornish-Fisher expansion of the quantile; the next term is of order 1/sqrt(mean). */
    const double z = lv_random_normal(self);
    return rint(mean + z * sqrt(mean) + (z * z - 1) / 6);
}

double lv_random_binomial(lv_random *self, double trials, double chance)
{
    const gsl_rng rng = as_gsl(self);
    double successes = 0;
    /* The median of the trials' uniform variates settles half of them at once (Knuth, The Art of
     * Computer Programming, 3.4.1 F). */
    while (trials > LARGEST_FOR_GSL) {
        const double rank = 1 + floor(trials / 2);
        const double median = gsl_ran_beta(&rng, rank, trials + 1 - rank);
        if (median >= chance) {
            trials = rank - 1;
            chance /= median;
        } else {
            successes += rank;
            trials -= rank;
            chance = (chance - median) / (1 - median);
        }
    }
    return successes + gsl_ran_binomial(&rng, chance, (unsigned)trials);
}

double lv_random_gamma(lv_random *self, double shape)
{
    const gsl_rng generator = as_gsl(self);
    return gsl_ran_gamma(&generator, shape, 1);
}
