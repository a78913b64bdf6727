/* What is estimated and what is held. */
#include "analysis/fit/thresholds.h"

#include "model/element.h"

#include <math.h>
#include <string.h>

typedef enum {
    UNNAMED,
    FREED_IN_ARRAY,
    FIXED_IN_ARRAY,
    FREED,
    FIXED,
} request;

typedef struct {
    request *slots, *states;
    request *starts; /* series by state, for names such as initial.x[B] */
    request *splits; /* of each slot, by --per-series */
    lv_uses uses;
} choices;

/* Finds what a name stands for. `which` is the series, and LV_NONE unless it is as in initial.x[B]
 * or initial[B]. Species and series may have brackets in their own names. */
static bool find_target(lv_problem *self, const char *name, lv_target *target, size_t *which,
                        lv_error *err)
{
    *which = LV_NONE;
    if (lv_target_find(target, self->model, name, err)) {
        return true;
    }
    const char *end = name + strlen(name) - 1;
    for (const char *open = strchr(name, '['); open != NULL && *end == ']';
         open = strchr(open + 1, '[')) {
        const char *stem = lv_pool_string(&self->pool, name, (size_t)(open - name));
        const char *label = lv_pool_string(&self->pool, open + 1, (size_t)(end - open - 1));
        const char **labels = LV_NEW(&self->pool, const char *, self->series_count);
        if (!lv_pool_check(&self->pool, err)) {
            return false;
        }
        if (lv_target_find(target, self->model, stem, err) && target->kind == LV_TARGET_INITIAL) {
            for (size_t s = 0; s < self->series_count; s++) {
                labels[s] = self->series[s].name;
            }
            *which = lv_names_find(labels, self->series_count, label);
            return *which != LV_NONE ||
                   lv_reject_unknown(err, "series", label, labels, self->series_count);
        }
    }
    return lv_target_find(target, self->model, name, err);
}

/* Takes a request for initial.B, if B is an array of states; and says whether it is. */
static bool take_array_request(const lv_model *model, choices *chosen, const char *name, bool fix)
{
    const char *rest = NULL;
    const lv_array *array =
        lv_path_split(name, "initial", &rest) && rest != NULL ? lv_model_array(model, rest) : NULL;
    if (array == NULL || !array->of_states || array->axes[0] == NULL ||
        array->axes[array->rank - 1] == NULL) {
        return false;
    }
    const lv_index_set *rows = array->axes[0], *columns = array->axes[array->rank - 1];
    const request wish = fix ? FIXED_IN_ARRAY : FREED_IN_ARRAY;
    for (size_t k = 0; k < rows->count * (array->rank == 2 ? columns->count : 1); k++) {
        const lv_member subscripts[] = {lv_index_set_member(rows, k % rows->count),
                                        lv_index_set_member(columns, k / rows->count)};
        const size_t state = lv_index_get(&model->species_index,
                                          lv_element_name(rest, subscripts, array->rank).text);
        if (state != LV_NONE && wish > chosen->states[state]) {
            chosen->states[state] = wish;
        }
    }
    return true;
}

/* An element's own name overrides that of its array, and otherwise --fix overrides --free. */
static bool take_request(lv_problem *self, choices *chosen, const char *name, bool fix,
                         lv_error *err)
{
    const char *option = fix ? "--fix" : "--free";
    lv_target target;
    size_t which = LV_NONE;
    if (take_array_request(self->model, chosen, name, fix)) {
        return true;
    }
    if (!find_target(self, name, &target, &which, err)) {
        return lv_fail_at(err, "%s", option);
    }
    if (target.kind != LV_TARGET_PARAMETER && target.kind != LV_TARGET_INITIAL) {
        return lv_reject(err, "%s: %s is neither a parameter nor an initial state", option, name);
    }
    request *requests = which != LV_NONE                   ? chosen->starts + which * self->n
                        : target.kind == LV_TARGET_INITIAL ? chosen->states
                                                           : chosen->slots;
    const request wish =
        target.count == 1 ? (fix ? FIXED : FREED) : (fix ? FIXED_IN_ARRAY : FREED_IN_ARRAY);
    for (size_t k = target.first; k < target.first + target.count; k++) {
        if (wish == FIXED && requests[k] == FREED) {
            return lv_reject(err, "%s is named by both --free and --fix", name);
        }
        requests[k] = wish > requests[k] ? wish : requests[k];
    }
    return true;
}

