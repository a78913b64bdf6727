#include "solve/pde/cell_triggers.h"

/* In margins beyond a threshold: where a step aims to end, and how far it may. */
static const double AIM = 2, MOST_OVERSHOOT = 3;

/* In margins: how far errors may take a cell that rests on a threshold. */
static const double RESTING_ERROR = 100;

/* A peak that a parabola puts short of a threshold may be higher by this share of its rise. One
 * this near either end of a step has been seen already. */
static const double PEAK_ERROR = 0.5, NEAR_END = 1e-3;

/* A parabola needs a step before. Where there is none, this share of the one planned is taken
 * first. One shorter than the second share of t is mostly rounding, and does not count. */
static const double FIRST_STEP = 0.01, SHORTEST_STEP = 1e-9;

/* The most of a step that is kept when it has ended on a threshold, at some unknown time. */
static const double MOST_KEPT = 0.9;

static bool is_in_flows(const lv_model *model, uint32_t number)
{
    bool found = false;
    for (size_t k = 0; k < model->jumps.count; k++) {
        found =
            found || (model->jumps.items[k].number == number && model->jumps.items[k].is_in_flows);
    }
    return found;
}

static double *unknowns(lv_pool *pool, size_t count)
{
    double *values = LV_NEW(pool, double, count);
    for (size_t k = 0; values != NULL && k < count; k++) {
        values[k] = NAN;
    }
    return values;
}

lv_cell_triggers lv_cell_triggers_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system,
                                       double tolerance, double sliding_tolerance)
{
    const lv_tape *tape = &habitat->model->condition_tape;
    lv_cell_triggers self = {habitat,
                             system,
                             lv_block_make(pool, tape),
                             LV_NEW(pool, lv_cell_threshold, tape->count),
                             .tolerance = tolerance,
                             .t = NAN,
                             .x = LV_NEW(pool, double, habitat->n)};
    for (size_t i = tape->loaded; self.thresholds != NULL && i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        if (step->jump != 0 && (step->uses & LV_USES_STATE) != 0) {
            const bool may_slide = is_in_flows(habitat->model, step->jump);
            self.thresholds[self.count++] =
                (lv_cell_threshold){step,
                                    may_slide,
                                    may_slide ? sliding_tolerance : tolerance,
                                    unknowns(pool, habitat->cells),
                                    unknowns(pool, habitat->cells),
                                    unknowns(pool, habitat->cells),
                                    LV_NEW(pool, bool, habitat->cells)};
        }
    }
    return self;
}

typedef struct {
    double argument, margin;
} reading;

/* Of a cell in the block that has been evaluated. */
static reading read_cell(const lv_cell_triggers *self, const lv_cell_threshold *threshold,
                         size_t cell)
{
    const lv_node *step = threshold->step;
    const double a = self->conditions.rows[step->a][cell % LV_BLOCK];
    const double b = step->op == LV_OP_FLOOR ? 0 : self->conditions.rows[step->b][cell % LV_BLOCK];
    const double size = fmax(fabs(a), fabs(b));
    return (reading){a - b, isfinite(size) ? threshold->tolerance * size : 0};
}

static double nearest_level(const lv_cell_threshold *threshold, double argument)
{
    return threshold->step->op == LV_OP_FLOOR ? round(argument) : 0;
}

static bool is_on(const lv_cell_threshold *threshold, reading r)
{
    return fabs(r.argument - nearest_level(threshold, r.argument)) <=
           (threshold->may_slide ? r.margin : 0);
}

static double side_at(const lv_cell_threshold *threshold, size_t cell, reading r)
{
    const lv_op op = threshold->step->op;
    const double side = threshold->sides[cell];
    if (is_on(threshold, r)) {
        return nearest_level(threshold, r.argument);
    }
    const bool stays = lv_op_apply(op, r.argument - r.margin, 0) <= side &&
                       side <= lv_op_apply(op, r.argument + r.margin, 0);
    return stays ? side : lv_op_apply(op, r.argument, 0);
}

/* The same with the margin for errors, unless the cell is bound to cross. */
static double sure_side_at(const lv_cell_threshold *threshold, size_t cell, reading r)
{
    r.margin *= threshold->may_slide || threshold->is_bound[cell] ? 1 : RESTING_ERROR;
    return side_at(threshold, cell, r);
}

/* The argument of one cell over a step of length h, whose shares are s. */
typedef struct {
    double start, rise;
    double earlier_slope; /* by s, over the step before */
    double earlier_s;     /* where that began */
} path;

/* Of the parabola through those three points; NaN if there is no earlier one. */
static double curvature_of(path p)
{
    return (p.rise - p.earlier_slope) / (1 - p.earlier_s);
}

/* Where it has risen by `aim`; or a straight line has, if that is all there is. */
static double share_to_reach(path p, double aim)
{
    const double part = aim / p.rise, c = curvature_of(p) / p.rise, b = 1 - c;
    const double root = sqrt(b * b + 4 * c * part);
    const double s = b > 0 ? 2 * part / (b + root) : (root - b) / (2 * c);
    return s > 0 && s < 1 ? s : part;
}

