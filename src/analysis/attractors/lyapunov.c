/* The method of Benettin et al. (1980): tangent vectors are kept orthonormal, and the logarithms of
 * the factors taken out are averaged. The scatter between blocks of time gives the uncertainty. */
#include "analysis/attractors/lyapunov.h"

#include "analysis/attractors/invasion.h"
#include "analysis/periodic/monodromy.h"

#include <string.h>

enum {
    BLOCKS = 20,
    STEPS_BETWEEN_FACTORS = 4,
};

/* Standard errors, by which an exponent must exceed zero. */
static const double SIGNIFICANT_ERRORS = 4;
/* E-folds over the whole run that make an exponent positive. Shear alone gives only the
 * logarithm of the time. */
static const double CHAOTIC_GROWTH = 25;
static const double VOLUME_DRIFT = 1e-3; /* in e-folds over the run, for a conservative flow */

typedef struct {
    lv_linearisation *linearisation;
    const lv_asymptotic_system *asymptotic;
    size_t count; /* states in the face: the linearisation's members */
    size_t width; /* exponents */
    double block_time;
    double *growth;       /* for each block, the logarithm by which each vector grew */
    double *highs, *lows; /* for each half of the run, each state's extreme levels */
    double *early_sums;   /* each state's integral over the first half */
    uint64_t steps[BLOCKS];
    size_t slides; /* that have lasted since the first block */
    lv_extent extent;
    lv_qr qr;
} benettin;

static bool orthonormalise(benettin *self, double *growth)
{
    lv_linearisation *linearisation = self->linearisation;
    const size_t n = self->asymptotic->n;
    double *tangents = linearisation->tangent.run.tangents;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = linearisation->members[a];
        lv_monodromy_row(tangents, n, self->width, i, lv_asymptotic_unit(self->asymptotic, i),
                         linearisation->block + a * self->width);
    }
    if (!lv_qr_factor(&self->qr, linearisation->block, self->count, self->width)) {
        return false;
    }
    for (size_t k = 0; k < self->width; k++) {
        growth[k] += log(self->qr.R[k * (self->width + 1)]);
        for (size_t a = 0; a < self->count; a++) {
            const size_t i = linearisation->members[a];
            tangents[k * n + i] =
                self->qr.Q[a * self->count + k] * lv_asymptotic_unit(self->asymptotic, i);
        }
    }
    lv_integrator_refresh(&linearisation->tangent.run);
    return true;
}

static bool run_block(benettin *self, size_t block)
{
    lv_orbit *orbit = &self->linearisation->tangent;
    const lv_asymptotic_system *asymptotic = orbit->asymptotic;
    const double end = asymptotic->forcing.start + (double)(block + 1) * self->block_time;
    const size_t half = block < BLOCKS / 2 ? 0 : asymptotic->n;
    while (orbit->run.t < end) {
        if (!lv_orbit_step(orbit, end)) {
            return false;
        }
        lv_extent_add_step(&self->extent, &orbit->run);
        const size_t slides = orbit->run.rhs.piece.slide_count;
        self->slides = block == 0 || slides < self->slides ? slides : self->slides;
        for (size_t i = 0; i < asymptotic->n; i++) {
            const double level = lv_asymptotic_level(asymptotic, i, orbit->y[i]);
            self->highs[half + i] = fmax(self->highs[half + i], level);
            self->lows[half + i] = fmin(self->lows[half + i], level);
        }
        const bool is_due =
            ++self->steps[block] % STEPS_BETWEEN_FACTORS == 0 || orbit->run.t >= end;
        if (is_due && self->width > 0 &&
            !orthonormalise(self, self->growth + block * self->width)) {
            return false;
        }
    }
    return true;
}

/* No state is fading or swelling, and the orbit has not slowed down as it would by a saddle. */
static bool is_stationary(const benettin *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double *early = self->highs;
    const double *late = self->highs + asymptotic->n;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const lv_extent *extent = &self->extent;
        const double trend = fabs(extent->integral[i] - 2 * self->early_sums[i]) / extent->duration;
        const double range =
            extent->max[i] - extent->min[i] + 100 * LV_RTOL_AVERAGE * fabs(extent->max[i]);
        if (fabs(late[i] - early[i]) > 1 || trend > range / 20) {
            return false;
        }
    }
    for (size_t block = 1; block < BLOCKS; block++) {
        if (4 * self->steps[block] < self->steps[0]) {
            return false;
        }
    }
    return true;
}

