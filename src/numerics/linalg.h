/* Dense linear algebra: GSL, with its traps guarded. Matrices are row by row, and inputs are never
 * changed. A workspace lives in a pool, which remembers a failure to allocate it, and serves any
 * size up to the one it was made for. A function that returns false has met a matrix that is not
 * finite, or is singular, or an iteration that did not converge. */
#ifndef LV_NUMERICS_LINALG_H
#define LV_NUMERICS_LINALG_H

#include "base/pool.h"

bool lv_all_finite(const double *values, size_t count);
double lv_dot(const double *a, const double *b, size_t count);
/* y += factor x */
void lv_add_multiple(double *y, double factor, const double *x, size_t count);
double lv_norm(const double *values, size_t count); /* Euclidean; of a matrix, Frobenius */
double lv_largest_magnitude(const double *values, size_t count);

/* A unit that can be divided by exactly; 1 for a magnitude that is zero or not finite. */
double lv_power_of_two_near(double magnitude);

/* y = A x, for A of `rows` by `columns`. */
void lv_matrix_apply(const double *A, size_t rows, size_t columns, const double *x, double *y);

/* These are for matrices of n by n. */
void lv_matrix_identity(double *A, size_t n);

/* Replaces B by A B. `column` is room for n values. */
void lv_matrix_premultiply(const double *A, double *B, size_t n, double *column);

/* Copies the rows and columns that are listed in `members`. */
void lv_submatrix(const double *A, size_t n, const size_t *members, size_t count, double *part);

/* Whether x' A x > margin * sum of A[i][i] x[i]^2 for every x but zero, with a positive diagonal.
 * A need not be symmetric. A small negative margin admits a semidefinite matrix.
 * `L` is room for a matrix. */
bool lv_matrix_is_positive_definite(const double *A, size_t n, double margin, double *L);

/* Replaces the lower triangle of a symmetric A by the L of A = L L'. A pivot that is not above
 * `tolerance` times its diagonal entry gives a column of zeros, as suits a semidefinite matrix, and
 * makes the result false. */
bool lv_cholesky_factor(double *A, size_t n, double tolerance);

/* These replace b by the solution of L x = b, and of L' x = b. */
void lv_lower_solve(const double *L, size_t n, double *b);
void lv_lower_transposed_solve(const double *L, size_t n, double *b);

/* Makes an upper triangular R that of a QR factorisation with one more row, by Givens rotations.
 * The row is left as zeros. */
void lv_triangle_add_row(double *R, size_t n, double *row);

typedef struct {
    double sign;       /* 1 for symmetric, -1 for antisymmetric */
    double tolerance;  /* relative, between two values found for one weight */
    bool skips_damped; /* asks nothing of a pair whose diagonal entries are both negative */
} lv_symmetry;

/* Seeks positive weights with d[i] A[i][j] = sign d[j] A[j][i]. The first of each connected set
 * makes its diagonal entry -1, if that is negative. `queue` is room for n indices. */
bool lv_matrix_symmetrise(const double *A, size_t n, lv_symmetry wanted, double *d, size_t *queue);

/* Divides the rows of A, and then its columns, by powers of two that bring the largest entry of
 * each near 1, and gives the divisors. What is judged afterwards hardly depends on the units. */
void lv_equilibrate(double *A, size_t rows, size_t columns, double *row_scales,
                    double *column_scales);

/* Square systems, by LU factors of the equilibrated matrix. */
typedef struct {
    size_t n;
    int sign;           /* of the determinant */
    double least_pivot; /* near 1 for a well-conditioned matrix, near 1e-16 for a singular one */
    double *factors, *row_scales, *column_scales;
    size_t *order;
} lv_lu;

lv_lu lv_lu_make(lv_pool *pool, size_t capacity);

/* Fails only on a pivot of exactly zero, as Newton's method wants. Rank is a question
 * for lv_svd. */
LV_MUST bool lv_lu_factor(lv_lu *self, const double *A, size_t n);

/* Replaces b by the solution of A x = b. */
void lv_lu_solve(const lv_lu *self, double *b);
void lv_lu_invert(const lv_lu *self, double *inverse);
double lv_lu_determinant(const lv_lu *self);

/* A = U diag(values) V', for any shape. Nothing is scaled: give it a matrix in natural units. */
typedef struct {
    size_t rows, columns;
    double *values; /* one for each column, decreasing */
    double *U;      /* rows by columns */
    double *V;      /* columns by columns; those past the rank span the null space */
    double *work;
} lv_svd;

lv_svd lv_svd_make(lv_pool *pool, size_t rows, size_t columns);
LV_MUST bool lv_svd_factor(lv_svd *self, const double *A, size_t rows, size_t columns);

/* The number of singular values above `tolerance` times the largest. */
size_t lv_svd_rank(const lv_svd *self, double tolerance);

/* The shortest x that minimises |A x - b|, from the first `rank` singular values. It may
 * replace b. */
void lv_svd_solve(const lv_svd *self, size_t rank, const double *b, double *x);

/* Copies column k of V. */
void lv_svd_direction(const lv_svd *self, size_t k, double *direction);

/* A = Q R, for at least as many rows as columns. */
typedef struct {
    double *Q; /* rows by rows; the first columns span those of A, and the others the rest */
    double *R; /* rows by columns, with no negative entry on its diagonal */
    double *factors, *reflections;
} lv_qr;

lv_qr lv_qr_make(lv_pool *pool, size_t rows, size_t columns);
LV_MUST bool lv_qr_factor(lv_qr *self, const double *A, size_t rows, size_t columns);

typedef struct {
    double re, im;
} lv_complex;

double lv_complex_modulus(lv_complex z);

/* Eigenvalues come by decreasing real part, and of a conjugate pair the one above the axis is
 * first. The matrix is balanced. */
typedef struct {
    double *matrix, *work;
} lv_eigen;

lv_eigen lv_eigen_make(lv_pool *pool, size_t capacity);
LV_MUST bool lv_eigen_values(lv_eigen *self, const double *A, size_t n, lv_complex *values);

/* Row k of `vectors` (n by n) is the right eigenvector of value k, with length 1. */
LV_MUST bool lv_eigen_vectors(lv_eigen *self, const double *A, size_t n, lv_complex *values,
                              lv_complex *vectors);

/* Into that order; or by decreasing modulus first. */
void lv_eigen_sort(lv_complex *values, size_t n);
void lv_eigen_sort_by_modulus(lv_complex *values, size_t n);

/* Takes out the value nearest to another, which leaves n - 1 in their order. */
void lv_eigen_remove_nearest(lv_complex *values, size_t n, lv_complex to);

#endif
