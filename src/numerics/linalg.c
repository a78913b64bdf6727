#include "numerics/linalg.h"

#include "numerics/gsl_guard.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

bool lv_all_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            return false;
        }
    }
    return true;
}

double lv_dot(const double *a, const double *b, size_t count)
{
    /* Separate sums do not wait for one another. */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        for (size_t k = 0; k < 4; k++) {
            sums[k] += a[i + k] * b[i + k];
        }
    }
    double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

double lv_largest_magnitude(const double *values, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        if (fabs(values[i]) > largest || isnan(values[i])) {
            largest = fabs(values[i]);
        }
    }
    return largest;
}

void lv_matrix_apply(const double *A, size_t rows, size_t columns, const double *x, double *y)
{
    for (size_t i = 0; i < rows; i++) {
        y[i] = lv_dot(A + i * columns, x, columns);
    }
}

double lv_norm(const double *values, size_t count)
{
    return sqrt(lv_dot(values, values, count));
}

void lv_matrix_identity(double *A, size_t n)
{
    for (size_t k = 0; k < n * n; k++) {
        A[k] = k % (n + 1) == 0;
    }
}

void lv_matrix_premultiply(const double *A, double *B, size_t n, double *column)
{
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            column[i] = B[i * n + j];
        }
        for (size_t i = 0; i < n; i++) {
            B[i * n + j] = lv_dot(A + i * n, column, n);
        }
    }
}

void lv_submatrix(const double *A, size_t n, const size_t *members, size_t count, double *part)
{
    for (size_t k = 0; k < count * count; k++) {
        part[k] = A[members[k / count] * n + members[k % count]];
    }
}

/* Cholesky's factorisation succeeds exactly when the matrix is positive definite. GSL's reports
 * the contrary through its error handler, and is several times slower than these dot products. */
bool lv_matrix_is_positive_definite(const double *A, size_t n, double margin, double *L)
{
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            const double symmetric = (A[i * n + j] + A[j * n + i]) / 2;
            L[i * n + j] = (symmetric - lv_dot(L + i * n, L + j * n, j)) / L[j * n + j];
        }
        const double pivot = (1 - margin) * A[i * n + i] - lv_dot(L + i * n, L + i * n, i);
        if (!(pivot > 0 && isfinite(pivot))) {
            return false;
        }
        L[i * n + i] = sqrt(pivot);
    }
    return true;
}

/* Breadth first: one weight in each connected set fixes the others. */
bool lv_matrix_symmetrise(const double *A, size_t n, lv_symmetry wanted, double *d, size_t *queue)
{
    memset(d, 0, n * sizeof *d);
    for (size_t next = 0, count = 0, seed = 0; next < n; next++) {
        for (; next == count; seed++) {
            if (d[seed] == 0) {
                d[seed] = A[seed * (n + 1)] < 0 ? -1 / A[seed * (n + 1)] : 1;
                queue[count++] = seed;
            }
        }
        const size_t i = queue[next];
        for (size_t j = 0; j < n; j++) {
            const double entry = A[i * n + j], mirror = wanted.sign * A[j * n + i];
            const bool is_damped = A[i * (n + 1)] < 0 && A[j * (n + 1)] < 0;
            if ((wanted.skips_damped && is_damped) || (entry == 0 && mirror == 0)) {
                continue;
            }
            const double weight = d[i] * entry / mirror;
            if (!(weight > 0 && isfinite(weight)) ||
                (d[j] != 0 && fabs(weight - d[j]) > wanted.tolerance * weight)) {
                return false;
            }
            if (d[j] == 0) {
                d[j] = weight;
                queue[count++] = j;
            }
        }
    }
    return true;
}

double lv_power_of_two_near(double magnitude)
{
    return magnitude > 0 && isfinite(magnitude) ? ldexp(1, ilogb(magnitude)) : 1;
}

