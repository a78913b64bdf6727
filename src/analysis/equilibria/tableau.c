#include "analysis/equilibria/tableau.h"

#include "model/rounding.h"

#include <string.h>

/* Relative. An entry is made of a few of the model's numbers. */
static const double ENTRY_ERROR = 4 * LV_INPUT_ROUNDING;

void lv_tableau_start(lv_tableau *self, size_t n, const double *r, const double *A,
                      const lv_scales *scales)
{
    *self = (lv_tableau){.n = n};
    for (size_t j = 0; j < n; j++) {
        self->units[j] = lv_power_of_two_near(scales->state[j]);
    }
    for (size_t i = 0; i < n; i++) {
        const double rate = lv_power_of_two_near(scales->rate[i]);
        for (size_t j = 0; j <= n; j++) {
            self->columns[j].value[i] = (j < n ? A[i * n + j] * self->units[j] : r[i]) / rate;
            self->columns[j].error[i] = ENTRY_ERROR * fabs(self->columns[j].value[i]);
        }
    }
}

void lv_tableau_copy(lv_tableau *self, const lv_tableau *source, lv_subset live)
{
    memcpy(self, source, offsetof(lv_tableau, columns));
    live &= ~source->solved_columns;
    for (size_t j = 0; j <= source->n; j++) {
        if (lv_subset_has(live, j)) {
            self->columns[j] = source->columns[j];
        }
    }
}

static double greater(double a, double b)
{
    return a > b ? a : b;
}

/* Errors combine by their maximum: their sum, a bound, would grow as 3 to the number of pivots. The
 * loop has a fixed length so that it is vectorised; the rows past n are zero. */
static void eliminate(lv_column *restrict column, const lv_column *restrict pivot, size_t row)
{
    const double factor = column->value[row] / pivot->value[row];
    const double factor_error =
        greater(column->error[row], fabs(factor) * pivot->error[row]) / fabs(pivot->value[row]);

#pragma omp simd
    for (size_t i = 0; i < LV_MAX_EXHAUSTIVE; i++) {
        const double value = column->value[i] - factor * pivot->value[i];
        const double error =
            greater(column->error[i],
                    greater(fabs(factor) * pivot->error[i], factor_error * fabs(pivot->value[i])));
        column->value[i] = fabs(value) > error ? value : 0;
        column->error[i] = error;
    }
    column->value[row] = factor;
    column->error[row] = factor_error;
}

static size_t list_members(lv_subset set, uint8_t *members)
{
    size_t count = 0;
    for (uint8_t i = 0; set != 0; set >>= 1, i++) {
        members[count] = i;
        count += set & 1;
    }
    return count;
}

/* Complete pivoting. */
static bool choose_pivot(const lv_tableau *self, lv_subset present, double margin, size_t *row,
                         size_t *column)
{
    uint8_t rows[LV_MAX_EXHAUSTIVE], columns[LV_MAX_EXHAUSTIVE];
    const size_t row_count = list_members(present & ~self->used_rows, rows);
    const size_t column_count = list_members(present & ~self->solved_columns, columns);
    double largest = 0;
    for (size_t b = 0; b < column_count; b++) {
        const lv_column *entries = &self->columns[columns[b]];
        for (size_t a = 0; a < row_count; a++) {
            const double size = fabs(entries->value[rows[a]]);
            if (size > largest && size > margin * entries->error[rows[a]]) {
                largest = size;
                *row = rows[a];
                *column = columns[b];
            }
        }
    }
    return largest > 0;
}

void lv_tableau_solve(lv_tableau *self, lv_subset present, lv_subset live, double margin)
{
    size_t row = 0, column = 0;
    while (choose_pivot(self, present, margin, &row, &column)) {
        self->used_rows |= lv_singleton(row);
        self->solved_columns |= lv_singleton(column);
        self->row_of[column] = (uint8_t)row;
        self->rank++;
        uint8_t others[LV_MAX_EXHAUSTIVE + 1];
        const size_t count = list_members(live & ~self->solved_columns, others);
        for (size_t k = 0; k < count; k++) {
            eliminate(&self->columns[others[k]], &self->columns[column], row);
        }
    }
}
