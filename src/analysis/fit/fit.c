/* A fit from end to end, and its goodness. */
#include "analysis/fit/fit.h"

#include "analysis/fit/polish.h"
#include "numerics/statistics.h"

#include <math.h>
#include <string.h>

const char *const lv_fit_method_names[2] = {"trajectory", "regression"};
const char *const lv_intervals_names[2] = {"wald", "profile"};

enum {
    MOST_MOVES = 10 /* to better optima that profiles turn up */
};

static void take_values(lv_fit *self, const lv_multistart *search)
{
    self->noise = search->runners->noise;
    self->variance = self->quantile = NAN;
    for (size_t k = 0; k < self->problem.unknown_count; k++) {
        const lv_unknown *unknown = &self->problem.unknowns[k];
        self->estimates[k] = (lv_estimate){
            unknown->name, lv_unknown_value(unknown, search->u[k]), NAN, NAN, NAN, LV_DETERMINED};
    }
}

static bool reject_failure(const lv_multistart *search, lv_error *err)
{
    return lv_fail(err, "the fit did not converge: the model failed from %s: %s",
                   search->failed == search->starts ? "every start" : "the best start",
                   search->failure.message);
}

static bool find_estimates(lv_fit *self, lv_multistart *search, lv_error *err)
{
    const lv_problem *problem = &self->problem;
    const bool by_profile = problem->options.intervals == LV_INTERVALS_PROFILE;
    self->estimates = LV_NEW(&self->pool, lv_estimate, problem->unknown_count);
    self->covariance = LV_NEW(&self->pool, double, (problem->shared_count * problem->shared_count));
    self->convergence = LV_FIT_KEEPS_IMPROVING;
    bool ok = lv_pool_check(&self->pool, err) &&
              (isfinite(search->descent.cost) || reject_failure(search, err)) &&
              lv_multistart_regroup(search, err) && lv_multistart_polish(search, err);
    for (int k = 0; ok && k < MOST_MOVES && self->convergence == LV_FIT_KEEPS_IMPROVING; k++) {
        take_values(self, search);
        if (!search->descent.settled && lv_watch_stops(problem->options.watch)) {
            self->convergence = LV_FIT_UNFINISHED;
            self->estimated = self->freedom = NAN;
            break;
        }
        ok = (isfinite(search->descent.cost) || reject_failure(search, err)) &&
             lv_fit_linearise(self, search, err) &&
             (self->convergence != LV_FIT_CONVERGED || !by_profile ||
              lv_fit_profile(self, search, err));
    }
    return ok;
}

/* Sums over the counts of one variable that are not censored. */
typedef struct {
    lv_variance counts;
    double misses;   /* their squared distances from the curve, on the same scale */
    double lagged;   /* the products of successive residuals */
    double previous; /* residual, in the series at hand */
} tally;

static void judge_series(lv_fit *self, const lv_fit_series *series, const double *curves,
                         tally *tallies)
{
    for (size_t k = 0; k < series->count; k++) {
        tallies[series->counts[k].state].previous = 0;
    }
    for (size_t k = 0; k < series->count; k++) {
        const lv_count *count = &series->counts[k];
        const double value = self->noise.loss == LV_LOSS_LOG ? log(count->value) : count->value;
        const double residual = series->residuals[k];
        tally *t = &tallies[count->state];
        self->species[count->state].n++;
        if (!count->is_censored) {
            self->species[count->state].sse += residual * residual;
            lv_variance_add(&t->counts, value);
            t->misses += isnan(residual) ? NAN : pow(value - curves[k], 2);
            t->lagged += residual * t->previous;
            t->previous = residual;
        }
    }
}

/* For least squares, with the variance as one more parameter (Burnham and Anderson 2002). */
static double find_aic(const lv_fit *self, const double *curves)
{
    const lv_problem *problem = &self->problem;
    const double n = (double)(problem->count - problem->sum_count);
    const double penalty = 2 * (self->estimated + (self->noise.loss != LV_LOSS_POISSON));
    if (isnan(self->sse) ||
        (!lv_loss_is_of_individuals(self->noise.loss) && problem->censored_count == 0)) {
        return n * log(self->sse / n) + penalty;
    }
    return lv_problem_surprise(problem, &self->noise, curves) + penalty;
}

