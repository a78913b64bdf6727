#include "analysis/periodic/monodromy.h"

void lv_monodromy_row(const double *tangents, size_t n, size_t count, size_t state, double unit,
                      double *row)
{
    for (size_t k = 0; k < count; k++) {
        row[k] = tangents[k * n + state] / unit;
    }
}

static double column_dot(const double *M, size_t n, size_t column, const double *v)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += v[i] * M[i * n + column];
    }
    return sum;
}

void lv_monodromy_deflate(double *M, size_t n, const double *velocity)
{
    for (size_t j = 0; j < n; j++) {
        const double along = column_dot(M, n, j, velocity) / lv_dot(velocity, velocity, n);
        for (size_t i = 0; i < n; i++) {
            M[i * n + j] -= along * velocity[i];
        }
    }
}

void lv_monodromy_to_section(double *M, size_t n, const double *velocity, const double *normal,
                             double speed)
{
    for (size_t j = 0; j < n; j++) {
        const double lead = column_dot(M, n, j, normal);
        for (size_t i = 0; i < n; i++) {
            M[i * n + j] -= velocity[i] * lead / speed;
        }
    }
}

bool lv_monodromy_multipliers(lv_eigen *eigen, const double *M, size_t n, lv_complex *multipliers)
{
    if (!lv_eigen_values(eigen, M, n, multipliers)) {
        return false;
    }
    lv_eigen_sort_by_modulus(multipliers, n);
    return true;
}
