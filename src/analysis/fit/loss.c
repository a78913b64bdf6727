#include "analysis/fit/loss.h"

#include "numerics/variates.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

/* Below this, e - ln(1 + e) is lost to cancellation, and three terms of its series are exact. */
static const double SMALL_EXCESS = 1e-4;

/* In standard deviations: further into the tail, erfc underflows. */
static const double FAR_TAIL = 30;

/* A chance below the first is taken from its largest term, and one within the second of 1 is 1. */
static const double LEAST_CHANCE = 1e-250, CERTAINTY = 1e-14;

/* Of the scatter of a count: the step of the difference that gives a censored one's information. */
static const double CURVATURE_STEP = 1e-4;

/* The first count after those of the same time and state as counts[k]. */
static size_t skip_repeats(const lv_count *counts, size_t count, size_t k)
{
    const lv_count *first = &counts[k];
    while (k < count && counts[k].t == first->t && counts[k].state == first->state) {
        k++;
    }
    return k;
}

void lv_counts_make_shares(lv_count *counts, size_t count, size_t n)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        double total = 0;
        size_t species = 0;
        while (end < count && counts[end].t == counts[first].t) {
            const size_t next = skip_repeats(counts, count, end);
            for (size_t k = end; k < next && counts[k].state < n; k++) {
                total += counts[k].value / (double)(next - end);
            }
            species += counts[end].state < n;
            end = next;
        }
        for (size_t k = first; k < end && counts[k].state < n; k++) {
            counts[k].value = total > 0 ? counts[k].value / total : NAN;
            counts[k].weight *= total > 0 && species > 1;
        }
    }
}

static bool is_normal(const lv_noise *self)
{
    return self->loss == LV_LOSS_LINEAR || self->loss == LV_LOSS_LOG;
}

static double on_scale(const lv_noise *self, double value)
{
    return self->loss == LV_LOSS_LOG ? log(value) : value;
}

static double overdispersion(const lv_noise *self)
{
    return self->loss == LV_LOSS_NEGATIVE_BINOMIAL ? self->dispersion : 0;
}

static double variance_function(const lv_noise *self, double mean)
{
    return is_normal(self) ? 1 : mean * (1 + overdispersion(self) * mean);
}

static double poisson_deviance(double count, double mean)
{
    if (count == 0) {
        return mean >= 0 ? 2 * mean : NAN;
    }
    const double e = (mean - count) / count;
    return 2 * count *
           (fabs(e) < SMALL_EXCESS ? e * e * (0.5 - e / 3 + e * e / 4) : e - log(mean / count));
}

/* That of the negative binomial is written as two positive terms, which cannot cancel. */
static double deviance(const lv_noise *self, double count, double mean)
{
    if (overdispersion(self) == 0) {
        return poisson_deviance(count, mean);
    }
    const double size = 1 / self->dispersion, ratio = (count + size) / (mean + size);
    return poisson_deviance(count, mean * ratio) + poisson_deviance(size, size * ratio);
}

static double log_mass(const lv_noise *self, double count, double mean)
{
    const double power = count > 0 ? count * log(mean) - gsl_sf_lngamma(count + 1) : 0;
    if (overdispersion(self) == 0) {
        return power - mean;
    }
    const double size = 1 / self->dispersion;
    return power + gsl_sf_lngamma(count + size) - gsl_sf_lngamma(size) - count * log(size + mean) -
           size * log1p(mean / size);
}

/* These give the logarithm of the chance of a count below the limit, and its slope by the curve. */

static lv_residual normal_below(const lv_noise *self, const lv_count *count, double curve)
{
    const double deviation = sqrt(self->dispersion / count->weight);
    const double z = (on_scale(self, count->value) - curve) / deviation;
    const double log_density = -z * z / 2 - log(2 * M_PI) / 2;
    const double log_chance = z > 0           ? log1p(-erfc(z / M_SQRT2) / 2)
                              : z > -FAR_TAIL ? log(erfc(-z / M_SQRT2) / 2)
                                              : log_density - log(-z - 1 / z);
    const double hazard = z > -FAR_TAIL ? exp(log_density - log_chance) : -z - 1 / z;
    return (lv_residual){log_chance, -hazard / deviation};
}

static lv_residual individuals_below(const lv_noise *self, const lv_count *count, double mean)
{
    const double most = ceil(count->value) - 1, a = overdispersion(self);
    const double chance = a == 0 ? gsl_cdf_gamma_Q(mean, most + 1, 1)
                                 : gsl_cdf_beta_P(1 / (1 + a * mean), 1 / a, most + 1);
    const double last = log_mass(self, most, mean);
    const double log_chance = chance > LEAST_CHANCE ? log(chance) : last;
    const double slope = -exp(last - log_chance) * (1 + a * most) / (1 + a * mean);
    return (lv_residual){count->weight * log_chance, count->weight * slope};
}