/* On a torus the troughs keep their depth. A slow spiral, in or out, has the same exponents, and
 * near a heteroclinic cycle the same peaks and means too. */
static bool keeps_its_troughs(const benettin *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->linearisation->members[a];
        const double change = fabs(self->lows[asymptotic->n + i] - self->lows[i]);
        if (asymptotic->model->per_capita[i] &&
            change > (self->highs[i] - self->lows[i]) / 50 + 100 * LV_RTOL_AVERAGE) {
            return false;
        }
    }
    return true;
}

static double mean_rate(const benettin *self, size_t k, size_t first_block)
{
    double sum = 0;
    for (size_t block = first_block; block < BLOCKS; block++) {
        sum += self->growth[block * self->width + k];
    }
    return sum / (double)(BLOCKS - first_block) / self->block_time;
}

/* A slide wipes out any disturbance across its threshold. If it never ends, the rate found for that
 * direction is only that of the rounding. */
static void erase_slides(benettin *self)
{
    for (size_t s = 0; s < self->slides && self->width == self->count; s++) {
        size_t fastest = s;
        for (size_t k = s + 1; k < self->width; k++) {
            fastest = mean_rate(self, k, 1) < mean_rate(self, fastest, 1) ? k : fastest;
        }
        for (double *block = self->growth; block < self->growth + BLOCKS * self->width;
             block += self->width) {
            block[fastest] = block[s];
            block[s] = -INFINITY;
        }
    }
}

/* The first block, in which the vectors find their directions, is left out. */
static void estimate(const benettin *self, double *exponents, double *errors)
{
    const double blocks = BLOCKS - 1;
    for (size_t k = 0; k < self->width; k++) {
        const double mean = mean_rate(self, k, 1);
        double squares = 0;
        for (size_t block = 1; block < BLOCKS; block++) {
            const double deviation =
                self->growth[block * self->width + k] / self->block_time - mean;
            squares += deviation * deviation;
        }
        size_t place = k;
        for (; place > 0 && exponents[place - 1] < mean; place--) {
            exponents[place] = exponents[place - 1];
            errors[place] = errors[place - 1];
        }
        exponents[place] = mean;
        errors[place] = mean == -INFINITY ? 0 : sqrt(squares / (blocks - 1) / blocks);
    }
}

/* The rate at which a stand-in model shrinks volumes towards its level set, if there is one. */
static double pull_contraction(const benettin *self)
{
    const lv_level_set *level_set = &self->linearisation->asymptotic->level_set;
    double rate = 0;
    for (size_t k = 0; k < level_set->totals.count; k++) {
        rate += lv_level_set_decay(level_set, self->linearisation->tangent.run.x, k, k);
    }
    return rate;
}

/* Where volumes are kept nothing attracts, whether the orbit is regular or chaotic. */
static bool keeps_volume(const benettin *self, const double *exponents)
{
    const double duration = (BLOCKS - 1) * self->block_time;
    const double pulled = pull_contraction(self) * duration;
    double volume = 0;
    for (size_t k = 0; k < self->width; k++) {
        volume += exponents[k] * duration;
    }
    return self->width == self->count &&
           fabs(volume + pulled) < VOLUME_DRIFT + LV_RTOL_AVERAGE * pulled;
}

/* LV_ATTRACTOR_KINDS if the orbit is on its way to something simpler. */
static lv_attractor_kind kind_of(const benettin *self, const double *exponents,
                                 const double *errors)
{
    const double duration = (BLOCKS - 1) * self->block_time;
    const double zero = CHAOTIC_GROWTH / duration;
    if (exponents[0] > zero) {
        const bool lasts = mean_rate(self, 0, BLOCKS - 2) > exponents[0] / 5;
        const bool is_sure = exponents[0] > SIGNIFICANT_ERRORS * errors[0];
        return lasts && is_sure ? LV_ATTRACTOR_CHAOS : LV_ATTRACTOR_KINDS;
    }
    size_t zeros = 0;
    for (size_t k = 0; k < self->width; k++) {
        zeros += exponents[k] > -zero;
    }
    /* A torus has two directions of its own, of which forcing supplies one or both. */
    static const size_t needed[] = {
        [LV_FORCING_NONE] = 2, [LV_FORCING_PERIODIC] = 1, [LV_FORCING_QUASI_PERIODIC] = 0};
    return zeros >= needed[self->asymptotic->forcing.kind] && keeps_its_troughs(self)
               ? LV_ATTRACTOR_QUASI_PERIODIC
               : LV_ATTRACTOR_KINDS;
}

