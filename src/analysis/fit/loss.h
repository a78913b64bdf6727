/* How counts scatter about their curve. Every loss is made a sum of squares: a residual is the
 * signed root of a count's deviance (McCullagh and Nelder 1989, section 2.4).
 *
 * Under a log loss, a `curve` here is the logarithm; under one of proportions, it is the share. */
#ifndef LV_ANALYSIS_FIT_LOSS_H
#define LV_ANALYSIS_FIT_LOSS_H

#include "model/uncertainty.h"
#include "numerics/random.h"

/* A count, made ready. */
typedef struct {
    double t;
    size_t state;
    double value;  /* or the limit that it is below */
    double weight; /* on its squared residual */
    bool is_censored;
} lv_count;

typedef struct {
    lv_loss loss;
    double dispersion; /* as in lv_uncertainty */
    double unit;       /* that residuals are divided by, so that they are near 1 or less */
} lv_noise;

typedef struct {
    double value; /* positive where the curve is above the count */
    double slope; /* by the curve */
} lv_residual;

static inline bool lv_loss_is_of_individuals(lv_loss loss)
{
    return loss == LV_LOSS_POISSON || loss == LV_LOSS_NEGATIVE_BINOMIAL;
}

/* Divides the counts of the n states, which are in order, by their total at each time. Those with
 * no total, or with no other species beside them, are left with no weight. */
void lv_counts_make_shares(lv_count *counts, size_t count, size_t n);

lv_residual lv_noise_residual(const lv_noise *self, const lv_count *count, double curve);

/* Pearson's residual, for standard errors. Its product with its slope is that of the one above, and
 * the square of its slope is the information in the count. */
lv_residual lv_noise_score(const lv_noise *self, const lv_count *count, double curve);

/* Minus twice the log likelihood of a count; for normal errors, less a constant. It is not for
 * proportions. */
double lv_noise_surprise(const lv_noise *self, const lv_count *count, double curve);

/* A mean that could have given a count, which is above zero. */
double lv_noise_draw_mean(const lv_noise *self, double count, double weight, lv_random *random);

/* A new count about a mean, which is no logarithm. A `share` is one that cannot pass 1. */
double lv_noise_draw(const lv_noise *self, double mean, double weight, bool is_share,
                     lv_random *random);

#endif
