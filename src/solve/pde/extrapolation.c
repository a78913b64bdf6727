#include "solve/pde/extrapolation.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* The grid has a far larger error of its own, so solver.rtol is eased by this much; but not for a
 * uniform start, where it has none. */
static const double EASING = 100;
static const double FINEST_RTOL = 1e-12; /* extrapolation magnifies rounding to about this */

/* A density is held to the relative tolerance down to this share of its peak. */
static const double SHARE_OF_PEAK = 1e-3;

/* An extrapolated density whose error is more than this share of it is noise. */
static const double NOISY_ERROR = 0.1;

/* A state that is being fed from nothing has no peak of its own yet: it takes this share of the
 * largest. */
static const double SHARE_WHILE_FED = 1e-6;

/* Where a harvest empties cells one after another, each is a kink in time and no order is high. The
 * state is then held only to this share of its peak. */
static const double KINK_TOLERANCE = 1e-5;

/* A cell is on a threshold if it is within this many tolerances of it. */
static const double SLIDING_ERROR = 10;

lv_extrapolation lv_extrapolation_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system)
{
    const double rtol = fmax(system->solver.rtol, FINEST_RTOL);
    const double easing = habitat->model->space.introduction_count > 0 ? EASING : 1;
    lv_extrapolation self = {.habitat = habitat,
                             .reaction = lv_reaction_step_make(pool, habitat, system),
                             .diffusion = lv_diffusion_make(pool, habitat),
                             .rtol = fmax(rtol, fmin(easing * rtol, KINK_TOLERANCE)),
                             .atol = system->solver.atol,
                             .overlooked = LV_NEW(pool, double, habitat->n)};
    self.rough_tolerance = easing > 1 ? sqrt(rtol) : 0;
    self.slides = lv_cell_slides_make(pool, habitat, system,
                                      SLIDING_ERROR * fmax(self.rtol, self.rough_tolerance));
    for (size_t j = 0; j < LV_HIGHEST_ORDER; j++) {
        self.estimates[j] = lv_habitat_profile(habitat, pool);
    }
    return self;
}

/* The weight of the estimate in j parts, when those in `first` to `last` parts are extrapolated:
 * Lagrange's, for a polynomial in 1/j at 0. */
static double weight(size_t j, size_t first, size_t last)
{
    double w = j >= first && j <= last;
    for (size_t i = first; i <= last; i++) {
        w *= i == j ? 1 : (double)j / ((double)j - (double)i);
    }
    return w;
}

/* For each estimate but the finest, its weight in the result and in the two errors. */
typedef struct {
    size_t count;
    double result[LV_HIGHEST_ORDER], error[LV_HIGHEST_ORDER], lower_error[LV_HIGHEST_ORDER];
} weights;

static weights weights_for(size_t order)
{
    weights w = {.count = order - 1};
    for (size_t j = 1; j < order; j++) {
        w.result[j - 1] = weight(j, 1, order);
        w.error[j - 1] = weight(j, 1, order) - weight(j, 2, order);
        w.lower_error[j - 1] = weight(j, 1, order - 1) - weight(j, 2, order - 1);
    }
    return w;
}

typedef struct {
    double correction[LV_BLOCK], error[LV_BLOCK], lower_error[LV_BLOCK];
} block_sums;

/* The sums are of differences from the finest estimate, so a steady state is kept exactly. */
static void sum_block(const lv_extrapolation *self, const weights *w, size_t at,
                      block_sums *restrict sums)
{
    const double *finest = self->estimates[w->count] + at;
    memset(sums, 0, sizeof *sums);
    for (size_t j = 0; j < w->count; j++) {
        const double *estimate = self->estimates[j] + at;
        for (size_t k = 0; k < LV_BLOCK; k++) {
            const double difference = estimate[k] - finest[k];
            sums->correction[k] += w->result[j] * difference;
            sums->error[k] += w->error[j] * difference;
            sums->lower_error[k] += w->lower_error[j] * difference;
        }
    }
}

static double absolute_tolerance(const lv_extrapolation *self, const double *peaks, size_t state)
{
    const lv_habitat *habitat = self->habitat;
    double peak = peaks[state];
    if (!habitat->model->per_capita[state]) {
        peak = fmax(peak, SHARE_WHILE_FED * lv_largest_magnitude(peaks, habitat->n));
    }
    const double usual = isnan(self->atol) ? self->rtol * SHARE_OF_PEAK * peak : self->atol;
    const bool is_rough = self->is_stirred || self->reaction.crossings.is_active;
    const double kinked = peak * fmax(self->reaction.exhausted[state] ? KINK_TOLERANCE : 0,
                                      is_rough ? self->rough_tolerance : 0);
    const double rounding =
        habitat->model->is_piecewise ? self->reaction.crossings.roundings[state] : 0;
    return fmax(fmax(fmax(usual, rounding), kinked),
                1 / SHARE_OF_PEAK * LV_LEAST_DENSITY / self->rtol);
}

/* Forcing that begins to feed a state from nothing gives it no peak to be measured by. It can be
 * known no better than it changes within the rounding of t. */
static double onset_tolerance(const lv_extrapolation *self, size_t order, double t, double h,
                              const double *peaks, size_t state)
{
    const lv_habitat *habitat = self->habitat;
    if (!habitat->model->is_forced || habitat->model->per_capita[state]) {
        return 0;
    }
    const double *finest = self->estimates[order - 1] + state * habitat->stride;
    const double rise = lv_largest_magnitude(finest, habitat->cells) - peaks[state];
    return LV_TIME_ROUNDING * fabs(t) * rise / h;
}