static bool run_blocks(benettin *self, const double *y)
{
    lv_linearisation *linearisation = self->linearisation;
    for (size_t i = 0; i < 2 * self->asymptotic->n; i++) {
        self->highs[i] = -INFINITY;
        self->lows[i] = INFINITY;
    }
    bool ok = lv_orbit_start_along(&linearisation->tangent, y,
                                   lv_asymptotic_is_autonomous(self->asymptotic) ? LV_RTOL_AVERAGE
                                                                                 : LV_RTOL_FOLLOW,
                                   linearisation->members, self->width);
    for (size_t block = 0; block < BLOCKS && ok; block++) {
        ok = run_block(self, block);
        if (block + 1 == BLOCKS / 4) { /* the way to the attractor is no part of its range */
            lv_extent_forget_range(&self->extent);
        }
        if (block + 1 == BLOCKS / 2) {
            memcpy(self->early_sums, self->extent.integral,
                   self->asymptotic->n * sizeof *self->early_sums);
        }
    }
    return ok;
}

static bool describe(lv_linearisation *linearisation, const double *y, double duration,
                     bool is_chaotic, lv_pool *pool, lv_attractor *attractor)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const size_t n = asymptotic->n;
    bool *present = LV_NEW(pool, bool, n);
    double *state = LV_NEW(pool, double, n);
    double *invasion = LV_NEW(pool, double, n);
    double *exponents = LV_NEW(pool, double, n);
    double *errors = LV_NEW(pool, double, n);
    benettin all = {
        .linearisation = linearisation,
        .asymptotic = asymptotic,
        .block_time = duration / BLOCKS,
        .growth = LV_NEW(pool, double, BLOCKS * linearisation->tangent.width),
        .highs = LV_NEW(pool, double, 2 * n),
        .lows = LV_NEW(pool, double, 2 * n),
        .early_sums = LV_NEW(pool, double, n),
        .extent = lv_extent_make(pool, n, NULL, 1),
        .qr = lv_qr_make(pool, n, linearisation->tangent.width),
    };
    if (pool->failed) {
        return false;
    }
    if (!lv_asymptotic_is_autonomous(asymptotic)) {
        all.block_time =
            asymptotic->forcing.period * ceil(all.block_time / asymptotic->forcing.period);
    }
    lv_linearisation_face(linearisation, y, present);
    all.count = lv_linearisation_choose(linearisation, present);
    all.width = all.count < linearisation->tangent.width ? all.count : linearisation->tangent.width;
    if (!run_blocks(&all, y) || !(is_chaotic || is_stationary(&all))) {
        return false;
    }
    erase_slides(&all);
    estimate(&all, exponents, errors);
    *attractor = lv_attractor_make(all.count == 0                  ? LV_ATTRACTOR_EQUILIBRIUM
                                   : keeps_volume(&all, exponents) ? LV_ATTRACTOR_NEUTRAL_CYCLE
                                   : is_chaotic                    ? LV_ATTRACTOR_CHAOS
                                                : kind_of(&all, exponents, errors),
                                   present);
    lv_orbit_give_extent(&linearisation->tangent, &all.extent, present, attractor);
    attractor->state = memcpy(state, linearisation->tangent.run.x, n * sizeof *state);
    attractor->lyapunov = exponents;
    attractor->lyapunov_error = errors;
    attractor->lyapunov_count = all.width;
    attractor->invasion = invasion;
    return attractor->kind != LV_ATTRACTOR_KINDS &&
           lv_invasion_on_orbit(linearisation, &linearisation->tangent, y, all.extent.duration,
                                present, invasion);
}

bool lv_lyapunov_describe(lv_linearisation *linearisation, const double *y, double duration,
                          lv_pool *pool, lv_attractor *attractor)
{
    return describe(linearisation, y, duration, false, pool, attractor);
}

bool lv_lyapunov_describe_chaos(lv_linearisation *linearisation, const double *y, double duration,
                                lv_pool *pool, lv_attractor *attractor)
{
    return describe(linearisation, y, duration, true, pool, attractor);
}