static lv_residual log_chance_below(const lv_noise *self, const lv_count *count, double curve)
{
    return (is_normal(self) ? normal_below : individuals_below)(self, count, curve);
}

/* What turns minus twice a log likelihood into a sum of squares. */
static double likelihood_scale(const lv_noise *self)
{
    return (is_normal(self) ? self->dispersion : 1) / (self->unit * self->unit);
}

static lv_residual censored_residual(const lv_noise *self, const lv_count *count, double curve)
{
    const lv_residual below = log_chance_below(self, count, curve);
    if (below.value > -CERTAINTY || curve == -INFINITY) {
        return (lv_residual){0, 0};
    }
    const double root = sqrt(-2 * likelihood_scale(self) * below.value);
    return (lv_residual){root, -likelihood_scale(self) * below.slope / root};
}

/* The information is the curvature of the log likelihood; for individuals, in the log mean. */
static lv_residual censored_score(const lv_noise *self, const lv_count *count, double curve)
{
    const bool in_logs = !is_normal(self);
    const double step = CURVATURE_STEP * (in_logs ? curve : sqrt(self->dispersion));
    const double here = log_chance_below(self, count, curve).slope;
    const double above = log_chance_below(self, count, curve + step).slope;
    const double information = (here - above * (in_logs ? 1 + CURVATURE_STEP : 1)) / step;
    const double slope = sqrt(likelihood_scale(self) * information);
    return slope > 0 && isfinite(slope)
               ? (lv_residual){-likelihood_scale(self) * here / slope, slope}
               : (lv_residual){0, 0};
}

lv_residual lv_noise_score(const lv_noise *self, const lv_count *count, double curve)
{
    if (count->is_censored) {
        return censored_score(self, count, curve);
    }
    const double difference = curve - on_scale(self, count->value);
    const double variance = variance_function(self, curve);
    if (variance == 0 && difference == 0) {
        return (lv_residual){0, 0};
    }
    const double slope = sqrt(count->weight) / sqrt(variance) / self->unit;
    return (lv_residual){slope * difference, slope};
}

lv_residual lv_noise_residual(const lv_noise *self, const lv_count *count, double curve)
{
    if (count->is_censored) {
        return censored_residual(self, count, curve);
    }
    const lv_residual score = lv_noise_score(self, count, curve);
    if (is_normal(self)) {
        return score;
    }
    const double root =
        copysign(sqrt(count->weight * deviance(self, count->value, curve)), curve - count->value) /
        self->unit;
    return (lv_residual){root, root != 0 ? score.value / root * score.slope : score.slope};
}

double lv_noise_surprise(const lv_noise *self, const lv_count *count, double curve)
{
    if (count->is_censored) {
        return -2 * log_chance_below(self, count, curve).value;
    }
    if (!is_normal(self)) {
        return -2 * count->weight * log_mass(self, count->value, curve);
    }
    const double difference = curve - on_scale(self, count->value);
    return log(self->dispersion) + count->weight * difference * difference / self->dispersion - 1;
}

/* A beta variate, or a gamma one, with the variance that the loss supposes. */
static double draw_proportion(double mean, double dispersion, bool is_share, lv_random *random)
{
    if (!(mean > 0 && dispersion > 0) || (is_share && mean >= 1)) {
        return mean;
    }
    const double size = is_share ? fmax(1 / dispersion - 1, 1) : 1 / dispersion;
    const double own = lv_random_gamma(random, mean * size);
    return own == 0 ? 0
                    : own / (is_share ? own + lv_random_gamma(random, (1 - mean) * size) : size);
}

double lv_noise_draw(const lv_noise *self, double mean, double weight, bool is_share,
                     lv_random *random)
{
    const double dispersion = self->dispersion / weight, a = overdispersion(self);
    if (!isfinite(mean)) {
        return mean;
    }
    switch (self->loss) {
    case LV_LOSS_LINEAR:
        return mean + sqrt(dispersion) * lv_random_normal(random);
    case LV_LOSS_LOG:
        return mean * exp(sqrt(dispersion) * lv_random_normal(random));
    case LV_LOSS_PROPORTIONS:
        return draw_proportion(mean, dispersion, is_share, random);
    default:
        mean = fmax(mean, 0) * (a > 0 ? a * lv_random_gamma(random, 1 / a) : 1);
        return isfinite(mean) ? lv_random_poisson(random, mean) : mean;
    }
}

/* For individuals, from the posterior under Jeffreys' prior. */
double lv_noise_draw_mean(const lv_noise *self, double count, double weight, lv_random *random)
{
    if (!lv_loss_is_of_individuals(self->loss)) {
        return fabs(lv_noise_draw(self, count, weight, false, random));
    }
    const double a = overdispersion(self),
                 mean = lv_random_gamma(random, count * weight + 0.5) / weight;
    return a > 0 ? mean / (a * lv_random_gamma(random, 1 / a)) : mean;
}
