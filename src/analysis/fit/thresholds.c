#include "analysis/fit/thresholds.h"

#include "numerics/scalar_root.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SECANTS = 20
};

/* In an unknown's typical size: the first step towards a threshold, and one that is small enough to
 * be the last. */
static const double FIRST_STEP = 0.1, LAST_STEP = 1e-6;

/* The chance that a gap is taken for a jump goes as this power of its size. */
static const double JUMP_PREFERENCE = 4;

typedef struct {
    lv_problem *problem;
    lv_uses *uses;
    lv_graph graph;     /* a copy of the model's */
    size_t *unknown_of; /* for each slot: LV_NONE if it is held, or has an equation already */
    lv_expr *sides;
} finder;

/* Of the slots just walked, one that is only in conditions, or else any; or LV_NONE. */
static size_t choose_slot(const finder *self)
{
    const lv_uses *uses = self->uses;
    size_t chosen = LV_NONE;
    for (size_t k = 0; k < uses->walk.count; k++) {
        const lv_node *node = &uses->model->graph.nodes[uses->walk.order[k]];
        if (node->op == LV_OP_PARAMETER && self->unknown_of[node->a] != LV_NONE &&
            (chosen == LV_NONE || (uses->of_slot[chosen] & LV_IN_TERMS) != 0)) {
            chosen = node->a;
        }
    }
    return chosen;
}

/* Adds an equation for that slot, unless it is LV_NONE. */
static bool add(finder *self, size_t slot, const lv_expr sides[2], lv_threshold threshold,
                lv_error *err)
{
    lv_problem *problem = self->problem;
    if (slot == LV_NONE) {
        return true;
    }
    const size_t first = 2 * problem->threshold_count;
    threshold.parameter = self->unknown_of[slot];
    self->unknown_of[slot] = LV_NONE;
    if (!LV_RESERVE(&self->uses->pool, self->sides, first + 2) ||
        !LV_APPEND(&problem->pool, problem->thresholds, problem->threshold_count, threshold)) {
        return lv_out_of_memory(err);
    }
    memcpy(self->sides + first, sides, 2 * sizeof *sides);
    return true;
}

static bool is_of_trigger(const lv_problem *problem, lv_expr node)
{
    const lv_jumps *jumps = &problem->model->jumps;
    for (size_t k = 0; k < jumps->count; k++) {
        const lv_jump *jump = &jumps->items[k];
        if (jump->node == node) {
            return !jump->is_in_flows && lv_problem_has_trigger(problem, LV_NONE);
        }
    }
    return false;
}

static bool add_condition(finder *self, lv_expr condition, lv_error *err)
{
    lv_expr sides[2];
    lv_switch_sides(&self->graph.nodes[condition], sides);
    if (!lv_uses_walk_terms(self->uses, sides, 2, err)) {
        return false;
    }
    const size_t slot = self->graph.nodes[condition].op == LV_OP_SIGN ? choose_slot(self) : LV_NONE;
    const lv_threshold threshold = {.is_elsewhere = slot != LV_NONE &&
                                                    (self->uses->of_slot[slot] & LV_IN_TERMS) != 0,
                                    .is_at_jump = is_of_trigger(self->problem, condition)};
    return add(self, slot, sides, threshold, err);
}

static bool add_assignment(finder *self, const lv_assignment *a, lv_error *err)
{
    if (!a->to_state || !self->problem->observed[a->index]) {
        return true;
    }
    lv_graph *g = &self->graph;
    const lv_expr before = lv_leaf(g, LV_OP_STATE, a->index),
                  after = lv_leaf(g, LV_OP_STATE, self->problem->n + a->index);
    const lv_expr sides[] = {a->is_factor ? lv_mul(g, a->value, before) : a->value, after};
    return lv_uses_walk_terms(self->uses, &a->value, 1, err) &&
           add(self, choose_slot(self), sides, (lv_threshold){.is_at_jump = true}, err);
}

