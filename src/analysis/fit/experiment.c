#include "analysis/fit/experiment.h"

#include "base/number.h"

#include <string.h>

typedef struct {
    lv_experiment *self;
    const bool *hidden;
    lv_system scratch;
    const lv_culture **founders; /* the first culture of each part */
    lv_error *err;
} designer;

const char *lv_variable_name(const lv_model *model, size_t variable)
{
    return variable < model->n ? model->species[variable]
                               : model->output_names[variable - model->n];
}

size_t lv_variable_find(const lv_model *model, const char *name)
{
    const size_t state = lv_names_match(model->species, model->n, name);
    const size_t output = lv_names_match(model->output_names, model->output_count, name);
    const bool is_output =
        output != LV_NONE && (state == LV_NONE || strcmp(model->output_names[output], name) == 0);
    return is_output ? model->n + output : state;
}

bool lv_series_has_label(const lv_observed_series *self, const char *label)
{
    bool has = lv_same_label(self->name, label);
    for (size_t k = 0; !has && k < self->label_count; k++) {
        has = lv_same_label(self->labels[k], label);
    }
    return has;
}

void lv_experiment_apply(const lv_experiment *self, const lv_culture *culture, double t,
                         lv_system *system)
{
    for (size_t k = 0; k < self->condition_count; k++) {
        const size_t slot = self->condition_slots[k];
        lv_system_set_slot(system, slot, self->system->values[slot]);
    }
    for (size_t k = 0; k < culture->condition_count; k++) {
        const lv_slot_change *change = &culture->conditions[k];
        if (k >= culture->opening_count && change->t > t) {
            break;
        }
        lv_system_set_slot(system, change->slot, change->value);
    }
}

void lv_part_assign(const lv_part *self, lv_system *system, const lv_system *whole)
{
    for (size_t slot = whole->model->slot_count; slot-- > 0;) { /* a draw before its elements */
        if (!isnan(whole->values[slot])) {
            lv_system_set_slot(system, slot, whole->values[slot]);
        }
    }
    for (size_t j = 0; j < system->n; j++) {
        system->thresholds[j] = whole->thresholds[self->states[j]];
    }
    system->solver = whole->solver;
    system->time.period = whole->time.period;
}

static bool set_slot(designer *d, lv_culture *culture, lv_slot_change change)
{
    lv_experiment *self = d->self;
    const lv_name name = lv_model_slot_name(self->model, change.slot);
    if (lv_model_has_formula(self->model, change.slot)) {
        return lv_reject(d->err,
                         "the model gives %s by a formula or a series; remove one of the two",
                         name.text);
    }
    if (lv_model_is_left_out(self->model, change.slot)) {
        return lv_reject(d->err, "%s is zero in the model, and so was left out of the equations",
                         name.text);
    }
    if (!self->is_condition[change.slot]) {
        self->is_condition[change.slot] = true;
        self->condition_slots[self->condition_count++] = change.slot;
    }
    culture->opening_count += change.t <= culture->source->start;
    return LV_APPEND(&self->pool, culture->conditions, culture->condition_count, change) ||
           lv_out_of_memory(d->err);
}

static bool take_condition(designer *d, lv_culture *culture, const lv_condition *condition)
{
    const lv_model *model = d->self->model;
    lv_target target;
    if (!lv_target_find(&target, model, condition->parameter, d->err) ||
        !lv_target_check(&target, model, condition->value, d->err)) {
        return false;
    }
    if (target.kind != LV_TARGET_PARAMETER && target.kind != LV_TARGET_INITIAL) {
        return lv_reject(d->err, "it is neither a parameter nor an initial state");
    }
    bool ok = true;
    for (size_t k = target.first; ok && k < target.first + target.count; k++) {
        if (target.kind == LV_TARGET_INITIAL) {
            ok = !culture->is_inoculated[k] ||
                 lv_reject(d->err, "a series can have only one initial state");
            culture->is_inoculated[k] = true;
            culture->initial[k] = condition->value;
        } else if (!lv_target_skips(&target, model, k)) {
            ok = set_slot(d, culture, (lv_slot_change){condition->t, k, condition->value});
        }
    }
    return ok;
}

static bool take_conditions(designer *d, lv_culture *culture)
{
    const lv_observed_series *source = culture->source;
    for (const lv_condition *c = source->conditions;
         c < source->conditions + source->condition_count; c++) {
        if (!take_condition(d, culture, c)) {
            return lv_fail_at(d->err, "%s: the column %s, at time %s", source->name, c->parameter,
                              lv_number_text(c->t, 0).text);
        }
    }
    return true;
}

/* Leaves the scratch system with the culture's conditions at its start. */
static bool open_culture(designer *d, lv_culture *culture)
{
    const lv_experiment *self = d->self;
    lv_experiment_apply(self, culture, culture->start, &d->scratch);
    for (size_t k = 0; k < self->condition_count; k++) {
        if (isnan(d->scratch.values[self->condition_slots[k]])) {
            const lv_name name = lv_model_slot_name(self->model, self->condition_slots[k]);
            return lv_reject(d->err,
                             "a column sets %s, but %s starts with no value of it; fill that in, "
                             "or give one in the model or with --set %s=VALUE",
                             name.text, culture->source->name, name.text);
        }
    }
    lv_system_derive(&d->scratch);
    for (size_t i = 0; i < self->model->n; i++) {
        culture->initial[i] =
            culture->is_inoculated[i] ? culture->initial[i] : d->scratch.initial[i];
    }
    return true;
}

