#include "analysis/fit/normal_equations.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* With D = L L' for a series' own unknowns, and B for their coupling to its shared ones. */
typedef struct {
    size_t shared, own, width;
    const size_t *columns;
    const double *square;
    double *L; /* own by own */
    double *Y; /* L^-1 B, one shared unknown after another; and last, -L^-1 times their gradient */
} block;

static block block_of(const lv_normal_equations *self, size_t k)
{
    const lv_fit_series *series = &self->problem->series[self->group->series[k]];
    const size_t shared = series->layout->shared_count, own = series->width - shared;
    double *L = self->factors + series->first_square;
    return (block){
        shared, own,          series->width, series->columns, self->squares + series->first_square,
        L,      L + own * own};
}

lv_normal_equations lv_normal_make(lv_pool *pool, const lv_problem *problem)
{
    const size_t count = problem->unknown_count, shared = problem->shared_count;
    return (lv_normal_equations){.problem = problem,
                                 .moving = LV_NEW(pool, size_t, count),
                                 .gradient = LV_NEW(pool, double, count),
                                 .penalty = LV_NEW(pool, double, count),
                                 .is_held = LV_NEW(pool, bool, count),
                                 .step = LV_NEW(pool, double, count),
                                 .squares = LV_NEW(pool, double, problem->square_count),
                                 .factors = LV_NEW(pool, double, problem->square_count),
                                 .places = LV_NEW(pool, size_t, shared),
                                 .complement = LV_NEW(pool, double, (shared * shared)),
                                 .right = LV_NEW(pool, double, shared)};
}

void lv_normal_choose(lv_normal_equations *self, const lv_group *group)
{
    self->group = group;
    self->moving_count = 0;
    for (size_t k = 0; k < self->problem->shared_count; k++) {
        self->places[k] = LV_NONE;
        self->is_held[k] = true;
        self->step[k] = 0;
    }
    for (size_t k = 0; k < group->shared_count; k++) {
        self->places[group->shared[k]] = k;
        self->moving[self->moving_count++] = group->shared[k];
    }
    for (size_t k = 0; k < group->series_count; k++) {
        const block b = block_of(self, k);
        for (size_t c = b.shared; c < b.width; c++) {
            self->moving[self->moving_count++] = b.columns[c];
        }
    }
}

void lv_normal_clear(const lv_normal_equations *self, const lv_fit_series *series)
{
    memset(self->squares + series->first_square, 0,
           (series->width + 1) * series->width * sizeof *self->squares);
}

void lv_normal_add_row(const lv_normal_equations *self, const lv_fit_series *series, double r,
                       const double *row, double weight)
{
    const size_t width = series->width;
    double *square = self->squares + series->first_square;
    for (size_t c = 0; c < width; c++) {
        if (row[c] != 0) {
            lv_add_multiple(square + c * width, weight * row[c], row, c + 1);
        }
    }
    lv_add_multiple(square + width * width, weight * r, row, width);
}

double lv_normal_gather(lv_normal_equations *self)
{
    double *diagonal = self->penalty; /* for the moment */
    for (size_t k = 0; k < self->moving_count; k++) {
        self->gradient[self->moving[k]] = diagonal[self->moving[k]] = 0;
    }
    for (size_t k = 0; k < self->group->series_count; k++) {
        const block b = block_of(self, k);
        for (size_t c = 0; c < b.width; c++) {
            self->gradient[b.columns[c]] += b.square[b.width * b.width + c];
            diagonal[b.columns[c]] += b.square[c * b.width + c];
        }
    }
    double largest = 0;
    for (size_t k = 0; k < self->moving_count; k++) {
        largest = fmax(largest, diagonal[self->moving[k]]);
        diagonal[self->moving[k]] = 0;
    }
    return largest;
}

