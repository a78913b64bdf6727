/* A system as a model file that stands alone: tables are written out, and settings applied. */
#include "input/model/model_file.h"

#include "base/date.h"
#include "model/family.h"
#include "model/symbol.h"
#include "output/model/uncertainty.h"
#include "output/model/write.h"

#include <string.h>

/* Numbers are written in full whatever --digits says, as the file is meant to be run. */
static void write_array(lv_json *json, const char *key, lv_element shape, const double *numbers,
                        const char *const *formulas)
{
    if (shape.rank > 0) {
        lv_json_begin_array(json, key);
        key = NULL;
    }
    for (size_t k = 0; k < shape.rows * shape.columns; k++) {
        if (shape.rank == 2 && k % shape.columns == 0) {
            lv_json_begin_array(json, NULL);
        }
        if (formulas != NULL && formulas[k] != NULL) {
            lv_json_string(json, key, formulas[k]);
        } else {
            lv_json_exact(json, key, numbers[k]);
        }
        if (shape.rank == 2 && (k + 1) % shape.columns == 0) {
            lv_json_end(json);
        }
    }
    if (shape.rank > 0) {
        lv_json_end(json);
    }
}

static void write_value(lv_json *json, const char *key, const lv_value *value)
{
    write_array(json, key, (lv_element){value->rank, value->rows, .columns = value->columns},
                value->numbers, value->formulas);
}

/* A vector that is keyed by the labels of an index stays so. */
static void write_entry(lv_json *json, const lv_entry *entry)
{
    const lv_value *value = &entry->value;
    if (value->rank != 1 || value->row_labels == NULL) {
        write_value(json, entry->name, value);
        return;
    }
    lv_json_begin_object(json, entry->name);
    for (size_t k = 0; k < value->rows; k++) {
        write_array(json, value->row_labels[k], (lv_element){.rows = 1, .columns = 1},
                    value->numbers + k, value->formulas != NULL ? value->formulas + k : NULL);
    }
    lv_json_end(json);
}

static void write_members(lv_json *json, const lv_entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        write_entry(json, &entries->items[i]);
    }
}

static void write_entries(lv_json *json, const char *key, const lv_entries *entries)
{
    if (entries->count > 0) {
        lv_json_begin_object(json, key);
        write_members(json, entries);
        lv_json_end(json);
    }
}

static void write_given(lv_json *json, const char *key, double value)
{
    if (!isnan(value)) {
        lv_json_exact(json, key, value);
    }
}

static void begin_line(lv_json *json, const char *key)
{
    lv_json_begin_object(json, key);
    lv_json_compact(json);
}

static void write_series(lv_json *json, const char *key, const lv_model *model,
                         const lv_series_spec *given)
{
    const lv_time_series *series = lv_model_series_of(model, given);
    const lv_element list = {1, series->count, .columns = 1};
    lv_json_begin_object(json, key);
    write_array(json, "times", list, series->times, NULL);
    write_array(json, "values", list, series->values, NULL);
    lv_json_string(json, "interpolate", lv_interpolation_names[series->interpolation]);
    write_given(json, "period", series->period > 0 ? series->period : NAN);
    lv_json_end(json);
}

/* The formula or series that gives an element, under `key`. */
static void write_source(lv_json *json, const char *key, const lv_model *model,
                         const lv_parameter *p, size_t element)
{
    if (p->formula_sources[element] != NULL && p->formula_sources[element]->value.series != NULL) {
        write_series(json, key, model, p->formula_sources[element]->value.series);
    } else {
        lv_json_string(json, key, p->formula_texts[element]);
    }
}

/* The key under which an element's formula gives others too, or cannot do without: the array's
 * name or an indexed one. Else NULL. */
static const char *shared_key(const lv_parameter *p, size_t element)
{
    const lv_entry *source = p->formula_sources != NULL ? p->formula_sources[element] : NULL;
    if (source == NULL || source->value.rank > 0) {
        return NULL;
    }
    const bool is_whole = strcmp(source->name, p->name) == 0 &&
                          (lv_parameter_size(p) > 1 || source->value.series != NULL);
    return is_whole ? p->name : source->at.bindings.count > 0 ? source->key : NULL;
}

/* Whether `key` is new among those that have been `written`. */
static bool is_new(lv_index *written, lv_pool *pool, const char *key)
{
    const bool is_absent = lv_index_get(written, key) == LV_NONE;
    lv_index_put(written, pool, key, 0);
    return is_absent;
}

