#include "analysis/attractors/orbit.h"

#include <string.h>

lv_orbit lv_orbit_make(lv_pool *pool, lv_regime *regime, size_t width)
{
    return (lv_orbit){
        .regime = regime,
        .run.options = {.ignore_events = lv_regime_is_steady(regime),
                        .ignore_thresholds = true,
                        .after_events = true,
                        .tangent_count = width},
        .width = width,
        .y = LV_NEW(pool, double, regime->n),
        .scaled = LV_NEW(pool, double, (regime->n * (width + 1))),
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
        self->regime->pool.failed = true;
    }
    return ok;
}

/* Most verdicts need few of their orbits, so the integrator is made when first used. */
static bool prepare(lv_orbit *self)
{
    if (!self->is_ready && !self->regime->pool.failed) {
        const lv_integrator_options options = self->run.options;
        self->is_ready = true;
        self->regime->pool.failed =
            !lv_integrator_init(&self->run, &self->regime->system, &options, &self->trouble);
    }
    return !self->regime->pool.failed;
}

static bool start(lv_orbit *self, double t, const double *y, double rtol, const double *tangents)
{
    lv_regime *regime = self->regime;
    const lv_origin origin = {.t = t, .x = y, .in_logarithms = true, .tangents = tangents};
    regime->system.solver.rtol = self->rtol = rtol;
    return prepare(self) &&
           take_result(self, lv_integrator_start_from(&self->run, &origin, &self->trouble));
}

bool lv_orbit_start(lv_orbit *self, const double *y, double rtol)
{
    return start(self, self->regime->rhythm.start, y, rtol, NULL);
}

bool lv_orbit_resume(lv_orbit *self, double t, const double *y)
{
    return start(self, t, y, self->rtol, NULL);
}

bool lv_orbit_start_along(lv_orbit *self, const double *y, double rtol, const size_t *along,
                          size_t count)
{
    const size_t n = self->regime->n;
    memset(self->scaled, 0, n * self->width * sizeof *self->scaled);
    for (size_t k = 0; k < count && k < self->width; k++) {
        self->scaled[k * n + along[k]] = lv_regime_unit(self->regime, along[k]);
    }
    return start(self, self->regime->rhythm.start, y, rtol, self->scaled);
}

double lv_orbit_cost(const lv_orbit *self)
{
    return 1 + (double)self->width / 2;
}

bool lv_orbit_step(lv_orbit *self, double limit)
{
    if (self->regime->work_left < 0) {
        self->run.stop = LV_STOP_WORK_LIMIT;
        return false;
    }
    const uint64_t evaluations = self->run.evaluations;
    const bool ok = lv_integrator_step(&self->run, limit, &self->trouble);
    /* An implicit step also solves equations. */
    const double algebra = self->run.is_stiff ? 3 + (double)self->regime->n / 50 : 1;
    self->regime->work_left -=
        (double)(self->run.evaluations - evaluations) * algebra * lv_orbit_cost(self);
    return take_result(self, ok);
}

double lv_orbit_time_after(const lv_orbit *self, uint64_t periods)
{
    const lv_rhythm *rhythm = &self->regime->rhythm;
    return rhythm->start + (double)periods * rhythm->period;
}

void lv_orbit_point_at(lv_orbit *self, double t, double *y)
{
    const lv_piece *piece = lv_integrator_piece(&self->run);
    for (size_t i = 0; i < self->regime->n; i++) {
        y[i] = self->regime->model->per_capita[i] ? lv_piece_log(piece, i, t)
                                                  : lv_piece_value(piece, i, t);
    }
}

void lv_orbit_velocity(lv_orbit *self, double t, const double *y, double *velocity)
{
    lv_regime *regime = self->regime;
    double *x = self->scaled;
    for (size_t i = 0; i < regime->n; i++) {
        x[i] = lv_regime_value(regime, i, y[i]);
    }
    lv_system_flows(&regime->system, t, x, velocity);
    for (size_t i = 0; i < regime->n; i++) {
        if (!regime->model->per_capita[i] && !regime->model->is_signed[i] && x[i] == 0) {
            velocity[i] = fmax(velocity[i], 0);
        }
    }
}

void lv_extent_forget_range(lv_extent *self, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        self->min[i] = INFINITY;
        self->max[i] = -INFINITY;
    }
}

lv_extent lv_extent_make(lv_pool *pool, size_t n)
{
    lv_extent self = {
        .min = LV_NEW(pool, double, n),
        .max = LV_NEW(pool, double, n),
        .sum = LV_NEW(pool, double, n),
    };
    lv_extent_forget_range(&self, pool->failed ? 0 : n);
    return self;
}

void lv_extent_add_step(lv_extent *self, lv_orbit *orbit)
{
    const lv_piece *piece = lv_integrator_piece(&orbit->run);
    for (size_t i = 0; i < orbit->regime->n; i++) {
        const lv_extremes extremes = lv_piece_extremes(piece, i, piece->start, piece->end);
        self->min[i] = fmin(self->min[i], extremes.min);
        self->max[i] = fmax(self->max[i], extremes.max);
        self->sum[i] += lv_piece_integral(piece, i, piece->start, piece->end);
    }
    self->duration += piece->end - piece->start;
}

void lv_extent_finish(lv_extent *self, const lv_regime *regime, bool *present,
                      lv_attractor *attractor)
{
    for (size_t i = 0; i < regime->n; i++) {
        self->sum[i] = fmin(fmax(self->sum[i] / self->duration, self->min[i]), self->max[i]);
        present[i] = regime->model->is_signed[i] || self->max[i] > 0;
    }
    attractor->min = self->min;
    attractor->max = self->max;
    attractor->mean = self->sum;
}
