#include "solve/ode/output_range.h"

#include "base/number.h"

#include <float.h>

enum {
    POINTS = LV_DEGREE + 1,
    FINE_HALVINGS = 30, /* after which a panel is as short as the error in the time of a switch */
    MOST_HALVINGS = 40
};

/* The last terms of a polynomial may be this many tolerances: its own error is far less. */
static const double LAST_TERMS = 10;
/* A relative change in the states that is well above their rounding. Terms that are smaller than
 * its effect are noise, as in a rate at equilibrium. */
static const double NUDGE = 1e-13;
/* An output has a pole if only fine panels show it to be this many times its size in the step. */
static const double POLE = 1e6;

lv_output_range lv_output_range_make(lv_pool *pool, lv_integrator *integrator, double *min,
                                     double *max, double *integral)
{
    const size_t count = integrator->system->model->output_count;
    if (count == 0) {
        return (lv_output_range){0};
    }
    return (lv_output_range){integrator,
                             count,
                             min,
                             max,
                             integral,
                             .samples = LV_NEW(pool, double, (count * POINTS)),
                             .probe = LV_NEW(pool, double, count),
                             .nudged = LV_NEW(pool, double, count),
                             .step_sizes = LV_NEW(pool, double, count)};
}

static double time_in(lv_interval panel, double s)
{
    return s == 1 ? panel.high : panel.low + (s + 1) / 2 * lv_interval_width(panel);
}

static void sample(const lv_output_range *self, lv_interval panel)
{
    for (size_t k = 0; k < POINTS; k++) {
        lv_integrator_outputs_within(self->integrator, time_in(panel, lv_chebyshev_points[k]),
                                     self->probe);
        for (size_t j = 0; j < self->count; j++) {
            self->samples[j * POINTS + k] = self->probe[j];
        }
    }
    /* Each state by another amount, lest they cancel. */
    lv_last_piece *last = &self->integrator->last;
    for (size_t i = 0; i < last->system.n; i++) {
        last->x[i] *= 1 + NUDGE * (1 + fmod((double)i * M_SQRT1_2, 1));
    }
    lv_piece_outputs(&last->piece, panel.high * (1 + 4 * DBL_EPSILON), last->x, self->nudged);
}

/* One output over a panel. */
typedef struct {
    lv_polynomial curve;
    lv_extremes sampled;
    double size;
    size_t finite; /* samples */
} fit;

static fit fit_output(const lv_output_range *self, size_t j)
{
    const double *samples = self->samples + j * POINTS;
    fit f = {lv_polynomial_through(lv_chebyshev_points, samples), {INFINITY, -INFINITY}, 0, 0};
    for (size_t k = 0; k < POINTS; k++) {
        if (isfinite(samples[k])) {
            f.sampled =
                (lv_extremes){fmin(f.sampled.min, samples[k]), fmax(f.sampled.max, samples[k])};
            f.size = fmax(f.size, fabs(samples[k]));
            f.finite++;
        }
    }
    return f;
}

/* Also notes an output that turns out to have no integral. One that is undefined for an instant
 * does: the branch sqrt(x - 1) of a condition x > 1 is held for a rounding error too long. */
static bool needs_halving(const lv_output_range *self, size_t j, int halvings)
{
    const fit f = fit_output(self, j);
    double *step_size = &self->step_sizes[j];
    *step_size = halvings <= FINE_HALVINGS / 3 ? fmax(*step_size, f.size) : *step_size;
    if (halvings < FINE_HALVINGS ? f.finite == 0 : *step_size > 0 && f.size > POLE * *step_size) {
        self->integral[j] = NAN;
    }
    const double tail = fabs(f.curve.c[6]) / 32 + fabs(f.curve.c[7]) / 64; /* T6 and T7 */
    const double noise = fabs(self->nudged[j] - self->samples[j * POINTS + LV_DEGREE]);
    const double allowed = LAST_TERMS * self->integrator->system->solver.rtol * f.size + DBL_MIN;
    return !isnan(self->integral[j]) && f.finite > 0 && !(tail <= fmax(allowed, noise));
}

static void include_output(const lv_output_range *self, size_t j, lv_interval panel)
{
    const fit f = fit_output(self, j);
    self->min[j] = fmin(self->min[j], f.sampled.min);
    self->max[j] = fmax(self->max[j], f.sampled.max);
    if (f.finite < POINTS) {
        return;
    }
    const double *c = f.curve.c, swing = lv_polynomial_swing(&f.curve);
    self->integral[j] += lv_interval_width(panel) * (c[0] + c[2] / 3 + c[4] / 5 + c[6] / 7);
    if (c[0] - swing >= self->min[j] && c[0] + swing <= self->max[j]) {
        return;
    }
    double turns[POINTS];
    const size_t count = lv_polynomial_turns(&f.curve, -1, 1, turns);
    for (size_t k = 1; k + 1 < count; k++) {
        lv_integrator_outputs_within(self->integrator, time_in(panel, turns[k]), self->probe);
        self->min[j] = fmin(self->min[j], self->probe[j]);
        self->max[j] = fmax(self->max[j], self->probe[j]);
    }
}

/* False at the work limit. */
static bool include_panel(lv_output_range *self, lv_interval panel, int halvings)
{
    if (++self->panels > lv_step_limit(self->integrator->system)) {
        return false;
    }
    sample(self, panel);
    bool halves = false;
    for (size_t j = 0; j < self->count; j++) {
        halves = needs_halving(self, j, halvings) || halves;
    }
    const double middle = lv_interval_middle(panel);
    if (halves && halvings < MOST_HALVINGS && panel.low < middle && middle < panel.high) {
        return include_panel(self, (lv_interval){panel.low, middle}, halvings + 1) &&
               include_panel(self, (lv_interval){middle, panel.high}, halvings + 1);
    }
    for (size_t j = 0; j < self->count; j++) {
        include_output(self, j, panel);
    }
    return true;
}

bool lv_output_range_include_step(lv_output_range *self, lv_error *err)
{
    if (self->count == 0) {
        return true;
    }
    const lv_dense_output *dense = lv_integrator_dense_output(self->integrator);
    for (size_t j = 0; j < self->count; j++) {
        self->step_sizes[j] = 0;
    }
    return dense->start == dense->end ||
           include_panel(self, (lv_interval){dense->start, dense->end}, 0) ||
           lv_fail(err,
                   "the outputs change too fast to be followed past t = %s; raise solver.max_steps",
                   lv_number_text(dense->start, 7).text);
}
