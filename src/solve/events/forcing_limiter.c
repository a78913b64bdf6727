#include "solve/events/forcing_limiter.h"

#include <float.h>

/* What stands in the way of a step. */
typedef enum {
    NOTHING,
    A_SWITCH,
    A_FEATURE, /* of a smooth function of time: a pulse, a season or a steep rise */
} obstacle;

/* What one step may span, so that its stages fall several times within any feature: a range of the
 * argument of a wave or a sigmoid, and a ratio of the values of an exponential or a denominator. */
static const double WIDEST_PHASE = 2, WIDEST_SIGMOID = 2;
static const double WIDEST_EXPONENTIAL = 50, WIDEST_DENOMINATOR = 4;

/* Beyond these a function is flat to the last digit. */
static const double FLAT_SIGMOID = 20, FLAT_EXPONENTIAL = 1e22;

static bool is_gentle_power(const lv_graph *g, const lv_node *power)
{
    static const double highest = 8;
    const lv_node *exponent = &g->nodes[power->b];
    return exponent->op == LV_OP_CONSTANT && exponent->value >= 0 && exponent->value <= highest;
}

/* The value whose range over a step tells whether a node has a feature there; or LV_NO_EXPR. */
static lv_expr watched_value(const lv_graph *g, lv_expr expr)
{
    const lv_node *node = &g->nodes[expr];
    switch (lv_operators[node->op].shape) {
    case LV_SHAPE_WAVE:
    case LV_SHAPE_SIGMOID:
        return node->a;
    case LV_SHAPE_POWER:
        return is_gentle_power(g, node) ? LV_NO_EXPR : expr;
    case LV_SHAPE_EXPONENTIAL:
        return expr;
    case LV_SHAPE_POLE:
        return node->b;
    case LV_SHAPE_POLYNOMIAL:
    case LV_SHAPE_BRANCH_POINT:
    case LV_SHAPE_LOGIC:
    case LV_SHAPE_KINK:
    case LV_SHAPE_JUMP:
    case LV_SHAPE_STAIRS:
        break;
    }
    return LV_NO_EXPR;
}

bool lv_forcing_limiter_init(lv_forcing_limiter *self, lv_pool *pool, const lv_model *model,
                             lv_error *err)
{
    *self = (lv_forcing_limiter){.model = model, .crossing_length = 1};
    if (!model->is_forced && model->jumps.count == 0) {
        return true;
    }
    const lv_graph *g = &model->graph;
    lv_walk walk = {0};
    bool ok = lv_model_walk(model, &walk, err);
    lv_expr *roots = LV_NEW(pool, lv_expr, walk.count);
    self->shapes = LV_NEW(pool, lv_shape, walk.count);
    ok = ok && lv_pool_check(pool, err);
    for (size_t i = 0; ok && i < walk.count; i++) {
        const lv_expr value = watched_value(g, walk.order[i]);
        if (value != LV_NO_EXPR && (g->nodes[value].uses & LV_USES_TIME) != 0) {
            self->shapes[self->count] = lv_operators[g->nodes[walk.order[i]].op].shape;
            roots[self->count++] = value;
        }
    }
    lv_walk_free(&walk);
    ok = ok && lv_tape_compile(&self->tape, pool, g, roots, self->count, err);
    self->bounds = lv_enclosure_make(pool, &self->tape);
    self->switch_count = model->time_kinks.count;
    self->sides = lv_enclosure_make(pool, &model->time_kinks.sides);
    self->jumps = lv_enclosure_make(pool, &model->jumps.tape);
    self->box = LV_NEW(pool, lv_interval, model->n + model->result_count);
    return ok && lv_pool_check(pool, err);
}

void lv_forcing_limiter_hold(lv_forcing_limiter *self, const lv_held *held)
{
    self->held = self->bounds.held = self->sides.held = held;
}

void lv_forcing_limiter_start(lv_forcing_limiter *self)
{
    self->version = 0;
    self->crossing_length = 1;
}