/* What is held is given an equation of its own: that its step is zero. */
static bool factor_own(const lv_normal_equations *self, const block *b, double damping)
{
    const size_t *own = b->columns + b->shared;
    for (size_t i = 0; i < b->own; i++) {
        const double *row = b->square + (b->shared + i) * b->width;
        const bool is_held = self->is_held[own[i]];
        for (size_t j = 0; j <= i; j++) {
            b->L[i * b->own + j] = is_held || self->is_held[own[j]] ? 0 : row[b->shared + j];
        }
        b->L[i * b->own + i] += is_held ? 1 : self->penalty[own[i]] + damping;
        for (size_t a = 0; a < b->shared; a++) {
            b->Y[a * b->own + i] = is_held ? 0 : row[a];
        }
        b->Y[b->shared * b->own + i] = is_held ? 0 : -self->gradient[own[i]];
    }
    if (!lv_cholesky_factor(b->L, b->own, 0)) {
        return false;
    }
    for (size_t a = 0; a <= b->shared; a++) {
        lv_lower_solve(b->L, b->own, b->Y + a * b->own);
    }
    return true;
}

static void add_to_complement(const lv_normal_equations *self, const block *b)
{
    const size_t size = self->group->shared_count;
    for (size_t a = 0; a < b->shared; a++) {
        if (self->is_held[b->columns[a]]) {
            continue;
        }
        const size_t place = self->places[b->columns[a]];
        const double *y = b->Y + a * b->own;
        for (size_t c = 0; c <= a; c++) {
            if (!self->is_held[b->columns[c]]) {
                self->complement[place * size + self->places[b->columns[c]]] +=
                    b->square[a * b->width + c] - lv_dot(y, b->Y + c * b->own, b->own);
            }
        }
        self->right[place] -= lv_dot(y, b->Y + b->shared * b->own, b->own);
    }
}

static void substitute(const lv_normal_equations *self, const block *b)
{
    double *step = b->Y + b->shared * b->own;
    for (size_t a = 0; a < b->shared; a++) {
        lv_add_multiple(step, -self->step[b->columns[a]], b->Y + a * b->own, b->own);
    }
    lv_lower_transposed_solve(b->L, b->own, step);
    for (size_t i = 0; i < b->own; i++) {
        self->step[b->columns[b->shared + i]] = step[i];
    }
}

bool lv_normal_solve(lv_normal_equations *self, double damping)
{
    const lv_group *group = self->group;
    const size_t size = group->shared_count;
    memset(self->complement, 0, size * size * sizeof *self->complement);
    for (size_t i = 0; i < size; i++) {
        const size_t k = group->shared[i];
        self->complement[i * size + i] = self->is_held[k] ? 1 : self->penalty[k] + damping;
        self->right[i] = self->is_held[k] ? 0 : -self->gradient[k];
    }
    for (size_t k = 0; k < group->series_count; k++) {
        const block b = block_of(self, k);
        if (!factor_own(self, &b, damping)) {
            return false;
        }
        add_to_complement(self, &b);
    }
    if (!lv_cholesky_factor(self->complement, size, 0)) {
        return false;
    }
    lv_lower_solve(self->complement, size, self->right);
    lv_lower_transposed_solve(self->complement, size, self->right);
    for (size_t i = 0; i < size; i++) {
        self->step[group->shared[i]] = self->right[i];
    }
    for (size_t k = 0; k < group->series_count; k++) {
        const block b = block_of(self, k);
        substitute(self, &b);
    }
    return true;
}

double lv_normal_predict(const lv_normal_equations *self)
{
    double rise = 0;
    for (size_t j = 0; j < self->moving_count; j++) {
        const size_t k = self->moving[j];
        rise += self->step[k] * (2 * self->gradient[k] + self->penalty[k] * self->step[k]);
    }
    for (size_t k = 0; k < self->group->series_count; k++) {
        const block b = block_of(self, k);
        for (size_t a = 0; a < b.width; a++) {
            const double *row = b.square + a * b.width, step = self->step[b.columns[a]];
            double sum = 0;
            for (size_t c = 0; c < a; c++) {
                sum += row[c] * self->step[b.columns[c]];
            }
            rise += step * (2 * sum + row[a] * step);
        }
    }
    return -rise;
}
