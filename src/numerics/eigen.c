/* The eigenvalue half of numerics/linalg.h. */
#include "numerics/linalg.h"

#include "numerics/francis.h"
#include "numerics/sort.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* GSL's QR iteration stalls on a few structured matrices. Adding a multiple of the identity, in
 * units of the largest balanced entry, breaks the symmetry that causes it. */
static const double shifts[] = {0, 0.37, -0.83};
enum {
    ATTEMPTS = sizeof shifts / sizeof shifts[0]
};

lv_eigen lv_eigen_make(lv_pool *pool, size_t capacity)
{
    return (lv_eigen){
        .matrix = LV_NEW(pool, double, (capacity * capacity)),
        .work = LV_NEW(pool, double, 2 * capacity),
    };
}

static int compare_eigenvalues(const void *first, const void *second)
{
    const lv_complex *a = first, *b = second;
    if (isnan(a->re) || isnan(b->re)) {
        return (isnan(a->re) != 0) - (isnan(b->re) != 0);
    }
    if (a->re != b->re) {
        return a->re > b->re ? -1 : 1;
    }
    if (fabs(a->im) != fabs(b->im)) {
        return fabs(a->im) > fabs(b->im) ? -1 : 1;
    }
    return (a->im < b->im) - (a->im > b->im);
}

void lv_eigen_sort(lv_complex *values, size_t n)
{
    qsort(values, n, sizeof *values, compare_eigenvalues);
}

double lv_complex_modulus(lv_complex z)
{
    return z.im == 0 ? fabs(z.re) : hypot(z.re, z.im);
}

static int compare_moduli(const void *first, const void *second)
{
    const double a = lv_complex_modulus(*(const lv_complex *)first);
    const double b = lv_complex_modulus(*(const lv_complex *)second);
    return a > b ? -1 : a < b ? 1 : compare_eigenvalues(first, second);
}

void lv_eigen_sort_by_modulus(lv_complex *values, size_t n)
{
    qsort(values, n, sizeof *values, compare_moduli);
}

/* Loads the workspace with A plus a shift, which is returned. */
static double load_shifted(lv_eigen *self, const double *A, size_t n, size_t attempt)
{
    double size = 0;
    for (size_t i = 0; i < n && attempt > 0; i++) {
        for (size_t j = 0; j <= i; j++) {
            size = fmax(size, sqrt(fabs(A[i * n + j])) * sqrt(fabs(A[j * n + i])));
        }
    }
    const double shift = shifts[attempt] * (size > 0 ? size : 1);
    memcpy(self->matrix, A, n * n * sizeof *A);
    for (size_t i = 0; i < n; i++) {
        self->matrix[i * n + i] += shift;
    }
    return shift;
}

static bool francis_values(lv_eigen *self, const double *A, size_t n, lv_complex *values)
{
    memcpy(self->matrix, A, n * n * sizeof *A);
    gsl_matrix_view matrix = gsl_matrix_view_array(self->matrix, n, n);
    gsl_vector_view scales = gsl_vector_view_array(self->work, n);
    if (gsl_linalg_balance_matrix(&matrix.matrix, &scales.vector) != GSL_SUCCESS) {
        return false;
    }
    const double unit = lv_power_of_two_near(lv_largest_magnitude(self->matrix, n * n));
    for (size_t k = 0; k < n * n; k++) {
        self->matrix[k] /= unit;
    }
    if (!lv_francis(self->matrix, n, self->work, values)) {
        return false;
    }
    for (size_t k = 0; k < n; k++) {
        values[k] = (lv_complex){values[k].re * unit, values[k].im * unit};
    }
    return lv_all_finite((const double *)values, 2 * n);
}

static bool gsl_vectors(lv_eigen *self, size_t n, lv_complex *values, lv_complex *columns)
{
    gsl_eigen_nonsymmv_workspace *work = gsl_eigen_nonsymmv_alloc(n);
    if (work == NULL) {
        return false;
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(self->matrix, n, n);
    gsl_vector_complex_view out = gsl_vector_complex_view_array((double *)values, n);
    gsl_matrix_complex_view vectors = gsl_matrix_complex_view_array((double *)columns, n, n);
    gsl_eigen_nonsymmv_params(1, work);
    const int status = gsl_eigen_nonsymmv(&matrix.matrix, &out.vector, &vectors.matrix, work);
    gsl_eigen_nonsymmv_free(work);
    return status == GSL_SUCCESS && gsl_matrix_complex_transpose(&vectors.matrix) == GSL_SUCCESS;
}

static bool unsorted_vectors(lv_eigen *self, const double *A, size_t n, lv_complex *values,
                             lv_complex *vectors)
{
    for (size_t attempt = 0; attempt < ATTEMPTS; attempt++) {
        const double shift = load_shifted(self, A, n, attempt);
        if (gsl_vectors(self, n, values, vectors)) {
            for (size_t k = 0; k < n; k++) {
                values[k].re -= shift;
            }
            return lv_all_finite((const double *)values, 2 * n);
        }
    }
    return false;
}

bool lv_eigen_values(lv_eigen *self, const double *A, size_t n, lv_complex *values)
{
    if (!lv_all_finite(A, n * n)) { /* balancing would never end */
        return false;
    }
    if (n == 1) {
        values[0] = (lv_complex){A[0], 0};
    } else if (n == 2) {
        lv_two_eigenvalues(A[0], A[1], A[2], A[3], values);
    } else if (n > 2 && !francis_values(self, A, n, values)) {
        return false;
    }
    lv_eigen_sort(values, n);
    return true;
}

bool lv_eigen_vectors(lv_eigen *self, const double *A, size_t n, lv_complex *values,
                      lv_complex *vectors)
{
    if (!lv_all_finite(A, n * n) || (n > 0 && !unsorted_vectors(self, A, n, values, vectors))) {
        return false;
    }
    for (size_t k = 0; k < n; k++) {
        size_t first = k;
        for (size_t j = k + 1; j < n; j++) {
            first = compare_eigenvalues(&values[j], &values[first]) < 0 ? j : first;
        }
        lv_swap(values + k, values + first, sizeof *values);
        lv_swap(vectors + k * n, vectors + first * n, n * sizeof *vectors);
    }
    return lv_all_finite((const double *)vectors, 2 * n * n);
}

void lv_eigen_remove_nearest(lv_complex *values, size_t n, lv_complex to)
{
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t k = 0; k < n; k++) {
        const double distance = hypot(values[k].re - to.re, values[k].im - to.im);
        nearest = distance <= least ? k : nearest;
        least = fmin(least, distance);
    }
    memmove(values + nearest, values + nearest + 1, (n - nearest - 1) * sizeof *values);
}
