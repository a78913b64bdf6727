/* Choosing ranges that show what matters: the equilibria, where nullclines meet the axes, the
 * cycles, and the orbits that the user asked for. */
#include "analysis/phase/canvas.h"

#include <math.h>

static const double BEYOND_INTERIOR = 1.5, BEYOND_CENTRE = 3; /* times the equilibrium */
static const double INTERCEPT_REACH = 3;                      /* times the range so far */
/* Ranges, past which an orbit is taken to be running away. */
static const double RUNAWAY_DISTANCE = 1e4;

/* A signed state is far from 0 if its equilibria and starts are within this ratio of each other.
 * Its range then reaches at least this fraction of the way to 0. */
static const double CLUSTERED = 1.5;
static const double LEAST_REACH = 0.1;

enum {
    INTERCEPT_PARTS = 60,
    NEAREST = 5 /* of a crowd of equilibria, those that are framed */
};

static void apply_box(lv_phase *phase, const lv_box *box)
{
    for (size_t k = 0; k < 2; k++) {
        if (lv_box_has_range(box, phase->states[k])) {
            phase->low[k] = box->low[phase->states[k]];
            phase->high[k] = box->high[phase->states[k]];
        }
    }
}

/* The textbook picture of competition shows where each nullcline meets both axes. */
static void include_intercepts(lv_canvas *self)
{
    const lv_point corner = lv_canvas_at(self, 1, 1);
    for (size_t side = 0; side < 2; side++) {
        for (size_t axis = 0; axis < 2; axis++) {
            lv_point from = self->origin, to = from, root = from;
            for (int i = 1; i <= INTERCEPT_PARTS; i++, from = to) {
                to.at[side] = self->origin.at[side] +
                              INTERCEPT_REACH * (corner.at[side] - self->origin.at[side]) * i /
                                  INTERCEPT_PARTS;
                if (lv_canvas_root(self, (lv_landscape){.index = axis}, from, to, &root)) {
                    lv_canvas_frame_point(self, root, LV_FRAME_MARGIN);
                }
            }
        }
    }
}

static double remoteness(const lv_canvas *self, const lv_equilibrium *item)
{
    const lv_point point = lv_canvas_project(self, item->state);
    const lv_point scale = lv_canvas_project(self, self->scales.state);
    return hypot(point.at[0] / scale.at[0], point.at[1] / scale.at[1]);
}

/* Whether an equilibrium is one of a crowd, and not among those nearest to the origin. */
static bool is_lost_in_crowd(const lv_canvas *self, const lv_equilibrium *item)
{
    const lv_equilibria *list = &self->phase->equilibria;
    const double own = remoteness(self, item);
    size_t nearer = 0;
    for (size_t i = 0; self->crowded && i < list->count && nearer < NEAREST; i++) {
        nearer += remoteness(self, &list->items[i]) < own;
    }
    return nearer == NEAREST;
}

/* Whether the flow of a state turns on the way from 0 to a point. Its nullcline then has a knee
 * there, as in an excitable system, which the picture needs. */
static bool turns_before(lv_canvas *self, size_t axis, lv_point point)
{
    const double end = point.at[axis];
    double last = NAN;
    bool rises = false, falls = false;
    for (int i = 1; i <= INTERCEPT_PARTS; i++) {
        point.at[axis] = end * i / INTERCEPT_PARTS;
        const double flow = lv_canvas_flow(self, axis, point);
        rises = rises || flow > last;
        falls = falls || flow < last;
        last = flow;
    }
    return rises && falls;
}

static lv_point choose_origin(lv_canvas *self, const lv_phase_options *options)
{
    const lv_equilibria *list = &self->phase->equilibria;
    lv_point origin = {{0, 0}};
    for (size_t k = 0; k < 2 && list->count > 0; k++) {
        if (!self->phase->model->is_signed[self->phase->states[k]]) {
            continue;
        }
        lv_point point = lv_canvas_project(self, list->items[0].state);
        if (list->count == 1 && self->planar && turns_before(self, k, point)) {
            return (lv_point){{0, 0}};
        }
        double low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < list->count; i++) {
            low = fmin(low, list->items[i].state[self->phase->states[k]]);
            high = fmax(high, list->items[i].state[self->phase->states[k]]);
        }
        for (size_t i = 0; lv_canvas_chosen_start(self, options, i, &point); i++) {
            low = fmin(low, point.at[k]);
            high = fmax(high, point.at[k]);
        }
        origin.at[k] = high < CLUSTERED * low || low > CLUSTERED * high ? (low + high) / 2 : 0;
    }
    return origin;
}

