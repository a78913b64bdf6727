#include "analysis/fit/forecast.h"

#include "analysis/fit/course.h"
#include "analysis/fit/uses.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum {
    COUNTS_TO_A_CURVE = 8 /* drawn about each, as they cost so much less */
};

/* Of the solver, for the curves of draws: far within the width of any band. */
static const double DRAW_RTOL = 1e-4;

/* A draw fails if it takes more steps than this, and this many times those of the estimate. */
static const double DRAW_STEPS = 2000, DRAW_STEP_FACTOR = 50;

typedef struct {
    lv_pool pool;
    const lv_forecaster *all;
    const lv_model *model;
    lv_predicted_series *series;
    lv_course course;
    lv_system system;
    lv_own_variates own;
    lv_random random;
    double *first, *repeats; /* for each variable: the mean of its first counts, and their number */
    bool *is_seen;           /* in some first count, above any detection limit */
    double *x, *variables;
} forecast;

/* A first count below a limit is half of it. */
static void find_first_counts(forecast *self)
{
    const lv_predicted_series *series = self->series;
    const lv_observed_series *source = series->culture->source;
    double total = 0;
    for (const lv_observation *o = source->counts;
         o < source->counts + source->count && o->t <= series->start; o++) {
        const double value = !o->is_censored ? o->value : o->value > 0 ? o->value / 2 : 0;
        self->first[o->state] += (value - self->first[o->state]) / ++self->repeats[o->state];
        self->is_seen[o->state] = self->is_seen[o->state] || !o->is_censored;
    }
    for (size_t i = 0; i < self->model->n; i++) {
        self->first[i] = self->model->is_signed[i] ? self->first[i] : fmax(self->first[i], 0);
        total += self->first[i];
    }
    for (size_t i = 0; self->all->prediction->is_of_shares && total > 0 && i < self->model->n;
         i++) {
        self->first[i] /= total;
    }
}

static bool is_counted_later(const lv_predicted_series *series, size_t state)
{
    bool is = false;
    for (size_t k = 0; k < series->row_count; k++) {
        is = is || (series->rows[k].variable == state && !isnan(series->rows[k].observed));
    }
    return is;
}

static bool is_ever_added(const forecast *self, size_t state)
{
    bool is = false;
    for (size_t e = 0; e < self->model->event_count; e++) {
        const lv_event *event = &self->model->events[e];
        for (size_t k = 0; self->series->culture->applies[e] && k < event->count; k++) {
            const lv_assignment *a = &event->assignments[k];
            is = is || (a->to_state && !a->is_factor && a->index == state);
        }
    }
    return is;
}

/* It is there, as later counts show, but nothing says how rare it was at first. */
static bool has_unknown_start(const forecast *self, size_t state)
{
    return self->repeats[state] > 0 && !self->is_seen[state] && self->first[state] == 0 &&
           self->model->per_capita[state] && !is_ever_added(self, state);
}

/* A state with no first count takes the model's value, unless that would be another culture's. */
static bool check_start(forecast *self, lv_error *why)
{
    lv_predicted_series *series = self->series;
    const lv_culture *culture = series->culture;
    for (size_t i = 0; i < self->model->n; i++) {
        if (culture->absent[i] || culture->is_inoculated[i]) {
            continue;
        }
        if (has_unknown_start(self, i)) {
            return lv_fail(why,
                           "%s is undetected in its first row; write the limit, as in <5, or give "
                           "the inoculum in a column initial.%s",
                           self->model->species[i], self->model->species[i]);
        }
        if (self->repeats[i] > 0) {
            continue;
        }
        const bool is_formula = lv_derived_of(self->model, LV_TARGET_INITIAL, i) != NULL;
        if (isnan(culture->initial[i]) ||
            (!is_formula && !culture->is_end_point && is_counted_later(series, i))) {
            return lv_fail(why, "its first row has no count of %s", self->model->species[i]);
        }
        series->supplied = is_formula ? series->supplied : i;
    }
    return true;
}

/* Shares are of a total that a counted output shows, or else of the one that the fit started with.
 */
static void scale_shares(forecast *self)
{
    const size_t n = self->model->n;
    double factor = 0;
    for (size_t i = 0; i < n; i++) {
        factor +=
            self->repeats[i] > 0 || self->series->culture->absent[i] ? self->system.initial[i] : 0;
    }
    factor = factor > 0 && !self->all->uncertainty->has_exact_starts ? factor : 1;
    lv_system_outputs(&self->system, self->series->start, self->x, self->variables);
    for (size_t k = self->model->output_count; k-- > 0;) {
        const double ratio = self->first[n + k] / self->variables[k];
        factor = ratio > 0 && isfinite(ratio) ? ratio : factor;
    }
    for (size_t i = 0; i < n; i++) {
        self->x[i] *= self->repeats[i] > 0 ? factor : 1;
    }
}