static bool take_split(const lv_problem *self, const choices *chosen, const char *name,
                       lv_error *err)
{
    lv_target target;
    if (!lv_target_find(&target, self->model, name, err)) {
        return lv_fail_at(err, "--per-series");
    }
    if (target.kind != LV_TARGET_PARAMETER) {
        return lv_reject(err,
                         "--per-series: %s is not a parameter; each series has its own initial "
                         "state already",
                         name);
    }
    for (size_t k = target.first; k < target.first + target.count; k++) {
        chosen->splits[k] =
            target.count == 1 || chosen->splits[k] == FREED ? FREED : FREED_IN_ARRAY;
        chosen->slots[k] = chosen->slots[k] == UNNAMED ? chosen->splits[k] : chosen->slots[k];
    }
    return true;
}

static bool is_wanted(const lv_problem *self, request wish)
{
    return wish == FREED || wish == FREED_IN_ARRAY ||
           (wish == UNNAMED && self->options.free.count == 0);
}

/* Why a slot cannot be estimated, or NULL. */
static const char *obstacle(const lv_problem *self, const choices *chosen, size_t slot)
{
    const lv_model *model = self->model;
    if (self->experiment.is_condition[slot]) {
        return "a column of the data sets it";
    }
    if (lv_model_has_formula(model, slot)) {
        return "it is given by a formula; give it a number, or free the formula's parameters";
    }
    const lv_parameter *parameter = lv_model_parameter_of(model, slot);
    if (parameter->internal || parameter->dormant) {
        return "it is not a quantity in the equations";
    }
    if (lv_model_is_left_out(model, slot)) {
        return "its zero was left out of the equations; name the element, or give it a value";
    }
    /* The misfit jumps as an event passes a count, so its time is refined only on request. */
    const unsigned uses = chosen->uses.of_slot[slot];
    const bool has_value = !isnan(self->system->values[slot]);
    if ((uses & LV_IN_SCHEDULE) != 0) {
        return chosen->slots[slot] == FREED && has_value
                   ? NULL
                   : "it times an event, which needs a starting value";
    }
    const bool is_idle =
        uses == LV_IN_MODEL || (uses == 0 && model->indices.count > 0 && has_value);
    return is_idle ? "no count changes gradually with it" : NULL;
}

static lv_unknown make_parameter(lv_problem *self, const choices *chosen, size_t slot)
{
    const lv_range range = lv_model_range(self->model, slot);
    const double value = self->system->values[slot];
    return (lv_unknown){
        .name = lv_pool_format(&self->pool, "%s", lv_model_slot_name(self->model, slot).text),
        .index = slot,
        .parameter = self->parameter_count,
        .series = LV_NONE,
        .range = range,
        .given = range == LV_RANGE_ANY || value > 0 ? value : NAN,
        .is_in_condition = (chosen->uses.of_slot[slot] & LV_IN_CONDITION) != 0};
}

/* Whether an event gives a state, or else a slot, a value that is not a multiple of its own. */
static bool is_set_by_event(const lv_model *model, bool is_state, size_t index)
{
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t k = 0; k < model->events[e].count; k++) {
            const lv_assignment *a = &model->events[e].assignments[k];
            if (a->to_state == is_state && a->index == index && !a->is_factor) {
                return true;
            }
        }
    }
    return false;
}

/* A parameter that is zero until an event sets it, such as the dose of a drug. */
static bool is_switch(const lv_problem *self, size_t slot)
{
    return self->system->values[slot] == 0 && is_set_by_event(self->model, false, slot);
}

static bool choose_parameter(lv_problem *self, const choices *chosen, size_t slot, lv_error *err)
{
    const lv_model *model = self->model;
    const lv_parameter *parameter = lv_model_parameter_of(model, slot);
    const lv_name name = lv_model_slot_name(model, slot);
    const request wish = chosen->slots[slot];
    const char *why_not = obstacle(self, chosen, slot);
    const double value = self->system->values[slot];
    if (why_not != NULL && wish == FREED) {
        return lv_reject(err, "%s: %s cannot be estimated: %s",
                         chosen->splits[slot] == FREED ? "--per-series" : "--free", name.text,
                         why_not);
    }
    const bool is_unit = lv_parameter_is_unit(parameter, slot - parameter->first);
    const bool is_convention = is_unit || is_switch(self, slot);
    if (why_not == NULL && is_wanted(self, wish) && (!is_convention || wish == FREED)) {
        self->parameters[self->parameter_count] = make_parameter(self, chosen, slot);
        self->parameter_count++;
        return true;
    }
    if (chosen->splits[slot] == FREED) {
        return lv_reject(err, "%s is named by both --per-series and --fix", name.text);
    }
    const bool is_left_out = lv_model_is_left_out(model, slot);
    self->kept_zeros += is_left_out && is_wanted(self, wish);
    if (parameter->internal || parameter->dormant || lv_model_has_formula(model, slot) ||
        is_left_out || (is_unit && value == 1) || self->experiment.is_condition[slot]) {
        return true;
    }
    if (isnan(value)) {
        return lv_reject(err,
                         "%s has no value to be held at; give it one in the model or with --set "
                         "%s=VALUE%s%s",
                         name.text, name.text,
                         why_not ? ". It cannot be estimated: " : ", or let it be estimated",
                         why_not ? why_not : "");
    }
    self->held[self->held_count++] =
        (lv_named_number){lv_pool_format(&self->pool, "%s", name.text), value};
    return true;
}

