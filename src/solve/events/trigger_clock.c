#include "solve/events/trigger_clock.h"

#include <float.h>

/* Near t = 0, times are told apart as finely as at this share of the run. */
static const double LEAST_TIME = 1e-3;

/* In resolutions of t. An instant is longest where a curve touches its threshold, which rounding
 * hides for the root of its own size. */
static const double LONGEST_INSTANT = 1e8, USUAL_INSTANT = 16;

/* Where the bounds allow only strides shorter than any such instant, each makes the shortest this
 * much longer, so that the search ends. Once that has doubled, it is judged by its ends alone. */
static const double COARSENING = 1.001, COARSE = 2;

static bool is_comparison(const lv_node *step)
{
    return lv_op_is_jump(step->op) || step->op == LV_OP_STEP || step->op == LV_OP_NOT;
}

static bool is_condition(const lv_tape *tape, const lv_node *step)
{
    const bool passes_on = step->op == LV_OP_WHERE || step->op == LV_OP_NEG;
    return passes_on ? is_condition(tape, &tape->steps[step->b]) : is_comparison(step);
}

/* Logic on the results of comparisons changes only with them. */
static bool is_watched(const lv_tape *tape, const lv_node *step, bool with_states)
{
    const bool follows = !lv_op_is_jump(step->op) && is_condition(tape, &tape->steps[step->a]);
    return is_comparison(step) && (step->uses & LV_USES_TIME) != 0 && !follows &&
           (with_states || (step->uses & LV_USES_STATE) == 0);
}

lv_trigger_clock lv_trigger_clock_make(lv_pool *pool, const lv_model *model, bool with_states)
{
    const lv_tape *tape = &model->condition_tape;

    lv_trigger_clock self = {
        .watched = LV_NEW(pool, uint32_t, tape->count),
        .over = lv_enclosure_make(pool, tape),
        .at = lv_enclosure_make(pool, tape),
        .box = LV_NEW(pool, lv_interval, model->n),
        .view = lv_held_make(pool, &model->graph),
    };
    for (size_t i = tape->loaded; self.watched != NULL && i < tape->count; i++) {
        if (is_watched(tape, &tape->steps[i], with_states)) {
            self.watched[self.count++] = (uint32_t)i;
            self.is_of_state |= (tape->steps[i].uses & LV_USES_STATE) != 0;
        }
    }
    return self;
}

static double resolution(const lv_system *system, double t)
{
    const double least = LEAST_TIME * (system->time.end - system->time.start);
    return 2 * DBL_EPSILON * fmax(fmax(fabs(t), least), DBL_MIN / DBL_EPSILON);
}

static void load(lv_trigger_clock *self, const lv_system *system, const double *x)
{
    if (self->version != system->version) {
        lv_enclosure_bind(&self->over, system->values);
        lv_enclosure_bind(&self->at, system->values);
        self->version = system->version;
    }
    for (size_t i = 0; self->is_of_state && i < system->n; i++) {
        self->box[i] = lv_interval_at(x[i]);
    }
}

static bool is_open(const lv_trigger_clock *self, uint32_t comparison)
{
    return lv_interval_width(self->over.registers[comparison]) > 0;
}

/* Whether a comparison is open only by rounding, between sides that stay as they are at time t. */
static bool is_tied(lv_trigger_clock *self, uint32_t comparison, double t)
{
    const lv_node *step = &self->over.tape->steps[comparison];
    lv_enclosure_run(&self->at, lv_interval_at(t), self->box);
    const lv_interval *over = self->over.registers, *at = self->at.registers;
    return over[step->a].low == at[step->a].low && over[step->a].high == at[step->a].high &&
           over[step->b].low == at[step->b].low && over[step->b].high == at[step->b].high;
}

static bool is_decided(lv_trigger_clock *self, lv_interval times, bool allows_ties)
{
    lv_enclosure_run(&self->over, times, self->box);
    for (size_t k = 0; k < self->count; k++) {
        if (is_open(self, self->watched[k]) &&
            !(allows_ties && is_tied(self, self->watched[k], times.low))) {
            return false;
        }
    }
    return true;
}

static bool ends_agree(lv_trigger_clock *self, lv_interval times)
{
    lv_enclosure_run(&self->over, lv_interval_at(times.low), self->box);
    lv_enclosure_run(&self->at, lv_interval_at(times.high), self->box);
    for (const uint32_t *k = self->watched; k < self->watched + self->count; k++) {
        const lv_interval first = self->over.registers[*k], last = self->at.registers[*k];
        if (first.low != last.low || first.high != last.high) {
            return false;
        }
    }
    return true;
}