static bool add_all(finder *self, lv_error *err)
{
    const lv_problem *problem = self->problem;
    const lv_model *model = problem->model;
    for (size_t slot = 0; slot < model->slot_count; slot++) {
        self->unknown_of[slot] = LV_NONE;
    }
    for (size_t k = 0; k < problem->parameter_count; k++) {
        self->unknown_of[problem->parameters[k].index] = k;
    }
    bool ok = true;
    for (size_t k = 0; ok && k < self->uses->condition_count; k++) {
        ok = add_condition(self, self->uses->conditions[k], err);
    }
    for (size_t k = 0; k < model->trigger_count; k++) {
        const lv_event *event = &model->events[model->triggers[k]];
        for (size_t j = 0; ok && j < event->count; j++) {
            ok = add_assignment(self, &event->assignments[j], err);
        }
    }
    return ok;
}

bool lv_problem_find_thresholds(lv_problem *self, lv_uses *uses, lv_error *err)
{
    if (uses->condition_count == 0) {
        return true;
    }
    finder all = {self, uses, .unknown_of = LV_NEW(&uses->pool, size_t, self->model->slot_count)};
    const bool ok = lv_pool_check(&uses->pool, err) &&
                    lv_graph_copy(&all.graph, &self->model->graph, err) && add_all(&all, err) &&
                    lv_graph_check(&all.graph, err) &&
                    lv_tape_compile(&self->threshold_tape, &self->pool, &all.graph, all.sides,
                                    2 * self->threshold_count, err);
    lv_graph_free(&all.graph);
    return ok;
}

lv_placer lv_placer_make(lv_pool *pool, const lv_problem *problem, lv_system *system)
{
    return (lv_placer){problem, system, lv_evaluator_make(pool, &problem->threshold_tape),
                       .x = LV_NEW(pool, double, 2 * problem->n),
                       .rates = LV_NEW(pool, double, problem->n)};
}

/* The time from one count of a series to the next. */
typedef struct {
    const lv_fit_series *series;
    size_t from, to;
} gap;

static double mean_of(const lv_placer *self, const lv_fit_series *series, size_t time, size_t state)
{
    return series->absent[state] ? 0 : series->means[time * self->problem->width + state];
}

static const lv_fit_series *series_of(const lv_placer *self, size_t k)
{
    return &self->problem->series[self->group.series[k]];
}

static gap draw_gap(const lv_placer *self, lv_random *random)
{
    const lv_fit_series *series =
        series_of(self, (size_t)(lv_random_uniform(random) * (double)self->group.series_count));
    const size_t from = (size_t)(lv_random_uniform(random) * (double)(series->time_count - 1));
    return (gap){series, from, from + (series->time_count > 1)};
}

/* Anywhere between two counts. A state that is not counted there is of about its usual size. */
static void draw_point(lv_placer *self, lv_random *random, const double *u)
{
    const gap g = draw_gap(self, random);
    lv_problem_apply(self->problem, g.series, u, self->system);
    const double part = lv_random_uniform(random), *times = g.series->times;
    self->t = times[g.from] + part * (times[g.to] - times[g.from]);
    lv_experiment_apply(&self->problem->experiment, g.series->culture, self->t, self->system);
    for (size_t i = 0; i < self->problem->n; i++) {
        const double from = mean_of(self, g.series, g.from, i),
                     x = from + part * (mean_of(self, g.series, g.to, i) - from);
        self->x[i] = isnan(x) ? self->problem->sizes[i] * exp(lv_random_normal(random)) : x;
    }
}

/* The counts at one time, carried to time t by a step of Euler's method. */
static void extrapolate(lv_placer *self, const lv_fit_series *series, size_t time, double *x)
{
    const lv_problem *problem = self->problem;
    for (size_t i = 0; i < problem->n; i++) {
        const double mean = mean_of(self, series, time, i);
        x[i] = isnan(mean) ? problem->sizes[i] : mean;
    }
    lv_system_rates(self->system, series->times[time], x, self->rates);
    for (size_t i = 0; i < problem->n; i++) {
        x[i] += (self->t - series->times[time]) * self->rates[i];
    }
}

/* Supposes a jump part of the way through a gap, and returns its size. */
static double suppose_jump(lv_placer *self, gap g, double part)
{
    const lv_problem *problem = self->problem;
    const double *times = g.series->times, *after = self->x + problem->n;
    self->t = times[g.from] + part * (times[g.to] - times[g.from]);
    extrapolate(self, g.series, g.from, self->x);
    extrapolate(self, g.series, g.to, self->x + problem->n);
    double size = 0;
    for (size_t i = 0; i < problem->n; i++) {
        const bool is_counted =
            !isnan(mean_of(self, g.series, g.from, i) + mean_of(self, g.series, g.to, i));
        const double change =
            (after[i] - self->x[i]) / (fabs(after[i]) + fabs(self->x[i]) + problem->sizes[i]);
        size = is_counted && lv_problem_has_trigger(problem, i) ? hypot(size, change) : size;
    }
    return size;
}