void lv_equilibrate(double *A, size_t rows, size_t columns, double *row_scales,
                    double *column_scales)
{
    memset(column_scales, 0, columns * sizeof *column_scales);
    for (size_t i = 0; i < rows; i++) {
        double *row = A + i * columns;
        row_scales[i] = lv_power_of_two_near(lv_largest_magnitude(row, columns));
        for (size_t j = 0; j < columns; j++) {
            row[j] /= row_scales[i];
            column_scales[j] = fabs(row[j]) > column_scales[j] ? fabs(row[j]) : column_scales[j];
        }
    }
    for (size_t j = 0; j < columns; j++) {
        column_scales[j] = lv_power_of_two_near(column_scales[j]);
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            A[i * columns + j] /= column_scales[j];
        }
    }
}

lv_lu lv_lu_make(lv_pool *pool, size_t capacity)
{
    return (lv_lu){
        .factors = LV_NEW(pool, double, (capacity * capacity)),
        .row_scales = LV_NEW(pool, double, capacity),
        .column_scales = LV_NEW(pool, double, capacity),
        .order = LV_NEW(pool, size_t, capacity),
    };
}

bool lv_lu_factor(lv_lu *self, const double *A, size_t n)
{
    self->n = n;
    self->sign = 1;
    self->least_pivot = 1;
    if (n == 0) {
        return true;
    }
    if (!lv_all_finite(A, n * n)) {
        return false;
    }
    memcpy(self->factors, A, n * n * sizeof *A);
    lv_equilibrate(self->factors, n, n, self->row_scales, self->column_scales);
    gsl_matrix_view factors = gsl_matrix_view_array(self->factors, n, n);
    gsl_permutation order = {n, self->order};
    int status = GSL_SUCCESS;
    LV_GSL_GUARDED(status, gsl_linalg_LU_decomp(&factors.matrix, &order, &self->sign));
    for (size_t i = 0; i < n; i++) {
        const double pivot = self->factors[i * n + i];
        self->sign *= (pivot > 0) - (pivot < 0);
        self->least_pivot = self->sign == 0 ? 0 : fmin(self->least_pivot, fabs(pivot));
    }
    return status == GSL_SUCCESS && self->sign != 0;
}

void lv_lu_solve(const lv_lu *self, double *b)
{
    const size_t n = self->n;
    if (n == 0) {
        return;
    }
    for (size_t i = 0; i < n; i++) {
        b[i] /= self->row_scales[i];
    }
    gsl_matrix_const_view factors = gsl_matrix_const_view_array(self->factors, n, n);
    const gsl_permutation order = {n, self->order};
    gsl_vector_view x = gsl_vector_view_array(b, n);
    const bool solved = gsl_linalg_LU_svx(&factors.matrix, &order, &x.vector) == GSL_SUCCESS;
    for (size_t i = 0; i < n; i++) {
        b[i] = solved ? b[i] / self->column_scales[i] : NAN;
    }
}

void lv_lu_invert(const lv_lu *self, double *inverse)
{
    const size_t n = self->n;
    if (n == 0) {
        return;
    }
    memset(inverse, 0, n * n * sizeof *inverse);
    for (size_t j = 0; j < n; j++) {
        inverse[j * n + j] = 1;
        lv_lu_solve(self, inverse + j * n);
    }
    gsl_matrix_view columns = gsl_matrix_view_array(inverse, n, n);
    (void)gsl_matrix_transpose(&columns.matrix); /* fails only if not square */
}

