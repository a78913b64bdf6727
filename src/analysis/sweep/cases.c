#include "analysis/sweep/cases.h"

#include "base/hash.h"
#include "base/limits.h"
#include "base/names.h"
#include "numerics/random.h"

bool lv_cases_add(lv_cases *self, const lv_vary *vary, lv_error *err)
{
    if (!LV_RESERVE(&self->pool, self->varied, self->width + 1)) {
        return lv_out_of_memory(err);
    }
    self->varied[self->width++] = *vary;
    return true;
}

/* The first of the names that change together with name j. */
static size_t first_of_group(const lv_cases *self, size_t j)
{
    if (j < self->table_width) {
        return 0;
    }
    for (size_t i = 0; i < j && self->varied[j].kind == LV_VARY_RANGE; i++) {
        if (self->varied[i].kind == LV_VARY_RANGE) {
            return i;
        }
    }
    return j;
}

static bool size_ranges(lv_cases *self, lv_error *err)
{
    bool has_range = false;
    for (size_t j = 0; j < self->width; j++) {
        lv_vary *vary = &self->varied[j];
        if (vary->kind != LV_VARY_RANGE) {
            continue;
        }
        if (self->samples == 0) {
            return lv_reject(err,
                             "the range of %s has no count; add one, as in %s=%s%g:%g:100, or "
                             "draw cases from it with --sample N",
                             vary->name, vary->name, vary->logarithmic ? "log:" : "", vary->first,
                             vary->last);
        }
        vary->count = self->samples;
        has_range = true;
    }
    return has_range || self->samples == 0 ||
           lv_reject(err, "--sample needs a range without a count to draw from, as in "
                          "--vary K=1:10");
}

bool lv_cases_arrange(lv_cases *self, lv_error *err)
{
    if (!size_ranges(self, err)) {
        return false;
    }
    self->strides = LV_NEW(&self->pool, uint64_t, self->width);
    if (self->strides == NULL) {
        return lv_out_of_memory(err);
    }
    self->count = 1;
    for (size_t j = self->width; j-- > 0;) {
        if (first_of_group(self, j) != j) {
            continue;
        }
        if ((double)self->count * (double)self->varied[j].count > LV_MAX_CASES) {
            return lv_reject(err, "the combinations pass the limit of %g cases in a sweep",
                             LV_MAX_CASES);
        }
        self->strides[j] = self->count;
        self->count *= self->varied[j].count;
    }
    for (size_t j = 0; j < self->width; j++) {
        self->strides[j] = self->strides[first_of_group(self, j)];
    }
    return true;
}

void lv_cases_free(lv_cases *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_cases){0};
}

/* A random permutation of 0 to count - 1 that needs no table: a Feistel network on just enough
 * bits, applied again until the result is in range (Black and Rogaway 2002). */
static uint64_t shuffle(uint64_t index, uint64_t count, uint64_t key)
{
    const uint64_t rounds = 8;
    unsigned half = 2;
    while (UINT64_C(1) << 2 * half < count) {
        half++;
    }
    const uint64_t half_mask = (UINT64_C(1) << half) - 1;
    do {
        for (uint64_t round = 0; round < rounds; round++) {
            const uint64_t left = index >> half, right = index & half_mask;
            const uint64_t noise = lv_scramble(key + right * rounds + round);
            index = right << half | ((left + noise) & half_mask);
        }
    } while (index >= count);
    return index;
}

/* Each name's range is cut into equal strata, and each stratum holds one sample, anywhere in it
 * (McKay, Beckman and Conover 1979). */
static double sample_value(const lv_cases *self, const lv_vary *vary, uint64_t column,
                           uint64_t sample)
{
    const uint64_t key = lv_scramble(lv_scramble(self->seed) + column + 1);
    lv_random random = lv_random_start(key, sample);
    const double place = (double)shuffle(sample, self->samples, key) + lv_random_uniform(&random);
    return lv_vary_between(vary, place / (double)self->samples);
}

void lv_cases_values(const lv_cases *self, uint64_t index, double *values)
{
    index = self->subset != NULL ? self->subset[index] : index;
    uint64_t column = 0;
    for (size_t j = 0; j < self->width; j++) {
        const lv_vary *vary = &self->varied[j];
        const uint64_t place = index / self->strides[j] % vary->count;
        values[j] = vary->kind == LV_VARY_RANGE ? sample_value(self, vary, column++, place)
                                                : lv_vary_value(vary, place);
    }
}

uint64_t lv_cases_fingerprint(const lv_cases *self)
{
    uint64_t hash = LV_HASH_START;
    for (size_t j = 0; j < self->width; j++) {
        const lv_vary *vary = &self->varied[j];
        if (vary->kind == LV_VARY_LIST) {
            hash = lv_hash(hash, vary->values, vary->count * sizeof *vary->values);
        }
    }
    return hash;
}