/* One below a limit may be anywhere below it. */
static double draw_first(forecast *self, const lv_noise *noise, size_t state)
{
    const double weight = self->all->weights[state] * self->repeats[state],
                 first = self->first[state];
    return !self->is_seen[state]          ? 2 * first * lv_random_uniform(&self->random)
           : noise == NULL || weight == 0 ? first
           : self->model->is_signed[state]
               ? lv_noise_draw(noise, first, weight, false, &self->random)
           : first > 0 ? lv_noise_draw_mean(noise, first, weight, &self->random)
                       : 0;
}

/* For a draw, the first counts have any `noise`. */
static void choose_start(forecast *self, bool is_draw, const lv_noise *noise)
{
    const lv_culture *culture = self->series->culture;
    lv_experiment_apply(&self->all->prediction->experiment, culture, self->series->start,
                        &self->system);
    lv_system_derive(&self->system);
    for (size_t i = 0; i < self->model->n; i++) {
        self->x[i] = culture->absent[i]          ? 0
                     : culture->is_inoculated[i] ? culture->initial[i]
                     : self->repeats[i] == 0     ? self->system.initial[i]
                     : is_draw                   ? draw_first(self, noise, i)
                                                 : self->first[i];
    }
    if (self->all->prediction->is_of_shares) {
        scale_shares(self);
    }
}

/* Among the species that were counted in the rows of one time; or all, if none was. */
static double total_of(const forecast *self, const lv_predicted *rows, size_t count)
{
    double counted = 0, all = 0;
    bool is_any = false;
    for (size_t k = 0; k < count && rows[k].t == rows->t && rows[k].variable < self->model->n;
         k++) {
        if (k == 0 || rows[k].variable != rows[k - 1].variable) {
            all += self->variables[rows[k].variable];
            counted += isnan(rows[k].observed) ? 0 : self->variables[rows[k].variable];
            is_any = is_any || !isnan(rows[k].observed);
        }
    }
    return is_any ? counted : all;
}

/* Puts the curve for row k in curves[k * stride]: NaN from where the model fails. */
static bool run(forecast *self, double *curves, size_t stride, lv_error *why)
{
    const lv_predicted_series *series = self->series;
    const lv_predicted *rows = series->rows;
    const bool is_counted = !self->all->uncertainty->has_exact_starts &&
                            !series->culture->is_end_point && rows->t == series->start;
    bool ok =
        lv_course_start(&self->course, &self->system, series->start, self->x, is_counted, why);
    double total = 1;
    for (size_t k = 0; k < series->row_count; k++) {
        if (ok && (k == 0 || rows[k].t != rows[k - 1].t)) {
            ok = lv_course_read(&self->course, rows[k].t, rows[series->row_count - 1].t,
                                self->variables, why);
            total = self->all->prediction->is_of_shares
                        ? total_of(self, rows + k, series->row_count - k)
                        : 1;
        }
        const size_t i = rows[k].variable;
        curves[k * stride] = ok ? self->variables[i] / (i < self->model->n ? total : 1) : NAN;
    }
    return ok;
}

static lv_noise noise_of(const forecast *self, size_t draw)
{
    const lv_uncertainty *u = self->all->uncertainty;
    return (lv_noise){u->loss, u->dispersion * pow(self->all->draws->scales[draw], 2), 1};
}

/* A draw that failed might have been on either side. `sample` is for work. */
static void find_band(forecast *self, lv_predicted *row, const double *curves, double *sample)
{
    const lv_prediction *prediction = self->all->prediction;
    const double weight = self->all->weights[row->variable];
    const bool is_state = row->variable < self->model->n;
    const bool is_noisy =
        prediction->band == LV_BAND_COUNTS && weight > 0 && row->t > self->series->start;
    const size_t each = is_noisy ? COUNTS_TO_A_CURVE : 1, all = each * prediction->draws;
    size_t count = 0;
    for (size_t k = 0; k < prediction->draws; k++) {
        const lv_noise noise = noise_of(self, k);
        for (size_t j = 0; j < each && isfinite(curves[k]); j++) {
            sample[count++] =
                is_noisy ? lv_noise_draw(&noise, curves[k], weight, is_state, &self->random)
                         : curves[k];
        }
    }
    const size_t tail = (size_t)fmax(round((double)(all + 1) * (1 - LV_FIT_CONFIDENCE) / 2), 1);
    const size_t failed = all - count;
    const double floor = is_state && !self->model->is_signed[row->variable] ? 0 : -INFINITY;
    row->lower =
        failed < tail ? fmax(gsl_stats_select(sample, 1, count, tail - failed - 1), floor) : floor;
    row->upper = failed < tail ? gsl_stats_select(sample, 1, count, all - tail) : INFINITY;
}

