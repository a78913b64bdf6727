/* A fit from end to end, and its summary. */
#include "analysis/fit/fit.h"

#include "analysis/fit/prepare.h"
#include "analysis/fit/uncertainty.h"
#include "numerics/linalg.h"
#include "numerics/statistics.h"

#include <math.h>

const char *const lv_fit_method_names[2] = {"trajectory", "regression"};
const char *const lv_loss_names[2] = {"linear", "log"};
const char *const lv_intervals_names[2] = {"wald", "profile"};

enum {
    MOST_MOVES = 10 /* to better optima that profiles turn up */
};

static void keep_remarks(lv_fit *self, const lv_remarks *remarks)
{
    for (size_t k = 0; k < remarks->count; k++) {
        lv_remarks_add(&self->warnings, &self->pool, remarks->items[k]);
    }
}

static const char *failure_of(const lv_multistart *search, const lv_uncertainty *uncertainty)
{
    if (!search->descent.settled) {
        return "it ran out of iterations; raise --max-iterations, or estimate less";
    }
    if (!uncertainty->is_stationary) {
        return "it stopped where the misfit is still sloping, at a jump in the model or next to "
               "values for which the model fails";
    }
    return NULL;
}

static bool find_uncertainty(lv_fit *self, lv_multistart *search, lv_uncertainty *uncertainty,
                             lv_error *err)
{
    for (int moves = 0; moves < MOST_MOVES; moves++) {
        if (isinf(search->descent.cost)) {
            return lv_fail(err, "the fit did not converge: the model failed from %s: %s",
                           search->failed == search->starts ? "every start" : "the best start",
                           search->trouble.message);
        }
        lv_uncertainty_free(uncertainty);
        if (!lv_uncertainty_find(uncertainty, search, err)) {
            return false;
        }
        self->failure = failure_of(search, uncertainty);
        bool moved = false;
        if (self->failure == NULL && self->options.intervals == LV_INTERVALS_PROFILE &&
            !lv_uncertainty_profile(uncertainty, search, &moved, err)) {
            return false;
        }
        if (!moved) {
            return true;
        }
    }
    self->failure = "its profiles keep finding better optima; try more --starts";
    return true;
}

static double on_loss_scale(const lv_fit *self, double count)
{
    return self->options.loss == LV_LOSS_LOG ? log(count) : count;
}

