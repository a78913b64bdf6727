#include "solve/ode/shifted_lu.h"

#include "numerics/gsl_guard.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

lv_shifted_lu lv_shifted_lu_make(lv_pool *pool, size_t n)
{
    return (lv_shifted_lu){n, LV_NEW(pool, lv_complex, n * n), LV_NEW(pool, size_t, n),
                           LV_NEW(pool, double, n)};
}

bool lv_shifted_lu_factor(lv_shifted_lu *self, const double *J, lv_complex shift,
                          const double *scales)
{
    const size_t n = self->n;
    for (size_t i = 0; i < n; i++) {
        self->scales[i] = scales[i];
        for (size_t j = 0; j < n; j++) {
            self->factors[i * n + j] = (lv_complex){-J[i * n + j] * scales[j] / scales[i], 0};
        }
        self->factors[i * n + i] = (lv_complex){shift.re - J[i * n + i], shift.im};
    }
    double *entries = (double *)self->factors;
    gsl_matrix_complex_view matrix = gsl_matrix_complex_view_array(entries, n, n);
    gsl_permutation order = {n, self->order};
    if (!lv_all_finite(entries, 2 * n * n)) {
        return false;
    }
    int sign = 0, status = GSL_SUCCESS;
    LV_GSL_GUARDED(status, gsl_linalg_complex_LU_decomp(&matrix.matrix, &order, &sign));
    if (status != GSL_SUCCESS) {
        return false;
    }
    for (size_t i = 0; i < n; i++) { /* GSL would take a zero pivot to its error handler */
        const lv_complex pivot = self->factors[i * n + i];
        if (!(fabs(pivot.re) + fabs(pivot.im) > 0)) {
            return false;
        }
    }
    return true;
}

void lv_shifted_lu_solve(const lv_shifted_lu *self, lv_complex *b)
{
    const size_t n = self->n;
    for (size_t i = 0; i < n; i++) {
        b[i] = (lv_complex){b[i].re / self->scales[i], b[i].im / self->scales[i]};
    }
    gsl_matrix_complex_view matrix = gsl_matrix_complex_view_array((double *)self->factors, n, n);
    gsl_vector_complex_view x = gsl_vector_complex_view_array((double *)b, n);
    const gsl_permutation order = {n, self->order};
    (void)gsl_linalg_complex_LU_svx(&matrix.matrix, &order, &x.vector);
    for (size_t i = 0; i < n; i++) {
        b[i] = (lv_complex){b[i].re * self->scales[i], b[i].im * self->scales[i]};
    }
}
