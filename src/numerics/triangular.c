/* Triangular factors. They are written out because GSL's refuse a semidefinite matrix, and take
 * longer to call than to run on the many small blocks of a fit. */
#include "numerics/linalg.h"

#include <math.h>

void lv_add_multiple(double *y, double factor, const double *x, size_t count)
{
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        y[k] += factor * x[k];
    }
}

bool lv_cholesky_factor(double *A, size_t n, double tolerance)
{
    bool is_definite = true;
    for (size_t i = 0; i < n; i++) {
        double *row = A + i * n;
        for (size_t j = 0; j < i; j++) {
            const double *above = A + j * n;
            row[j] = above[j] > 0 ? (row[j] - lv_dot(row, above, j)) / above[j] : 0;
        }
        const double pivot = row[i] - lv_dot(row, row, i);
        const bool is_positive = pivot > tolerance * row[i] && pivot > 0;
        row[i] = is_positive ? sqrt(pivot) : 0;
        is_definite = is_definite && is_positive;
    }
    return is_definite;
}

void lv_lower_solve(const double *L, size_t n, double *b)
{
    for (size_t i = 0; i < n; i++) {
        b[i] = (b[i] - lv_dot(L + i * n, b, i)) / L[i * n + i];
    }
}

void lv_lower_transposed_solve(const double *L, size_t n, double *b)
{
    for (size_t i = n; i-- > 0;) {
        b[i] /= L[i * n + i];
        lv_add_multiple(b, -b[i], L + i * n, i);
    }
}

void lv_triangle_add_row(double *R, size_t n, double *row)
{
    for (size_t i = 0; i < n; i++) {
        if (row[i] == 0) {
            continue;
        }
        double *top = R + i * n;
        const double length = hypot(top[i], row[i]), c = top[i] / length, s = row[i] / length;
#pragma omp simd
        for (size_t j = i + 1; j < n; j++) {
            const double kept = top[j];
            top[j] = c * kept + s * row[j];
            row[j] = c * row[j] - s * kept;
        }
        top[i] = length;
        row[i] = 0;
    }
}
