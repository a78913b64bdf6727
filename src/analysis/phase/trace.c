/* Following an orbit in points spaced by how they look, whatever the solver's steps. */
#include "analysis/phase/canvas.h"

#include <math.h>

static const double SPACING = 1.0 / 400; /* of the ranges, at most */
/* Of the ranges. An orbit has closed if it has gone the first distance from its start, and then
 * passes within the second, which is too small to see. */
static const double DEPARTURE_DISTANCE = 0.02;
static const double CLOSURE_DISTANCE = 1e-4;

enum {
    MOST_STEPS = 50000,
    FEWEST_PARTS = 4, /* of a step, in which the view may hide a loop */
    MOST_HALVINGS = 40,
    MOST_UNSEEN_STEPS = 200
};

typedef struct {
    lv_canvas *canvas;
    const lv_trace_options *how;
    lv_phase_curve *curve;
    lv_point start, kept, seen;
    double length;
    uint64_t steps, crossings; /* by the integrator's counts, at the point last kept */
    bool departed, done;
    lv_trace_end end;
} tracer;

/* Far outside the ranges, where nothing is drawn, points may lie farther apart. */
static double spacing_at(const tracer *self, lv_point point)
{
    return SPACING * (1 + 4 * lv_canvas_overshoot(self->canvas, point));
}

/* Whether the chord from `a` to `b` runs through the start. By Heron's formula, the detour through
 * a point beside a chord gives the distance from it. */
static bool passes_start(const tracer *self, lv_point a, lv_point b)
{
    const lv_phase *phase = self->canvas->phase;
    const double chord = lv_phase_distance(phase, a, b);
    const double detour =
        lv_phase_distance(phase, a, self->start) + lv_phase_distance(phase, self->start, b);
    return detour * detour - chord * chord <= 4 * CLOSURE_DISTANCE * CLOSURE_DISTANCE;
}

static void finish(tracer *self, lv_trace_end end)
{
    self->done = true;
    self->end = end;
}

static void visit(tracer *self, lv_point point)
{
    const lv_phase *phase = self->canvas->phase;
    if (lv_canvas_overshoot(self->canvas, point) > self->how->roam) {
        finish(self, LV_TRACE_ESCAPED);
        return;
    }
    if (self->how->may_close && self->departed && passes_start(self, self->seen, point)) {
        finish(self, LV_TRACE_CLOSED);
    }
    self->departed =
        self->departed || lv_phase_distance(phase, point, self->start) > DEPARTURE_DISTANCE;
    self->seen = point;
    const double moved = lv_phase_distance(phase, self->kept, point) / spacing_at(self, point);
    if (moved >= 0.25) {
        lv_canvas_extend(self->canvas, self->curve, point);
        self->kept = point;
        self->steps = self->canvas->integrator.steps;
        self->crossings = self->canvas->integrator.crossings;
        self->length += moved * SPACING;
        self->done = self->done || self->length >= self->how->length;
    }
}

static lv_point point_of(const tracer *self, const lv_dense_output *dense, double t)
{
    const size_t *states = self->canvas->phase->states;
    return (lv_point){{lv_dense_value(dense, states[0], t), lv_dense_value(dense, states[1], t)}};
}

static void follow_step(tracer *self, const lv_dense_output *dense)
{
    const double longest = (dense->end - dense->start) / FEWEST_PARTS;
    for (double t = dense->start, part = longest; !self->done && t < dense->end;) {
        double next = fmin(t + part, dense->end);
        lv_point point = point_of(self, dense, next);
        double apart = lv_phase_distance(self->canvas->phase, self->seen, point);
        for (int i = 0; i < MOST_HALVINGS && !(apart <= spacing_at(self, self->seen)); i++) {
            part /= 2;
            next = fmin(t + part, dense->end);
            point = point_of(self, dense, next);
            apart = lv_phase_distance(self->canvas->phase, self->seen, point);
        }
        visit(self, point);
        t = next > t ? next : dense->end;
        part = fmin(longest, apart < spacing_at(self, point) / 2 ? 1.5 * part : part);
    }
}

/* An orbit that slides to a point of a threshold, or spirals in on it, may take short steps for
 * ever.
 */
static bool rests_on_threshold(const tracer *self)
{
    const lv_integrator *it = &self->canvas->integrator;
    return self->canvas->autonomous && self->canvas->planar &&
           it->steps > self->steps + MOST_UNSEEN_STEPS &&
           (lv_integrator_is_sliding(it) || it->crossings > self->crossings + 2);
}

bool lv_canvas_has_lost_past(const lv_canvas *self, uint64_t crossings)
{
    const lv_integrator *it = &self->integrator;
    return it->jumped && (it->crossings == crossings || lv_integrator_is_sliding(it));
}

bool lv_canvas_start(lv_canvas *self, lv_point start, const lv_trace_options *how)
{
    lv_integrator *it = &self->integrator;
    lv_error unused;
    it->options.backward = how->backward;
    it->options.ignore_events = it->options.ignore_thresholds = !how->as_run;
    return lv_integrator_start(it, self->system->time.start, lv_canvas_lift(self, start), &unused);
}

/* An orbit that the solver cannot follow, as at a blow-up, is drawn as far as it is right. */
lv_trace_end lv_canvas_trace(lv_canvas *self, lv_point start, const lv_trace_options *how,
                             lv_phase_curve *curve)
{
    lv_integrator *it = &self->integrator;
    tracer trace = {self, how, curve, .start = start, .kept = start, .seen = start};
    const double end = self->system->time.start +
                       (how->duration > 0 ? how->duration : LV_LONGEST_TRACE * self->scales.slow);
    lv_error cause;
    lv_canvas_extend(self, curve, start);
    if (!lv_canvas_start(self, start, how)) {
        return LV_TRACE_ESCAPED;
    }
    visit(&trace, lv_canvas_project(self, it->x));
    while (!trace.done && it->t < end && it->steps < MOST_STEPS && !lv_integrator_has_ended(it)) {
        const uint64_t crossings = it->crossings;
        if (!lv_integrator_step(it, end, &cause)) {
            self->phase->pool.failed |= lv_error_is_memory(&cause);
            finish(&trace, LV_TRACE_ESCAPED);
            break;
        }
        follow_step(&trace, lv_integrator_dense_output(it));
        trace.done |= rests_on_threshold(&trace);
        if (how->backward && lv_canvas_has_lost_past(self, crossings)) {
            finish(&trace, LV_TRACE_ESCAPED);
        } else if (it->jumped && !trace.done) {
            visit(&trace, lv_canvas_project(self, it->x));
        }
    }
    if (lv_phase_distance(self->phase, trace.kept, trace.seen) > 0) {
        lv_canvas_extend(self, curve, trace.seen);
    }
    return trace.end;
}