static lv_species_fit judge_species(const lv_fit *self, size_t state)
{
    lv_species_fit fit = {0};
    lv_variance counts = {0};
    double lagged = 0;
    for (const lv_series_fit *s = self->series; s < self->series + self->series_count; s++) {
        double previous = 0;
        for (size_t k = 0; k < s->count; k++) {
            if (s->counts[k].state == state) {
                lv_variance_add(&counts, on_loss_scale(self, s->counts[k].value));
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

/* Count less curve for every count, in the user's units; or NULL. */
static double *find_residuals(lv_fit *self, lv_multistart *search)
{
    const lv_problem *problem = search->problem;
    const lv_stage stage = {.misfit = LV_MISFIT_LOSS, .is_precise = true};
    double *r = LV_NEW(&self->pool, double, lv_misfit_rows(problem, stage.misfit));
    if (r == NULL) {
        return NULL;
    }
    double unit = self->options.loss == LV_LOSS_LOG ? 1 : problem->size;
    if (!lv_fitter_evaluate(search->fitters, &stage, search->u, r, NULL)) {
        unit = NAN;
        lv_remarks_add(&self->warnings, &self->pool,
                       lv_pool_format(&self->pool,
                                      "The fitted model cannot be run over the data, so there is "
                                      "no SSE (%s).",
                                      search->fitters->trouble.message));
    }
    for (size_t k = 0; k < problem->count; k++) {
        r[k] *= -unit;
    }
    return r;
}

static bool judge_curves(lv_fit *self, lv_multistart *search, double estimated, lv_error *err)
{
    const lv_problem *problem = search->problem;
    const double *residuals = find_residuals(self, search);
    self->series = LV_NEW(&self->pool, lv_series_fit, problem->trial_count);
    self->species = LV_NEW(&self->pool, lv_species_fit, problem->n);
    double *initial = LV_NEW(&self->pool, double, problem->trial_count * problem->n);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t s = 0; s < problem->trial_count; s++, initial += problem->n) {
        const lv_fit_series *trial = &problem->trials[s];
        lv_problem_initial(problem, trial, search->u, initial);
        self->series[self->series_count++] =
            (lv_series_fit){.name = trial->name,
                            .start = trial->start,
                            .end = trial->times[trial->time_count - 1],
                            .counts = trial->counts,
                            .count = trial->count,
                            .initial = initial,
                            .absent = trial->absent,
                            .residuals = &residuals[self->n]};
        self->n += trial->count;
    }
    for (size_t i = 0; i < problem->n; i++) {
        self->species[i] = judge_species(self, i);
    }
    /* For least squares, with the variance as one more parameter (Burnham and Anderson 2002). */
    self->sse = lv_dot(residuals, residuals, self->n);
    self->aic = (double)self->n * log(self->sse / (double)self->n) + 2 * (estimated + 1);
    return true;
}

static size_t fullest_series(const lv_fit *self, size_t n)
{
    size_t best = 0;
    size_t most = 0;
    for (size_t s = 0; s < self->series_count; s++) {
        size_t present = 0;
        for (size_t i = 0; i < n; i++) {
            present += !self->series[s].absent[i];
        }
        if (present > most && self->series[s].end > self->series[s].start) {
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
    const lv_series_fit *series = &self->series[fullest_series(self, problem->n)];
    lv_problem_apply(problem, search->u, &self->system);
    for (size_t i = 0; i < problem->n; i++) {
        self->system.initial[i] = series->initial[i];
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

static void list_held(lv_fit *self, const lv_problem *problem)
{
    const lv_model *model = problem->model;
    self->held = LV_NEW(&self->pool, lv_estimate, model->slot_count - problem->slot_count);
    for (size_t slot = 0, k = 0; self->held != NULL && slot < model->slot_count; slot++) {
        const lv_parameter *parameter = lv_model_parameter_of(model, slot);
        const double value = problem->system->values[slot];
        const bool is_unit = lv_parameter_is_unit(parameter, slot - parameter->first) && value == 1;
        if (k < problem->slot_count && problem->slots[k] == slot) {
            k++;
        } else if (!parameter->internal && !parameter->dormant && !is_unit &&
                   !lv_model_has_formula(model, slot)) {
            const char *name =
                lv_pool_format(&self->pool, "%s", lv_model_slot_name(model, slot).text);
            self->held[self->held_count++] = (lv_estimate){name, value, NAN, NAN, NAN, false};
        }
    }
}

/* A fit stands without its verdict. */
static void find_verdict(lv_fit *self)
{
    lv_error why;
    if (!lv_verdict_find(&self->verdict, &self->system, self->options.threads, &why)) {
        lv_verdict_free(&self->verdict);
        self->verdict = (lv_verdict){.failure = lv_pool_format(&self->pool, "%s", why.message),
                                     .reached = LV_NONE};
    }
}

static bool summarise(lv_fit *self, lv_multistart *search, const lv_uncertainty *uncertainty,
                      lv_error *err)
{
    const lv_problem *problem = search->problem;
    self->estimate_count = problem->unknown_count;
    self->estimates =
        LV_COPY(&self->pool, lv_estimate, uncertainty->estimates, self->estimate_count);
    self->freedom = uncertainty->freedom;
    self->starts = search->starts;
    self->starts_at_best = search->at_best;
    self->starts_failed = search->failed;
    keep_remarks(self, &problem->remarks);
    list_held(self, problem);
    if (!judge_curves(self, search, uncertainty->estimated, err) ||
        !make_system(self, search, err)) {
        return false;
    }
    if (self->failure == NULL) {
        lv_fit_warn(self, problem, uncertainty);
        find_verdict(self);
        return true;
    }
    lv_remarks_add(&self->warnings, &self->pool,
                   lv_pool_format(&self->pool, "The fit did not converge: %s.", self->failure));
    for (size_t k = 0; k < self->estimate_count; k++) {
        self->estimates[k].se = self->estimates[k].lower = self->estimates[k].upper = NAN;
    }
    return true;
}

bool lv_fit_find(lv_fit *self, const lv_system *system, const lv_observations *data,
                 const lv_fit_options *options, lv_error *err)
{
    lv_problem problem = {0};
    lv_multistart search = {0};
    lv_uncertainty uncertainty = {0};
    *self = (lv_fit){.options = *options, .time_label = data->time_label};
    self->options.threads = options->threads > 0 ? options->threads : 1;
    keep_remarks(self, &data->remarks);
    const bool ok = lv_problem_init(&problem, system, data, &self->options, err) &&
                    lv_multistart_run(&search, &problem, err) &&
                    find_uncertainty(self, &search, &uncertainty, err) &&
                    summarise(self, &search, &uncertainty, err) && lv_pool_check(&self->pool, err);
    lv_uncertainty_free(&uncertainty);
    lv_multistart_free(&search);
    lv_pool_adopt(&self->pool, &problem.pool); /* the result keeps its names and counts */
    return ok;
}

void lv_fit_free(lv_fit *self)
{
    lv_verdict_free(&self->verdict);
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
    *self = (lv_fit){0};
}