/* Whether a continuum ends only because the search did. Such lines are common where a threshold
 * switches a process off, and framing them would squeeze the rest into a corner. */
static bool is_cut_off(const lv_canvas *self, const double *end)
{
    const lv_box *box = &self->phase->equilibria.box;
    for (size_t i = 0; self->phase->model->is_piecewise && i < self->system->n; i++) {
        if (fabs(end[i]) == box->high[i]) {
            return true;
        }
    }
    return false;
}

void lv_canvas_frame_equilibria(lv_canvas *self, const lv_phase_options *options)
{
    lv_phase *phase = self->phase;
    self->origin = choose_origin(self, options);
    for (size_t k = 0; k < 2; k++) {
        phase->low[k] = self->origin.at[k] - LEAST_REACH * fabs(self->origin.at[k]);
        phase->high[k] = self->origin.at[k] + LEAST_REACH * fabs(self->origin.at[k]);
    }
    for (size_t i = 0; i < phase->equilibria.count; i++) {
        const lv_equilibrium *item = &phase->equilibria.items[i];
        if (is_lost_in_crowd(self, item)) {
            continue;
        }
        const lv_point point = lv_canvas_project(self, item->state);
        const bool interior = point.at[0] != 0 && point.at[1] != 0;
        lv_canvas_frame_point(self, point,
                              item->type == LV_TYPE_CENTER ? BEYOND_CENTRE
                              : interior                   ? BEYOND_INTERIOR
                                                           : LV_FRAME_MARGIN * LV_FRAME_MARGIN);
        for (size_t k = 0; k < item->end_count; k++) {
            const double *end = item->ends + k * self->system->n;
            if (!is_cut_off(self, end)) {
                lv_canvas_frame_point(self, lv_canvas_project(self, end), LV_FRAME_MARGIN);
            }
        }
    }
    lv_point start;
    for (size_t i = 0; lv_canvas_chosen_start(self, options, i, &start); i++) {
        lv_canvas_frame_point(self, start, LV_FRAME_MARGIN);
    }
    for (size_t k = 0; k < 2; k++) {
        const double scale = self->scales.state[phase->states[k]];
        if (self->origin.at[k] != 0) {
            continue;
        }
        if ((self->planar && self->origin.at[1 - k] == 0) || phase->high[k] == phase->low[k]) {
            /* A species that only dies out has no equilibrium to give it a range. Beside a state
             * that is far from 0, its scale says little. */
            const bool slight = phase->high[k] - phase->low[k] < scale / 5;
            phase->high[k] = slight ? fmax(phase->high[k], scale) : phase->high[k];
        }
        if (phase->model->is_signed[phase->states[k]]) {
            phase->high[k] = fmax(phase->high[k], -phase->low[k]);
            phase->low[k] = -phase->high[k];
        }
    }
    if (self->planar && !self->crowded) {
        include_intercepts(self);
    }
    apply_box(phase, &options->box);
}

void lv_canvas_frame_orbits(lv_canvas *self, const lv_phase_options *options)
{
    lv_phase *phase = self->phase;
    for (size_t i = 0; i < phase->curve_count; i++) {
        lv_canvas_frame_curve(self, &phase->curves[i]);
    }
    lv_canvas_frame_manifolds(self);
    lv_trace_options how = lv_canvas_chosen_trace(self);
    how.roam = RUNAWAY_DISTANCE;
    lv_point start;
    for (size_t i = 0; lv_canvas_chosen_start(self, options, i, &start); i++) {
        lv_phase_curve trial = {0};
        if (lv_canvas_trace(self, start, &how, &trial) != LV_TRACE_ESCAPED) {
            lv_canvas_frame_curve(self, &trial);
        }
        lv_pool_release(&phase->pool, trial.points);
    }
    apply_box(phase, &options->box);
}