/* A formula for many elements stays so, with its exceptions after it, because a draw in it takes
 * its shape from that. */
static void write_in_parts(lv_json *json, const lv_model *model, const lv_parameter *p,
                           const double *values)
{
    lv_pool pool = {0};
    lv_index written = {0};
    for (size_t k = 0; k < lv_parameter_size(p); k++) {
        if (shared_key(p, k) != NULL && is_new(&written, &pool, shared_key(p, k))) {
            write_source(json, shared_key(p, k), model, p, k);
        }
    }
    if (written.count == 0) { /* a series is stood in for by a value that is in any range */
        double *numbers = LV_COPY(&pool, double, values + p->first, lv_parameter_size(p));
        for (size_t k = 0; numbers != NULL && k < lv_parameter_size(p); k++) {
            numbers[k] = p->formula_texts[k] != NULL ? 1 : numbers[k];
        }
        write_array(json, p->name, lv_parameter_element(p, 0),
                    numbers != NULL ? numbers : values + p->first, NULL);
    }
    for (size_t k = 0; k < lv_parameter_size(p); k++) {
        const lv_name name = lv_model_slot_name(model, p->first + k);
        if (shared_key(p, k) == NULL && p->formula_texts[k] != NULL) {
            write_source(json, name.text, model, p, k);
        } else if (shared_key(p, k) == NULL && written.count > 0) {
            lv_json_exact(json, name.text, values[p->first + k]);
        }
    }
    lv_pool_free(&pool);
}

static void write_parameter(lv_json *json, const lv_model *model, const lv_parameter *p,
                            const double *values)
{
    if (p->draw != LV_NONE) {
        begin_line(json, p->name);
        lv_json_string(json, "random", lv_distribution_names[p->distribution]);
        for (size_t f = 0; f < LV_FIELD_COUNT; f++) {
            write_given(json, lv_draw_field_names[f], values[p->draw + f]);
        }
        lv_json_end(json);
        return;
    }
    for (size_t k = 0; p->formula_sources != NULL && k < lv_parameter_size(p); k++) {
        if (shared_key(p, k) != NULL ||
            (p->formula_sources[k] != NULL && p->formula_sources[k]->value.series != NULL)) {
            write_in_parts(json, model, p, values);
            return;
        }
    }
    write_array(json, p->name, lv_parameter_element(p, 0), values + p->first, p->formula_texts);
}

static void write_parameters(lv_json *json, const lv_system *system)
{
    const lv_model *model = system->model;
    lv_json_begin_object(json, "parameters");
    for (size_t i = 0; i < model->parameter_count; i++) {
        if (!model->parameters[i].internal && !model->parameters[i].dormant) {
            write_parameter(json, model, &model->parameters[i], system->values);
        }
    }
    lv_json_end(json);
}

/* The species whose value is not `absent`; nothing if there are none. */
static void write_by_species(lv_json *json, const char *key, const lv_model *model,
                             const double *values, double absent)
{
    bool begun = false;
    for (size_t i = 0; i < model->n; i++) {
        if (isnan(values[i]) || values[i] == absent) {
            continue;
        }
        if (!begun) {
            begin_line(json, key);
            begun = true;
        }
        lv_json_exact(json, model->species[i], values[i]);
    }
    if (begun) {
        lv_json_end(json);
    }
}

/* The formulas, as they were given, and then the numbers. */
static void write_initial(lv_json *json, const lv_system *system)
{
    const lv_model *model = system->model;
    size_t count = 0;
    bool is_by_position = false;
    for (; count < model->derived_tape.output_count &&
           model->derived[count].kind == LV_TARGET_INITIAL;
         count++) {
        is_by_position = is_by_position || model->derived[count].source->name == NULL;
    }
    if (count == 0) {
        write_by_species(json, "initial", model, system->initial, NAN);
        return;
    }
    lv_pool pool = {0};
    lv_index written = {0};
    (is_by_position ? lv_json_begin_array : lv_json_begin_object)(json, "initial");
    const lv_derived *next = model->derived;
    for (size_t i = 0; i < model->n; i++) {
        const char *key = is_by_position ? NULL : model->species[i];
        const lv_derived *own = next < model->derived + count && next->index == i ? next++ : NULL;
        if (own == NULL || !lv_system_follows(system, own)) {
            lv_json_exact(json, key, system->initial[i]);
        } else if (key == NULL || own->source->key == NULL ||
                   is_new(&written, &pool, key = own->source->key)) {
            lv_json_string(json, key, own->text);
        }
    }
    lv_json_end(json);
    lv_pool_free(&pool);
}

