#include "model/structure/seasons.h"

#include "expr/enclosure.h"

#include <math.h>

enum {
    MAX_STRETCHES = 8192,
    MAX_WORK = 20000000 /* stretches times steps of the tape */
};

static const double SHORTEST_SEASON = 1e-9; /* of the period */
/* Where a stretch is tried and cut. Its middle is too often the very end of a season. */
static const double CUT = 0.4812118250596034;

typedef struct {
    const lv_time_dependence *dependence;
    lv_enclosure bounds;
    lv_evaluator values;
    lv_interval *state_bounds; /* zeros, like the states: no season depends on them */
    double *states;
    lv_seasons seasons;
    uint64_t signatures[LV_MAX_SEASONS];
} calendar;

/* A staircase that keeps rising, as floor(t) does, never comes back to a season. */
static bool makes_seasons(const calendar *self, size_t k)
{
    const lv_time_dependence *dependence = self->dependence;
    const lv_node *step = &dependence->tape.steps[k];
    return dependence->matters[k] && lv_op_is_switch(step->op) && !(step->uses & LV_USES_STATE) &&
           dependence->trends[k] == LV_TREND_NONE;
}

static bool may_switch(calendar *self, lv_interval t)
{
    const lv_tape *tape = &self->dependence->tape;
    const lv_interval *r = self->bounds.registers;
    lv_enclosure_run(&self->bounds, t, self->state_bounds);
    for (size_t k = tape->loaded; k < tape->count; k++) {
        const lv_node *step = &tape->steps[k];
        const lv_interval other = lv_op_is_unary(step->op) ? lv_interval_at(0) : r[step->b];
        const lv_interval side =
            step->op == LV_OP_FLOOR ? r[k] : lv_interval_apply(LV_OP_SIGN, r[step->a], other);
        if (makes_seasons(self, k) && side.low < side.high) {
            return true;
        }
    }
    return false;
}

/* A hash of the sides that the switches are on. */
static uint64_t signature_at(calendar *self, double t)
{
    const uint64_t prime = 1099511628211;
    const lv_tape *tape = &self->dependence->tape;
    const double *r = self->values.registers;
    lv_evaluator_run(&self->values, t, self->states, NULL);
    uint64_t signature = 1;
    for (size_t k = tape->loaded; k < tape->count; k++) {
        const lv_node *step = &tape->steps[k];
        if (makes_seasons(self, k)) {
            const double side = step->op == LV_OP_FLOOR
                                    ? r[k]
                                    : lv_op_apply(LV_OP_SIGN, r[step->a],
                                                  lv_op_is_unary(step->op) ? 0 : r[step->b]);
            signature = signature * prime + (isfinite(side) ? (uint64_t)llround(side) : 2);
        }
    }
    return signature;
}

static void add(calendar *self, double delay, uint64_t signature)
{
    if (self->seasons.count < LV_MAX_SEASONS) {
        self->signatures[self->seasons.count] = signature;
        self->seasons.delays[self->seasons.count++] = delay;
    }
}

static void add_if_new(calendar *self, double start, double t)
{
    const uint64_t signature = signature_at(self, t);
    for (size_t k = 0; k < self->seasons.count; k++) {
        if (self->signatures[k] == signature) {
            return;
        }
    }
    add(self, t - start, signature);
}

/* Just after the rows, as a value may hold only from there. */
static void add_extremes(calendar *self, const lv_time_series *series, double start)
{
    const double into_piece = 1e-3;
    size_t rows[2] = {0, 0};
    for (size_t k = 1; k < series->cycle; k++) {
        rows[0] = series->values[k] < series->values[rows[0]] ? k : rows[0];
        rows[1] = series->values[k] > series->values[rows[1]] ? k : rows[1];
    }
    for (size_t k = 0; k < LV_COUNT(rows); k++) {
        const double row = series->times[rows[k]];
        const double next = lv_time_series_start(series, (double)rows[k] + 1);
        const double delay = row + into_piece * (next - row) - start;
        add(self, delay - series->period * floor(delay / series->period), 0);
    }
}

/* The longest stretches come first, so that bounds which never get sharp still leave the period
 * evenly tried. */
static void subdivide(calendar *self, double start, double period, lv_interval *queue)
{
    size_t count = 0;
    queue[count++] = (lv_interval){start, start + period};
    for (size_t k = 0; k < count && k * self->dependence->tape.count < MAX_WORK; k++) {
        const lv_interval t = queue[k];
        const double cut = t.low + CUT * lv_interval_width(t);
        add_if_new(self, start, cut);
        if (count + 2 <= MAX_STRETCHES && lv_interval_width(t) > SHORTEST_SEASON * period &&
            may_switch(self, t)) {
            queue[count++] = (lv_interval){t.low, cut};
            queue[count++] = (lv_interval){cut, t.high};
        }
    }
}

lv_seasons lv_seasons_find(const lv_time_dependence *dependence, const lv_system *system,
                           double start, double period, lv_pool *work)
{
    const lv_tape *tape = &dependence->tape;
    const size_t states = system->n + system->model->result_count;
    calendar all = {.dependence = dependence,
                    .bounds = lv_enclosure_make(work, tape),
                    .values = lv_evaluator_make(work, tape),
                    .state_bounds = LV_NEW(work, lv_interval, states),
                    .states = LV_NEW(work, double, states)};
    lv_interval *queue = LV_NEW(work, lv_interval, MAX_STRETCHES);
    if (work->failed) {
        return all.seasons;
    }
    lv_enclosure_bind(&all.bounds, system->values);
    lv_evaluator_bind(&all.values, system->values);
    subdivide(&all, start, period, queue);
    for (size_t k = tape->fixed; k < tape->loaded; k++) {
        const lv_node *leaf = &tape->steps[k];
        if (dependence->matters[k] && leaf->op == LV_OP_SERIES &&
            tape->series[leaf->a].period > 0) {
            add_extremes(&all, &tape->series[leaf->a], start);
        }
    }
    return all.seasons;
}
