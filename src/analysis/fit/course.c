#include "analysis/fit/course.h"

bool lv_course_init(lv_course *self, const lv_experiment *experiment, const lv_culture *culture,
                    lv_error *err)
{
    static const lv_integrator_options options = {.ignore_stops = true, .with_outputs = true};
    const lv_part *part = &experiment->parts[culture->part];
    *self = (lv_course){.experiment = experiment, .culture = culture, .part = part};
    self->x = LV_NEW(&self->pool, double, part->model.n + part->model.output_count);
    return lv_pool_check(&self->pool, err) && lv_system_init(&self->system, &part->model, err) &&
           lv_integrator_init(&self->integrator, &self->system, &options, err);
}

void lv_course_free(lv_course *self)
{
    lv_integrator_free(&self->integrator);
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
}

bool lv_course_start(lv_course *self, const lv_system *whole, double t, const double *x,
                     bool is_counted, lv_error *err)
{
    lv_part_assign(self->part, &self->system, whole);
    lv_experiment_apply(self->experiment, self->culture, t, &self->system);
    for (size_t j = 0; j < self->system.n; j++) {
        self->x[j] = x[self->part->states[j]];
    }
    self->integrator.options.after_events = false;
    if (is_counted && lv_model_sets_parameters(self->experiment->model, false, 0)) {
        /* What the events at t do to parameters is in no count. */
        if (!lv_integrator_start(&self->integrator, t, self->x, err)) {
            return false;
        }
        lv_system_assign(&self->system, self->integrator.system);
    }
    self->integrator.options.after_events = is_counted;
    return lv_integrator_start(&self->integrator, t, self->x, err);
}

bool lv_course_read(lv_course *self, double t, double end, double *variables, lv_error *err)
{
    const lv_model *whole = self->experiment->model;
    if (!lv_integrator_cover(&self->integrator, t, end, err)) {
        return false;
    }
    lv_integrator_state_at(&self->integrator, t, self->x);
    if (whole->output_count > 0) {
        lv_integrator_outputs_at(&self->integrator, t, self->x + self->system.n);
    }
    for (size_t i = 0; i < whole->n + whole->output_count; i++) {
        variables[i] = self->part->places[i] != LV_NONE ? self->x[self->part->places[i]] : 0;
    }
    return true;
}
