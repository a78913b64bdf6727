#include "numerics/linear_program.h"

#include "base/names.h"
#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

enum {
    MOST_PIVOTS = 20000
};

static const double ZERO = 1e-11;  /* an entry of the tableau that is only rounding */
static const double MARGIN = 1e-9; /* of its terms, by which a sum must be positive */

/* The last column is the right-hand side, and the last row minus the objective. Variables are
 * numbered with the slacks after the others. */
typedef struct {
    size_t rows, columns;
    double *entries;
    size_t *basic, *free; /* the variable of each row, and of each column */
} tableau;

static double *row_of(const tableau *self, size_t i)
{
    return self->entries + i * (self->columns + 1);
}

static size_t choose_column(const tableau *self)
{
    size_t best = LV_NONE;
    for (size_t j = 0; j < self->columns; j++) {
        if (row_of(self, self->rows)[j] < -ZERO &&
            (best == LV_NONE || self->free[j] < self->free[best])) {
            best = j;
        }
    }
    return best;
}

static size_t choose_row(const tableau *self, size_t column)
{
    size_t best = LV_NONE;
    double least = INFINITY;
    for (size_t i = 0; i < self->rows; i++) {
        const double *row = row_of(self, i);
        const double ratio = row[column] > ZERO ? fmax(row[self->columns], 0) / row[column] : NAN;
        if (ratio < least ||
            (ratio == least && best != LV_NONE && self->basic[i] < self->basic[best])) {
            best = i;
            least = ratio;
        }
    }
    return best;
}

static void exchange(tableau *self, size_t r, size_t column)
{
    double *pivot_row = row_of(self, r);
    const double pivot = pivot_row[column];
    pivot_row[column] = 1;
    for (size_t j = 0; j <= self->columns; j++) {
        pivot_row[j] /= pivot;
    }
    for (size_t i = 0; i <= self->rows; i++) {
        double *row = row_of(self, i);
        const double multiple = i == r ? 0 : row[column];
        row[column] -= multiple;
        for (size_t j = 0; j <= self->columns && multiple != 0; j++) {
            row[j] -= multiple * pivot_row[j];
        }
    }
    const size_t leaving = self->basic[r];
    self->basic[r] = self->free[column];
    self->free[column] = leaving;
}

static bool optimise(tableau *self)
{
    for (size_t k = 0; k < MOST_PIVOTS; k++) {
        const size_t column = choose_column(self);
        const size_t row = column != LV_NONE ? choose_row(self, column) : LV_NONE;
        if (row == LV_NONE) {
            return column == LV_NONE;
        }
        exchange(self, row, column);
    }
    return false;
}

bool lv_linear_program(lv_pool *pool, const double *A, const double *b, const double *c,
                       size_t rows, size_t columns, double *x)
{
    tableau self = {rows, columns, LV_NEW(pool, double, (rows + 1) * (columns + 1)),
                    LV_NEW(pool, size_t, rows), LV_NEW(pool, size_t, columns)};
    if (pool->failed) {
        return false;
    }
    for (size_t i = 0; i < rows; i++) {
        memcpy(row_of(&self, i), A + i * columns, columns * sizeof *A);
        row_of(&self, i)[columns] = b[i];
        self.basic[i] = columns + i;
    }
    for (size_t j = 0; j < columns; j++) {
        row_of(&self, rows)[j] = -c[j];
        self.free[j] = j;
        x[j] = 0;
    }
    const bool is_solved = optimise(&self);
    for (size_t i = 0; i < rows; i++) {
        const double value = row_of(&self, i)[columns];
        if (self.basic[i] < columns && value > ZERO) {
            x[self.basic[i]] = value;
        }
    }
    return is_solved;
}

static bool is_positive(const double *row, const double *p, size_t columns)
{
    double size = 0;
    for (size_t j = 0; j < columns; j++) {
        size += fabs(row[j] * p[j]);
    }
    return lv_dot(row, p, columns) > MARGIN * size;
}

/* Maximises v, the last unknown, subject to v <= M p and a sum of p that is 1 at the most. */
bool lv_positive_combination(lv_pool *pool, const double *M, size_t rows, size_t columns, double *p)
{
    const size_t width = columns + 1;
    double *A = LV_NEW(pool, double, (rows + 1) * width), *b = LV_NEW(pool, double, rows + 1);
    double *c = LV_NEW(pool, double, width), *x = LV_NEW(pool, double, width);
    if (pool->failed || !lv_all_finite(M, rows * columns)) {
        return false;
    }
    for (size_t i = 0; i <= rows; i++) {
        const double unit =
            i < rows ? lv_power_of_two_near(lv_largest_magnitude(M + i * columns, columns)) : 1;
        for (size_t j = 0; j < columns; j++) {
            A[i * width + j] = i < rows ? -M[i * columns + j] / unit : 1;
        }
        A[i * width + columns] = i < rows;
    }
    b[rows] = c[columns] = 1;
    bool is_found = rows == 0 || lv_linear_program(pool, A, b, c, rows + 1, width, x);
    memcpy(p, x, columns * sizeof *p);
    for (size_t i = 0; i < rows && is_found; i++) {
        is_found = is_positive(M + i * columns, p, columns);
    }
    return is_found;
}
