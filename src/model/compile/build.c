#include "model/compile/builder.h"

#include "model/system.h"

/* The model keeps the initial values and times that its own parameters give. */
static bool keep_derived(lv_builder *b, lv_system *system)
{
    lv_model *model = b->model;
    lv_system_derive(system);
    model->initial = LV_COPY(&model->pool, double, system->initial, model->n);
    model->time = system->time;
    if (model->time.at_count > 0) {
        model->time.at = LV_COPY(&model->pool, double, system->time.at, system->time.at_count);
    }
    return lv_pool_check(&model->pool, b->err);
}

/* What can only be known by evaluating: formulas and event times. */
static bool evaluate(lv_builder *b)
{
    const lv_model *model = b->model;
    const bool has_derived = model->derived_tape.output_count > 0;
    if (model->formula_tape.output_count == 0 && model->event_count == 0 && !has_derived) {
        return true;
    }
    lv_system system;
    bool ok = lv_system_init(&system, model, b->err) && (!has_derived || keep_derived(b, &system));
    if (ok && !b->spec->open) {
        ok = lv_system_check_derived(&system, b->err) &&
             (lv_system_check_values(&system, model->time.start, b->err) ||
              lv_fail_at(b->err, "parameters"));
        for (size_t e = 0; ok && e < model->event_count; e++) {
            lv_schedule schedule;
            ok = lv_system_schedule(&system, e, &schedule, b->err);
        }
    }
    lv_system_free(&system);
    return ok;
}

static bool run_stages(lv_builder *b)
{
    static bool (*const stages[])(lv_builder * b) = {
        lv_build_origin,     lv_build_arrays,       lv_build_equation_keys, lv_build_species,
        lv_build_other_keys, lv_build_translations, lv_build_parameters,    lv_build_values,
        lv_build_zeros,      lv_build_series,       lv_build_equations,     lv_build_outputs,
        lv_build_domain,     lv_build_events,       lv_build_states,        lv_build_formulas,
        lv_build_audit,      lv_build_tapes,        lv_build_switches,      evaluate};
    lv_model *model = b->model;
    model->title = b->spec->title;
    model->solver = b->spec->solver;
    model->time = b->spec->time;
    b->scope.graph = &model->graph;
    bool ok = lv_graph_init(&model->graph, b->err);
    for (size_t k = 0; ok && k < LV_COUNT(stages); k++) {
        ok = stages[k](b);
    }
    return ok;
}

bool lv_model_build(lv_model *self, lv_spec *spec, lv_error *err)
{
    *self = (lv_model){.source = spec->source};
    lv_spec *kept = LV_COPY(&self->pool, lv_spec, spec, 1);
    if (kept == NULL) {
        lv_spec_free(spec);
        lv_model_free(self);
        return lv_out_of_memory(err);
    }
    *spec = lv_spec_empty();
    self->spec = kept;
    lv_builder builder = {.model = self, .spec = kept, .err = err};
    const bool ok = run_stages(&builder) || lv_fail_at(err, "%s", self->source);
    lv_pool_adopt(&self->pool, &kept->pool);
    lv_pool_free(&builder.scratch);
    lv_walk_free(&builder.walk);
    if (!ok) {
        lv_model_free(self);
    }
    return ok;
}