/* The shared ones come first. */
static bool choose_parameters(lv_problem *self, const choices *chosen, lv_error *err)
{
    bool ok = true;
    for (int is_own = 0; is_own < 2; is_own++) {
        self->shared_count = self->parameter_count;
        for (size_t slot = 0; ok && slot < self->model->slot_count; slot++) {
            ok = (chosen->splits[slot] != UNNAMED) != is_own ||
                 choose_parameter(self, chosen, slot, err);
        }
    }
    if (ok && self->options.per_series.count > 0 && self->shared_count == self->parameter_count) {
        return lv_reject(err, "--per-series names nothing that is estimated");
    }
    return ok && (self->parameter_count <= LV_FIT_MAX_SHARED ||
                  lv_reject(err, "a fit may estimate at most %d parameters; hold some with --fix",
                            LV_FIT_MAX_SHARED));
}

/* The mean count of a state at the start of a series, as it was written: an inoculum is often below
 * the limit of detection. It is 0 if it was not detected, and NaN if there is none. */
static double count_at_start(const lv_problem *self, const lv_fit_series *series, size_t state)
{
    const lv_observed_series *source = series->culture->source;
    if (series->times[0] != series->start || lv_problem_is_share(self, state)) {
        return series->times[0] == series->start ? series->means[state] : NAN;
    }
    double sum = 0, repeats = 0;
    for (const lv_observation *o = source->counts;
         o < source->counts + source->count && o->t <= series->start; o++) {
        if (o->t == series->start && o->state == state) {
            sum += o->is_censored ? 0 : o->value;
            repeats++;
        }
    }
    return repeats > 0 ? sum / repeats : NAN;
}

static bool are_all_end_points(const lv_problem *self)
{
    bool are = true;
    for (size_t s = 0; are && s < self->series_count; s++) {
        are = self->series[s].culture->is_end_point;
    }
    return are;
}

static bool reject_initial(const lv_problem *self, const lv_fit_series *series, size_t state,
                           lv_error *err)
{
    const char *species = self->model->species[state];
    return lv_reject(
        err,
        "%s initial.%s has no value in the model, and %s has no count of it above "
        "zero at the start; give one with --set initial.%s=VALUE",
        series->culture->is_end_point ? "end points need their inoculum, but" : "--fix:", species,
        series->name, species);
}

static bool choose_initial(lv_problem *self, request wish, lv_fit_series *series, size_t state,
                           lv_error *err)
{
    const lv_culture *culture = series->culture;
    const double given = culture->initial[state], counted = count_at_start(self, series, state);
    const bool is_freed = wish == FREED || wish == FREED_IN_ARRAY;
    const bool is_known = !is_freed && (culture->is_inoculated[state] || culture->is_end_point);
    const bool is_fixed = wish == FIXED || wish == FIXED_IN_ARRAY;
    const bool arrives_later =
        !is_freed && is_set_by_event(&series->part->model, true, series->part->places[state]) &&
        (isnan(given) ? counted == 0 : given == 0);
    if (series->origins[state] == LV_ORIGIN_FORMULA) {
        series->initial[state] = NAN;
    } else if (series->absent[state] || arrives_later) {
        series->initial[state] = 0;
    } else if (!isnan(given) && (is_known || !is_wanted(self, wish))) {
        series->initial[state] = given;
    } else if (self->options.method == LV_FIT_REGRESSION) {
        series->origins[state] = LV_ORIGIN_COUNTED;
        series->initial[state] = fmax(lv_problem_first_count(self, series, state), 0);
    } else if (!is_fixed && !(is_known && are_all_end_points(self))) {
        series->origins[state] = LV_ORIGIN_ESTIMATED;
    } else if (counted > 0 || (!isnan(counted) && !self->model->per_capita[state])) {
        series->origins[state] = LV_ORIGIN_COUNTED;
        series->initial[state] = self->model->is_signed[state] ? counted : fmax(counted, 0);
    } else {
        return reject_initial(self, series, state, err);
    }
    return true;
}

