#include "analysis/fit/problem.h"

#include <math.h>

/* A signed unknown changes from even steps to proportional ones at this part of its
 * typical size. */
static const double KNEE = 0.5;

double lv_unknown_value(const lv_unknown *self, double u)
{
    return self->typical * (self->range == LV_RANGE_ANY ? KNEE * sinh(u) : exp(u));
}

double lv_unknown_slope(const lv_unknown *self, double u)
{
    return self->typical * (self->range == LV_RANGE_ANY ? KNEE * cosh(u) : exp(u));
}

double lv_unknown_coordinate(const lv_unknown *self, double value)
{
    const double relative = value / self->typical;
    return self->range == LV_RANGE_ANY ? asinh(relative / KNEE) : log(relative);
}

void lv_problem_initial(const lv_problem *self, const lv_fit_series *trial, const double *u,
                        double *x)
{
    for (size_t i = 0; i < self->n; i++) {
        const size_t k = trial->unknowns[i];
        x[i] = k == LV_NONE ? trial->initial[i] : lv_unknown_value(&self->unknowns[k], u[k]);
    }
}

void lv_problem_apply(const lv_problem *self, const double *u, lv_system *system)
{
    for (size_t k = 0; k < self->slot_count; k++) {
        lv_system_set_slot(system, self->slots[k], lv_unknown_value(&self->unknowns[k], u[k]));
    }
}

bool lv_problem_has_event(const lv_problem *self, size_t event, double a, double b)
{
    const double slack = 1e-9 * (b - a); /* an event at a count's time, but for rounding */
    const lv_schedule *schedule = &self->schedules[event];
    double next = schedule->at;
    if (next <= a + slack && schedule->every > 0) {
        next += schedule->every * (floor((a + slack - next) / schedule->every) + 1);
    }
    return next > a + slack && next <= fmin(b, schedule->until) + slack;
}

static bool read_schedules(lv_problem *self, lv_error *err)
{
    const lv_model *model = self->model;
    lv_system system = {0};
    self->schedules = LV_NEW(&self->pool, lv_schedule, model->event_count);
    bool ok = lv_pool_check(&self->pool, err) && lv_system_copy(&system, self->system, err);
    for (size_t e = 0; ok && e < model->event_count; e++) {
        ok = lv_system_schedule(&system, e, &self->schedules[e], err);
    }
    lv_system_free(&system);
    return ok;
}

static bool check_regression(const lv_problem *self, lv_error *err)
{
    static const char INSTEAD[] = "use --method trajectory";
    if (!self->model->is_lotka_volterra) {
        return lv_reject(err,
                         "%s: regression needs Lotka-Volterra form, with every per-capita growth "
                         "rate linear in the abundances; %s",
                         self->model->source, INSTEAD);
    }
    if (lv_model_sets_parameters(self->model, false, 0)) {
        return lv_reject(err, "%s: regression cannot follow events that set parameters; %s",
                         self->model->source, INSTEAD);
    }
    for (size_t i = 0; i < self->n; i++) {
        if (!self->observed[i]) {
            return lv_reject(err, "regression needs counts of every species, and %s has none; %s",
                             self->model->species[i], INSTEAD);
        }
    }
    if (self->options.intervals == LV_INTERVALS_PROFILE) {
        return lv_reject(err, "regression has no profile intervals; %s", INSTEAD);
    }
    return true;
}

static bool check_enough_data(const lv_problem *self, lv_error *err)
{
    const bool by_regression = self->options.method == LV_FIT_REGRESSION;
    const size_t rows = by_regression ? self->flow_count : self->count;
    size_t unknowns = 0;
    for (size_t k = 0; k < self->unknown_count; k++) {
        unknowns += !self->unknowns[k].shrunk;
    }
    if (rows < unknowns || rows == 0) {
        return lv_reject(err,
                         "too few data: %zu %s cannot determine %zu unknowns; add data, hold some "
                         "unknowns with --fix, or regularise with --ridge",
                         rows, by_regression ? "growth rates" : "counts", unknowns);
    }
    return true;
}

bool lv_problem_init(lv_problem *self, const lv_system *system, const lv_observations *data,
                     const lv_fit_options *options, lv_error *err)
{
    *self =
        (lv_problem){.system = system, .model = system->model, .n = system->n, .options = *options};
    if (!lv_problem_take_counts(self, data, err)) {
        return false;
    }
    lv_problem_measure_counts(self);
    return lv_problem_choose_unknowns(self, err) && read_schedules(self, err) &&
           (options->method != LV_FIT_REGRESSION || check_regression(self, err)) &&
           lv_problem_difference(self, err) && check_enough_data(self, err) &&
           lv_problem_balance(self, err);
}