static void choose_events(const lv_model *model, lv_culture *culture)
{
    for (size_t e = 0; e < model->event_count; e++) {
        const lv_event_spec *event = &model->spec->events[e];
        culture->applies[e] = event->series_count == 0;
        for (size_t k = 0; k < event->series_count; k++) {
            culture->applies[e] |= lv_series_has_label(culture->source, event->series[k]);
        }
    }
}

/* Whether the event is meant for this culture in particular: by name, or by a dose that is a
 * condition and is not zero. */
static bool is_aimed_at(const designer *d, const lv_culture *culture, size_t event)
{
    const lv_tape *values = &d->self->model->events[event].values;
    bool is_aimed = d->self->model->spec->events[event].series_count > 0;
    for (size_t k = 0; k < values->fixed; k++) {
        for (size_t j = 0; values->steps[k].op == LV_OP_PARAMETER && j < culture->condition_count;
             j++) {
            is_aimed |= culture->conditions[j].slot == values->steps[k].a &&
                        culture->conditions[j].value != 0;
        }
    }
    return is_aimed;
}

/* Whether an assignment may raise a state from zero, under the scratch system's conditions. */
static bool may_add(designer *d, size_t event, size_t assignment)
{
    const lv_model *model = d->self->model;
    const lv_assignment *a = &model->events[event].assignments[assignment];
    if (!a->to_state || a->is_factor || a->value == LV_ZERO) {
        return false;
    }
    const double *zeros = d->scratch.work->zeros;
    bool is_dosed = false;
    const lv_tape *values = &model->events[event].values;
    for (size_t k = 0; k < values->fixed; k++) {
        is_dosed |=
            values->steps[k].op == LV_OP_PARAMETER && d->self->is_condition[values->steps[k].a];
    }
    return !is_dosed || lv_system_event_values(&d->scratch, event, 0, zeros)[assignment] != 0;
}

/* A species is taken for absent if it was never seen. Where it has no counts at all, it may instead
 * be hidden, or be part of an output that is counted; and where it was inoculated, it died out. */
static void suspect_absence(const designer *d, lv_culture *culture)
{
    const lv_observed_series *source = culture->source;
    const lv_observation *counts = source->counts, *end = counts + source->count;
    const size_t n = d->self->model->n;
    const bool starts_uncounted = source->count > 0 && counts->t > culture->start;
    bool has_outputs = false;
    for (const lv_observation *count = counts; count < end; count++) {
        has_outputs |= count->state >= n;
    }
    for (size_t i = 0; i < n; i++) {
        culture->absent[i] = !has_outputs && !d->hidden[i];
    }
    for (const lv_observation *count = counts; count < end; count++) {
        culture->absent[count->state] =
            count->state < n && !(starts_uncounted && culture->initial[count->state] > 0);
    }
    for (const lv_observation *count = counts; count < end; count++) {
        culture->absent[count->state] &= count->is_censored || count->value == 0;
    }
    for (size_t i = 0; i < n; i++) {
        culture->absent[i] &= !(culture->is_inoculated[i] && culture->initial[i] != 0);
    }
}

static bool find_absent(designer *d, lv_culture *culture)
{
    const lv_model *model = d->self->model;
    suspect_absence(d, culture);
    for (size_t e = 0; e < model->event_count; e++) {
        const bool is_aimed = culture->applies[e] && is_aimed_at(d, culture, e);
        for (size_t k = 0; is_aimed && k < model->events[e].count; k++) {
            const lv_assignment *a = &model->events[e].assignments[k];
            if (a->to_state && !a->is_factor && a->value != LV_ZERO) {
                culture->absent[a->index] = false;
            }
        }
    }
    if (!lv_model_keep_absent(model, culture->absent, d->err)) {
        return false;
    }
    for (size_t e = model->event_count; e-- > 0;) {
        for (size_t k = 0; culture->applies[e] && k < model->events[e].count; k++) {
            const lv_assignment *a = &model->events[e].assignments[k];
            if (a->to_state && culture->absent[a->index] && may_add(d, e, k)) {
                culture->withheld_event = e;
                culture->withheld_state = a->index;
            }
        }
    }
    return true;
}

static lv_restriction restriction_of(const lv_culture *culture)
{
    const size_t later = culture->condition_count - culture->opening_count;
    return (lv_restriction){culture->absent, culture->applies,
                            later > 0 ? culture->conditions + culture->opening_count : NULL, later};
}

