#include "analysis/attractors/asymptotic.h"

#include "base/number.h"
#include "numerics/linalg.h"
#include "solve/events/apply.h"
#include "solve/ode/integrator.h"
#include "solve/simd/batch.h"

/* Relative differences. A parameter that events bring back to its value is off by their rounding
 * alone. Two equilibria may be one multiple root, which is known to a third of the digits. */
static const double PARAMETER_TOLERANCE = 1e-12;
static const double SAME_POINT_TOLERANCE = 1e-5;

/* In the model's longest times: how long a trigger that fires once is waited for. */
static const double PATIENCE = 1e3;

static void set_obstacle(lv_asymptotic_system *self, lv_obstacle obstacle, size_t culprit)
{
    if (culprit != LV_NONE && self->obstacle == LV_OBSTACLE_NONE) {
        self->obstacle = obstacle;
        self->culprit = culprit;
    }
}

/* The time of the last event that is not repeated for ever, or the starting time. */
static bool find_last_event(lv_asymptotic_system *self, double *last, lv_error *err)
{
    *last = self->triggers.last;
    self->was_disturbed = *last > self->system.time.start;
    for (size_t e = 0; e < self->model->event_count; e++) {
        lv_schedule when;
        if (!lv_system_schedule(&self->system, e, &when, err)) {
            return false;
        }
        if (!self->model->events[e].ends || lv_event_is_triggered(&self->model->events[e])) {
            continue;
        }
        double t = when.at;
        if (when.every > 0) {
            const lv_progression times = lv_progression_make(when.at, when.every);
            const uint64_t before = lv_progression_count(&times, when.until);
            const bool at_end = lv_same_time(lv_progression_term(&times, before), when.until);
            t = lv_progression_term(&times, at_end || before == 0 ? before : before - 1);
        }
        self->was_disturbed = self->was_disturbed || t >= self->system.time.start;
        *last = fmax(*last, t);
    }
    return true;
}

/* Makes the asymptotic system what the events up to `end` make of `source`, without following any
 * population. A parameter that is set from one becomes NaN. */
static bool replay_events(lv_asymptotic_system *self, const lv_system *source, double end,
                          lv_error *err)
{
    lv_system_assign(&self->system, source);
    return lv_events_replay(&self->system, end, err);
}

static bool measure_scales(lv_asymptotic_system *self, double t, lv_error *err)
{
    self->system.time.start = t;
    return lv_scales_find(&self->scales, &self->pool, &self->system, err);
}

static size_t first_unfired(const lv_asymptotic_system *self, const lv_integrator *run)
{
    for (size_t e = 0; e < self->model->event_count; e++) {
        if (self->triggers.is_awaited[e] && run->queue.timers[e].repeat == 0) {
            return e;
        }
    }
    return LV_NONE;
}

/* Goes on until every trigger that fires once has done so. That is then the `end`. */
static bool await_triggers(lv_asymptotic_system *self, lv_integrator *run, double *end,
                           lv_error *err)
{
    if (first_unfired(self, run) == LV_NONE) {
        return true;
    }
    lv_system_assign(&self->system, run->system);
    bool ok = measure_scales(self, *end, err);
    const double limit =
        ok ? fmax(*end + PATIENCE * self->scales.slow, self->system.time.end) : *end;
    while (ok && run->t < limit && first_unfired(self, run) != LV_NONE) {
        ok = lv_integrator_step(run, limit, err);
    }
    set_obstacle(self, LV_OBSTACLE_UNFIRED, first_unfired(self, run));
    *end = run->t;
    return ok;
}

/* Runs the user's experiment up to `end`, for the origin and the parameters that it leaves. */
static bool run_experiment(lv_asymptotic_system *self, lv_system *source, double *end,
                           lv_error *err)
{
    lv_integrator run = {0};
    double *origin = LV_NEW(&self->pool, double, self->n);
    bool ok = lv_pool_check(&self->pool, err) && lv_integrator_init(&run, source, NULL, err);
    if (ok && lv_integrator_start(&run, source->time.start, source->initial, err) &&
        lv_integrator_advance(&run, *end, err) && await_triggers(self, &run, end, err)) {
        lv_integrator_coordinates(&run, origin);
        lv_system_assign(&self->system, run.system);
        self->origin = origin;
    } else if (ok && run.stop != LV_STOP_NONE) {
        self->origin = NULL;
        self->mishap = lv_pool_format(&self->pool, "%s", err->message);
        ok = replay_events(self, source, *end, err);
    } else {
        ok = false;
    }
    lv_integrator_free(&run);
    return ok;
}