static void write_indices(lv_json *json, const lv_spec *spec)
{
    lv_json_begin_object(json, "index");
    for (size_t k = 0; k < spec->index_count; k++) {
        const lv_index_spec *index = &spec->indices[k];
        if (index->same_as != NULL) {
            lv_json_string(json, index->name, index->same_as);
        } else if (index->labels != NULL) {
            lv_json_list(json, index->name, index->labels, NULL, index->count);
        } else {
            lv_json_integer(json, index->name, index->count);
        }
    }
    lv_json_end(json);
}

static void write_reactions(lv_json *json, const lv_spec *spec)
{
    lv_json_begin_array(json, "reactions");
    for (size_t r = 0; r < spec->reaction_count; r++) {
        begin_line(json, NULL);
        write_entries(json, "change", &spec->reactions[r].change);
        write_value(json, "rate", &spec->reactions[r].rate.value);
        lv_json_end(json);
    }
    lv_json_end(json);
}

/* A dormant parameter is not written, so neither is a change to it. */
static bool has_effect(const lv_model *model, const lv_entry *assignment)
{
    const lv_parameter *p = lv_reference_find(model, assignment->name).parameter;
    return p == NULL || !p->dormant;
}

static void write_event(lv_json *json, const lv_model *model, const lv_event_spec *event)
{
    size_t effects = 0;
    for (size_t i = 0; i < event->set.count; i++) {
        effects += has_effect(model, &event->set.items[i]);
    }
    if (effects + event->when.count + event->scale.count == 0 && !event->stops) {
        return;
    }
    begin_line(json, NULL);
    write_members(json, &event->times);
    write_members(json, &event->when);
    if (event->once) {
        lv_json_literal(json, "once", "true");
    }
    write_members(json, &event->scale);
    if (event->stops) {
        lv_json_literal(json, "stop", "true");
    }
    if (event->series_count > 0) {
        lv_json_list(json, "series", event->series, NULL, event->series_count);
    }
    if (effects > 0) {
        lv_json_begin_object(json, "set");
        for (size_t i = 0; i < event->set.count; i++) {
            if (has_effect(model, &event->set.items[i])) {
                write_entry(json, &event->set.items[i]);
            }
        }
        lv_json_end(json);
    }
    lv_json_end(json);
}

static void write_events(lv_json *json, const lv_model *model)
{
    lv_json_begin_array(json, "events");
    for (size_t e = 0; e < model->spec->event_count; e++) {
        write_event(json, model, &model->spec->events[e]);
    }
    lv_json_end(json);
}

/* Writes a time by its formula, if it has one of its own that still gives it; and says whether it
 * did. */
static bool write_time_formula(lv_json *json, const lv_system *system, const char *key)
{
    const lv_model *model = system->model;
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        const lv_derived *d = &model->derived[k];
        if (d->kind != LV_TARGET_INITIAL && strcmp(d->source->name + strlen("time."), key) == 0 &&
            lv_system_follows(system, d)) {
            write_value(json, key, &d->source->value);
            return true;
        }
    }
    return false;
}

static void write_one_time(lv_json *json, const lv_system *system, const char *key, double value)
{
    if (!write_time_formula(json, system, key)) {
        write_given(json, key, value);
    }
}

static void write_time(lv_json *json, const lv_system *system)
{
    const lv_model *model = system->model;
    const lv_time *time = &system->time;
    const bool has_start = time->has_start || time->start != 0;
    if (!has_start && isnan(time->end) && isnan(time->step) && isnan(time->period) &&
        isnan(model->origin) && model->spec->time_formulas.count == 0) {
        return;
    }
    begin_line(json, "time");
    if (!isnan(model->origin)) {
        lv_json_string(json, "origin", lv_date_text(model->origin).text);
    }
    const lv_derived *end = lv_derived_of(model, LV_TARGET_END, 0);
    write_one_time(json, system, "start", has_start ? time->start : NAN);
    write_one_time(json, system, "end",
                   end != NULL && lv_system_follows(system, end) && time->at_count > 0 ? NAN
                                                                                       : time->end);
    write_one_time(json, system, "period", time->period);
    if (time->at_count == 0) {
        write_one_time(json, system, "step", time->step);
    } else if (!write_time_formula(json, system, "at")) {
        write_array(json, "at", (lv_element){1, time->at_count, .columns = 1}, time->at, NULL);
    }
    lv_json_end(json);
}

