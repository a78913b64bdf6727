/* The thresholds of the equations and of triggers, cut into stretches by what the flows on their
 * two sides do. */
#include "analysis/phase/canvas.h"

#include <math.h>

enum {
    MOST_LEVELS = 40, /* of one floor; more would hide the picture, so none is drawn */
    LEVEL_SAMPLES = 16,
    BISECTIONS = 24
};

/* Of the ranges: the step from a threshold to each side of it, and that of a difference. */
static const double NUDGE = 1e-9, DIFFERENCE = 1e-6;

typedef struct {
    lv_canvas *canvas;
    lv_landscape f;
} threshold;

static lv_point shifted(const threshold *self, lv_point point, lv_point direction, double length)
{
    const lv_phase *phase = self->canvas->phase;
    for (size_t k = 0; k < 2; k++) {
        point.at[k] += length * direction.at[k] * (phase->high[k] - phase->low[k]);
    }
    return point;
}

/* The unit normal as the portrait shows it, and the slope of the argument along it. */
static lv_point normal_at(const threshold *self, lv_point point, double *slope)
{
    lv_point normal;
    for (size_t k = 0; k < 2; k++) {
        const lv_point axis = {{k == 0, k == 1}};
        const lv_point ahead = shifted(self, point, axis, DIFFERENCE);
        const lv_point behind = shifted(self, point, axis, -DIFFERENCE);
        normal.at[k] = (lv_canvas_height_from(self->canvas, self->f, point, ahead) -
                        lv_canvas_height_from(self->canvas, self->f, point, behind)) /
                       (2 * DIFFERENCE);
    }
    *slope = hypot(normal.at[0], normal.at[1]);
    return (lv_point){{normal.at[0] / *slope, normal.at[1] / *slope}};
}

static lv_point project(const threshold *self, lv_point point)
{
    for (int step = 0; step < 2; step++) {
        double slope = 0;
        const lv_point normal = normal_at(self, point, &slope);
        point =
            shifted(self, point, normal, -lv_canvas_height(self->canvas, self->f, point) / slope);
    }
    return point;
}

/* What holds on one side of a threshold, taken on the threshold itself. */
typedef struct {
    double rates[2];
    double drive;  /* along the normal */
    size_t firing; /* the triggers whose conditions are true, as a hash */
} side;

static side look_from(const threshold *self, lv_point point, lv_point normal, double length)
{
    lv_canvas *canvas = self->canvas;
    lv_system *system = canvas->system;
    const lv_phase *phase = canvas->phase;
    const double t = system->time.start;
    const lv_point home = shifted(self, point, normal, length);
    side out = {0};
    lv_system_hold_at(system, &canvas->jumps, t, lv_canvas_lift(canvas, home), &canvas->held);
    system->held = &canvas->held;
    lv_system_rates(system, t, lv_canvas_lift(canvas, point), out.rates);
    const lv_evaluator *conditions =
        phase->model->trigger_count > 0 ? lv_system_conditions(system, t, canvas->x) : NULL;
    system->held = NULL;

    for (size_t k = 0; k < phase->model->trigger_count; k++) {
        out.firing = 3 * out.firing + (lv_evaluator_output(conditions, k) != 0);
    }
    const lv_point rate = lv_canvas_project(canvas, out.rates);
    for (size_t k = 0; k < 2; k++) {
        out.drive +=
            normal.at[k] == 0 ? 0 : normal.at[k] * rate.at[k] / (phase->high[k] - phase->low[k]);
    }
    return out;
}

/* A threshold at a population of zero has only one side, and is the axis. */
static bool has_two_sides(const threshold *self, lv_point point, lv_point normal)
{
    const lv_phase *phase = self->canvas->phase;
    for (size_t k = 0; k < 2; k++) {
        if (!phase->model->is_signed[phase->states[k]] && point.at[k] == 0 &&
            normal.at[1 - k] == 0) {
            return false;
        }
    }
    return isfinite(normal.at[0] + normal.at[1]);
}

