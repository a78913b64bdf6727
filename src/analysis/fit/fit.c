/* A fit from end to end, and its goodness. */
#include "analysis/fit/fit.h"

#include "analysis/fit/multistart.h"
#include "numerics/linalg.h"
#include "numerics/statistics.h"

#include <math.h>
#include <string.h>

const char *const lv_fit_method_names[2] = {"trajectory", "regression"};
const char *const lv_loss_names[2] = {"linear", "log"};
const char *const lv_intervals_names[2] = {"wald", "profile"};

enum {
    MOST_MOVES = 10 /* to better optima that profiles turn up */
};

static bool find_estimates(lv_fit *self, lv_multistart *search, lv_error *err)
{
    const bool by_profile = self->problem.options.intervals == LV_INTERVALS_PROFILE;
    self->estimates = LV_NEW(&self->pool, lv_estimate, self->problem.unknown_count);
    self->convergence = LV_FIT_KEEPS_IMPROVING;
    bool ok = lv_pool_check(&self->pool, err);
    for (int k = 0; ok && k < MOST_MOVES && self->convergence == LV_FIT_KEEPS_IMPROVING; k++) {
        if (isinf(search->descent.cost)) {
            return lv_fail(err, "the fit did not converge: the model failed from %s: %s",
                           search->failed == search->starts ? "every start" : "the best start",
                           search->failure.message);
        }
        ok = lv_fit_linearise(self, search, err) &&
             (self->convergence != LV_FIT_CONVERGED || !by_profile ||
              lv_fit_profile(self, search, err));
    }
    return ok;
}

static lv_species_fit judge_species(const lv_problem *self, size_t state)
{
    lv_species_fit fit = {0};
    lv_variance counts = {0};
    double lagged = 0;
    for (const lv_fit_series *s = self->series; s < self->series + self->series_count; s++) {
        double previous = 0;
        for (size_t k = 0; k < s->count; k++) {
            if (s->counts[k].state == state) {
                const double count = s->counts[k].value;
                lv_variance_add(&counts, self->options.loss == LV_LOSS_LOG ? log(count) : count);
                fit.n++;
                fit.sse += s->residuals[k] * s->residuals[k];
                lagged += s->residuals[k] * previous;
                previous = s->residuals[k];
            }
        }
    }
    fit.sse = fit.n > 0 ? fit.sse : NAN;
    fit.rmse = sqrt(fit.sse / (double)fit.n);
    fit.r_squared = counts.squares > 0 ? 1 - fit.sse / counts.squares : NAN;
    fit.autocorrelation = lagged / fit.sse;
    return fit;
}

static bool judge_curves(lv_fit *self, lv_multistart *search, lv_error *err)
{
    lv_problem *problem = &self->problem;
    const lv_stage stage = {.misfit = LV_MISFIT_LOSS, .is_precise = true};
    double *r = LV_NEW(&self->pool, double, lv_misfit_rows(problem, stage.misfit));
    self->species = LV_NEW(&self->pool, lv_species_fit, problem->width);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    double unit = problem->options.loss == LV_LOSS_LOG ? 1 : problem->size;
    if (!lv_fitter_evaluate(search->fitters, &stage, search->u, r, NULL)) {
        unit = NAN;
        self->curve_failure = search->fitters->failure;
    }
    for (size_t k = 0; k < problem->count; k++) {
        r[k] *= -unit; /* count less curve, in the user's units */
    }
    for (size_t s = 0, row = 0; s < problem->series_count; s++) {
        lv_fit_series *series = &problem->series[s];
        series->start = lv_fitter_origin(search->fitters, series, search->u, series->initial);
        series->residuals = &r[row];
        row += series->count;
    }
    self->stop = search->fitters->stop;
    for (size_t i = 0; i < problem->width; i++) {
        self->species[i] = judge_species(problem, i);
    }
    /* For least squares, with the variance as one more parameter (Burnham and Anderson 2002). */
    const double n = (double)problem->count;
    self->sse = lv_dot(r, r, problem->count);
    self->aic = n * log(self->sse / n) + 2 * (self->estimated + 1);
    return true;
}

static const lv_fit_series *fullest_series(const lv_problem *self)
{
    const lv_fit_series *best = self->series;
    size_t most = 0;
    for (const lv_fit_series *s = self->series; s < self->series + self->series_count; s++) {
        size_t present = 0;
        for (size_t i = 0; i < self->n; i++) {
            present += !s->absent[i];
        }
        if (present > most && s->end > s->start) {
            most = present;
            best = s;
        }
    }
    return best;
}

/* The times of the model file are kept only if they cover the series. */
static bool make_system(lv_fit *self, const lv_multistart *search, lv_error *err)
{
    const lv_problem *problem = search->problem;
    if (!lv_system_copy(&self->system, problem->system, err)) {
        return false;
    }
    const lv_fit_series *series = fullest_series(problem);
    lv_problem_apply(problem, search->u, &self->system);
    lv_system_derive(&self->system);
    memcpy(self->system.initial, series->initial, problem->n * sizeof *series->initial);
    lv_time *time = &self->system.time;
    if (!(time->end >= series->end) || (time->at_count > 0 && time->at[0] < series->start)) {
        *time = (lv_time){.end = series->end,
                          .step = time->step < series->end - series->start ? time->step : NAN,
                          .period = time->period};
    }
    time->start = series->start;
    time->has_start = true;
    return true;
}

/* A fit stands without its verdict. */
static void find_verdict(lv_fit *self)
{
    lv_error why;
    if (!lv_verdict_find(&self->verdict, &self->system, self->problem.options.threads, &why)) {
        lv_verdict_free(&self->verdict);
        self->verdict = (lv_verdict){.failure = lv_pool_format(&self->pool, "%s", why.message),
                                     .reached = LV_NONE};
    }
}

bool lv_fit_find(lv_fit *self, lv_system *system, const lv_observations *data,
                 const lv_fit_options *options, lv_error *err)
{
    lv_multistart search = {0};
    *self = (lv_fit){0};
    const bool ok = lv_problem_init(&self->problem, system, data, options, err) &&
                    lv_multistart_run(&search, &self->problem, err) &&
                    find_estimates(self, &search, err) && judge_curves(self, &search, err) &&
                    make_system(self, &search, err);
    self->starts = search.starts;
    self->starts_at_best = search.at_best;
    self->starts_failed = search.failed;
    lv_multistart_free(&search);
    if (!ok) {
        return false;
    }
    if (self->convergence == LV_FIT_CONVERGED) {
        lv_fit_diagnose(self);
        find_verdict(self);
    } else {
        for (size_t k = 0; k < self->problem.unknown_count; k++) {
            self->estimates[k].se = self->estimates[k].lower = self->estimates[k].upper = NAN;
        }
    }
    return lv_pool_check(&self->pool, err);
}

void lv_fit_free(lv_fit *self)
{
    lv_verdict_free(&self->verdict);
    lv_system_free(&self->system);
    lv_pool_free(&self->problem.pool);
    lv_pool_free(&self->pool);
    *self = (lv_fit){0};
}
