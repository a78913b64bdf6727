/* Making a problem step by step, and checking that it can be solved. */
#include "analysis/fit/problem.h"

/* Growth must make up for what repeated dilutions take, however steady the counts are. */
static void allow_for_dilution(lv_problem *self, lv_system *system, const lv_schedule *schedule,
                               size_t event)
{
    static const double MARGIN = 2; /* a culture has grown back well before the next transfer */
    const lv_event *e = &self->model->events[event];
    const double *values = lv_system_event_values(system, event, schedule->at, self->sizes);
    for (size_t k = 0; schedule->every > 0 && k < e->count; k++) {
        if (e->assignments[k].is_factor && values[k] > 0) {
            self->rate = fmax(self->rate, -MARGIN * log(values[k]) / schedule->every);
        }
    }
}

static bool read_schedules(lv_problem *self, lv_error *err)
{
    lv_system system = {0};
    bool ok = lv_system_copy(&system, self->system, err);
    for (lv_fit_series *s = self->series; ok && s < self->series + self->series_count; s++) {
        lv_experiment_apply(&self->experiment, s->culture, s->start, &system);
        s->schedules = LV_NEW(&self->pool, lv_schedule, self->model->event_count);
        ok = lv_pool_check(&self->pool, err);
        for (size_t e = 0; ok && e < self->model->event_count; e++) {
            s->schedules[e] = (lv_schedule){INFINITY, 0, INFINITY};
            ok = !s->culture->applies[e] || lv_system_schedule(&system, e, &s->schedules[e], err);
            allow_for_dilution(self, &system, &s->schedules[e], e);
        }
    }
    lv_system_free(&system);
    return ok;
}

static bool differentiate_origin(lv_problem *self, lv_error *err)
{
    const lv_model *model = self->model;
    if (model->derived_tape.output_count == 0) {
        return true;
    }
    lv_graph graph;
    const bool ok =
        lv_graph_copy(&graph, &model->graph, err) &&
        lv_partials_build(&self->origin_slopes, &self->pool, &graph, model->derived_values,
                          model->derived_tape.output_count, LV_USES_PARAMETER, err);
    lv_graph_free(&graph);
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
    if (lv_problem_has_trigger(self, LV_NONE)) {
        return lv_reject(err, "%s: regression cannot follow events that have \"when\"; %s",
                         self->model->source, INSTEAD);
    }
    if (self->first_output != LV_NONE) {
        return lv_reject(err, "regression cannot use counts of an output, such as %s; %s",
                         lv_problem_name(self, self->first_output), INSTEAD);
    }
    const char *unsuited = self->options.loss > LV_LOSS_LOG ? "a loss other than linear or log"
                           : self->censored_count > 0       ? "counts below a detection limit"
                           : self->options.weight_count > 0 ? "--weight"
                                                            : NULL;
    if (unsuited != NULL) {
        return lv_reject(err, "regression cannot use %s; %s", unsuited, INSTEAD);
    }
    for (size_t k = 0; k < self->parameter_count; k++) {
        if (self->parameters[k].is_in_condition) {
            return lv_reject(
                err,
                "regression cannot estimate %s, which is in a condition; hold it with --fix, or %s",
                self->parameters[k].name, INSTEAD);
        }
    }
    if (self->first_unobserved != LV_NONE) {
        return lv_reject(err, "regression needs counts of every species, and %s has none; %s",
                         self->model->species[self->first_unobserved], INSTEAD);
    }
    if (self->options.intervals == LV_INTERVALS_PROFILE) {
        return lv_reject(err, "regression has no profile intervals; %s", INSTEAD);
    }
    return true;
}

static bool check_enough_data(const lv_problem *self, lv_error *err)
{
    const bool by_regression = self->options.method == LV_FIT_REGRESSION;
    const size_t rows = by_regression ? self->flow_count : self->count - self->sum_count;
    size_t unknowns = 0;
    for (size_t k = 0; k < self->unknown_count; k++) {
        unknowns += !self->unknowns[k].shrunk && !self->unknowns[k].is_idle;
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
    *self = (lv_problem){.system = system,
                         .model = system->model,
                         .n = system->n,
                         .width = system->n + system->model->output_count,
                         .options = *options,
                         .data = data};
    self->has_switches =
        self->model->jumps.count > 0 || lv_derived_of(self->model, LV_TARGET_START, 0) != NULL;
    self->options.threads = options->threads > 0 ? options->threads : 1;
    if (!lv_problem_take_counts(self, err)) {
        return false;
    }
    lv_problem_measure_counts(self);
    if (!lv_problem_choose_unknowns(self, err) || !read_schedules(self, err)) {
        return false;
    }
    lv_problem_drop_known_counts(self);
    lv_problem_find_peaks(self);
    return differentiate_origin(self, err) && lv_problem_lay_out(self, err) &&
           (options->method != LV_FIT_REGRESSION || check_regression(self, err)) &&
           lv_problem_difference(self, err) && check_enough_data(self, err) &&
           lv_problem_place_blocks(self, err) && lv_problem_balance(self, err) &&
           lv_problem_bound(self, err);
}
