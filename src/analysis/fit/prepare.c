/* Making a problem step by step, and checking that it can be solved. */
#include "analysis/fit/problem.h"

static bool read_schedules(lv_problem *self, lv_system *system, lv_error *err)
{
    self->schedules = LV_NEW(&self->pool, lv_schedule, self->model->event_count);
    bool ok = lv_pool_check(&self->pool, err);
    for (size_t e = 0; ok && e < self->model->event_count; e++) {
        ok = lv_system_schedule(system, e, &self->schedules[e], err);
    }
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
    for (size_t k = 0; k < self->slot_count; k++) {
        if (self->unknowns[k].is_in_condition) {
            return lv_reject(
                err,
                "regression cannot estimate %s, which is in a condition; hold it with --fix, or %s",
                self->unknowns[k].name, INSTEAD);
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

bool lv_problem_init(lv_problem *self, lv_system *system, const lv_observations *data,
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
    return lv_problem_choose_unknowns(self, err) && read_schedules(self, system, err) &&
           (options->method != LV_FIT_REGRESSION || check_regression(self, err)) &&
           lv_problem_difference(self, err) && check_enough_data(self, err) &&
           differentiate_origin(self, err) && lv_problem_balance(self, err);
}
