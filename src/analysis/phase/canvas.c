#include "analysis/phase/canvas.h"

#include "model/domain.h"
#include "numerics/scalar_root.h"
#include "numerics/sort.h"

#include <math.h>
#include <string.h>

/* Of the flow at the ends: more is left only at a pole or a jump. */
static const double ROOT_RESIDUAL = 1e-6;

enum {
    BISECTIONS = 60
};

double lv_phase_distance(const lv_phase *self, lv_point a, lv_point b)
{
    const double across = (a.at[0] - b.at[0]) / (self->high[0] - self->low[0]);
    const double up = (a.at[1] - b.at[1]) / (self->high[1] - self->low[1]);
    return sqrt(across * across + up * up);
}

lv_point lv_canvas_project(const lv_canvas *self, const double *x)
{
    return (lv_point){{x[self->phase->states[0]], x[self->phase->states[1]]}};
}

static bool is_shown(const lv_canvas *self, size_t state)
{
    return state == self->phase->states[0] || state == self->phase->states[1];
}

static void make_up_total(lv_canvas *self, const lv_plane *plane)
{
    double rest = plane->total, hidden = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        rest -= is_shown(self, i) ? plane->weights[i] * self->x[i] : 0;
        hidden += is_shown(self, i) ? 0 : plane->weights[i] * self->x[i];
    }
    for (size_t i = 0; i < self->system->n && hidden != 0; i++) {
        self->x[i] *= is_shown(self, i) || plane->weights[i] == 0 ? 1 : fmax(rest / hidden, 0);
    }
}

const double *lv_canvas_lift(lv_canvas *self, lv_point point)
{
    memcpy(self->x, self->system->initial, self->system->n * sizeof *self->x);
    self->x[self->phase->states[0]] = point.at[0];
    self->x[self->phase->states[1]] = point.at[1];
    for (size_t k = 0; k < self->held_system.count; k++) {
        make_up_total(self, &self->held_system.planes[k]);
    }
    return self->x;
}

bool lv_canvas_is_meaningful(lv_canvas *self, lv_point point)
{
    const size_t n = self->system->n;
    const double *x = lv_canvas_lift(self, point);
    for (size_t k = 0; k < self->held_system.count; k++) {
        const lv_plane *plane = &self->held_system.planes[k];
        double allowed = 0;
        for (size_t i = 0; i < n; i++) {
            allowed += fabs(plane->weights[i]) * lv_typing_error(x[i]);
        }
        if (fabs(lv_dot(plane->weights, x, n) - plane->total) > allowed) {
            return false;
        }
    }
    return lv_region_contains(&self->region, x);
}

lv_point lv_canvas_at(const lv_canvas *self, double across, double up)
{
    const double *low = self->phase->low, *high = self->phase->high;
    return (lv_point){{low[0] + across * (high[0] - low[0]), low[1] + up * (high[1] - low[1])}};
}

double lv_canvas_overshoot(const lv_canvas *self, lv_point point)
{
    const double *low = self->phase->low, *high = self->phase->high;
    double most = 0;
    for (size_t k = 0; k < 2; k++) {
        most = fmax(most, fmax(low[k] - point.at[k], point.at[k] - high[k]) / (high[k] - low[k]));
    }
    return isnan(point.at[0] + point.at[1]) ? INFINITY : most;
}

void lv_canvas_frame_point(lv_canvas *self, lv_point point, double factor)
{
    lv_phase *phase = self->phase;
    for (size_t k = 0; k < 2; k++) {
        const double edge = self->origin.at[k] + factor * (point.at[k] - self->origin.at[k]);
        if (isfinite(edge)) {
            phase->low[k] = fmin(phase->low[k], edge);
            phase->high[k] = fmax(phase->high[k], edge);
        }
    }
}

void lv_canvas_frame_curve(lv_canvas *self, const lv_phase_curve *curve)
{
    for (size_t i = 0; i < curve->count; i++) {
        lv_canvas_frame_point(self, curve->points[i], LV_FRAME_MARGIN);
    }
}

void lv_canvas_extend(lv_canvas *self, lv_phase_curve *curve, lv_point point)
{
    if (LV_RESERVE(&self->phase->pool, curve->points, curve->count + 1)) {
        curve->points[curve->count++] = point;
    }
}

void lv_canvas_reverse(lv_phase_curve *curve)
{
    lv_reverse(curve->points, curve->count, sizeof *curve->points);
}

void lv_canvas_keep(lv_canvas *self, const lv_phase_curve *curve)
{
    lv_phase *phase = self->phase;
    if (curve->count > 0 && LV_RESERVE(&phase->pool, phase->curves, phase->curve_count + 1)) {
        phase->curves[phase->curve_count++] = *curve;
    }
}

double lv_canvas_flow(lv_canvas *self, size_t axis, lv_point point)
{
    double flows[2];
    lv_system_flows(self->system, self->system->time.start, lv_canvas_lift(self, point), flows);
    return flows[self->phase->states[axis]];
}

double lv_canvas_height(lv_canvas *self, lv_landscape f, lv_point point)
{
    if (!f.is_jump) {
        return lv_canvas_flow(self, f.index, point);
    }
    lv_system_evaluate(self->system, &self->jumps, self->system->time.start,
                       lv_canvas_lift(self, point), NULL);
    return lv_evaluator_output(&self->jumps, 3 * f.index) -
           lv_evaluator_output(&self->jumps, 3 * f.index + 1) - f.level;
}

double lv_canvas_height_from(lv_canvas *self, lv_landscape f, lv_point home, lv_point point)
{
    lv_system_hold_at(self->system, &self->jumps, self->system->time.start,
                      lv_canvas_lift(self, home), &self->held);
    self->system->held = &self->held;
    const double height = lv_canvas_height(self, f, point);
    self->system->held = NULL;
    return height;
}

/* Beside a piece on which a function is zero throughout, its sign changes at no root. */
static bool passes_through(lv_canvas *self, lv_landscape f, lv_point a, lv_point b, lv_point root)
{
    return self->phase->model->jumps.count == 0 ||
           (lv_canvas_height_from(self, f, root, a) > 0) !=
               (lv_canvas_height_from(self, f, root, b) > 0);
}

/* By bisection, which unlike faster methods is at home with the poles that it has to tell apart. */
bool lv_canvas_root(lv_canvas *self, lv_landscape f, lv_point a, lv_point b, lv_point *root)
{
    const size_t along = a.at[0] != b.at[0] ? 0 : 1;
    const double at_a = lv_canvas_height(self, f, a), at_b = lv_canvas_height(self, f, b);
    const double size = fmax(isfinite(at_a) ? fabs(at_a) : 0, isfinite(at_b) ? fabs(at_b) : 0);
    if (isnan(at_a) || isnan(at_b) || (at_a > 0) == (at_b > 0)) {
        return false;
    }
    lv_bracket bracket = {{a.at[along], at_a}, {b.at[along], at_b}};
    *root = a;
    for (int i = 0; i < BISECTIONS && bracket.a.y != 0 && bracket.b.y != 0; i++) {
        root->at[along] = lv_bracket_middle(&bracket);
        lv_bracket_narrow(&bracket, (lv_xy){root->at[along], lv_canvas_height(self, f, *root)});
    }
    root->at[along] = fabs(bracket.a.y) <= fabs(bracket.b.y) ? bracket.a.x : bracket.b.x;
    return fmin(fabs(bracket.a.y), fabs(bracket.b.y)) <= ROOT_RESIDUAL * size &&
           passes_through(self, f, a, b, *root);
}