/* Each test passes an empty interval: an undefined rate is for the stepper to report. */
static bool has_feature(lv_shape shape, lv_interval range)
{
    const lv_interval size = lv_interval_apply(LV_OP_ABS, range, range);
    if (shape == LV_SHAPE_WAVE) {
        return lv_interval_width(range) > WIDEST_PHASE;
    }
    if (shape == LV_SHAPE_SIGMOID) {
        return lv_interval_width(lv_interval_meet(
                   range, (lv_interval){-FLAT_SIGMOID, FLAT_SIGMOID})) > WIDEST_SIGMOID;
    }
    if (shape == LV_SHAPE_POLE) {
        return size.high > WIDEST_DENOMINATOR * size.low;
    }
    return size.low < FLAT_EXPONENTIAL && size.high * FLAT_EXPONENTIAL > WIDEST_EXPONENTIAL &&
           size.high > WIDEST_EXPONENTIAL * size.low;
}

static bool has_jump(lv_forcing_limiter *self, double t, double end)
{
    const lv_jumps *jumps = &self->model->jumps;
    if (self->held != NULL || jumps->count == 0) {
        return false;
    }
    lv_enclosure_run(&self->jumps, (lv_interval){t, end}, self->box);
    for (size_t k = 0; k < jumps->count; k++) {
        if (!jumps->items[k].is_of_state &&
            lv_interval_width(lv_enclosure_output(&self->jumps, 3 * k + 2)) > 0) {
            return true;
        }
    }
    return false;
}

/* For a step from t to `end`. It gives A_SWITCH only if there is nothing else. */
static obstacle find_obstacle(lv_forcing_limiter *self, double t, double end)
{
    lv_enclosure_run(&self->bounds, (lv_interval){t, end}, self->box);
    for (size_t k = 0; k < self->count; k++) {
        if (has_feature(self->shapes[k], lv_enclosure_output(&self->bounds, k))) {
            return A_FEATURE;
        }
    }
    lv_enclosure_run(&self->sides, (lv_interval){t, end}, NULL);
    for (size_t k = 0; k < self->switch_count; k++) {
        const lv_interval a = lv_enclosure_output(&self->sides, 2 * k);
        const lv_interval b = lv_enclosure_output(&self->sides, 2 * k + 1);
        if (a.low < b.high && b.low < a.high) {
            return A_SWITCH;
        }
    }
    return has_jump(self, t, end) ? A_SWITCH : NOTHING;
}

double lv_forcing_limiter_reach(lv_forcing_limiter *self, const lv_system *system, double t,
                                const double *x, double end)
{
    static const double near_enough = 0.25; /* to a feature, as a share of the step */
    const lv_model *model = self->model;
    if (self->held == NULL && model->series_count > 0) {
        const double row = lv_time_series_next_row(model->series, model->series_count, t);
        end = fmin(end, t < nextafter(row, -INFINITY) ? nextafter(row, -INFINITY) : row);
    }
    if (self->count + self->switch_count + (self->held == NULL ? model->jumps.count : 0) == 0) {
        return end;
    }
    if (self->version != system->version) {
        lv_enclosure_bind(&self->bounds, system->values);
        lv_enclosure_bind(&self->sides, system->values);
        lv_enclosure_bind(&self->jumps, system->values);
        self->version = system->version;
    }
    for (size_t i = 0; i < system->n; i++) {
        self->box[i] = lv_interval_at(x[i]);
    }
    /* Bounds are never quite tight, so steps across an obstacle lengthen until they are clear. */
    const double resolution = 2 * DBL_EPSILON * fmax(fabs(t), DBL_EPSILON * (end - t));
    const double shortest = fmin(end, t + self->crossing_length * fmax(resolution, DBL_MIN));
    obstacle ahead = find_obstacle(self, t, end);
    if (ahead != NOTHING && find_obstacle(self, t, shortest) != NOTHING) {
        self->crossing_length *= 2;
        return shortest;
    }
    self->crossing_length = 1;
    double good = ahead == NOTHING ? end : shortest;
    while (end - good > (ahead == A_SWITCH ? 0 : near_enough * (good - t))) {
        const double middle = good + (end - good) / 2;
        if (middle <= good || middle >= end) {
            break;
        }
        const obstacle found = find_obstacle(self, t, middle);
        *(found == NOTHING ? &good : &end) = middle;
        ahead = found == NOTHING ? ahead : found;
    }
    return good;
}
