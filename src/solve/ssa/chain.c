/* One path: its start, its events, its extinctions and its limits. */
#include "solve/ssa/chain.h"

#include "numerics/decimals.h"

#include <math.h>
#include <string.h>

enum {
    STEPS_BETWEEN_CHECKS = 1 << 12,
    STEPS_BEFORE_FORECAST = 1 << 25 /* by which sheer growth has passed the limit on counts */
};

bool lv_chain_init(lv_chain *self, const lv_process *process, lv_error *err)
{
    const lv_system *system = process->system;
    lv_pool *pool = &self->pool;
    *self = (lv_chain){.process = process, .parameters_changed = true};
    self->queue = lv_event_queue_make(pool, system->model);
    self->queue.is_random = true;
    self->clock = lv_trigger_clock_make(pool, system->model, true);
    self->conditions = lv_enclosure_make(pool, &system->model->condition_tape);
    self->range_exit = lv_range_exit_make(pool, system->model);
    self->before = LV_NEW(pool, double, system->n);
    self->traffic = LV_NEW(pool, struct lv_traffic, system->n);
    self->propensities = LV_NEW(pool, double, 2 * process->reactions.law_count);
    return lv_system_copy(&self->system, system, err) &&
           lv_channels_init(&self->channels, pool, &process->reactions, &self->system,
                            process->settings.size, err);
}

static bool bind(lv_chain *self, lv_error *err)
{
    if (!lv_channels_bind(&self->channels, err)) {
        return false;
    }
    lv_small_network_prepare(self);
    lv_enclosure_bind(&self->conditions, self->system.values);
    self->out_of_range = lv_range_exit_find(&self->range_exit, &self->system, self->t);
    return true;
}

void lv_chain_free(lv_chain *self)
{
    lv_system_free(&self->system);
    lv_pool_free(&self->pool);
    *self = (lv_chain){0};
}

/* A result that depends on the state cannot be expected to be whole. It is rounded up or down at
 * random, so that its mean is what the event says. */
static bool assign_count(lv_event_target *target, const lv_state_change *change, lv_error *err)
{
    lv_chain *self = (lv_chain *)target;
    const lv_assignment *a = change->assignment;
    const double value = change->value;
    const lv_model *model = self->system.model;
    const lv_chain_settings *settings = &self->process->settings;
    double *count = &self->channels.values[a->index];
    const double wanted = lv_snap_to_whole(value * (a->is_factor ? *count : settings->size));
    if (a->is_factor && settings->binomial && value < 1) {
        *count = lv_random_binomial(&self->random, *count, value);
    } else if (wanted == rint(wanted)) {
        *count = wanted;
    } else if (a->is_factor || (model->graph.nodes[a->value].uses & LV_USES_STATE) != 0) {
        *count = floor(wanted) + (lv_random_uniform(&self->random) < wanted - floor(wanted));
    } else {
        return lv_fail(err,
                       "at t = %s, event %zu sets %s to %s individuals, which is not a whole "
                       "number; change the value or --size",
                       lv_number_text(self->t, 0).text, change->event + 1, model->species[a->index],
                       lv_number_text(wanted, 15).text);
    }
    lv_chain_cull_state(self, a->index);
    return true;
}

static void load_densities(lv_event_target *target, size_t place)
{
    (void)place;
    lv_chain *self = (lv_chain *)target;
    lv_chain_remember(self);
    self->steps++;
    (void)lv_channels_densities(&self->channels);
}

static void watch_through(lv_chain *self, const lv_held *view, const double *x)
{
    self->system.held = view;
    lv_event_queue_watch(&self->queue, &self->system, self->t, x);
    self->system.held = NULL;
}

static void watch(lv_chain *self)
{
    if (self->system.model->trigger_count == 0) {
        return;
    }
    lv_trigger_clock *clock = &self->clock;
    const double *x = lv_channels_densities(&self->channels);
    const lv_held *on_thresholds = lv_trigger_clock_arrive(clock, &self->system, self->t, x);
    if (on_thresholds != NULL) {
        watch_through(self, on_thresholds, x);
    }
    watch_through(self,
                  self->t < clock->passed ? lv_trigger_clock_view(clock, &self->system, self->t, x)
                                          : NULL,
                  x);
}

static void after_event(lv_event_target *target, size_t event)
{
    (void)event;
    watch((lv_chain *)target);
}

static bool apply_events(lv_chain *self, lv_error *err)
{
    const uint64_t version = self->system.version, steps = self->steps;
    self->target = (lv_event_target){
        1, self->channels.densities, load_densities, assign_count, NULL, after_event};
    bool ok = lv_events_apply(&self->queue, &self->system, self->t, &self->target, err);
    if (self->system.version != version) {
        self->parameters_changed = true;
        lv_trigger_clock_forget(&self->clock, self->clock.stride);
        ok = ok && bind(self, err);
    }
    if (!ok) {
        err->status = LV_FAILED;
    } else if (self->steps != steps) {
        lv_channels_refresh(&self->channels);
        lv_chain_forget_draw(self);
    }
    return ok;
}

bool lv_chain_settle(lv_chain *self, lv_error *err)
{
    watch(self);
    return lv_time_is_before(self->t, self->queue.next) || apply_events(self, err);
}

