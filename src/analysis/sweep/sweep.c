/* Setting a sweep up: its request, its targets, and every check that needs no run. */
#include "analysis/sweep/sweep.h"

#include "analysis/textbook/closed_form.h"
#include "base/number.h"
#include "model/domain.h"

enum {
    LANES_BLOCK = 128,    /* so that lanes are refilled a few times before they drain */
    MOST_BLOCK = 1024,    /* cases */
    BLOCK_NUMBERS = 65536 /* which bounds the memory of a block of wide rows */
};

const char *const lv_report_names[LV_REPORT_COUNT] = {"final", "min", "max", "mean", "outcome"};

bool lv_sweep_request_has(const lv_sweep_request *self, size_t report)
{
    for (size_t i = 0; i < self->count; i++) {
        if (self->reports[i] == report) {
            return true;
        }
    }
    return false;
}

bool lv_sweep_request_add(lv_sweep_request *self, const char *name, lv_error *err)
{
    const size_t report = lv_names_find(lv_report_names, LV_REPORT_COUNT, name);
    if (report == LV_NONE) {
        return lv_reject_unknown(err, "report", name, lv_report_names, LV_REPORT_COUNT);
    }
    if (lv_sweep_request_has(self, report)) {
        return lv_reject(err, "\"%s\" is listed twice", name);
    }
    self->reports[self->count++] = report;
    return true;
}

static const char *option_of(const lv_cases *cases, size_t j)
{
    return j < cases->table_width ? "--table, column" : "--vary";
}

bool lv_sweep_prepare(lv_spec *spec, const lv_cases *cases, lv_error *err)
{
    for (size_t j = 0; j < cases->width; j++) {
        const lv_vary *vary = &cases->varied[j];
        const char *place = lv_pool_format(&spec->pool, "%s %s", option_of(cases, j), vary->name);
        if (!lv_pool_check(&spec->pool, err) ||
            !lv_spec_set_number(spec, vary->name, vary->first, place, err)) {
            return false;
        }
    }
    return true;
}

/* Every value must be in range. Those of a grid lie between its ends, but may have to be whole. */
static bool check_values(const lv_sweep *self, size_t j, lv_error *err)
{
    const lv_vary *vary = &self->cases->varied[j];
    const lv_target *target = &self->targets[j];
    const lv_model *model = self->system->model;
    if (vary->kind == LV_VARY_LIST) {
        for (size_t i = 0; i < vary->count; i++) {
            if (!lv_target_check(target, model, vary->values[i], err)) {
                return j < self->cases->table_width && lv_fail_at(err, "case %zu", i + 1);
            }
        }
        return true;
    }
    const double inner = vary->kind == LV_VARY_GRID ? lv_vary_value(vary, vary->count > 1)
                                                    : lv_vary_between(vary, M_1_PI);
    return lv_target_check(target, model, vary->first, err) &&
           lv_target_check(target, model, vary->last, err) &&
           lv_target_check(target, model, inner, err);
}

static bool check_distinct(const lv_sweep *self, size_t j, lv_error *err)
{
    const lv_target *target = &self->targets[j];
    for (size_t i = 0; i < j; i++) {
        const lv_target *other = &self->targets[i];
        if (other->kind == target->kind && other->first == target->first &&
            other->count == target->count) {
            return lv_reject(err, "it is varied already, as %s", self->cases->varied[i].name);
        }
    }
    return true;
}

static bool find_targets(lv_sweep *self, lv_error *err)
{
    const lv_cases *cases = self->cases;
    self->targets = LV_NEW(&self->pool, lv_target, cases->width);
    self->is_one_slot = LV_NEW(&self->pool, bool, cases->width);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t j = 0; j < cases->width; j++) {
        const char *name = cases->varied[j].name;
        if (!lv_target_find(&self->targets[j], self->system->model, name, err) ||
            !check_distinct(self, j, err) || !check_values(self, j, err)) {
            return lv_fail_at(err, "%s %s", option_of(cases, j), name);
        }
        const lv_target *target = &self->targets[j];
        self->is_one_slot[j] = target->kind == LV_TARGET_PARAMETER && target->count == 1 &&
                               !lv_model_parameter_of(self->system->model, target->first)->internal;
    }
    return true;
}

static size_t count_targets(const lv_sweep *self, lv_target_kind kind)
{
    size_t count = 0;
    for (size_t j = 0; j < self->cases->width; j++) {
        count += self->targets[j].kind == kind;
    }
    return count;
}

static bool check_transient(const lv_sweep *self, const lv_time *time, lv_error *err)
{
    const double span = time->end - time->start;
    return self->plan.transient == 0 || self->plan.transient < span ||
           lv_reject(err, "--transient %s leaves nothing of a run that lasts %s",
                     lv_number_text(self->plan.transient, 0).text, lv_number_text(span, 15).text);
}

static bool varies_span(const lv_sweep *self)
{
    const lv_model *model = self->system->model;
    return count_targets(self, LV_TARGET_START) + count_targets(self, LV_TARGET_END) > 0 ||
           lv_derived_of(model, LV_TARGET_START, 0) != NULL ||
           lv_derived_of(model, LV_TARGET_END, 0) != NULL;
}