static lv_stretch stretch_at(const threshold *self, lv_point point)
{
    double slope = 0;
    const lv_point normal = normal_at(self, point, &slope);
    if (!has_two_sides(self, point, normal)) {
        return LV_STRETCH_KINDS;
    }
    const side below = look_from(self, point, normal, -NUDGE);
    const side above = look_from(self, point, normal, NUDGE);
    if (below.rates[0] == above.rates[0] && below.rates[1] == above.rates[1]) {
        return below.firing != above.firing ? LV_STRETCH_TRIGGER : LV_STRETCH_KINDS;
    }
    return below.drive > 0 && above.drive < 0   ? LV_STRETCH_SLIDING
           : below.drive < 0 && above.drive > 0 ? LV_STRETCH_ESCAPING
                                                : LV_STRETCH_CROSSING;
}

/* Where the stretch that holds `inside` ends, on the way to `outside`. */
static lv_point find_end(const threshold *self, lv_point inside, lv_point outside,
                         lv_stretch stretch)
{
    for (int k = 0; k < BISECTIONS; k++) {
        const lv_point middle = project(self, (lv_point){{(inside.at[0] + outside.at[0]) / 2,
                                                          (inside.at[1] + outside.at[1]) / 2}});
        if (!isfinite(middle.at[0] + middle.at[1])) {
            break;
        }
        *(stretch_at(self, middle) == stretch ? &inside : &outside) = middle;
    }
    return inside;
}

/* A stretch of no length is one point at which the flows happen to agree or vanish, as on an axis.
 */
static void keep(const threshold *self, const lv_phase_curve *curve)
{
    const lv_phase *phase = self->canvas->phase;
    if (curve->stretch != LV_STRETCH_KINDS && curve->count > 1 &&
        (curve->count > 3 || lv_phase_distance(phase, curve->points[0],
                                               curve->points[curve->count - 1]) > DIFFERENCE)) {
        lv_canvas_keep(self->canvas, curve);
    }
}

static void add_stretches(const threshold *self, const lv_phase_curve *line)
{
    lv_phase_curve curve = {.kind = LV_CURVE_THRESHOLD, .stretch = LV_STRETCH_KINDS};
    for (size_t k = 0; k < line->count; k++) {
        const lv_stretch stretch = stretch_at(self, line->points[k]);
        if (k > 0 && stretch != curve.stretch) {
            const lv_point end =
                find_end(self, line->points[k - 1], line->points[k], curve.stretch);
            lv_canvas_extend(self->canvas, &curve, end);
            keep(self, &curve);
            curve = (lv_phase_curve){.kind = LV_CURVE_THRESHOLD};
            lv_canvas_extend(self->canvas, &curve, end);
        }
        curve.stretch = stretch;
        lv_canvas_extend(self->canvas, &curve, line->points[k]);
    }
    keep(self, &curve);
}

/* The levels of a jump that are in view. */
static lv_interval levels_of(lv_canvas *canvas, size_t jump)
{
    if (canvas->phase->model->jumps.items[jump].op != LV_OP_FLOOR) {
        return lv_interval_at(0);
    }
    lv_interval range = {INFINITY, -INFINITY};
    for (int row = 0; row <= LEVEL_SAMPLES; row++) {
        for (int column = 0; column <= LEVEL_SAMPLES; column++) {
            const lv_point point =
                lv_canvas_at(canvas, (double)column / LEVEL_SAMPLES, (double)row / LEVEL_SAMPLES);
            const double height =
                lv_canvas_height(canvas, (lv_landscape){.is_jump = true, .index = jump}, point);
            range = (lv_interval){fmin(range.low, ceil(height)), fmax(range.high, floor(height))};
        }
    }
    return range;
}

void lv_canvas_add_thresholds(lv_canvas *self)
{
    const lv_jumps *jumps = &self->phase->model->jumps;
    for (size_t j = 0; j < jumps->count; j++) {
        if (!jumps->items[j].is_of_state) {
            continue;
        }
        const lv_interval levels = levels_of(self, j);
        if (!(lv_interval_width(levels) < MOST_LEVELS)) {
            self->phase->lacks_thresholds = true;
            continue;
        }
        for (int k = 0; k <= lv_interval_width(levels); k++) {
            const threshold here = {self, {true, j, levels.low + k}};
            size_t count = 0;
            const lv_phase_curve *lines = lv_canvas_contours(self, here.f, &count);
            for (size_t line = 0; line < count; line++) {
                add_stretches(&here, &lines[line]);
            }
        }
    }
}