static request initial_request(const lv_problem *self, const choices *chosen, size_t which,
                               size_t state)
{
    const request own = chosen->starts[which * self->n + state];
    return own != UNNAMED ? own : chosen->states[state];
}

/* An initial value that is a formula of parameters is part of the model, unless --free names it. */
static void choose_formulas(lv_problem *self, const choices *chosen)
{
    const lv_model *model = self->model;
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        const size_t state = model->derived[k].index;
        if (model->derived[k].kind != LV_TARGET_INITIAL ||
            model->graph.nodes[model->derived_values[k]].uses == 0) {
            continue;
        }
        for (size_t s = 0; s < self->series_count; s++) {
            const request wish = initial_request(self, chosen, s, state);
            const lv_culture *culture = self->series[s].culture;
            if (!culture->absent[state] && !culture->is_inoculated[state] && wish != FREED &&
                wish != FREED_IN_ARRAY) {
                self->series[s].origins[state] = LV_ORIGIN_FORMULA;
            }
        }
    }
}

/* An initial state that the model gives belongs to the one clock of all the series. Otherwise a
 * regression takes it from the first counts, so that is when its curves start. */
static void set_clocks(lv_problem *self, const choices *chosen)
{
    bool shared = false;
    for (size_t i = 0; i < self->n; i++) {
        shared |= !is_wanted(self, chosen->states[i]) && fabs(self->system->initial[i]) > 0;
        for (size_t s = 0; s < self->series_count; s++) {
            shared |= self->series[s].origins[i] == LV_ORIGIN_FORMULA;
        }
    }
    double start = INFINITY;
    for (size_t s = 0; shared && s < self->series_count; s++) {
        start = fmin(start, self->series[s].start);
    }
    for (lv_fit_series *series = self->series; series < self->series + self->series_count;
         series++) {
        if (shared) {
            series->start = start;
        } else if (self->options.method == LV_FIT_REGRESSION) {
            series->start = series->times[0];
        }
    }
}

/* The ridge shrinks the entries of matrices or, failing any, all parameters that may be zero. */
static bool choose_shrunk(lv_problem *self, lv_error *err)
{
    bool any = false;
    for (int pass = 0; pass < 2 && !any; pass++) {
        for (size_t k = 0; k < self->parameter_count; k++) {
            lv_unknown *unknown = &self->parameters[k];
            unknown->shrunk = pass == 0
                                  ? lv_model_parameter_of(self->model, unknown->index)->rank == 2
                                  : unknown->range != LV_RANGE_POSITIVE;
            any |= unknown->shrunk;
        }
    }
    return any || lv_reject(err, "--ridge has nothing to shrink: no free parameter may be zero");
}

static bool choose(lv_problem *self, choices *chosen, lv_error *err)
{
    const lv_fit_options *options = &self->options;
    bool ok = true;
    for (size_t k = 0; ok && k < options->free.count; k++) {
        ok = take_request(self, chosen, options->free.names[k], false, err);
    }
    for (size_t k = 0; ok && k < options->fix.count; k++) {
        ok = take_request(self, chosen, options->fix.names[k], true, err);
    }
    for (size_t k = 0; ok && k < options->per_series.count; k++) {
        ok = take_split(self, chosen, options->per_series.names[k], err);
    }
    choose_formulas(self, chosen);
    ok = ok && lv_uses_find(&chosen->uses, self, err) && choose_parameters(self, chosen, err);
    set_clocks(self, chosen);
    for (size_t s = 0; s < self->series_count; s++) {
        for (size_t i = 0; ok && i < self->n; i++) {
            ok =
                choose_initial(self, initial_request(self, chosen, s, i), &self->series[s], i, err);
        }
    }
    ok = ok && lv_problem_find_thresholds(self, &chosen->uses, err);
    lv_uses_free(&chosen->uses);
    return ok;
}

bool lv_problem_choose_unknowns(lv_problem *self, lv_error *err)
{
    const size_t slot_count = self->model->slot_count;
    choices chosen = {.slots = LV_NEW(&self->pool, request, slot_count),
                      .splits = LV_NEW(&self->pool, request, slot_count),
                      .states = LV_NEW(&self->pool, request, self->n),
                      .starts = LV_NEW(&self->pool, request, self->series_count * self->n)};
    self->held = LV_NEW(&self->pool, lv_named_number, slot_count);
    self->parameters = LV_NEW(&self->pool, lv_unknown, slot_count);
    return lv_pool_check(&self->pool, err) && choose(self, &chosen, err) &&
           (self->options.ridge == 0 || choose_shrunk(self, err)) &&
           lv_pool_check(&self->pool, err);
}