/* Where it turns, if it may cross the threshold and return. */
static double share_to_peak(const lv_cell_threshold *threshold, size_t cell, path p, double margin)
{
    const double curvature = curvature_of(p);
    const double s = (curvature - p.rise) / (2 * curvature);
    if (!(s > NEAR_END && s < 1 - NEAR_END)) {
        return 1;
    }
    const double nearer = fmin(s, 1 - s);
    const double peak = p.start - curvature * (s * s + PEAK_ERROR * nearer * nearer);
    return islessgreater(sure_side_at(threshold, cell, (reading){peak, margin}),
                         threshold->sides[cell])
               ? s
               : 1;
}

static double share_of_cell(lv_cell_threshold *threshold, size_t cell, path p, reading end)
{
    const double side = threshold->sides[cell], next = sure_side_at(threshold, cell, end);
    if (!islessgreater(side, next)) {
        return share_to_peak(threshold, cell, p, end.margin);
    }
    threshold->is_bound[cell] = true;
    const double direction = next > side ? 1 : -1;
    const double level = threshold->step->op == LV_OP_FLOOR ? side + (direction > 0) : 0;
    if (is_on(threshold, end)) { /* where it may have been for some time */
        const double share = (level - p.start) / p.earlier_slope;
        const bool is_near = fabs(p.start - level) <= MOST_OVERSHOOT * end.margin;
        return !(share > 0) ? 0.5 : is_near && share > 0.5 ? 1 : fmin(share, MOST_KEPT);
    }
    return fabs(end.argument - level) <= MOST_OVERSHOOT * end.margin
               ? 1
               : share_to_reach(p, level + direction * AIM * end.margin - p.start);
}

double lv_cell_triggers_share(lv_cell_triggers *self, double end, const double *to, double planned)
{
    const lv_habitat *habitat = self->habitat;
    const double h = end - self->t, earlier_s = (self->earlier_t - self->t) / h;
    /* A threshold at zero has no margin, so there the time is what is located. */
    const double slack = fmax(self->tolerance * planned, LV_TIME_ROUNDING * fabs(end)) / h;
    const double least = 2 * SHORTEST_STEP * fabs(end) / h,
                 most = fmax(FIRST_STEP * planned / h, least);
    const lv_interval blind = {least < 0.5 ? least : 0, most < 0.5 ? most : 1};
    double first = 1;
    lv_block_bind(&self->conditions, self->system->values, end);
    for (size_t c = 0; self->count > 0 && c < habitat->cells; c++) {
        if (c % LV_BLOCK == 0) {
            lv_block_run(&self->conditions, to + c, habitat->stride);
        }
        for (lv_cell_threshold *k = self->thresholds; k < self->thresholds + self->count; k++) {
            const reading r = read_cell(self, k, c);
            const path p = {k->now[c], r.argument - k->now[c],
                            (k->earlier[c] - k->now[c]) / earlier_s, earlier_s};
            const double share = share_of_cell(k, c, p, r);
            const bool is_blind = isnan(k->earlier[c]) && isfinite(p.rise);
            first = fmin(first, is_blind ? fmin(fmax(share, blind.low), blind.high) : share);
        }
    }
    first = fmax(first, slack / 2);
    return first < 1 - slack ? first : 1;
}

static double follow(lv_cell_threshold *threshold, size_t cell, reading r, bool arrives,
                     bool has_moved)
{
    const bool is_placed = !arrives && r.argument != threshold->now[cell];
    const double side = (is_placed ? side_at : sure_side_at)(threshold, cell, r);
    const bool has_passed =
        arrives && threshold->step->op == LV_OP_SIGN && side * threshold->sides[cell] < 0;
    threshold->is_bound[cell] &= !is_placed && side == threshold->sides[cell];
    if (has_moved || is_placed) {
        threshold->earlier[cell] = has_moved ? threshold->now[cell] : NAN;
    }
    threshold->now[cell] = r.argument;
    threshold->sides[cell] = side;
    return has_passed ? 0 : side;
}

void lv_cell_triggers_watch(lv_cell_triggers *self, lv_event_queue *queue, double t,
                            const double *profile, lv_held *view, bool arrives)
{
    const lv_habitat *habitat = self->habitat;
    const bool has_moved = arrives && t - self->t > SHORTEST_STEP * fabs(t);
    self->earlier_t = has_moved ? self->t : self->earlier_t;
    self->t = t;
    lv_block_bind(&self->conditions, self->system->values, t);
    self->system->held = view;
    for (size_t c = 0; self->count > 0 && c < habitat->cells; c++) {
        if (c % LV_BLOCK == 0) {
            lv_block_run(&self->conditions, profile + c, habitat->stride);
        }
        for (lv_cell_threshold *k = self->thresholds; k < self->thresholds + self->count; k++) {
            view->jumps[k->step->jump] = follow(k, c, read_cell(self, k, c), arrives, has_moved);
        }
        lv_habitat_gather(habitat, profile, c, self->x);
        lv_event_queue_watch_place(queue, self->system, t, self->x, c);
    }
    self->system->held = NULL;
}
