/* A system as a model file that stands alone: tables are written out, and settings applied. */
#include "input/model/model_file.h"

#include "model/family.h"
#include "model/symbol.h"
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

static void write_members(lv_json *json, const lv_entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        write_value(json, entries->items[i].name, &entries->items[i].value);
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

/* The one formula that an array was given by, or NULL. */
static const char *whole_formula(const lv_spec *spec, const lv_parameter *p)
{
    const bool is_possible = p->formula_texts != NULL && lv_parameter_size(p) > 1;
    for (size_t i = spec->parameters.count; is_possible && i-- > 0;) {
        const lv_entry *entry = &spec->parameters.items[i];
        if (strcmp(entry->name, p->name) == 0) {
            return entry->value.rank == 0 ? lv_value_formula(&entry->value, 0) : NULL;
        }
    }
    return NULL;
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
    const char *whole = whole_formula(model->spec, p);
    if (whole == NULL) {
        write_array(json, p->name, lv_parameter_element(p, 0), values + p->first, p->formula_texts);
        return;
    }
    /* It stays whole, with its exceptions after it, because a draw in it takes its shape so. */
    lv_json_string(json, p->name, whole);
    for (size_t k = 0; k < lv_parameter_size(p); k++) {
        if (p->formula_texts[k] != whole) {
            write_array(json, lv_model_slot_name(model, p->first + k).text,
                        (lv_element){.rows = 1, .columns = 1}, values + p->first + k,
                        p->formula_texts + k);
        }
    }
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
    const size_t depth = json->depth;
    for (size_t i = 0; i < event->set.count; i++) {
        const lv_entry *assignment = &event->set.items[i];
        if (!has_effect(model, assignment)) {
            continue;
        }
        if (json->depth == depth) {
            begin_line(json, NULL);
            write_members(json, &event->times);
            lv_json_begin_object(json, "set");
        }
        write_value(json, assignment->name, &assignment->value);
    }
    while (json->depth > depth) {
        lv_json_end(json);
    }
}

static void write_events(lv_json *json, const lv_model *model)
{
    lv_json_begin_array(json, "events");
    for (size_t e = 0; e < model->spec->event_count; e++) {
        write_event(json, model, &model->spec->events[e]);
    }
    lv_json_end(json);
}

static void write_time(lv_json *json, const lv_time *time)
{
    const bool has_start = time->has_start || time->start != 0;
    if (!has_start && isnan(time->end) && isnan(time->step) && isnan(time->period)) {
        return;
    }
    begin_line(json, "time");
    write_given(json, "start", has_start ? time->start : NAN);
    write_given(json, "end", time->end);
    write_given(json, "period", time->period);
    if (time->at_count > 0) {
        write_array(json, "at", (lv_element){1, time->at_count, .columns = 1}, time->at, NULL);
    } else {
        write_given(json, "step", time->step);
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

void lv_model_json_write(lv_json *json, const lv_system *system)
{
    const lv_model *model = system->model;
    const lv_spec *spec = model->spec;
    lv_json_begin_object(json, NULL);
    lv_json_integer(json, "version", LV_MODEL_FILE_VERSION);
    if (spec->title != NULL) {
        lv_json_string(json, "title", spec->title);
    }
    if (spec->description != NULL) {
        lv_json_string(json, "description", spec->description);
    }
    lv_json_string(json, "model", model->family != NULL ? model->family->name : "custom");
    lv_json_list(json, "species", model->species, NULL, model->n);
    if (spec->signed_count > 0) {
        lv_json_list(json, "signed", model->species, model->is_signed, model->n);
    }
    write_entries(json, "let", &spec->lets);
    write_entries(json, "equations", &spec->equations);
    if (spec->reaction_count > 0) {
        write_reactions(json, spec);
    }
    write_entries(json, "add", &spec->add);
    write_parameters(json, system);
    if (spec->event_count > 0) {
        write_events(json, model);
    }
    write_by_species(json, "initial", model, system->initial, NAN);
    write_by_species(json, "extinction_threshold", model, system->thresholds, 0);
    write_time(json, &system->time);
    write_solver(json, &system->solver);
    if (model->space.given) {
        write_space(json, model);
    }
    lv_json_end(json);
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