static void write_solver(lv_json *json, const lv_solver *solver)
{
    if (solver->method == LV_METHOD_AUTO && solver->rtol == LV_DEFAULT_RTOL &&
        isnan(solver->atol) && isnan(solver->max_steps)) {
        return;
    }
    begin_line(json, "solver");
    lv_json_string(json, "method", lv_method_names[solver->method]);
    write_given(json, "rtol", solver->rtol);
    write_given(json, "atol", solver->atol);
    write_given(json, "max_steps", solver->max_steps);
    lv_json_end(json);
}

static void write_space(lv_json *json, const lv_model *model)
{
    const lv_space *space = &model->space;
    lv_json_begin_object(json, "space");
    write_given(json, "length", space->length);
    write_given(json, "cells", space->cells > 0 ? (double)space->cells : NAN);
    write_by_species(json, "diffusion", model, space->diffusion, NAN);
    lv_json_begin_object(json, "introduce");
    for (size_t k = 0; k < space->introduction_count; k++) {
        const lv_introduction *one = &space->introductions[k];
        begin_line(json, model->species[one->state]);
        write_given(json, "from", one->from);
        write_given(json, "to", one->to);
        write_given(json, "value", one->value);
        lv_json_end(json);
    }
    lv_json_end(json);
    lv_json_end(json);
}

static void write_domain(lv_json *json, const lv_entries *conditions)
{
    if (conditions->count > 0) {
        lv_json_begin_array(json, "domain");
        for (size_t k = 0; k < conditions->count; k++) {
            write_value(json, NULL, &conditions->items[k].value);
        }
        lv_json_end(json);
    }
}

static void write_model(lv_json *json, const lv_system *system, const lv_fit_record *fit)
{
    const lv_model *model = system->model;
    const lv_spec *spec = model->spec;
    lv_json_begin_object(json, NULL);
    lv_json_integer(json, "version", LV_MODEL_FILE_VERSION);
    if (spec->title != NULL) {
        lv_json_string(json, "title", spec->title);
    }
    if (fit->description != NULL) {
        lv_json_string(json, "description", fit->description);
    }
    lv_json_string(json, "model", model->family != NULL ? model->family->name : "custom");
    lv_json_list(json, "species", model->species, NULL, model->n);
    if (spec->signed_count > 0) {
        lv_json_list(json, "signed", model->species, model->is_signed, model->n);
    }
    if (spec->index_count > 0) {
        write_indices(json, spec);
    }
    write_entries(json, "let", &spec->lets);
    write_entries(json, "equations", &spec->equations);
    if (spec->reaction_count > 0) {
        write_reactions(json, spec);
    }
    write_entries(json, "add", &spec->add);
    write_entries(json, "outputs", &spec->outputs);
    write_domain(json, &spec->domain);
    write_parameters(json, system);
    if (spec->event_count > 0) {
        write_events(json, model);
    }
    write_initial(json, system);
    write_by_species(json, "extinction_threshold", model, system->thresholds, 0);
    write_time(json, system);
    write_solver(json, &system->solver);
    if (model->space.given) {
        write_space(json, model);
    }
    if (fit->uncertainty != NULL) {
        lv_uncertainty_write(json, fit->uncertainty);
    }
    lv_json_end(json);
}

void lv_model_json_write(lv_json *json, const lv_system *system)
{
    const lv_spec *spec = system->model->spec;
    write_model(json, system, &(lv_fit_record){spec->description, spec->uncertainty});
}

void lv_fitted_model_write(lv_sink *sink, const lv_system *system, const lv_fit_record *fit)
{
    write_model(&(lv_json){.sink = sink}, system, fit);
}

void lv_model_file_write(lv_sink *sink, const lv_system *system)
{
    lv_model_json_write(&(lv_json){.sink = sink}, system);
}

bool lv_spec_of_system(lv_spec *self, const lv_system *system, lv_error *err)
{
    *self = lv_spec_empty();
    lv_sink memory = {0};
    lv_model_file_write(&memory, system);
    const bool ok = lv_sink_check(&memory, err) &&
                    lv_spec_parse(self, lv_sink_contents(&memory), system->model->source, err);
    return lv_sink_close(&memory, ok, err);
}
