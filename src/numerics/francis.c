#include "numerics/francis.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    MOST_SWEEPS = 60, /* for one eigenvalue or pair */
    EXCEPTIONAL_EVERY = 10
};

void lv_two_eigenvalues(double a, double b, double c, double d, lv_complex values[2])
{
    if (b == 0 || c == 0) {
        values[0] = (lv_complex){a, 0};
        values[1] = (lv_complex){d, 0};
        return;
    }
    const double unit =
        lv_power_of_two_near(fmax(fmax(fabs(a), fabs(d)), sqrt(fabs(b)) * sqrt(fabs(c))));
    a /= unit;
    d /= unit;
    const double bc = (b / unit) * (c / unit), mean = (a + d) / 2, half_gap = (a - d) / 2;
    const double discriminant = half_gap * half_gap + bc;
    if (discriminant < 0) {
        values[0] = (lv_complex){mean * unit, sqrt(-discriminant) * unit};
        values[1] = (lv_complex){values[0].re, -values[0].im};
        return;
    }
    const double far = mean + copysign(sqrt(discriminant), mean);
    /* The other comes from the determinant or from the trace, whichever cancels less. */
    const double near = fabs(a * d) + fabs(bc) < far * far ? (a * d - bc) / far : 2 * mean - far;
    values[0] = (lv_complex){far * unit, 0};
    values[1] = (lv_complex){near * unit, 0};
}

static void add_multiple(double *restrict y, double factor, const double *restrict x, size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        y[i] += factor * x[i];
    }
}

/* Householder reflections I - v v'/h clear each column below its subdiagonal. Every pass over the
 * matrix goes along its rows. */
static void reduce_to_hessenberg(double *A, size_t n, double *v, double *sums)
{
    for (size_t k = 1; k + 1 < n; k++) {
        const size_t m = n - k;
        for (size_t i = 0; i < m; i++) {
            v[i] = A[(k + i) * n + k - 1];
            A[(k + i) * n + k - 1] = 0;
        }
        const double length = copysign(lv_norm(v, m), v[0]);
        A[k * n + k - 1] = -length;
        v[0] += length;
        const double h = length * v[0];
        if (h < DBL_MIN) {
            continue;
        }
        memset(sums, 0, m * sizeof *sums);
        for (size_t i = 0; i < m; i++) {
            add_multiple(sums, v[i] / h, A + (k + i) * n + k, m);
        }
        for (size_t i = 0; i < n; i++) {
            double *row = A + i * n + k;
            if (i >= k) {
                add_multiple(row, -v[i - k], sums, m);
            }
            add_multiple(row, -lv_dot(row, v, m) / h, v, m);
        }
    }
}

/* The rows and columns [first, end) of a Hessenberg matrix, which no zero subdiagonal parts. */
typedef struct {
    double *H;
    size_t n, first, end;
} block;

static double *entry(const block *b, size_t i, size_t j)
{
    return b->H + i * b->n + j;
}

/* Applies, from both sides at position k, the reflection that turns (x, y, z) into (length, 0, 0).
 * At the last position there is no third row. */
static void reflect(const block *b, size_t k, double x, double y, double z)
{
    const double length = copysign(sqrt(x * x + y * y + z * z), x);
    if (length == 0) {
        return;
    }
    const double tau = (x + length) / length, v1 = y / (x + length), v2 = z / (x + length);
    const size_t third = k + 2 < b->end ? 2 : 1; /* then v2 is zero, and any row will do */
    double *top = entry(b, k, 0), *middle = entry(b, k + 1, 0), *bottom = entry(b, k + third, 0);
    if (k > b->first) {
        top[k - 1] = -length;
        middle[k - 1] = bottom[k - 1] = 0;
    }
#pragma omp simd
    for (size_t j = k; j < b->end; j++) {
        const double along = tau * (top[j] + v1 * middle[j] + v2 * bottom[j]);
        top[j] -= along;
        middle[j] -= along * v1;
        bottom[j] -= along * v2;
    }
    for (size_t i = b->first; i < b->end && i <= k + 3; i++) {
        double *row = entry(b, i, k);
        const double along = tau * (row[0] + v1 * row[1] + v2 * row[third]);
        row[0] -= along;
        row[1] -= along * v1;
        row[third] -= along * v2;
    }
}

/* One step, shifted by the eigenvalues of the last two rows, or by an exceptional shift that
 * breaks a stall. The first column of the shifted product is formed from differences, so that it
 * keeps its digits where the eigenvalues are clustered. */
static void sweep(const block *b, bool is_exceptional)
{
    const size_t f = b->first, last = b->end - 1;
    double a = *entry(b, last - 1, last - 1), d = *entry(b, last, last);
    double bc = *entry(b, last - 1, last) * *entry(b, last, last - 1);
    if (is_exceptional) {
        const double size = fabs(*entry(b, last, last - 1)) + fabs(*entry(b, last - 1, last - 2));
        a = d = d + 0.75 * size;
        bc = -0.4375 * size * size;
    }
    const double corner = *entry(b, f, f), below = *entry(b, f + 1, f);
    reflect(b, f, ((corner - a) * (corner - d) - bc) / below + *entry(b, f, f + 1),
            (corner - a) + (*entry(b, f + 1, f + 1) - d), *entry(b, f + 2, f + 1));
    for (size_t k = f + 1; k < last; k++) {
        reflect(b, k, *entry(b, k, k - 1), *entry(b, k + 1, k - 1),
                k + 1 < last ? *entry(b, k + 2, k - 1) : 0);
    }
}

static void find_first_row(block *b)
{
    for (b->first = b->end - 1; b->first > 0; b->first--) {
        const size_t i = b->first;
        const double diagonal = fabs(*entry(b, i, i)) + fabs(*entry(b, i - 1, i - 1));
        if (fabs(*entry(b, i, i - 1)) <= DBL_EPSILON * (diagonal > 0 ? diagonal : DBL_EPSILON)) {
            *entry(b, i, i - 1) = 0;
            return;
        }
    }
}

bool lv_francis(double *A, size_t n, double *work, lv_complex *values)
{
    reduce_to_hessenberg(A, n, work, work + n);
    block b = {.H = A, .n = n, .end = n};
    size_t sweeps = 0;
    while (b.end > 0 && sweeps < MOST_SWEEPS) {
        find_first_row(&b);
        const double *corner = entry(&b, b.first, b.first);
        if (b.end - b.first > 2) {
            sweep(&b, ++sweeps % EXCEPTIONAL_EVERY == 0);
            continue;
        }
        if (b.end - b.first == 1) {
            values[b.first] = (lv_complex){corner[0], 0};
        } else {
            lv_two_eigenvalues(corner[0], corner[1], corner[n], corner[n + 1], values + b.first);
        }
        b.end = b.first;
        sweeps = 0;
    }
    return b.end == 0;
}
