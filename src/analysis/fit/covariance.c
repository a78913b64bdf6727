#include "analysis/fit/covariance.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

/* Singular values below this part of the largest, or of a column, are errors of integration. */
static const double RANK_TOLERANCE = 1e-7;

typedef struct {
    lv_pool pool;
    lv_covariance *out;
    const lv_problem *problem;
    const double *ridge;
    lv_svd svd;
    double *own, *rest;  /* the two sides of one block */
    double *along, *row; /* the rest along the left singular vectors of its own; one row of R */
    double *R, *small;   /* the triangles of all the series, and of one */
    double *responses;   /* of each series' own unknowns to its shared ones */
    double *null_space;  /* its projector, among the shared unknowns */
} elimination;

static bool factor(elimination *self, const double *A, size_t rows, size_t columns, size_t *rank,
                   lv_error *err)
{
    if (!lv_svd_factor(&self->svd, A, rows, columns)) {
        return lv_fail(err, "the singular values of the fit's derivatives cannot be found");
    }
    const double tolerance = fmax(RANK_TOLERANCE, self->problem->system->solver.rtol);
    for (*rank = 0;
         *rank < columns && self->svd.values[*rank] > tolerance * fmax(1, self->svd.values[0]);) {
        ++*rank;
    }
    self->out->rank += *rank;
    return true;
}

/* Returns the number of rows, with those of the ridge. */
static size_t split(const elimination *self, const lv_fit_series *series, size_t rows,
                    const double *J)
{
    const size_t shared = series->layout->shared_count, own = series->width - shared;
    const size_t all = rows + (self->ridge != NULL ? own : 0);
    memset(self->own, 0, all * own * sizeof *J);
    memset(self->rest, 0, all * shared * sizeof *J);
    for (size_t i = 0; i < rows; i++) {
        memcpy(self->rest + i * shared, J + i * series->width, shared * sizeof *J);
        memcpy(self->own + i * own, J + i * series->width + shared, own * sizeof *J);
    }
    for (size_t j = 0; rows + j < all; j++) {
        self->own[(rows + j) * own + j] = self->ridge[series->columns[shared + j]];
    }
    return all;
}

static void project(const elimination *self, const lv_fit_series *series, size_t rows, size_t rank)
{
    const size_t shared = series->layout->shared_count, own = series->width - shared;
    const lv_svd *svd = &self->svd;
    for (size_t k = 0; k < rank; k++) {
        memset(self->along, 0, shared * sizeof *self->along);
        for (size_t i = 0; i < rows; i++) {
            lv_add_multiple(self->along, svd->U[i * own + k], self->rest + i * shared, shared);
        }
        for (size_t i = 0; i < rows; i++) {
            lv_add_multiple(self->rest + i * shared, -svd->U[i * own + k], self->along, shared);
        }
        for (size_t j = 0; j < own; j++) {
            const double weight = svd->V[j * own + k] / svd->values[k];
            self->out->variances[series->columns[shared + j]] += weight * weight;
            lv_add_multiple(self->responses + series->first_square + j * shared, weight,
                            self->along, shared);
        }
    }
    for (size_t j = 0; j < own; j++) {
        const double *open = svd->V + j * own + rank;
        self->out->openness[series->columns[shared + j]] = lv_dot(open, open, own - rank);
    }
}

/* A tall block is first made a triangle of its own, which is cheap while it is narrow. */
static void gather(const elimination *self, const lv_fit_series *series, size_t rows)
{
    const size_t shared = series->layout->shared_count;
    const double *source = self->rest;
    if (rows > shared) {
        memset(self->small, 0, shared * shared * sizeof *self->small);
        for (size_t i = 0; i < rows; i++) {
            lv_triangle_add_row(self->small, shared, self->rest + i * shared);
        }
        source = self->small;
        rows = shared;
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t c = 0; c < shared; c++) {
            self->row[series->columns[c]] = source[i * shared + c];
        }
        lv_triangle_add_row(self->R, self->problem->shared_count, self->row);
    }
}

