/* Standard errors from the linearised model: the covariance is s^2 (J'J)^-1, where s^2 is the
 * variance of a residual. The residuals are Pearson's, so that J'J is Fisher's information. */
#include "analysis/fit/covariance.h"
#include "analysis/fit/multistart.h"
#include "analysis/fit/result.h"

#include "numerics/linalg.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

/* An unknown has no effect if changing it by its own size moves the residuals by less than this. */
static const double NO_EFFECT = 1e-7;

/* An edge whose normal is within this angle of those before it adds nothing to them. */
static const double SAME_EDGE = 1e-7;

/* The share of an unknown in the null space that makes it unidentifiable. */
static const double NULL_SPACE_SHARE = 1e-8;

/* At an optimum, the cosine between the residuals and each unknown's effect is below this. */
static const double STATIONARY_COSINE = 1e-2;

/* Or else it could change them by less than this, in root mean square: as where exact counts draw a
 * positive unknown towards zero without end. */
static const double IMMATERIAL = 1e-5;

/* A species whose variance is below this share of the pooled one is fitted exactly, and has none to
 * be weighted by. */
static const double EXACT_VARIANCE_SHARE = 1e-7;

typedef struct {
    lv_pool pool;
    const lv_problem *problem;
    lv_fitter *fitter; /* with the residuals and their derivatives */
    lv_stage stage;
    const double *u;
    double rows, squares; /* of the data alone */
    /* For each unknown. */
    double *gradient, *effects; /* J'r, and the diagonal of J'J */
    double *ridge;              /* its slope */
    double *units;              /* the change that its column of J stands for; 0 if none does */
} linearised;

static void sum_columns(linearised *self)
{
    const lv_problem *problem = self->problem;
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const lv_residual ridge = lv_ridge_residual(problem, k, self->u[k]);
        self->ridge[k] = ridge.slope;
        self->gradient[k] = ridge.value * ridge.slope;
        self->effects[k] = ridge.slope * ridge.slope;
    }
    self->squares = 0;
    for (const lv_fit_series *s = problem->series; s < problem->series + problem->series_count;
         s++) {
        const double *r = self->fitter->other_r + s->first_row,
                     *J = self->fitter->J + s->first_entry;
        for (size_t row = 0; row < lv_misfit_rows(self->stage.misfit, s); row++, J += s->width) {
            self->squares += r[row] * r[row];
            for (size_t c = 0; c < s->width; c++) {
                self->gradient[s->columns[c]] += J[c] * r[row];
                self->effects[s->columns[c]] += J[c] * J[c];
            }
        }
    }
}

/* Removes from the gradient what would take a switch across the count that it is at. Returns the
 * number of such edges. */
static size_t keep_to_edges(linearised *self)
{
    const lv_problem *problem = self->problem;
    const bool has_lags = problem->has_switches && !lv_misfit_is_of_growth(self->stage.misfit);
    const size_t width = problem->unknown_count;
    double *normals = NULL;
    size_t count = 0;
    for (size_t time = 0; has_lags && time < problem->time_count; time++) {
        if (!lv_fitter_is_on_edge(self->fitter, &self->stage, time) ||
            !LV_RESERVE(&self->pool, normals, (count + 1) * width)) {
            continue;
        }
        const lv_fit_series *series = &problem->series[problem->series_of_time[time]];
        double *normal = memset(normals + count * width, 0, width * sizeof *normal);
        for (size_t c = 0; c < series->width; c++) {
            normal[series->columns[c]] = lv_fitter_lag_slopes(self->fitter, time)[c];
        }
        const double whole = lv_norm(normal, width);
        for (const double *other = normals; other < normal; other += width) {
            lv_add_multiple(normal, -lv_dot(normal, other, width), other, width);
        }
        const double length = lv_norm(normal, width);
        if (length > SAME_EDGE * whole) {
            for (size_t k = 0; k < width; k++) {
                normal[k] /= length;
            }
            lv_add_multiple(self->gradient, -lv_dot(self->gradient, normal, width), normal, width);
            count++;
        }
    }
    return count;
}

static bool is_stationary(const linearised *self, double cost)
{
    const double noise = fmax(lv_stage_noise(&self->stage, self->problem) / STATIONARY_COSINE,
                              IMMATERIAL * IMMATERIAL * self->rows);
    for (size_t k = 0; k < self->problem->unknown_count; k++) {
        /* The predicted fall in cost from a Gauss-Newton step of at most 1 in this coordinate. */
        const double gradient = self->gradient[k], u = self->u[k];
        const double step = -gradient / fmax(self->effects[k], fabs(gradient));
        const double room = lv_unknown_confine(&self->problem->unknowns[k], u + step) - u;
        const double fall = -room * (2 * gradient + room * self->effects[k]);
        if (fall > STATIONARY_COSINE * STATIONARY_COSINE * cost + noise) {
            return false;
        }
    }
    return true;
}

