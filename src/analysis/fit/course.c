#include "analysis/fit/course.h"

#include "numerics/linalg.h"

/* A run that takes more is probably stiff. */
static const double MOST_LEAN_STEPS = 5000;

bool lv_course_init(lv_course *self, const lv_experiment *experiment, const lv_culture *culture,
                    lv_error *err)
{
    static const lv_integrator_options options = {.ignore_stops = true, .with_outputs = true};
    const lv_part *part = &experiment->parts[culture->part];
    *self = (lv_course){.experiment = experiment, .culture = culture, .part = part};
    self->x = LV_NEW(&self->pool, double, part->model.n + part->model.output_count);
    self->origin = LV_NEW(&self->pool, double, part->model.n);
    if (!lv_system_init(&self->system, &part->model, err)) {
        return false;
    }
    lv_part_assign(part, &self->system, experiment->system);
    if (lv_community_suits(&self->system) && part->model.output_count == 0) {
        self->community = lv_community_make(&self->pool, &self->system, 0);
    }
    return lv_pool_check(&self->pool, err) &&
           lv_integrator_init(&self->integrator, &self->system, &options, err);
}

void lv_course_free(lv_course *self)
{
    lv_integrator_free(&self->integrator);
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
}

static bool start_in_full(lv_course *self, lv_error *err)
{
    lv_community_end(&self->community);
    self->is_lean = self->integrator.options.after_events = false;
    if (self->is_counted && lv_model_sets_parameters(self->experiment->model, false, 0)) {
        /* What the first events do to parameters is in no count. */
        if (!lv_integrator_start(&self->integrator, self->start, self->origin, err)) {
            return false;
        }
        lv_system_assign(&self->system, self->integrator.system);
    }
    self->integrator.options.after_events = self->is_counted;
    return lv_integrator_start(&self->integrator, self->start, self->origin, err);
}

bool lv_course_start(lv_course *self, const lv_system *whole, double t, const double *x,
                     bool is_counted, lv_error *err)
{
    lv_community_end(&self->community);
    lv_part_assign(self->part, &self->system, whole);
    lv_experiment_apply(self->experiment, self->culture, t, &self->system);
    for (size_t j = 0; j < self->system.n; j++) {
        self->origin[j] = x[self->part->states[j]];
        self->x[j] = log(self->origin[j]);
    }
    self->start = t;
    self->steps = 0;
    self->is_counted = is_counted;
    self->is_lean =
        self->community.system != NULL && lv_all_finite(self->x, self->system.n) &&
        lv_community_start(&self->community,
                           &(lv_community_origin){t, self->x, is_counted, .tangent_count = 0}, err);
    return self->is_lean || start_in_full(self, err);
}

/* The start is read as it was given, and not through its logarithm. */
static bool read_lean(lv_course *self, double t, double end)
{
    lv_community *community = &self->community;
    lv_error ignored;
    while (community->t < end && !lv_community_covers(community, t)) {
        if (++self->steps > MOST_LEAN_STEPS || !lv_community_step(community, end, &ignored)) {
            return false;
        }
    }
    lv_community_read(community, t, self->x, NULL);
    for (size_t j = 0; j < self->system.n; j++) {
        self->x[j] = self->x[j] == log(self->origin[j]) ? self->origin[j] : exp(self->x[j]);
    }
    return lv_all_finite(self->x, self->system.n);
}

static bool read_in_full(lv_course *self, double t, double end, lv_error *err)
{
    if ((self->is_lean && !start_in_full(self, err)) ||
        !lv_integrator_cover(&self->integrator, t, end, err)) {
        return false;
    }
    lv_integrator_state_at(&self->integrator, t, self->x);
    if (self->system.model->output_count > 0) {
        lv_integrator_outputs_at(&self->integrator, t, self->x + self->system.n);
    }
    return true;
}

bool lv_course_read(lv_course *self, double t, double end, double *variables, lv_error *err)
{
    const lv_model *whole = self->experiment->model;
    if (!(self->is_lean && read_lean(self, t, end)) && !read_in_full(self, t, end, err)) {
        return false;
    }
    for (size_t i = 0; i < whole->n + whole->output_count; i++) {
        variables[i] = self->part->places[i] != LV_NONE ? self->x[self->part->places[i]] : 0;
    }
    return true;
}