static bool find_pull(lv_sweep *self, lv_error *err)
{
    lv_system first = {0};
    const bool ok =
        lv_system_copy(&first, self->system, err) && lv_simplex_pull(&first, &self->pull, err);
    lv_system_free(&first);
    return ok;
}

static bool plan_runs(lv_sweep *self, lv_error *err)
{
    const lv_sweep_request *request = &self->request;
    self->plan = (lv_summary_plan){.extremes = lv_sweep_request_has(request, LV_STATISTIC_MIN) ||
                                               lv_sweep_request_has(request, LV_STATISTIC_MAX),
                                   .means = lv_sweep_request_has(request, LV_STATISTIC_MEAN),
                                   .transient = request->transient};
    self->integrates = request->count > 1 || !lv_sweep_request_has(request, LV_REPORT_OUTCOME);
    if (!self->integrates) {
        return true;
    }
    self->uses_lanes = lv_batch_suits(self->system);
    const lv_model *model = self->system->model;
    self->may_hold = lv_simplices_are_possible(model);
    if (self->may_hold && !find_pull(self, err)) {
        return false;
    }
    for (size_t e = 0; e < model->event_count; e++) {
        self->can_stop = self->can_stop || model->events[e].stops;
    }
    return lv_system_require_initial(self->system, err) &&
           lv_system_require_time(self->system, err) &&
           (varies_span(self) || check_transient(self, &self->system->time, err)) &&
           (!self->uses_lanes ||
            lv_recurrence_compile(&self->recurrence, model, self->plan.extremes || self->plan.means,
                                  err));
}

/* Not where a theorem gives the outcome, which is quicker than following an orbit, nor for a
 * neutral family, which has a member for each start. */
static bool is_worth_sharing(const lv_verdict *verdict)
{
    for (size_t a = 0; a < verdict->attractor_count; a++) {
        if (lv_attractor_is_family(&verdict->attractors[a])) {
            return false;
        }
    }
    return !verdict->conserves_totals && verdict->basis == LV_BASIS_NUMERICAL &&
           verdict->outcome != LV_OUTCOME_UNDETERMINED;
}

/* Searches once for the attractors of all cases. If that fails, each has its own search. */
static void plan_outcomes(lv_sweep *self)
{
    if (!self->shares_attractors || !lv_sweep_request_has(&self->request, LV_REPORT_OUTCOME)) {
        return;
    }
    lv_system first = {0};
    lv_error unused;
    if (!lv_system_copy(&first, self->system, &unused) || lv_closed_form_applies(&first) ||
        !lv_verdict_find(&self->verdict, &first, 1, &unused) || !is_worth_sharing(&self->verdict)) {
        lv_verdict_free(&self->verdict);
    }
    lv_system_free(&first);
}

bool lv_sweep_init(lv_sweep *self, const lv_system *system, const lv_cases *cases,
                   const lv_sweep_request *request, lv_error *err)
{
    *self = (lv_sweep){.system = system, .cases = cases, .request = *request};
    if (!find_targets(self, err) || !plan_runs(self, err)) {
        return false;
    }
    self->shares_attractors = count_targets(self, LV_TARGET_INITIAL) == cases->width &&
                              !lv_model_sets_parameters(system->model, false, LV_USES_STATE);
    plan_outcomes(self);
    const size_t fitting =
        1 + BLOCK_NUMBERS / (cases->width + LV_STATISTIC_COUNT * lv_summary_width(system->model));
    self->most_block = fitting < MOST_BLOCK ? fitting : MOST_BLOCK;
    self->most_block = cases->count < self->most_block ? (size_t)cases->count : self->most_block;
    self->least_block =
        self->uses_lanes && !lv_sweep_request_has(request, LV_REPORT_OUTCOME) ? LANES_BLOCK : 1;
    return true;
}

void lv_sweep_free(lv_sweep *self)
{
    lv_verdict_free(&self->verdict);
    lv_recurrence_free(&self->recurrence);
    lv_pool_free(&self->pool);
    *self = (lv_sweep){0};
}

/* One ordinary parameter, whose values were all checked at the outset, is set the quick way. */
static bool set_target(const lv_sweep *self, size_t j, double value, lv_system *system,
                       lv_error *err)
{
    if (!self->is_one_slot[j]) {
        return lv_system_set(system, &self->targets[j], value, err);
    }
    lv_system_set_slot(system, self->targets[j].first, value);
    return true;
}

/* Whole arrays are set first, so that an element overrides its array. */
bool lv_sweep_apply(const lv_sweep *self, const double *values, lv_system *system, lv_error *err)
{
    for (int elements = 0; elements < 2; elements++) {
        for (size_t j = 0; j < self->cases->width; j++) {
            if ((self->targets[j].count <= 1) == elements &&
                !set_target(self, j, values[j], system, err)) {
                return false;
            }
        }
    }
    lv_system_derive(system);
    return lv_domain_check_initial(system, err) &&
           (!self->integrates ||
            (lv_system_require_time(system, err) && check_transient(self, &system->time, err)));
}