/* Far out in a tail the estimates differ by orders of magnitude, and their extrapolation is noise
 * of either sign. There the finest is kept: it is never negative, and falls off most steeply. */
static void combine(const lv_extrapolation *self, const weights *w, size_t state, double atol,
                    double *to, lv_step_errors *errors)
{
    const lv_habitat *habitat = self->habitat;
    const bool is_signed = habitat->model->is_signed[state];
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        const size_t at = state * habitat->stride + first;
        const double *finest = self->estimates[w->count] + at;
        block_sums sums;
        sum_block(self, w, at, &sums);
        for (size_t k = 0; k < LV_BLOCK && first + k < habitat->cells; k++) {
            const double value = finest[k] + sums.correction[k];
            const bool is_noise = !is_signed && !(fabs(sums.error[k]) < NOISY_ERROR * value);
            const double kept = is_noise ? finest[k] : value;
            to[at + k] = (is_signed ? fabs(kept) : kept) < LV_LEAST_DENSITY ? 0 : kept;
            const double tolerance = atol + self->rtol * fabs(finest[k]);
            const double error = fabs(sums.error[k]);
            if (!(error <= errors->error * tolerance) || !isfinite(value)) {
                errors->error = isfinite(value + error) ? error / tolerance : INFINITY;
                errors->worst = state;
            }
            if (fabs(sums.lower_error[k]) > errors->lower_error * tolerance) {
                errors->lower_error = fabs(sums.lower_error[k]) / tolerance;
            }
        }
    }
}

/* Extrapolation assumes a smooth path. In a cell that has switched, it is trusted no further than
 * the finest estimate. */
static double error_of_switching(const lv_extrapolation *self, size_t order, size_t state,
                                 double atol, const double *to)
{
    const lv_habitat *habitat = self->habitat;
    const double *finest = self->estimates[order - 1] + state * habitat->stride,
                 *u = to + state * habitat->stride;
    double error = 0;
    for (size_t c = 0; c < habitat->cells; c++) {
        if (self->reaction.crossings.has_switched[c]) {
            error = fmax(error, fabs(u[c] - finest[c]) / (atol + self->rtol * fabs(finest[c])));
        }
    }
    return error;
}

/* No Euler step sees a slide end in the last part of a step. As with kinks, the first and last
 * cells stand for the regions where that happens all at once. */
static void find_slide_releases(lv_extrapolation *self, size_t order, double t, double h,
                                const double *peaks, const double *to)
{
    const size_t cells[] = {0, self->habitat->cells - 1};
    const double end = fmax(t, t + h - LV_TIME_ROUNDING * fabs(t + h));
    memset(self->overlooked, 0, self->habitat->n * sizeof *self->overlooked);
    for (size_t c = 0; c < LV_COUNT(cells); c++) {
        if (self->reaction.crossings.slides[cells[c]] > 0) {
            lv_cell_slides_load(&self->slides, end, to, peaks, cells[c]);
            lv_cell_slides_releases(&self->slides, h / (double)order, self->overlooked);
        }
    }
}

static void review_thresholds(lv_extrapolation *self, size_t order, double t, double h,
                              const double *from, const double *peaks, const double *to,
                              lv_step_errors *errors)
{
    lv_crossings_review(&self->reaction.crossings, self->reaction.system->values, t, h, from, to);
    find_slide_releases(self, order, t, h, peaks, to);
    for (size_t i = 0; self->reaction.crossings.is_active && i < self->habitat->n; i++) {
        const double atol = absolute_tolerance(self, peaks, i);
        const double error = fmax(error_of_switching(self, order, i, atol, to),
                                  self->overlooked[i] / (atol + self->rtol * peaks[i]));
        errors->worst = error > errors->error ? i : errors->worst;
        errors->error = fmax(errors->error, error);
        errors->lower_error = fmax(errors->lower_error, error);
    }
}

lv_step_errors lv_extrapolation_step(lv_extrapolation *self, size_t order, double t, double h,
                                     const double *from, const double *peaks, double *to)
{
    const bool is_piecewise = self->habitat->model->is_piecewise;
    if (is_piecewise) {
        lv_crossings_begin(&self->reaction.crossings);
    }
    for (size_t parts = 1; parts <= order; parts++) {
        const double part = h / (double)parts;
        double *estimate = self->estimates[parts - 1];
        lv_reaction_step_factor(&self->reaction, part);
        lv_diffusion_factor(&self->diffusion, part);
        for (size_t k = 0; k < parts; k++) {
            lv_reaction_step_take(&self->reaction, t + (double)k * part, part,
                                  k == 0 ? from : estimate, estimate);
            lv_diffusion_step(&self->diffusion, estimate);
        }
    }
    lv_reaction_step_releases(&self->reaction, t, h, self->estimates[order - 1], self->overlooked);
    const weights w = weights_for(order);
    lv_step_errors errors = {0};
    for (size_t i = 0; i < self->habitat->n; i++) {
        const double atol =
            fmax(absolute_tolerance(self, peaks, i), onset_tolerance(self, order, t, h, peaks, i));
        combine(self, &w, i, atol, to, &errors);
        if (self->overlooked[i] > errors.error * atol) {
            errors.error = self->overlooked[i] / atol;
            errors.worst = i;
        }
    }
    if (is_piecewise) {
        review_thresholds(self, order, t, h, from, peaks, to, &errors);
    }
    return errors;
}