static bool judge_curves(lv_fit *self, lv_multistart *search, lv_error *err)
{
    lv_problem *problem = &self->problem;
    lv_fitter *fitter = &search->together;
    const lv_stage stage = {.misfit = LV_MISFIT_LOSS, .is_precise = true};
    double *residuals = LV_NEW(&self->pool, double, problem->row_count);
    tally *tallies = LV_NEW(&self->pool, tally, problem->width);
    self->species = LV_NEW(&self->pool, lv_species_fit, problem->width);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    const bool runs = lv_fitter_evaluate(fitter, &stage, search->u);
    self->curve_failure = fitter->failure;
    self->stop = fitter->stop;
    for (size_t k = 0; k < problem->row_count; k++) {
        residuals[k] = runs ? -self->noise.unit * fitter->r[k] : NAN; /* in the user's units */
    }
    for (lv_fit_series *s = problem->series; s < problem->series + problem->series_count; s++) {
        lv_runner *runner = search->runners;
        lv_problem_apply(problem, s, search->u, &runner->whole);
        s->start = lv_runner_origin(runner, &runner->whole, s, search->u, s->initial);
        s->residuals = residuals + s->first_row;
        judge_series(self, s, fitter->curves + s->first_row, tallies);
    }
    for (size_t i = 0; i < problem->width; i++) {
        lv_species_fit *fit = &self->species[i];
        const tally *t = &tallies[i];
        self->sse += fit->sse;
        fit->sse = fit->n > 0 ? fit->sse : NAN;
        fit->rmse = sqrt(fit->sse / t->counts.count);
        fit->r_squared = t->counts.squares > 0 ? 1 - t->misses / t->counts.squares : NAN;
        fit->autocorrelation = t->lagged / fit->sse;
    }
    self->aic = find_aic(self, fitter->curves);
    return lv_multistart_check(search, err);
}

static const lv_fit_series *fullest_series(const lv_problem *self)
{
    const lv_fit_series *best = self->series;
    size_t most = 0;
    for (const lv_fit_series *s = self->series; s < self->series + self->series_count; s++) {
        if (s->part->model.n > most && s->end > s->start) {
            most = s->part->model.n;
            best = s;
        }
    }
    return best;
}

/* A parameter of each series that the example lacks is taken from the first that has it, and a
 * condition that the model has a value for goes back to that. */
static void apply_example(lv_fit *self, const double *u)
{
    const lv_problem *problem = &self->problem;
    lv_problem_apply(problem, self->example, u, &self->system);
    for (size_t k = problem->unknown_count; k-- > problem->shared_count;) {
        const lv_unknown *unknown = &problem->unknowns[k];
        if (unknown->parameter != LV_NONE &&
            lv_problem_unknown_of(problem, self->example, unknown->parameter) == LV_NONE) {
            lv_system_set_slot(&self->system, unknown->index, self->estimates[k].value);
        }
    }
    for (size_t k = 0; k < problem->experiment.condition_count; k++) {
        const size_t slot = problem->experiment.condition_slots[k];
        if (!isnan(problem->system->values[slot])) {
            lv_system_set_slot(&self->system, slot, problem->system->values[slot]);
        }
    }
    lv_system_derive(&self->system);
}

/* The times of the model file are kept only if they cover the series. */
static bool make_system(lv_fit *self, const lv_multistart *search, lv_error *err)
{
    const lv_problem *problem = search->problem;
    if (!lv_system_copy(&self->system, problem->system, err)) {
        return false;
    }
    const lv_fit_series *series = self->example = fullest_series(problem);
    apply_example(self, search->u);
    for (size_t i = 0; i < problem->n; i++) {
        if (series->origins[i] != LV_ORIGIN_FORMULA) {
            self->system.initial[i] = series->initial[i];
        }
    }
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

bool lv_fit_find(lv_fit *self, const lv_system *system, const lv_observations *data,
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
    self->pilot_count = search.pilot.series_count;
    self->is_cut_short = options->watch != NULL && options->watch->has_stopped;
    lv_multistart_free(&search);
    if (!ok) {
        return false;
    }
    if (self->convergence == LV_FIT_CONVERGED) {
        lv_fit_diagnose(self);
    } else {
        for (size_t k = 0; k < self->problem.unknown_count; k++) {
            self->estimates[k].se = self->estimates[k].lower = self->estimates[k].upper = NAN;
        }
    }
    lv_fit_record_uncertainty(self);
    return lv_pool_check(&self->pool, err);
}

void lv_fit_free(lv_fit *self)
{
    lv_verdict_free(&self->verdict);
    lv_system_free(&self->system);
    lv_system_free(&self->judged);
    lv_model_free(&self->judged_model);
    lv_problem_free(&self->problem);
    lv_pool_free(&self->pool);
    *self = (lv_fit){0};
}