static void find_bands(forecast *self)
{
    lv_predicted_series *series = self->series;
    const size_t draws = self->all->prediction->draws;
    const lv_observed_series *source = series->culture->source;
    /* A first row with nothing after it is a plan, and no count. */
    const bool is_exact = self->all->has_exact_starts || source->count == 0 ||
                          source->counts[source->count - 1].t == series->start;
    double *curves = LV_NEW(&self->pool, double, (series->row_count * draws));
    double *sample = LV_NEW(&self->pool, double, (COUNTS_TO_A_CURVE * draws));
    self->system.solver.rtol = fmax(self->system.solver.rtol, DRAW_RTOL);
    self->system.solver.max_steps =
        DRAW_STEPS +
        DRAW_STEP_FACTOR * (self->course.steps + (double)self->course.integrator.steps);
    for (size_t k = 0; !self->pool.failed && k < draws; k++) {
        const lv_noise noise = noise_of(self, k);
        lv_error why;
        lv_draws_apply(self->all->draws, k, &self->own, &self->random, &self->system);
        choose_start(self, true, is_exact ? NULL : &noise);
        series->failed_draws += !run(self, curves + k, draws, &why);
    }
    for (size_t k = 0; !self->pool.failed && k < series->row_count; k++) {
        find_band(self, &series->rows[k], curves + k * draws, sample);
    }
}

/* A parameter that had no effect on the fit could be anything. */
static size_t find_uninformed(forecast *self)
{
    const lv_draws *draws = self->all->draws;
    unsigned *uses = LV_NEW(&self->pool, unsigned, self->model->slot_count);
    if (uses == NULL) {
        return LV_NONE;
    }
    lv_uses_mark_model(uses, &self->course.part->model);
    for (size_t k = 0; k < draws->source->shared_count; k++) {
        const lv_variate *v = &draws->variates[k];
        const lv_saved_estimate *e = &draws->source->estimates[k];
        if (uses[v->slot] != 0 && v->se == 0 && isnan(e->se) && v->value == e->value &&
            !isnan(draws->source->dispersion) &&
            !self->all->prediction->experiment.is_condition[v->slot]) {
            return v->slot;
        }
    }
    return LV_NONE;
}

static bool predict(forecast *self, lv_error *why)
{
    lv_predicted_series *series = self->series;
    double *curves = LV_NEW(&self->pool, double, series->row_count);
    find_first_counts(self);
    if (!lv_pool_check(&self->pool, why) || !check_start(self, why)) {
        return false;
    }
    for (size_t k = 0; k < self->own.count; k++) {
        lv_system_set_slot(&self->system, self->own.items[k].slot, self->own.items[k].value);
    }
    series->is_new = self->own.is_new;
    series->uninformed = find_uninformed(self);
    choose_start(self, false, NULL);
    const bool ok = run(self, curves, 1, why);
    for (size_t k = 0; k < series->row_count; k++) {
        series->rows[k].predicted = curves[k];
    }
    if (ok && self->all->prediction->draws > 0 && series->uninformed == LV_NONE) {
        find_bands(self);
    }
    return ok;
}

bool lv_forecast_run(const lv_forecaster *self, lv_predicted_series *series, lv_pool *pool)
{
    const lv_experiment *experiment = &self->prediction->experiment;
    const size_t width = experiment->model->n + experiment->model->output_count;
    const size_t number = (size_t)(series->culture - experiment->cultures);
    forecast f = {.all = self,
                  .model = experiment->model,
                  .series = series,
                  .random = lv_random_start(self->seed, number + 1)};
    f.own = lv_draws_own(self->draws, series->culture->source->name, &f.pool);
    f.first = LV_NEW(&f.pool, double, width);
    f.repeats = LV_NEW(&f.pool, double, width);
    f.is_seen = LV_NEW(&f.pool, bool, width);
    f.x = LV_NEW(&f.pool, double, width);
    f.variables = LV_NEW(&f.pool, double, width);
    lv_error why;
    const bool is_ready = lv_pool_check(&f.pool, &why) &&
                          lv_system_copy(&f.system, experiment->system, &why) &&
                          lv_course_init(&f.course, experiment, series->culture, &why);
    if (is_ready && !predict(&f, &why)) {
#pragma omp critical(lv_forecast_failure)
        series->failure = LV_COPY(pool, lv_error, &why, 1);
        f.pool.failed |= series->failure == NULL || lv_error_is_memory(&why);
    }
    const bool ok = is_ready && !f.pool.failed;
    lv_course_free(&f.course);
    lv_system_free(&f.system);
    lv_pool_free(&f.pool);
    return ok;
}
