#include "model/compile/builder.h"

#include "model/system.h"

/* What can only be checked by evaluating: formulas and event times. */
static bool check_by_evaluating(lv_builder *b)
{
    const lv_model *model = b->model;
    if (model->formula_tape.output_count == 0 && model->event_count == 0) {
        return true;
    }
    lv_system system;
    bool ok = lv_system_init(&system, model, b->err);
    if (ok && !b->spec->open) {
        ok = lv_system_check_values(&system, model->time.start, b->err) ||
             lv_fail_at(b->err, "parameters");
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
    lv_model *model = b->model;
    const lv_spec *spec = b->spec;
    model->title = spec->title;
    model->solver = spec->solver;
    model->time = spec->time;
    if (isnan(model->time.end) && model->time.at_count > 0) {
        model->time.end = model->time.at[model->time.at_count - 1];
    }
    return lv_graph_init(&model->graph, b->err) && lv_build_species(b) &&
           lv_build_translations(b) && lv_build_parameters(b) && lv_build_values(b) &&
           lv_build_equations(b) && lv_build_events(b) && lv_build_switches(b) &&
           lv_build_formulas(b) && lv_build_audit(b) && lv_build_tapes(b) && lv_build_states(b) &&
           lv_time_check(&model->time, b->err) && check_by_evaluating(b);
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