static bool advance_to(lv_asymptotic_system *self, lv_system *source, double *end, lv_error *err)
{
    const bool ok = lv_all_finite(source->initial, self->n)
                        ? run_experiment(self, source, end, err)
                        : replay_events(self, source, *end, err);
    set_obstacle(self, LV_OBSTACLE_UNFIRED,
                 self->origin == NULL ? self->triggers.needs_run : LV_NONE);
    self->was_disturbed = self->was_disturbed || self->triggers.needs_run != LV_NONE;
    return ok;
}

/* Events that set parameters for ever must bring them back to the same values in each period. The
 * first period is left to them, to overwrite whatever was there before. */
static bool check_parameters_repeat(lv_asymptotic_system *self, const lv_system *source,
                                    lv_error *err)
{
    const size_t count = self->model->slot_count;
    if (self->forcing.kind != LV_FORCING_PERIODIC ||
        lv_model_sets_parameters(self->model, true, LV_USES_STATE)) {
        self->obstacle = LV_OBSTACLE_IRREGULAR_EVENTS;
        return true;
    }
    self->forcing.start += self->forcing.period;
    if (!replay_events(self, source, self->forcing.start, err)) {
        return false;
    }
    const double *once = LV_COPY(&self->pool, double, self->system.values, count);
    if (!lv_pool_check(&self->pool, err) ||
        !replay_events(self, source, self->forcing.start + self->forcing.period, err)) {
        return false;
    }
    for (size_t slot = 0; slot < count; slot++) {
        if (fabs(self->system.values[slot] - once[slot]) > PARAMETER_TOLERANCE * fabs(once[slot])) {
            self->obstacle = LV_OBSTACLE_CHANGING_SLOT;
            self->culprit = slot;
        }
    }
    return true;
}

static bool has_known_parameters(const lv_asymptotic_system *self, const lv_system *source)
{
    for (size_t slot = 0; slot < self->model->slot_count; slot++) {
        if (isnan(self->system.values[slot]) && !isnan(source->values[slot])) {
            return false;
        }
    }
    return true;
}

/* Takes the system past its one-off events and passing disturbances, or finds the obstacle. */
static bool pass_transients(lv_asymptotic_system *self, lv_system *source, lv_error *err)
{
    set_obstacle(self, LV_OBSTACLE_STOP, self->triggers.stops);
    set_obstacle(self, LV_OBSTACLE_MEMORY, self->triggers.remembers);
    if (self->obstacle != LV_OBSTACLE_NONE) {
        return true;
    }
    double last;
    if (!find_last_event(self, &last, err) || !advance_to(self, source, &last, err)) {
        return false;
    }
    if (self->obstacle != LV_OBSTACLE_NONE) {
        return true;
    }
    if (!has_known_parameters(self, source)) {
        self->obstacle = LV_OBSTACLE_NEEDS_START;
        return true;
    }
    if (!measure_scales(self, last, err) ||
        !lv_forcing_period_find(&self->forcing, &self->system, &self->scales, last, err)) {
        return false;
    }
    if (self->forcing.kind == LV_FORCING_DRIFTING) {
        self->obstacle = LV_OBSTACLE_DRIFT;
        return true;
    }
    if (lv_model_sets_parameters(self->model, true, 0) &&
        !check_parameters_repeat(self, source, err)) {
        return false;
    }
    double start = self->forcing.start;
    if (self->obstacle != LV_OBSTACLE_NONE || start == last) {
        return true;
    }
    self->was_disturbed = self->was_disturbed || lv_asymptotic_is_autonomous(self);
    self->forcing.start += self->forcing.fading;
    return advance_to(self, source, &start, err) &&
           lv_system_check_values(&self->system, start, err) &&
           measure_scales(self, self->forcing.start, err);
}

static bool find_region(lv_asymptotic_system *self, lv_error *err)
{
    double *home = self->origin != NULL ? LV_NEW(&self->pool, double, self->n) : NULL;
    for (size_t i = 0; home != NULL && i < self->n; i++) {
        home[i] = lv_asymptotic_value(self, i, self->origin[i]);
    }
    return lv_region_init(&self->region, &self->pool, &self->system, home, err);
}

