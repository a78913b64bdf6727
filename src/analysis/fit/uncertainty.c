/* Standard errors from the linearised model: the covariance is s^2 (J'J)^-1, where s^2 is the SSE
 * over the degrees of freedom. The SVD of J gives it, and the null space that the data leave open.
 */
#include "analysis/fit/multistart.h"
#include "analysis/fit/result.h"

#include "numerics/linalg.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

/* An unknown has no effect if changing it by its own size moves the residuals by less than this. */
static const double NO_EFFECT = 1e-7;

/* Singular values below this part of the largest are errors of integration. */
static const double RANK_TOLERANCE = 1e-7;

/* The share of an unknown in the null space that makes it unidentifiable. */
static const double NULL_SPACE_SHARE = 1e-8;

/* At an optimum, the cosine between the residuals and each unknown's effect is below this. */
static const double STATIONARY_COSINE = 1e-2;

/* A species whose variance is below this share of the pooled one is fitted exactly, and has none to
 * be weighted by. */
static const double EXACT_VARIANCE_SHARE = 1e-7;

typedef struct {
    lv_pool pool;
    const lv_problem *problem;
    const double *u;
    size_t data_rows, rows, columns;
    double *r, *J, *gradient;
    double *units; /* the change in each unknown that its column of J stands for; 0 if none does */
    double *cosines;
    lv_svd svd;
} linearised;

static double column_dot(const linearised *self, size_t k, const double *other, size_t stride)
{
    double sum = 0;
    for (size_t row = 0; row < self->rows; row++) {
        sum += self->J[row * self->columns + k] * other[row * stride];
    }
    return sum;
}

static void remove_component(double *v, const double *unit, size_t count)
{
    const double along = lv_dot(v, unit, count);
    for (size_t k = 0; k < count; k++) {
        v[k] -= along * unit[k];
    }
}

/* Removes from the gradient what would take a switch across the count that it is at. Returns the
 * number of such edges. The fitter's derivatives of their lags are used up. */
static size_t keep_to_edges(linearised *self, lv_fitter *fitter, const lv_stage *stage)
{
    const bool has_lags = self->problem->has_switches && !lv_misfit_is_of_growth(stage->misfit);
    const size_t width = self->columns;
    size_t count = 0;
    for (size_t time = 0; has_lags && time < self->problem->time_count; time++) {
        if (!lv_fitter_is_on_edge(fitter, stage, time)) {
            continue;
        }
        double *normal = memmove(fitter->lag_slopes + count * width,
                                 fitter->lag_slopes + time * width, width * sizeof *normal);
        const double whole = sqrt(lv_dot(normal, normal, width));
        for (size_t j = 0; j < count; j++) {
            remove_component(normal, fitter->lag_slopes + j * width, width);
        }
        const double length = sqrt(lv_dot(normal, normal, width));
        if (length > RANK_TOLERANCE * whole) {
            for (size_t k = 0; k < width; k++) {
                normal[k] /= length;
            }
            remove_component(self->gradient, normal, width);
            count++;
        }
    }
    return count;
}

static bool is_stationary(const linearised *self, const lv_stage *stage)
{
    const double cost = lv_dot(self->r, self->r, self->rows);
    const double noise = lv_stage_noise(stage, self->problem);
    for (size_t k = 0; k < self->columns; k++) {
        const double effect = column_dot(self, k, &self->J[k], self->columns);
        const double gradient = self->gradient[k];
        /* The predicted fall in cost from a Gauss-Newton step of at most 1 in this coordinate. */
        const double fall = fmin(gradient * gradient / effect, 2 * fabs(gradient));
        if (fall > STATIONARY_COSINE * STATIONARY_COSINE * cost + noise / STATIONARY_COSINE) {
            return false;
        }
    }
    return true;
}

/* Each species has its own regression, with its own variance. This weights the rows so that all
 * have the pooled variance, and returns the number of species. */