double lv_lu_determinant(const lv_lu *self)
{
    double product = self->sign;
    for (size_t i = 0; i < self->n && product != 0; i++) {
        product *=
            fabs(self->factors[i * self->n + i]) * self->row_scales[i] * self->column_scales[i];
    }
    return product;
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

lv_svd lv_svd_make(lv_pool *pool, size_t rows, size_t columns)
{
    return (lv_svd){
        .values = LV_NEW(pool, double, columns),
        .U = LV_NEW(pool, double, larger(rows, columns) * columns),
        .V = LV_NEW(pool, double, (columns * columns)),
        .work = LV_NEW(pool, double, columns),
    };
}

bool lv_svd_factor(lv_svd *self, const double *A, size_t rows, size_t columns)
{
    self->rows = rows;
    self->columns = columns;
    if (columns == 0) {
        return true;
    }
    if (!lv_all_finite(A, rows * columns)) {
        return false;
    }
    /* GSL wants no fewer rows than columns, and rows of zeros change nothing. */
    const size_t padded = larger(rows, columns);
    const double unit = lv_power_of_two_near(lv_largest_magnitude(A, rows * columns));
    for (size_t k = 0; k < padded * columns; k++) {
        self->U[k] = k < rows * columns ? A[k] / unit : 0;
    }
    gsl_matrix_view U = gsl_matrix_view_array(self->U, padded, columns);
    gsl_matrix_view V = gsl_matrix_view_array(self->V, columns, columns);
    gsl_vector_view values = gsl_vector_view_array(self->values, columns);
    gsl_vector_view work = gsl_vector_view_array(self->work, columns);
    int status = GSL_SUCCESS;
    LV_GSL_GUARDED(status,
                   gsl_linalg_SV_decomp(&U.matrix, &V.matrix, &values.vector, &work.vector));
    for (size_t k = 0; k < columns; k++) {
        self->values[k] *= unit;
    }
    return status == GSL_SUCCESS && lv_all_finite(self->values, columns);
}

size_t lv_svd_rank(const lv_svd *self, double tolerance)
{
    size_t rank = 0;
    while (rank < self->columns && self->values[rank] > tolerance * self->values[0]) {
        rank++;
    }
    return rank;
}

void lv_svd_solve(const lv_svd *self, size_t rank, const double *b, double *x)
{
    const size_t columns = self->columns;
    for (size_t k = 0; k < rank; k++) {
        double along = 0;
        for (size_t i = 0; i < self->rows; i++) {
            along += self->U[i * columns + k] * b[i];
        }
        self->work[k] = along / self->values[k];
    }
    for (size_t j = 0; j < columns; j++) {
        x[j] = lv_dot(self->V + j * columns, self->work, rank);
    }
}

void lv_svd_direction(const lv_svd *self, size_t k, double *direction)
{
    for (size_t j = 0; j < self->columns; j++) {
        direction[j] = self->V[j * self->columns + k];
    }
}

lv_qr lv_qr_make(lv_pool *pool, size_t rows, size_t columns)
{
    return (lv_qr){
        .Q = LV_NEW(pool, double, (rows * rows)),
        .R = LV_NEW(pool, double, (rows * columns)),
        .factors = LV_NEW(pool, double, (rows * columns)),
        .reflections = LV_NEW(pool, double, columns),
    };
}

bool lv_qr_factor(lv_qr *self, const double *A, size_t rows, size_t columns)
{
    if (columns == 0 || rows < columns || !lv_all_finite(A, rows * columns)) {
        return false;
    }
    memcpy(self->factors, A, rows * columns * sizeof *A);
    gsl_matrix_view factors = gsl_matrix_view_array(self->factors, rows, columns);
    gsl_vector_view reflections = gsl_vector_view_array(self->reflections, columns);
    gsl_matrix_view Q = gsl_matrix_view_array(self->Q, rows, rows);
    gsl_matrix_view R = gsl_matrix_view_array(self->R, rows, columns);
    if (gsl_linalg_QR_decomp(&factors.matrix, &reflections.vector) != GSL_SUCCESS ||
        gsl_linalg_QR_unpack(&factors.matrix, &reflections.vector, &Q.matrix, &R.matrix) !=
            GSL_SUCCESS) {
        return false;
    }
    for (size_t k = 0; k < columns; k++) {
        const double sign = self->R[k * columns + k] < 0 ? -1 : 1;
        for (size_t j = k; j < columns; j++) {
            self->R[k * columns + j] *= sign;
        }
        for (size_t i = 0; i < rows; i++) {
            self->Q[i * rows + k] *= sign;
        }
    }
    return true;
}