/* For each residual of a regression, in its place: its species. */
static size_t *list_species(linearised *self)
{
    const lv_problem *problem = self->problem;
    size_t *states = LV_NEW(&self->pool, size_t, problem->row_count);
    for (size_t k = 0; states != NULL && k < problem->series_count; k++) {
        const lv_fit_series *s = &problem->series[k];
        const size_t n = s->part->model.n;
        for (size_t j = 0, row = s->first_row; j < s->interval_count * n; j++) {
            if (!isnan(s->intervals[j / n].flows[j % n])) {
                states[row++] = s->part->states[j % n];
            }
        }
    }
    return states;
}

/* Each species has its own regression, with its own variance. This weights the rows so that all
 * have the pooled variance, and returns the number of species. */
static size_t even_out_species(linearised *self)
{
    const lv_problem *problem = self->problem;
    const lv_fit_series *end = problem->series + problem->series_count;
    const size_t *states = list_species(self);
    double *squares = LV_NEW(&self->pool, double, problem->n);
    double *counts = LV_NEW(&self->pool, double, problem->n);
    size_t species = 0;
    for (const lv_fit_series *s = problem->series; !self->pool.failed && s < end; s++) {
        for (size_t row = s->first_row; row < s->first_row + s->flow_count; row++) {
            species += counts[states[row]]++ == 0;
            squares[states[row]] += pow(self->fitter->other_r[row], 2);
        }
    }
    const double pooled = self->squares / self->rows;
    for (const lv_fit_series *s = problem->series; !self->pool.failed && s < end; s++) {
        for (size_t k = 0; k < s->flow_count * s->width; k++) {
            const size_t i = states[s->first_row + k / s->width];
            const double own = squares[i] / counts[i];
            self->fitter->J[s->first_entry + k] *=
                own > EXACT_VARIANCE_SHARE * pooled ? sqrt(pooled / own) : 1;
        }
    }
    return species;
}

/* Gives every column that has any effect a length of 1. */
static void normalise(linearised *self)
{
    const lv_problem *problem = self->problem;
    sum_columns(self);
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const lv_unknown *unknown = &problem->unknowns[k];
        const double slope = lv_unknown_slope(unknown, self->u[k]), length = sqrt(self->effects[k]);
        /* One that has sunk to zero is judged by what its typical size would do. */
        const double reach =
            unknown->range == LV_RANGE_NONNEGATIVE ? fmax(1, unknown->typical / slope) : 1;
        const bool has_effect = length * reach > NO_EFFECT * sqrt(self->rows);
        self->units[k] = has_effect ? slope / length : 0;
        self->ridge[k] *= has_effect ? 1 / length : 0;
    }
    for (const lv_fit_series *s = problem->series; s < problem->series + problem->series_count;
         s++) {
        for (size_t j = 0; j < lv_misfit_rows(self->stage.misfit, s) * s->width; j++) {
            const size_t k = s->columns[j % s->width];
            self->fitter->J[s->first_entry + j] *=
                self->units[k] > 0 ? 1 / sqrt(self->effects[k]) : 0;
        }
    }
}

/* A positive unknown's interval is symmetric in its logarithm, unless zero is a possible value and
 * within reach. */
static void set_interval(lv_estimate *estimate, const lv_unknown *unknown, double quantile)
{
    const lv_range range = unknown->range;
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
    estimate->lower = estimate->lower < unknown->lower ? unknown->lower : estimate->lower;
    estimate->upper = estimate->upper > unknown->upper ? unknown->upper : estimate->upper;
}

static lv_identifiability identifiability_of(const lv_fit *self, const linearised *model,
                                             const lv_covariance *inverse, size_t k,
                                             lv_estimate *estimate)
{
    const lv_unknown *unknown = &model->problem->unknowns[k];
    if (model->units[k] == 0) {
        return unknown->is_in_condition ? LV_PLATEAU : LV_INEFFECTUAL;
    }
    if (inverse->openness[k] > NULL_SPACE_SHARE) {
        return LV_ENTANGLED;
    }
    estimate->se = model->units[k] * sqrt(self->variance * inverse->variances[k]);
    set_interval(estimate, unknown, self->quantile);
    if (model->u[k] == unknown->least || model->u[k] == unknown->most) {
        return LV_AT_BOUND;
    }
    const double newton_step = -model->gradient[k] / sqrt(model->effects[k]) * model->units[k];
    if (unknown->range != LV_RANGE_ANY && estimate->value + newton_step < 0) {
        return LV_AT_ZERO;
    }
    const double size = unknown->range == LV_RANGE_POSITIVE
                            ? estimate->value
                            : fmax(fabs(estimate->value), unknown->typical);
    return estimate->se > size ? LV_VAGUE : LV_DETERMINED;
}