/* The time as it was probably typed: the one in the range that has the fewest decimals. */
static double roundest(lv_interval range)
{
    const double middle = lv_interval_middle(range),
                 scale = pow(10, floor(-log10(lv_interval_width(range))));
    const double decimal = round(middle * scale) / scale;
    return lv_interval_holds(range, decimal) ? decimal : middle;
}

/* It ends well clear of the rounding, so that no later search finds it again. */
static void find_instant(lv_trigger_clock *self, double from, double shortest)
{
    double length = shortest;
    while (length < LONGEST_INSTANT * shortest &&
           !is_decided(self, (lv_interval){from + length, from + length + 2 * COARSE * shortest},
                       false)) {
        length *= 2;
    }
    self->found = (lv_interval){from, from + 2 * length};
    self->next = roundest((lv_interval){from, from + fmin(length, USUAL_INSTANT * shortest)});
    self->rings = true;
}

void lv_trigger_clock_start(lv_trigger_clock *self, const lv_system *system, const double *x)
{
    const double t = system->time.start;
    self->passed = -INFINITY;
    lv_trigger_clock_forget(self, system->time.end - t);
    if (self->count > 0) {
        load(self, system, x);
        find_instant(self, t, resolution(system, t));
    }
}

void lv_trigger_clock_forget(lv_trigger_clock *self, double stride)
{
    self->next = self->count > 0 ? -INFINITY : INFINITY;
    self->rings = false;
    self->stride = stride;
}

/* Strides on from a time to the next instant, or else to the horizon. */
static void search(lv_trigger_clock *self, const lv_system *system, double from, double horizon)
{
    double h = self->stride, coarseness = 1;
    for (bool was_decided = true; from < horizon;) {
        const double shortest = coarseness * resolution(system, from);
        h = fmax(fmin(h, horizon - from), shortest);
        const lv_interval times = {from, from + h};
        const bool is_coarse = coarseness >= COARSE && h == shortest;
        const bool is_clear =
            is_decided(self, times, true) || (is_coarse && ends_agree(self, times));
        if (!is_clear && h == shortest && !is_coarse) {
            find_instant(self, from, shortest);
            return;
        }
        coarseness *= h < LONGEST_INSTANT * resolution(system, from) ? COARSENING : 1;
        coarseness = is_coarse && !is_clear ? 1 : coarseness;
        from += is_clear ? h : 0;
        h *= !is_clear ? 0.5 : was_decided ? 2 : 1;
        was_decided = is_clear;
    }
    self->next = from;
    self->stride *= 2;
}

double lv_trigger_clock_next(lv_trigger_clock *self, const lv_system *system, double t,
                             const double *x)
{
    if (t >= self->next && !self->rings) {
        const double from = fmax(t, self->passed), end = system->time.end;
        const double last = fmax(from, end) + USUAL_INSTANT * resolution(system, end);
        self->stride = fmax(self->stride, resolution(system, from));
        load(self, system, x);
        search(self, system, from, self->is_of_state ? fmin(from + self->stride, last) : last);
    }
    return self->next;
}

/* A jump is held before those that use it are looked at, as mod(t, 7) is 0 only with its floor. */
lv_held *lv_trigger_clock_arrive(lv_trigger_clock *self, const lv_system *system, double t,
                                 const double *x)
{
    if (!self->rings || t < self->found.low) {
        return NULL;
    }
    const lv_interval around = {self->found.low - resolution(system, t), self->found.high};
    self->passed = around.high;
    lv_trigger_clock_forget(self, self->stride);
    load(self, system, x);
    lv_held_reset(&self->view, system->model->series, system->model->series_count, around.high);
    self->over.held = self->at.held = &self->view;
    lv_enclosure_run(&self->over, around, self->box);
    for (const uint32_t *k = self->watched; k < self->watched + self->count; k++) {
        const lv_node *step = &self->over.tape->steps[*k];
        if (step->jump != 0 && is_open(self, *k) && !is_tied(self, *k, around.low)) {
            self->view.jumps[step->jump] =
                step->op == LV_OP_FLOOR ? self->over.registers[*k].high : 0;
            lv_enclosure_run(&self->over, around, self->box);
        }
    }
    self->over.held = self->at.held = NULL;
    return &self->view;
}

lv_held *lv_trigger_clock_view(lv_trigger_clock *self, const lv_system *system, double t,
                               const double *x)
{
    lv_held_reset(&self->view, system->model->series, system->model->series_count,
                  fmax(t, self->passed));
    if (t < self->passed) {
        load(self, system, x);
        lv_enclosure_run(&self->at, lv_interval_at(self->passed), self->box);
        for (const uint32_t *k = self->watched; k < self->watched + self->count; k++) {
            const lv_interval value = self->at.registers[*k];
            self->view.jumps[self->at.tape->steps[*k].jump] =
                value.low == value.high ? value.low : NAN;
        }
    }
    return &self->view;
}