/* A gap over which the counts change far more than the equations can explain. */
static void draw_jump(lv_placer *self, lv_random *random, const double *u)
{
    const lv_problem *problem = self->problem;
    gap chosen = draw_gap(self, random);
    double total = 0;
    for (size_t j = 0; j < self->group.series_count; j++) {
        const lv_fit_series *s = series_of(self, j);
        lv_problem_apply(problem, s, u, self->system);
        for (size_t k = 1; k < s->time_count; k++) {
            const gap g = {s, k - 1, k};
            const double weight = fmax(pow(suppose_jump(self, g, 0.5), JUMP_PREFERENCE), 0);
            total += weight;
            chosen = lv_random_uniform(random) * total < weight ? g : chosen;
        }
    }
    lv_problem_apply(problem, chosen.series, u, self->system);
    (void)suppose_jump(self, chosen, lv_random_uniform(random));
}

static lv_xy difference_at(lv_placer *self, size_t threshold, double value)
{
    const lv_problem *problem = self->problem;
    lv_system_set_slot(self->system,
                       problem->parameters[problem->thresholds[threshold].parameter].index, value);
    lv_system_evaluate(self->system, &self->gaps, self->t, self->x, NULL);
    return (lv_xy){value, lv_evaluator_output(&self->gaps, 2 * threshold) -
                              lv_evaluator_output(&self->gaps, 2 * threshold + 1)};
}

/* Moves unknown k, by the counts of the placer's group. */
static void place_once(lv_placer *self, size_t threshold, size_t k, lv_random *random, double *u)
{
    const lv_unknown *unknown = &self->problem->unknowns[k];
    (self->problem->thresholds[threshold].is_at_jump ? draw_jump : draw_point)(self, random, u);
    lv_xy a = difference_at(self, threshold, lv_unknown_value(unknown, u[k]));
    lv_xy b = difference_at(self, threshold, a.x + FIRST_STEP * unknown->typical);
    for (int step = 0; step < MOST_SECANTS && fabs(b.x - a.x) > LAST_STEP * unknown->typical;
         step++) {
        const double next = lv_secant(a, b, 0);
        a = b;
        b = difference_at(self, threshold, next);
    }
    const double placed = lv_unknown_coordinate(unknown, b.x);
    u[k] = fabs(b.x - a.x) <= LAST_STEP * unknown->typical && isfinite(placed)
               ? lv_unknown_confine(unknown, placed)
               : u[k];
}

/* A series may hold a value for a while, and a threshold right on that would leave the outcome to
 * rounding. So it goes a little of the way towards a second point. */
static void place(lv_placer *self, size_t threshold, size_t k, lv_random *random, double *u)
{
    static const double FURTHEST_SHARE = 0.2;
    place_once(self, threshold, k, random, u);
    if (self->problem->model->series_count + self->problem->experiment.condition_count > 0) {
        const double first = u[k];
        place_once(self, threshold, k, random, u);
        u[k] = first + FURTHEST_SHARE * lv_random_uniform(random) * (u[k] - first);
    }
}

void lv_placer_place(lv_placer *self, size_t threshold, const lv_group *group, lv_random *random,
                     double *u)
{
    const lv_problem *problem = self->problem;
    const size_t parameter = problem->thresholds[threshold].parameter;
    self->group = *group;
    for (size_t j = 0; j < group->shared_count; j++) {
        if (group->shared[j] == parameter) {
            place(self, threshold, parameter, random, u);
        }
    }
    for (size_t j = 0; parameter >= problem->shared_count && j < group->series_count; j++) {
        self->group = (lv_group){.series = &group->series[j], .series_count = 1};
        const size_t k = lv_problem_unknown_of(problem, series_of(self, 0), parameter);
        if (k != LV_NONE) {
            place(self, threshold, k, random, u);
        }
    }
}