bool lv_asymptotic_init(lv_asymptotic_system *self, lv_system *system, lv_error *err)
{
    *self = (lv_asymptotic_system){.n = system->n, .model = &self->triggers.model};
    self->log_scales = LV_NEW(&self->pool, double, self->n);
    self->species_of = LV_NEW(&self->pool, size_t, self->n);
    if (!lv_pool_check(&self->pool, err) || !lv_uncounted_init(&self->uncounted, system, err)) {
        return false;
    }
    system = self->uncounted.counters.count > 0 ? &self->uncounted.system : system;
    system = lv_system_hold(&self->held, system, false, err);
    if (system == NULL || !lv_system_copy(&self->system, system, err) ||
        !lv_triggers_sort(&self->triggers, &self->pool, system, err)) {
        return false;
    }
    self->system.model = self->model;
    if (!pass_transients(self, system, err)) {
        return false;
    }
    if (self->obstacle != LV_OBSTACLE_NONE) {
        return lv_pool_check(&self->pool, err);
    }
    for (size_t i = 0; i < self->n; i++) {
        self->log_scales[i] = log(self->scales.state[i]);
    }
    self->first_origin = self->origin;
    /* A verdict is about the equations, whatever solver the file asks for. */
    self->system.solver = (lv_solver){LV_METHOD_AUTO, LV_DEFAULT_RTOL, NAN, NAN};
    /* An evaluation costs about n^2, so this is some seconds of work, or a few orbits of a model
     * too large for that. On the lanes, the matrix is a smaller part of the cost. */
    const double entries_per_unit = lv_batch_suits(&self->system) ? 500 : 150;
    self->allowance = fmax(3e7 / (1 + (double)(self->n * self->n) / entries_per_unit), 6e4);
    lv_asymptotic_renew(self);
    if (!lv_stages_group(&self->system, &self->scales, &self->forcing, self->species_of, err)) {
        return false;
    }
    for (size_t i = 0; i < self->n; i++) {
        self->species_of[i] = lv_asymptotic_is_counter(self, i) ? LV_NONE : self->species_of[i];
    }
    if (!lv_rarity_init(&self->rarity, &self->pool, &self->system, &self->scales, &self->forcing,
                        self->species_of, err)) {
        return false;
    }
    set_obstacle(self, LV_OBSTACLE_PRESENCE, self->rarity.disruptive);
    return find_region(self, err);
}

void lv_asymptotic_free(lv_asymptotic_system *self)
{
    lv_system_free(&self->system);
    lv_system_free(&self->real);
    lv_model_free(&self->stand_in);
    lv_held_system_free(&self->held);
    lv_uncounted_free(&self->uncounted);
    lv_pool_free(&self->pool);
    *self = (lv_asymptotic_system){0};
}

lv_premises lv_asymptotic_premises(const lv_asymptotic_system *self, lv_pool *pool)
{
    lv_premises premises = {
        self->obstacle,         self->culprit,
        self->forcing,          self->system.time.period,
        self->was_disturbed,    self->uncounted.counters,
        self->level_set.totals, .is_after_extinctions = self->origin != self->first_origin};
    if (premises.counters.count > 0) {
        premises.counters.indices =
            LV_COPY(pool, size_t, premises.counters.indices, premises.counters.count);
    }
    if (lv_asymptotic_holds_totals(self)) {
        premises.totals.weights =
            LV_COPY(pool, double, premises.totals.weights, premises.totals.count * self->n);
        premises.anchor = LV_COPY(pool, double, self->level_set.anchor, self->n);
    }
    return premises;
}

void lv_asymptotic_renew(lv_asymptotic_system *self)
{
    self->work_left = self->allowance;
}

double lv_asymptotic_work_in(const lv_asymptotic_system *self, double seconds)
{
    const lv_model *model = self->system.model;
    double nanoseconds =
        60 + 20 * (double)self->n + 2.5 * (double)(model->flow_tape.count - model->flow_tape.fixed);
    for (size_t k = 0; k < model->product_count; k++) {
        nanoseconds += (double)(model->products[k].rows * model->products[k].columns) / 4;
    }
    return 1e9 * seconds / nanoseconds;
}

double lv_asymptotic_top_level(const lv_asymptotic_system *self, const double *y)
{
    double top = -INFINITY;
    for (size_t i = 0; i < self->n; i++) {
        top = fmax(top, lv_asymptotic_level(self, i, y[i]));
    }
    return top;
}

bool lv_asymptotic_has_thresholds(const lv_asymptotic_system *self)
{
    return lv_largest_magnitude(self->system.thresholds, self->n) > 0;
}

bool lv_asymptotic_is_whole(const lv_asymptotic_system *self, const bool *face)
{
    for (size_t i = 0; i < self->n; i++) {
        if (!face[i] && !lv_asymptotic_is_counter(self, i)) {
            return false;
        }
    }
    return true;
}

bool lv_asymptotic_is_same_point(const lv_asymptotic_system *self, const double *x,
                                 const double *other)
{
    for (size_t i = 0; i < self->n; i++) {
        const double size = self->model->is_signed[i] ? self->scales.state[i] : 0;
        if (fabs(x[i] - other[i]) >
            SAME_POINT_TOLERANCE * (size + fmax(fabs(x[i]), fabs(other[i])))) {
            return false;
        }
    }
    return true;
}

double lv_asymptotic_distance(const lv_asymptotic_system *self, const double *y,
                              const double *other, const bool *chosen)
{
    double distance = 0;
    for (size_t i = 0; i < self->n; i++) {
        if (chosen[i] && y[i] != other[i]) {
            distance = fmax(distance, fabs(y[i] - other[i]) / lv_asymptotic_unit(self, i));
        }
    }
    return distance;
}