static size_t even_out_species(linearised *self)
{
    lv_pool *pool = &self->pool;
    const lv_problem *problem = self->problem;
    size_t *states = LV_NEW(pool, size_t, self->data_rows);
    double *squares = LV_NEW(pool, double, problem->n);
    double *counts = LV_NEW(pool, double, problem->n);
    size_t row = 0;
    size_t species = 0;
    for (size_t k = 0; !pool->failed && k < problem->interval_count * problem->n; k++) {
        const size_t i = k % problem->n;
        if (!isnan(problem->growth_intervals[k / problem->n].flows[i])) {
            species += counts[i]++ == 0;
            squares[i] += self->r[row] * self->r[row];
            states[row++] = i;
        }
    }
    const double pooled = lv_dot(self->r, self->r, self->data_rows) / (double)self->data_rows;
    while (row-- > 0) {
        const double own = squares[states[row]] / counts[states[row]];
        for (size_t k = 0; own > EXACT_VARIANCE_SHARE * pooled && k < self->columns; k++) {
            self->J[row * self->columns + k] *= sqrt(pooled / own);
        }
    }
    return species;
}

/* Gives every column that has any effect a length of 1. */
static void normalise(linearised *self)
{
    for (size_t k = 0; k < self->columns; k++) {
        const lv_unknown *unknown = &self->problem->unknowns[k];
        const double slope = lv_unknown_slope(unknown, self->u[k]);
        const double length = sqrt(column_dot(self, k, &self->J[k], self->columns));
        /* One that has sunk to zero is judged by what its typical size would do. */
        const double reach =
            unknown->range == LV_RANGE_NONNEGATIVE ? fmax(1, unknown->typical / slope) : 1;
        const bool has_effect = length * reach > NO_EFFECT * sqrt((double)self->data_rows);
        self->units[k] = has_effect ? slope / length : 0;
        for (size_t row = 0; row < self->rows; row++) {
            self->J[row * self->columns + k] *= has_effect ? 1 / length : 0;
        }
        self->cosines[k] = column_dot(self, k, self->r, 1);
    }
}

/* The trace of the hat matrix, over the data rows. */
static double leverage(const linearised *self, size_t rank)
{
    double sum = 0;
    for (size_t row = 0; row < self->data_rows; row++) {
        const double *U = &self->svd.U[row * self->columns];
        sum += lv_dot(U, U, rank);
    }
    return sum;
}

/* A positive unknown's interval is symmetric in its logarithm, unless zero is a possible value and
 * within reach. */
static void set_interval(lv_estimate *estimate, lv_range range, double quantile)
{
    const double reach = quantile * estimate->se;
    if (range == LV_RANGE_ANY) {
        estimate->lower = estimate->value - reach;
        estimate->upper = estimate->value + reach;
    } else if (range == LV_RANGE_NONNEGATIVE && reach > estimate->value) {
        estimate->lower = 0;
        estimate->upper = estimate->value + reach;
    } else {
        estimate->lower = estimate->value * exp(-reach / estimate->value);
        estimate->upper = estimate->value * exp(reach / estimate->value);
    }
}

static lv_identifiability identifiability_of(const lv_fit *self, const linearised *model,
                                             size_t rank, size_t k, lv_estimate *estimate)
{
    const lv_unknown *unknown = &model->problem->unknowns[k];
    const double *V = &model->svd.V[k * model->columns];
    if (model->units[k] == 0) {
        return unknown->is_in_condition ? LV_PLATEAU : LV_INEFFECTUAL;
    }
    if (lv_dot(&V[rank], &V[rank], model->columns - rank) > NULL_SPACE_SHARE) {
        return LV_ENTANGLED;
    }
    double sum = 0;
    for (size_t j = 0; j < rank; j++) {
        sum += (V[j] / model->svd.values[j]) * (V[j] / model->svd.values[j]);
    }
    estimate->se = model->units[k] * sqrt(self->variance * sum);
    set_interval(estimate, unknown->range, self->quantile);
    const double newton_step = -model->cosines[k] * model->units[k];
    if (unknown->range != LV_RANGE_ANY && estimate->value + newton_step < 0) {
        return LV_AT_ZERO;
    }
    const double size = unknown->range == LV_RANGE_POSITIVE
                            ? estimate->value
                            : fmax(fabs(estimate->value), unknown->typical);
    return estimate->se > size ? LV_VAGUE : LV_DETERMINED;
}