/* A dispersion of greatest likelihood is too small by the share of the counts that the unknowns
 * have used up, as it is in least squares. */
static void find_variance(lv_fit *self, const linearised *model, size_t regressions)
{
    const lv_problem *problem = model->problem;
    const lv_noise *noise = &self->noise;
    const double rows = model->rows - (double)problem->sum_count, freedom = rows - self->estimated;
    const double unit = noise->unit * noise->unit, tail = (1 + LV_FIT_CONFIDENCE) / 2;
    self->freedom = freedom / (double)regressions;
    self->scatter = self->freedom >= 1 ? model->squares * unit / freedom : NAN;
    if (noise->loss == LV_LOSS_POISSON) {
        self->variance = 1 / unit;
        self->quantile = gsl_cdf_ugaussian_Pinv(tail);
    } else if (self->freedom >= 1) {
        self->variance = noise->loss == LV_LOSS_NEGATIVE_BINOMIAL ? rows / freedom / unit
                         : problem->censored_count > 0 ? noise->dispersion * rows / freedom / unit
                                                       : model->squares / freedom;
        self->quantile = gsl_cdf_tdist_Pinv(tail, self->freedom);
    }
}

static void fill_in(lv_fit *self, const linearised *model, const lv_covariance *inverse)
{
    const size_t shared = model->problem->shared_count;
    for (size_t k = 0; k < model->problem->unknown_count; k++) {
        lv_estimate *e = &self->estimates[k];
        e->identifiability = identifiability_of(self, model, inverse, k, e);
    }
    for (size_t k = 0; k < shared * shared; k++) {
        self->covariance[k] = self->variance * inverse->shared[k] * model->units[k / shared] *
                              model->units[k % shared];
    }
}

static bool assess(lv_fit *self, linearised *model, lv_error *err)
{
    const lv_problem *problem = model->problem;
    const lv_misfit misfit = model->stage.misfit;
    const size_t regressions =
        problem->options.method == LV_FIT_REGRESSION ? even_out_species(model) : 1;
    normalise(model);
    lv_covariance inverse = {0};
    bool ok = lv_pool_check(&model->pool, err) &&
              lv_covariance_find(&inverse, problem, misfit, model->fitter->J, NULL, err);
    self->rank = inverse.rank;
    if (ok && problem->options.ridge > 0) {
        lv_pool_free(&inverse.pool);
        ok = lv_covariance_find(&inverse, problem, misfit, model->fitter->J, model->ridge, err);
    }
    if (ok) {
        self->estimated =
            (double)inverse.rank; /* less the ridge's part of the hat matrix's trace */
        for (size_t k = 0; k < problem->unknown_count; k++) {
            self->estimated -= model->ridge[k] * model->ridge[k] * inverse.variances[k];
        }
        find_variance(self, model, regressions);
        fill_in(self, model, &inverse);
    }
    lv_pool_free(&inverse.pool);
    return ok;
}

bool lv_fit_linearise(lv_fit *self, lv_multistart *search, lv_error *err)
{
    const lv_problem *problem = search->problem;
    const size_t columns = problem->unknown_count;
    linearised model = {.problem = problem,
                        .fitter = &search->together,
                        .stage = lv_final_stage(problem),
                        .u = search->u};
    model.stage.misfit = model.stage.misfit == LV_MISFIT_LOSS ? LV_MISFIT_SCORES : LV_MISFIT_RATES;
    model.rows = (double)lv_stage_rows(&model.stage, problem);
    model.gradient = LV_NEW(&model.pool, double, columns);
    model.effects = LV_NEW(&model.pool, double, columns);
    model.ridge = LV_NEW(&model.pool, double, columns);
    model.units = LV_NEW(&model.pool, double, columns);
    bool ok = lv_pool_check(&model.pool, err) &&
              (lv_fitter_differentiate(model.fitter, &model.stage, search->u) ||
               lv_fail(err, "the fit did not converge: at its best point, %s",
                       model.fitter->failure.message));
    if (ok) {
        const double cost = search->descent.cost;
        sum_columns(&model);
        self->is_on_edge = !is_stationary(&model, cost) && keep_to_edges(&model) > 0;
        self->convergence = !search->descent.settled       ? LV_FIT_OUT_OF_ITERATIONS
                            : !is_stationary(&model, cost) ? LV_FIT_NOT_STATIONARY
                                                           : LV_FIT_CONVERGED;
        ok = assess(self, &model, err);
    }
    lv_pool_free(&model.pool);
    return ok;
}