bool lv_chain_start(lv_chain *self, uint64_t replicate, lv_error *err)
{
    const lv_process *process = self->process;
    self->t = self->last_change = process->system->time.start;
    if (self->parameters_changed) {
        lv_system_assign(&self->system, process->system);
        if (!bind(self, err)) {
            return false;
        }
        self->parameters_changed = false;
    }
    self->random = lv_random_start(process->settings.seed, replicate);
    self->first_extinction = NAN;
    self->steps = 0;
    self->checkpoint = 0;
    self->first_total = NAN;
    self->exact.window = self->system.time.end - self->t;
    self->exact.until_step = 0;
    lv_chain_forget_draw(self);
    memcpy(self->channels.values, process->initial, self->system.n * sizeof *process->initial);
    lv_chain_remember(self);
    for (size_t i = 0; i < self->system.n; i++) {
        lv_chain_cull_state(self, i);
    }
    lv_channels_refresh(&self->channels);
    lv_trigger_clock_start(&self->clock, &self->system, lv_channels_densities(&self->channels));
    return lv_event_queue_start(&self->queue, &self->system, self->t, err) &&
           lv_event_queue_check(&self->queue, self->system.time.end, process->max_steps, err) &&
           lv_chain_settle(self, err);
}

static const char *remedy(const lv_chain *self)
{
    return self->process->settings.method == LV_CHAIN_EXACT
               ? "use --method tau-leap or a smaller --size"
               : "use a smaller --size or an earlier time.end";
}

static bool check_counts(const lv_chain *self, lv_error *err)
{
    const lv_chain_settings *settings = &self->process->settings;
    for (size_t i = 0; i < self->system.n; i++) {
        if (!(fabs(self->channels.values[i]) <= settings->max_count)) {
            return lv_fail(err,
                           "runaway population: by t = %s, %s has passed the limit of %s "
                           "individuals (--max-count); check that something limits its growth, "
                           "and if it is meant to be so large, %s",
                           lv_number_text(self->t, 7).text, self->system.model->species[i],
                           lv_number_text(settings->max_count, 7).text, remedy(self));
        }
    }
    return true;
}

/* Whether the exact method, with no sign of slowing, would need a thousand times its default limit.
 * Saying so early spares the wait. */
static bool is_hopeless(lv_chain *self)
{
    const double total = self->exact.total;
    if (isnan(self->first_total) && self->steps > 0) {
        self->first_total = total;
    }
    return self->process->settings.method == LV_CHAIN_EXACT &&
           isnan(self->system.solver.max_steps) && self->steps >= STEPS_BEFORE_FORECAST &&
           total >= 0.99 * self->first_total &&
           total * (self->system.time.end - self->t) > 1000 * self->process->max_steps;
}

static bool pass_checkpoint(lv_chain *self, lv_error *err)
{
    const double limit = self->process->max_steps;
    if (!check_counts(self, err)) {
        return false;
    }
    if ((double)self->steps >= limit || is_hopeless(self)) {
        return lv_fail(err,
                       "at t = %s, the run needs more than the limit of %s steps; unless a "
                       "population is running away, %s, or raise solver.max_steps",
                       lv_number_text(self->t, 7).text, lv_number_text(limit, 0).text,
                       remedy(self));
    }
    if (self->steps > 0) {
        lv_channels_refresh(&self->channels);
    }
    self->checkpoint = (uint64_t)fmin((double)(self->steps + STEPS_BETWEEN_CHECKS), ceil(limit));
    return true;
}

/* Moves towards `until` by the method whose turn it is, and no further than the checkpoint.
 * Triggers that watch the counts must see every step. */
static bool move(lv_chain *self, double until, lv_error *err)
{
    uint64_t last_exact = self->process->watches_counts ? self->steps + 1 : self->checkpoint;
    if (self->process->settings.method == LV_CHAIN_TAU_LEAP &&
        self->exact.until_step < last_exact) {
        last_exact = self->exact.until_step;
    }
    return self->steps < last_exact ? lv_gillespie_advance(self, until, last_exact, err)
                                    : lv_tau_leap(self, until, err) && check_counts(self, err);
}

/* A trigger may yet avert the time at which a forced parameter leaves its range. */
static bool move_in_range(lv_chain *self, double until, lv_error *err)
{
    if (until < self->out_of_range) {
        return move(self, until, err);
    }
    const double last_good = nextafter(self->out_of_range, -INFINITY);
    return self->process->watches_counts && self->t < last_good
               ? move(self, last_good, err)
               : lv_system_check_values(&self->system, self->out_of_range, err) &&
                     move(self, until, err);
}

/* The time at which something other than a reaction may next happen. */
static double next_pause(lv_chain *self)
{
    if (self->clock.count == 0) {
        return self->queue.next;
    }
    const double *x = lv_channels_densities(&self->channels);
    return fmin(self->queue.next, lv_trigger_clock_next(&self->clock, &self->system, self->t, x));
}

/* A clock that uses the counts need look no further ahead than they are likely to last. */
static void note_change(lv_chain *self)
{
    const double intervals_ahead = 4;
    if (self->clock.is_of_state) {
        lv_trigger_clock_forget(&self->clock, intervals_ahead * (self->t - self->last_change));
        self->last_change = self->t;
    }
}

bool lv_chain_advance(lv_chain *self, double t, lv_error *err)
{
    while (self->t < t && !lv_chain_has_stopped(self)) {
        if (self->steps >= self->checkpoint && !pass_checkpoint(self, err)) {
            return false;
        }
        const uint64_t steps = self->steps;
        const double pause = next_pause(self), until = pause < t ? pause : t;
        const bool ok = move_in_range(self, until, err);
        const bool may_be_due = self->t == until || self->process->watches_counts;
        if (!ok || (self->queue.count > 0 && may_be_due && !lv_chain_settle(self, err))) {
            err->status = LV_FAILED;
            return false;
        }
        if (self->steps != steps) {
            note_change(self);
        }
    }
    return check_counts(self, err);
}

void lv_chain_outputs(lv_chain *self, double *outputs)
{
    lv_system_outputs(&self->system, self->t, lv_channels_densities(&self->channels), outputs);
}
