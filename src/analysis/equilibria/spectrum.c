#include "analysis/equilibria/spectrum.h"

#include "numerics/random.h"

#include <math.h>
#include <string.h>

enum {
    MAX_SMALL = 64, /* rows; a larger matrix is taken whole, and perturbed only twice */
    PERTURBATIONS = 6
};

/* The ratio of the largest eigenvalue to the smallest, for each row, past which the QR iteration
 * has lost five digits of the smallest. */
static const double WIDE_SPREAD = 1e5;

lv_spectrum lv_spectrum_make(lv_pool *pool, size_t capacity)
{
    return (lv_spectrum){
        .eigen = lv_eigen_make(pool, capacity),
        .lu = lv_lu_make(pool, capacity),
        .block = LV_NEW(pool, double, (capacity * capacity)),
        .perturbed = LV_NEW(pool, double, (capacity * capacity)),
        .inverse = LV_NEW(pool, double, (capacity * capacity)),
        .perturbed_values = LV_NEW(pool, lv_complex, capacity),
        .reciprocals = LV_NEW(pool, lv_complex, capacity),
        .errors = LV_NEW(pool, lv_complex, capacity),
        .graph = lv_digraph_make(pool, capacity),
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
    if (n > 2 && most > WIDE_SPREAD * (double)n * least) {
        refine_small(self, A, n, values);
    }
    return true;
}

/* Records how far each eigenvalue is from the nearest of the perturbed ones: in its real part, and
 * in all. Those of a conjugate pair get the same errors. */
static void record_errors(lv_spectrum *self, size_t n, const lv_complex *values)
{
    for (size_t k = 0; k < n; k++) {
        lv_complex nearest = {INFINITY, 0};
        for (size_t j = 0; j < n; j++) {
            const lv_complex move = {self->perturbed_values[j].re - values[k].re,
                                     fabs(self->perturbed_values[j].im) - fabs(values[k].im)};
            nearest = lv_complex_modulus(move) < lv_complex_modulus(nearest) ? move : nearest;
        }
        self->errors[k].re = fmax(self->errors[k].re, fabs(nearest.re));
        self->errors[k].im = fmax(self->errors[k].im, lv_complex_modulus(nearest));
    }
}

/* Perturbing the matrix by its noise and watching the eigenvalues move takes in what a bound from
 * norms cannot: rates of any spread, repeated eigenvalues, and the iteration's own rounding. The
 * first perturbation is of the diagonal alone, which is sure to move the real parts. */
static void clear_noise(lv_spectrum *self, const double *noise, size_t stride, size_t n,
                        lv_complex *values)
{
    lv_random random = lv_random_start(0, 0);
    memset(self->errors, 0, n * sizeof *self->errors);
    for (size_t trial = 0; trial < (n <= MAX_SMALL ? PERTURBATIONS : 2); trial++) {
        for (size_t a = 0; a < n; a++) {
            for (size_t b = 0; b < n; b++) {
                const double share = trial == 0 ? a == b : 4 * lv_random_uniform(&random) - 2;
                self->perturbed[a * n + b] =
                    self->block[a * n + b] +
                    share * noise[self->members[a] * stride + self->members[b]];
            }
        }
        if (eigenvalues(self, self->perturbed, n, self->perturbed_values)) {
            record_errors(self, n, values);
        }
    }
    for (size_t k = 0; k < n; k++) {
        values[k].re = fabs(values[k].re) <= self->errors[k].re ? 0 : values[k].re;
        values[k].im = fabs(values[k].im) <= self->errors[k].im ? 0 : values[k].im;
    }
}

/* The eigenvalues of the block of J on the first `count` members. */
static void find_block(lv_spectrum *self, const double *J, const double *noise, size_t n,
                       size_t count, lv_complex *values)
{
    lv_submatrix(J, n, self->members, count, self->block);
    if (!eigenvalues(self, self->block, count, values)) {
        for (size_t k = 0; k < count; k++) {
            values[k] = count == 1 ? (lv_complex){self->block[0], 0} : (lv_complex){NAN, NAN};
        }
    } else if (noise != NULL) {
        clear_noise(self, noise, n, count, values);
    }
}

/* States that all affect one another form a block with eigenvalues of its own. Taking the blocks
 * apart keeps a chain of stages, whose eigenvalues are as sensitive as can be, exact. */
void lv_spectrum_find(lv_spectrum *self, const double *J, const double *noise, size_t n,
                      lv_complex *values)
{
    if (n > MAX_SMALL) {
        for (size_t i = 0; i < n; i++) {
            self->members[i] = i;
        }
        find_block(self, J, noise, n, n, values);
        return;
    }
    lv_digraph_set_jacobian(&self->graph, J, n);
    lv_digraph_find_components(&self->graph);
    for (size_t i = 0; i < n; i++) {
        if (self->graph.first[i] == i) {
            const size_t count = lv_digraph_component(&self->graph, i, self->members);
            find_block(self, J, noise, n, count, values);
            values += count;
        }
    }
}
