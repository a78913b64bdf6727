#include "analysis/verdict/bounds.h"

#include "numerics/linalg.h"
#include "numerics/linear_program.h"

enum {
    MAX_SPECIES = 100
};

/* Of its terms: what rounding leaves of a sum that is zero, and a sum that is clearly more. */
static const double ZERO_SUM = 1e-13, POSITIVE_SUM = 1e-9;

/* r, and then A with the states in their natural units. NULL if they cannot be had. */
static double *read_community(lv_system *system, const lv_scales *scales, lv_pool *pool)
{
    const size_t n = system->n;
    double *r = system->model->is_lotka_volterra && n <= MAX_SPECIES
                    ? LV_NEW(pool, double, n *(n + 1))
                    : NULL;
    if (r == NULL) {
        return NULL;
    }
    lv_system_lotka_volterra(system, system->time.start, r, r + n);
    for (size_t k = 0; k < n * n; k++) {
        r[n + k] *= scales->state[k % n];
    }
    return lv_all_finite(r, n * (n + 1)) ? r : NULL;
}

/* The sum of c[i] column[i * stride], as a share of its terms. */
static double weighted_share(const double *c, const double *column, size_t stride, size_t n)
{
    double sum = 0, size = 0;
    for (size_t i = 0; i < n; i++) {
        sum += c[i] * column[i * stride];
        size += fabs(c[i] * column[i * stride]);
    }
    return size > 0 ? sum / size : 0;
}

bool lv_product_diverges(lv_system *system, const lv_scales *scales, lv_pool *pool, double *powers,
                         double *rate)
{
    const size_t n = system->n;
    const double *r = read_community(system, scales, pool);
    if (r == NULL) {
        return false;
    }
    const double *A = r + n;
    double *limits = LV_NEW(pool, double, (n + 1) * n), *b = LV_NEW(pool, double, n + 1);
    double *gains = LV_NEW(pool, double, n);
    if (pool->failed) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= n; j++) {
            limits[j * n + i] = j < n ? -A[i * n + j] / scales->rate[i] : 1;
        }
        gains[i] = r[i] / scales->rate[i];
    }
    b[n] = 1;
    bool diverges = lv_linear_program(pool, limits, b, gains, n + 1, n, powers);
    double least = INFINITY;
    for (size_t i = 0; i < n; i++) {
        powers[i] /= scales->rate[i];
        least = powers[i] > 0 ? fmin(least, powers[i]) : least;
    }
    for (size_t j = 0; j < n; j++) {
        diverges = diverges && weighted_share(powers, A + j, n, n) > -ZERO_SUM;
    }
    diverges = diverges && weighted_share(powers, r, 1, n) > POSITIVE_SUM;
    for (size_t i = 0; i < n; i++) {
        powers[i] /= least;
    }
    *rate = lv_dot(powers, r, n);
    return diverges;
}

/* Weights c with c[i] A[i][j] + c[j] A[j][i] < 0 wherever either species gains. */
static bool loses_by_interactions(const double *A, size_t n, lv_pool *pool, double *c)
{
    double *M = LV_NEW(pool, double, (n * n * n));
    size_t rows = 0;
    for (size_t i = 0; i < n && M != NULL; i++) {
        M[rows++ * n + i] = 1;
        for (size_t j = 0; j < i; j++) {
            if (A[i * n + j] > 0 || A[j * n + i] > 0) {
                M[rows * n + i] = -A[i * n + j];
                M[rows++ * n + j] = -A[j * n + i];
            }
        }
    }
    return M != NULL && lv_positive_combination(pool, M, rows, n, c);
}

/* Sizes c at which each species would decline even with no harm from any other. */
static bool limits_itself(const double *A, size_t n, lv_pool *pool, double *c)
{
    double *M = LV_NEW(pool, double, (n * n));
    for (size_t k = 0; k < n * n && M != NULL; k++) {
        M[k] = k % (n + 1) == 0 ? -A[k] : -fmax(A[k], 0);
    }
    return M != NULL && lv_positive_combination(pool, M, n, n, c);
}

bool lv_is_dissipative(lv_system *system, const lv_scales *scales, lv_pool *pool)
{
    const size_t n = system->n;
    const double *r = read_community(system, scales, pool);
    double *c = LV_NEW(pool, double, n);
    if (r == NULL || c == NULL) {
        return false;
    }
    const double *A = r + n;
    for (size_t i = 0; i < n; i++) {
        if (A[i * (n + 1)] > 0 || (A[i * (n + 1)] == 0 && r[i] >= 0)) {
            return false;
        }
    }
    return loses_by_interactions(A, n, pool, c) || limits_itself(A, n, pool, c);
}