static bool factor(linearised *model, size_t rows, size_t *rank, lv_error *err)
{
    if (!lv_svd_factor(&model->svd, model->J, rows, model->columns)) {
        return lv_fail(err, "the singular values of the fit's derivatives cannot be found");
    }
    const double rtol = model->problem->system->solver.rtol;
    *rank = lv_svd_rank(&model->svd, fmax(RANK_TOLERANCE, rtol));
    return true;
}

static bool assess(lv_fit *self, linearised *model, lv_error *err)
{
    const lv_problem *problem = model->problem;
    const bool has_ridge = model->rows > model->data_rows;
    const size_t regressions =
        problem->options.method == LV_FIT_REGRESSION ? even_out_species(model) : 1;
    normalise(model);
    size_t rank = 0;
    if (!lv_pool_check(&model->pool, err) || !factor(model, model->data_rows, &rank, err)) {
        return false;
    }
    self->rank = rank;
    if (has_ridge && !factor(model, model->rows, &rank, err)) {
        return false;
    }
    self->estimated = has_ridge ? leverage(model, rank) : (double)rank;
    const double freedom = (double)model->data_rows - self->estimated;
    self->freedom = freedom / (double)regressions;
    const bool has_freedom = self->freedom >= 1;
    self->variance = has_freedom ? lv_dot(model->r, model->r, model->data_rows) / freedom : NAN;
    self->quantile =
        has_freedom ? gsl_cdf_tdist_Pinv((1 + LV_FIT_CONFIDENCE) / 2, self->freedom) : NAN;
    for (size_t k = 0; k < model->columns; k++) {
        const lv_unknown *unknown = &problem->unknowns[k];
        lv_estimate *e = &self->estimates[k];
        *e = (lv_estimate){unknown->name, lv_unknown_value(unknown, model->u[k]), NAN, NAN, NAN,
                           LV_DETERMINED};
        e->identifiability = identifiability_of(self, model, rank, k, e);
    }
    return true;
}

bool lv_fit_linearise(lv_fit *self, lv_multistart *search, lv_error *err)
{
    const lv_problem *problem = search->problem;
    const lv_stage stage = lv_final_stage(problem);
    const size_t rows = lv_misfit_rows(problem, stage.misfit), columns = problem->unknown_count;
    linearised model = {.problem = problem,
                        .u = search->u,
                        .data_rows = lv_misfit_data_rows(problem, stage.misfit),
                        .rows = rows,
                        .columns = columns};
    model.r = LV_NEW(&model.pool, double, rows);
    model.J = LV_NEW(&model.pool, double, (rows * columns));
    model.gradient = LV_NEW(&model.pool, double, columns);
    model.units = LV_NEW(&model.pool, double, columns);
    model.cosines = LV_NEW(&model.pool, double, columns);
    model.svd = lv_svd_make(&model.pool, rows, columns);
    bool ok = lv_pool_check(&model.pool, err) &&
              (lv_fitter_evaluate(search->fitters, &stage, search->u, model.r, model.J) ||
               lv_fail(err, "the fit did not converge: at its best point, %s",
                       search->fitters->failure.message));
    if (ok) {
        for (size_t k = 0; k < columns; k++) {
            model.gradient[k] = column_dot(&model, k, model.r, 1);
        }
        const bool is_flat = is_stationary(&model, &stage);
        self->is_on_edge = !is_flat && keep_to_edges(&model, search->fitters, &stage) > 0;
        self->convergence = !search->descent.settled         ? LV_FIT_OUT_OF_ITERATIONS
                            : !is_stationary(&model, &stage) ? LV_FIT_NOT_STATIONARY
                                                             : LV_FIT_CONVERGED;
        ok = assess(self, &model, err);
    }
    lv_pool_free(&model.pool);
    return ok;
}