static bool invert_shared(elimination *self, lv_error *err)
{
    const size_t size = self->problem->shared_count;
    for (size_t k = 0; self->ridge != NULL && k < size; k++) {
        self->row[k] = self->ridge[k];
        lv_triangle_add_row(self->R, size, self->row);
    }
    size_t rank = 0;
    if (!factor(self, self->R, size, size, &rank, err)) {
        return false;
    }
    double *V = self->svd.V;
    for (size_t k = 0; k < size * size; k++) {
        V[k] /= k % size < rank ? self->svd.values[k % size] : 1;
    }
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++) {
            self->out->shared[i * size + j] = lv_dot(V + i * size, V + j * size, rank);
            self->null_space[i * size + j] =
                lv_dot(V + i * size + rank, V + j * size + rank, size - rank);
        }
        self->out->variances[i] = self->out->shared[i * size + i];
        self->out->openness[i] = self->null_space[i * size + i];
    }
    return true;
}

/* g' A g, for a g over the shared columns of a series. */
static double quadratic_form(const elimination *self, const lv_fit_series *series, const double *A,
                             const double *g)
{
    double sum = 0;
    for (size_t a = 0; a < series->layout->shared_count; a++) {
        const double *row = A + series->columns[a] * self->problem->shared_count;
        for (size_t c = 0; c < series->layout->shared_count; c++) {
            sum += g[a] * row[series->columns[c]] * g[c];
        }
    }
    return sum;
}

static void add_shared_doubt(const elimination *self, const lv_fit_series *series)
{
    const size_t shared = series->layout->shared_count;
    for (size_t c = shared; c < series->width; c++) {
        const double *g = self->responses + series->first_square + (c - shared) * shared;
        self->out->variances[series->columns[c]] +=
            quadratic_form(self, series, self->out->shared, g);
        self->out->openness[series->columns[c]] +=
            quadratic_form(self, series, self->null_space, g);
    }
}

static void make_room(elimination *self, lv_misfit misfit)
{
    const lv_problem *problem = self->problem;
    const size_t size = problem->shared_count, widest = problem->widest;
    size_t rows = size, entries = 0;
    for (const lv_fit_series *s = problem->series; s < problem->series + problem->series_count;
         s++) {
        const size_t own = lv_misfit_rows(misfit, s) + s->width;
        rows = own > rows ? own : rows;
        entries = own * s->width > entries ? own * s->width : entries;
    }
    lv_pool *pool = &self->pool;
    self->svd = lv_svd_make(pool, rows, size > widest ? size : widest);
    self->own = LV_NEW(pool, double, entries);
    self->rest = LV_NEW(pool, double, entries);
    self->along = LV_NEW(pool, double, widest);
    self->row = LV_NEW(pool, double, size);
    self->R = LV_NEW(pool, double, (size * size));
    self->small = LV_NEW(pool, double, (widest * widest));
    self->responses = LV_NEW(pool, double, problem->square_count);
    self->null_space = LV_NEW(pool, double, (size * size));
}

bool lv_covariance_find(lv_covariance *self, const lv_problem *problem, lv_misfit misfit,
                        const double *J, const double *ridge, lv_error *err)
{
    *self = (lv_covariance){0};
    self->variances = LV_NEW(&self->pool, double, problem->unknown_count);
    self->openness = LV_NEW(&self->pool, double, problem->unknown_count);
    self->shared = LV_NEW(&self->pool, double, (problem->shared_count * problem->shared_count));
    elimination e = {.out = self, .problem = problem, .ridge = ridge};
    make_room(&e, misfit);
    bool ok = lv_pool_check(&self->pool, err) && lv_pool_check(&e.pool, err);
    for (size_t s = 0; ok && s < problem->series_count; s++) {
        const lv_fit_series *series = &problem->series[s];
        const size_t rows =
            split(&e, series, lv_misfit_rows(misfit, series), J + series->first_entry);
        size_t rank = 0;
        ok = factor(&e, e.own, rows, series->width - series->layout->shared_count, &rank, err);
        if (ok) {
            project(&e, series, rows, rank);
            gather(&e, series, rows);
        }
    }
    ok = ok && invert_shared(&e, err);
    for (size_t s = 0; ok && s < problem->series_count; s++) {
        add_shared_doubt(&e, &problem->series[s]);
    }
    lv_pool_free(&e.pool);
    return ok;
}
