#include "analysis/equilibria/spectrum.h"

#include "numerics/random.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SPLIT = 64, /* the bits in a set of rows */
    DISTURBANCES = 6
};

static const double wide_spread = 1e5; /* between the largest eigenvalue and the smallest */

lv_spectrum lv_spectrum_make(lv_pool *pool, size_t capacity)
{
    return (lv_spectrum){
        .eigen = lv_eigen_make(pool, capacity),
        .lu = lv_lu_make(pool, capacity),
        .block = LV_NEW(pool, double, (capacity * capacity)),
        .disturbed = LV_NEW(pool, double, (capacity * capacity)),
        .inverse = LV_NEW(pool, double, (capacity * capacity)),
        .others = LV_NEW(pool, lv_complex, capacity),
        .reciprocals = LV_NEW(pool, lv_complex, capacity),
        .doubts = LV_NEW(pool, lv_complex, capacity),
        .members = LV_NEW(pool, size_t, capacity),
    };
}

/* The QR iteration errs by a fraction of the largest eigenvalue. When rates differ widely, the
 * small ones are better found as the large ones of the inverse. */
static void refine_small(lv_spectrum *self, const double *A, size_t n, lv_complex *values)
{
    lv_complex *inverted = self->reciprocals;
    if (!lv_lu_factor(&self->lu, A, n)) {
        return;
    }
    lv_lu_invert(&self->lu, self->inverse);
    if (!lv_eigen_values(&self->eigen, self->inverse, n, inverted)) {
        return;
    }
    lv_eigen_sort_by_modulus(values, n);
    lv_eigen_sort_by_modulus(inverted, n);
    const double divide =
        sqrt(lv_complex_modulus(inverted[0])) / sqrt(lv_complex_modulus(values[0]));
    size_t small = 0;
    while (small + 1 < n && lv_complex_modulus(inverted[small]) > divide) {
        small++;
    }
    if (small > 0 && values[n - small - 1].im > 0) {
        return; /* a conjugate pair would be parted */
    }
    for (size_t k = 0; k < small; k++) {
        const double size = lv_complex_modulus(inverted[k]);
        values[n - 1 - k] =
            (lv_complex){inverted[k].re / size / size, inverted[k].im / size / size};
    }
}

static bool eigenvalues(lv_spectrum *self, const double *A, size_t n, lv_complex *values)
{
    if (!lv_eigen_values(&self->eigen, A, n, values)) {
        return false;
    }
    double least = INFINITY, most = 0;
    for (size_t k = 0; k < n; k++) {
        const double size = fabs(values[k].re) + fabs(values[k].im);
        least = size < least ? size : least;
        most = size > most ? size : most;
    }
    if (n > 2 && most > wide_spread * (double)n * least) {
        refine_small(self, A, n, values);
    }
    return true;
}

/* Records how far each eigenvalue is from the nearest of the disturbed ones: in its real part, and
 * in all. Those of a conjugate pair get the same doubts. */
static void record_movement(lv_spectrum *self, size_t n, const lv_complex *values)
{
    for (size_t k = 0; k < n; k++) {
        lv_complex nearest = {INFINITY, 0};
        for (size_t j = 0; j < n; j++) {
            const lv_complex move = {self->others[j].re - values[k].re,
                                     fabs(self->others[j].im) - fabs(values[k].im)};
            nearest = lv_complex_modulus(move) < lv_complex_modulus(nearest) ? move : nearest;
        }
        self->doubts[k].re = fmax(self->doubts[k].re, fabs(nearest.re));
        self->doubts[k].im = fmax(self->doubts[k].im, lv_complex_modulus(nearest));
    }
}

/* Disturbing the matrix by its noise and watching the eigenvalues move takes in what a bound from
 * norms cannot: rates of any spread, repeated eigenvalues, and the iteration's own rounding. The
 * first disturbance is of the diagonal alone, which is sure to move the real parts. */
static void clear_noise(lv_spectrum *self, const double *noise, size_t stride, size_t n,
                        lv_complex *values)
{
    lv_random random = lv_random_start(0, 0);
    memset(self->doubts, 0, n * sizeof *self->doubts);
    for (size_t trial = 0; trial < (n <= MOST_SPLIT ? DISTURBANCES : 2); trial++) {
        for (size_t a = 0; a < n; a++) {
            for (size_t b = 0; b < n; b++) {
                const double share = trial == 0 ? a == b : 4 * lv_random_uniform(&random) - 2;
                self->disturbed[a * n + b] =
                    self->block[a * n + b] +
                    share * noise[self->members[a] * stride + self->members[b]];
            }
        }
        if (eigenvalues(self, self->disturbed, n, self->others)) {
            record_movement(self, n, values);
        }
    }
    for (size_t k = 0; k < n; k++) {
        values[k].re = fabs(values[k].re) <= self->doubts[k].re ? 0 : values[k].re;
        values[k].im = fabs(values[k].im) <= self->doubts[k].im ? 0 : values[k].im;
    }
}

/* The eigenvalues of the block of J on the first `count` members. */
static void find_block(lv_spectrum *self, const double *J, const double *noise, size_t n,
                       size_t count, lv_complex *values)
{
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count; b++) {
            self->block[a * count + b] = J[self->members[a] * n + self->members[b]];
        }
    }
    if (!eigenvalues(self, self->block, count, values)) {
        for (size_t k = 0; k < count; k++) {
            values[k] = count == 1 ? (lv_complex){self->block[0], 0} : (lv_complex){NAN, NAN};
        }
    } else if (noise != NULL) {
        clear_noise(self, noise, n, count, values);
    }
}

/* Bit j of reach[i] says that a chain of effects leads from j to i (Warshall's algorithm). */
static void find_reach(const double *J, size_t n, uint64_t *reach)
{
    for (size_t i = 0; i < n; i++) {
        reach[i] = (uint64_t)1 << i;
        for (size_t j = 0; j < n; j++) {
            reach[i] |= (uint64_t)(J[i * n + j] != 0) << j;
        }
    }
    for (size_t k = 0; k < n; k++) {
        for (size_t i = 0; i < n; i++) {
            reach[i] |= (reach[i] >> k & 1) != 0 ? reach[k] : 0;
        }
    }
}

/* States that all affect one another form a block with eigenvalues of its own. Taking the blocks
 * apart keeps a chain of stages, whose eigenvalues are as sensitive as can be, exact. */
void lv_spectrum_find(lv_spectrum *self, const double *J, const double *noise, size_t n,
                      lv_complex *values)
{
    uint64_t reach[MOST_SPLIT];
    if (n > MOST_SPLIT) {
        for (size_t i = 0; i < n; i++) {
            self->members[i] = i;
        }
        find_block(self, J, noise, n, n, values);
        return;
    }
    find_reach(J, n, reach);
    uint64_t done = 0;
    for (size_t first = 0; first < n; first++) {
        size_t count = 0;
        for (size_t i = first; i < n; i++) {
            if ((done >> i & 1) == 0 && reach[i] == reach[first]) {
                self->members[count++] = i;
                done |= (uint64_t)1 << i;
            }
        }
        if (count > 0) {
            find_block(self, J, noise, n, count, values);
        }
        values += count;
    }
}