static bool is_same_design(const lv_model *model, lv_restriction a, lv_restriction b)
{
    bool is_same = a.change_count == b.change_count && memcmp(a.absent, b.absent, model->n) == 0 &&
                   memcmp(a.applies, b.applies, model->event_count) == 0;
    for (size_t k = 0; is_same && k < a.change_count; k++) {
        is_same = a.changes[k].t == b.changes[k].t && a.changes[k].slot == b.changes[k].slot &&
                  a.changes[k].value == b.changes[k].value;
    }
    return is_same;
}

static bool make_part(designer *d, const lv_restriction *restriction, lv_part *part)
{
    const lv_model *whole = d->self->model;
    lv_pool *pool = &d->self->pool;
    part->states = LV_NEW(pool, size_t, whole->n);
    part->places = LV_NEW(pool, size_t, whole->n + whole->output_count);
    part->events = LV_NEW(pool, size_t, restriction->change_count + whole->event_count);
    if (!lv_pool_check(pool, d->err)) {
        return false;
    }
    for (size_t i = 0, place = 0; i < whole->n + whole->output_count; i++) {
        part->places[i] = restriction->absent[i] ? LV_NONE : place++;
        if (i < whole->n && !restriction->absent[i]) {
            part->states[part->places[i]] = i;
        }
    }
    size_t count = 0;
    while (count < restriction->change_count) {
        part->events[count++] = LV_NONE;
    }
    for (size_t e = 0; e < whole->event_count; e++) {
        if (restriction->applies[e]) {
            part->events[count++] = e;
        }
    }
    return lv_model_restrict(&part->model, whole, restriction, d->err);
}

static bool find_part(designer *d, lv_culture *culture)
{
    lv_experiment *self = d->self;
    const lv_restriction restriction = restriction_of(culture);
    if (memchr(culture->absent, false, self->model->n) == NULL) {
        return true;
    }
    for (culture->part = 0; culture->part < self->part_count; culture->part++) {
        if (is_same_design(self->model, restriction, restriction_of(d->founders[culture->part]))) {
            return true;
        }
    }
    d->founders[self->part_count] = culture;
    return make_part(d, &restriction, &self->parts[self->part_count++]);
}

static bool is_counted_once(const lv_observed_series *series)
{
    return series->count > 0 && series->counts[0].t == series->counts[series->count - 1].t;
}

/* Series that have one row each, after time 0, are end points of cultures that were set up then. */
static bool are_end_points(const lv_observations *data)
{
    bool are = !data->is_dated;
    for (const lv_observed_series *s = data->series; s < data->series + data->series_count; s++) {
        are = are && (s->count == 0 || (is_counted_once(s) && s->start > 0));
    }
    return are;
}

static bool make_cultures(designer *d, const lv_observations *data)
{
    lv_experiment *self = d->self;
    const lv_model *model = self->model;
    const lv_time *time = &self->system->time;
    const double start = time->has_start ? time->start : are_end_points(data) ? 0 : NAN;
    bool ok = true;
    for (size_t s = 0; ok && s < data->series_count; s++) {
        const lv_observed_series *source = &data->series[s];
        lv_culture *culture = &self->cultures[self->culture_count++];
        *culture = (lv_culture){.source = source,
                                .start = isnan(start) ? source->start : start,
                                .absent = LV_NEW(&self->pool, bool, model->n + model->output_count),
                                .applies = LV_NEW(&self->pool, bool, model->event_count),
                                .initial = LV_NEW(&self->pool, double, model->n),
                                .is_inoculated = LV_NEW(&self->pool, bool, model->n),
                                .part = LV_NONE,
                                .withheld_event = LV_NONE};
        culture->is_end_point = is_counted_once(source) && source->counts[0].t > culture->start;
        ok = lv_pool_check(&self->pool, d->err) && take_conditions(d, culture);
    }
    return ok;
}

bool lv_experiment_init(lv_experiment *self, const lv_system *system, const lv_observations *data,
                        const bool *hidden, lv_error *err)
{
    *self = (lv_experiment){.system = system, .model = system->model};
    self->cultures = LV_NEW(&self->pool, lv_culture, data->series_count);
    self->parts = LV_NEW(&self->pool, lv_part, data->series_count);
    self->condition_slots = LV_NEW(&self->pool, size_t, self->model->slot_count);
    self->is_condition = LV_NEW(&self->pool, bool, self->model->slot_count);
    designer d = {self, hidden, .err = err,
                  .founders = LV_NEW(&self->pool, const lv_culture *, data->series_count)};
    bool ok = lv_pool_check(&self->pool, err) && lv_system_copy(&d.scratch, system, err) &&
              make_cultures(&d, data);
    for (size_t s = 0; ok && s < self->culture_count; s++) {
        lv_culture *culture = &self->cultures[s];
        choose_events(self->model, culture);
        ok = open_culture(&d, culture) && find_absent(&d, culture) && find_part(&d, culture);
    }
    lv_system_free(&d.scratch);
    return ok;
}

void lv_experiment_free(lv_experiment *self)
{
    for (size_t k = 0; k < self->part_count; k++) {
        lv_model_free(&self->parts[k].model);
    }
    lv_pool_free(&self->pool);
    *self = (lv_experiment){0};
}
