#include "analysis/attractors/orbit.h"

#include <float.h>
#include <string.h>

lv_orbit lv_orbit_make(lv_pool *pool, lv_asymptotic_system *asymptotic, size_t width)
{
    return (lv_orbit){
        .asymptotic = asymptotic,
        .run.options = {.ignore_events = lv_asymptotic_is_autonomous(asymptotic) &&
                                         !asymptotic->triggers.last_for_ever,
                        .ignore_thresholds = true,
                        .after_events = true,
                        .after_one_offs = true,
                        .tangent_count = width},
        .width = width,
        .y = LV_NEW(pool, double, asymptotic->n),
        .scaled = LV_NEW(pool, double, (asymptotic->n * (width + 1))),
    };
}

void lv_orbit_free(lv_orbit *self)
{
    if (self->is_ready) {
        lv_integrator_free(&self->run);
    }
    self->is_ready = false;
}

static bool take_result(lv_orbit *self, bool ok)
{
    if (ok) {
        lv_integrator_coordinates(&self->run, self->y);
    } else if (self->run.stop == LV_STOP_NONE) {
        self->asymptotic->pool.failed = true;
    }
    return ok;
}

/* Most verdicts need few of their orbits, so the integrator is made when first used. */
static bool prepare(lv_orbit *self)
{
    if (!self->is_ready && !self->asymptotic->pool.failed) {
        const lv_integrator_options options = self->run.options;
        self->is_ready = true;
        self->asymptotic->pool.failed =
            !lv_integrator_init(&self->run, &self->asymptotic->system, &options, &self->trouble);
    }
    return !self->asymptotic->pool.failed;
}

static bool start(lv_orbit *self, double t, const double *y, double rtol, const double *tangents)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    const lv_initial_condition origin = {
        .t = t, .x = y, .in_logarithms = true, .tangents = tangents};
    asymptotic->system.solver.rtol = self->rtol = rtol;
    self->has_slid = false;
    return prepare(self) &&
           take_result(self, lv_integrator_start_from(&self->run, &origin, &self->trouble));
}

bool lv_orbit_start(lv_orbit *self, const double *y, double rtol)
{
    return start(self, self->asymptotic->forcing.start, y, rtol, NULL);
}

bool lv_orbit_fire(lv_orbit *self, double *y)
{
    self->run.options.after_events = false;
    const bool ok = lv_orbit_start(self, y, LV_RTOL_FOLLOW);
    self->run.options.after_events = true;
    memcpy(y, self->y, self->asymptotic->n * sizeof *y);
    return ok;
}

bool lv_orbit_resume(lv_orbit *self, double t, const double *y)
{
    /* So late, the phase of any forcing is rounded, and a closer tolerance could not be met. */
    const lv_forcing_period *forcing = &self->asymptotic->forcing;
    const double noise =
        forcing->kind == LV_FORCING_PERIODIC ? 100 * DBL_EPSILON * fabs(t) / forcing->period : 0;
    return start(self, t, y, fmax(self->rtol, fmin(noise, LV_RTOL_FOLLOW)), NULL);
}

/* A change takes a new integrator, so the widths are few. */
size_t lv_orbit_width_for(const lv_orbit *self, size_t count)
{
    const size_t unit = 6, rounded = count == 0 ? unit : (count + unit - 1) / unit * unit;
    return rounded < self->width ? rounded : self->width;
}

bool lv_orbit_start_along(lv_orbit *self, const double *y, double rtol, const size_t *along,
                          size_t count)
{
    const size_t n = self->asymptotic->n;
    const size_t carried = lv_orbit_width_for(self, count);
    if (carried != self->run.options.tangent_count) {
        lv_integrator_options options = self->run.options;
        options.tangent_count = carried;
        lv_orbit_free(self);
        self->run.options = options;
    }
    memset(self->scaled, 0, n * self->width * sizeof *self->scaled);
    for (size_t k = 0; k < count && k < self->width; k++) {
        self->scaled[k * n + along[k]] = lv_asymptotic_unit(self->asymptotic, along[k]);
    }
    return start(self, self->asymptotic->forcing.start, y, rtol, self->scaled);
}

double lv_orbit_cost(size_t tangents)
{
    return 1 + (double)tangents / 2;
}

bool lv_orbit_step(lv_orbit *self, double limit)
{
    if (self->asymptotic->work_left < 0) {
        self->run.stop = LV_STOP_WORK_LIMIT;
        return false;
    }
    self->has_slid = self->has_slid || lv_integrator_is_sliding(&self->run);
    const uint64_t evaluations = self->run.evaluations;
    const bool ok = lv_integrator_step(&self->run, limit, &self->trouble);
    /* An implicit step also solves equations. */
    const double algebra = self->run.is_stiff ? 3 + (double)self->asymptotic->n / 50 : 1;
    self->asymptotic->work_left -= (double)(self->run.evaluations - evaluations) * algebra *
                                   lv_orbit_cost(self->run.options.tangent_count);
    return take_result(self, ok);
}

double lv_orbit_time_after(const lv_orbit *self, uint64_t periods)
{
    const lv_forcing_period *forcing = &self->asymptotic->forcing;
    return forcing->start + (double)periods * forcing->period;
}

void lv_orbit_point_at(lv_orbit *self, double t, double *y)
{
    const lv_dense_output *dense = lv_integrator_dense_output(&self->run);
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        y[i] = self->asymptotic->model->per_capita[i] ? lv_dense_log(dense, i, t)
                                                      : lv_dense_value(dense, i, t);
    }
}

void lv_orbit_velocity(lv_orbit *self, double t, const double *y, double *velocity)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    double *x = self->scaled;
    for (size_t i = 0; i < asymptotic->n; i++) {
        x[i] = lv_asymptotic_value(asymptotic, i, y[i]);
    }
    lv_system_flows(&asymptotic->system, t, x, velocity);
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (!asymptotic->model->per_capita[i] && !asymptotic->model->is_signed[i] && x[i] == 0) {
            velocity[i] = fmax(velocity[i], 0);
        }
    }
}

void lv_orbit_velocity_at(lv_orbit *self, double t, double *velocity)
{
    const lv_dense_output *dense = lv_integrator_dense_output(&self->run);
    for (size_t i = 0; i < dense->n; i++) {
        const lv_polynomial slope = lv_polynomial_slope(&dense->curves[i]);
        velocity[i] =
            lv_coordinate_is_zero(&dense->coordinates[i])
                ? 0
                : 2 * lv_polynomial_value(&slope, lv_dense_position(dense, t)) / dense->span;
    }
}

void lv_orbit_give_extent(const lv_orbit *self, lv_extent *extent, bool *present,
                          lv_attractor *attractor)
{
    for (size_t i = 0; i < extent->n; i++) {
        present[i] = self->asymptotic->model->is_signed[i] || extent->max[i] > 0;
    }
    for (size_t e = 0; e < self->run.queue.count; e++) {
        attractor->is_triggered |= !isnan(self->run.queue.timers[e].last);
    }
    attractor->slides = self->has_slid;
    attractor->min = extent->min;
    attractor->max = extent->max;
    attractor->mean = lv_extent_finish(extent);
}
