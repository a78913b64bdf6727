#include "solve/events/queue.h"

#include "base/number.h"

#include <math.h>

static void set_time(lv_event_queue *self, size_t event, double time)
{
    double *const tree = self->tree;
    tree[self->leaves + event] = time;
    for (size_t node = (self->leaves + event) / 2; node > 0; node /= 2) {
        tree[node] = fmin(tree[2 * node], tree[2 * node + 1]);
    }
    self->next = tree[1];
}

static void set_timer(lv_event_queue *self, size_t event, uint64_t repeat)
{
    lv_event_timer *timer = &self->timers[event];
    const bool is_scheduled =
        (repeat == 0 || timer->times.step > 0) && isfinite(timer->times.first);
    const double time = is_scheduled ? lv_progression_term(&timer->times, repeat) : INFINITY;
    timer->repeat = repeat;
    set_time(self, event, lv_time_is_before(timer->until, time) ? INFINITY : time);
}

lv_event_queue lv_event_queue_make(lv_pool *pool, const lv_model *model)
{
    size_t leaves = 1;
    while (leaves < model->event_count) {
        leaves *= 2;
    }
    return (lv_event_queue){.timers = LV_NEW(pool, lv_event_timer, model->event_count),
                            .count = model->event_count,
                            .next = INFINITY,
                            .tree = LV_NEW(pool, double, 2 * leaves),
                            .leaves = leaves};
}

bool lv_event_queue_start(lv_event_queue *self, lv_system *system, double start, lv_error *err)
{
    self->next = INFINITY;
    self->has_stopped = false;
    for (size_t node = 1; node < 2 * self->leaves; node++) {
        self->tree[node] = INFINITY;
    }
    for (size_t i = 0; i < self->count; i++) {
        lv_schedule schedule;
        if (!lv_system_schedule(system, i, &schedule, err)) {
            return false;
        }
        lv_event_timer *timer = &self->timers[i];
        *timer = (lv_event_timer){
            {.first = INFINITY}, schedule.until, .last = NAN, .interval = NAN, .ratio = NAN};
        if (lv_event_is_triggered(&system->model->events[i])) {
            continue;
        }
        timer->times = lv_progression_make(schedule.at, schedule.every);
        const uint64_t past = schedule.every > 0 ? lv_progression_count(&timer->times, start)
                                                 : lv_time_is_before(schedule.at, start);
        set_timer(self, i, past);
        /* An interval that is lost in the rounding of t would never let t move on. */
        const double first = fmax(start, self->tree[self->leaves + i]);
        if (schedule.every > 0 && isfinite(first) && lv_same_time(first, first + schedule.every)) {
            return lv_reject(
                err,
                "event %zu repeats too often for its times to be told apart; make \"every\" larger",
                i + 1);
        }
    }
    return true;
}

void lv_event_queue_spend(lv_event_queue *self, const lv_model *model)
{
    for (size_t k = 0; k < model->trigger_count; k++) {
        self->timers[model->triggers[k]].repeat = model->events[model->triggers[k]].ends;
    }
}

bool lv_event_queue_check(const lv_event_queue *self, double end, double most, lv_error *err)
{
    for (size_t i = 0; i < self->count; i++) {
        const lv_event_timer *timer = &self->timers[i];
        const double last = fmin(end, timer->until), span = last - self->tree[self->leaves + i];
        if (timer->times.step > 0 && isfinite(span) && span / timer->times.step > most) {
            return lv_fail(err,
                           "event %zu repeats %s times by t = %s, and the work limit is %s steps; "
                           "make \"every\" larger, or raise solver.max_steps",
                           i + 1, lv_number_text(span / timer->times.step, 2).text,
                           lv_number_text(last, 7).text, lv_number_text(most, 0).text);
        }
    }
    return true;
}

/* The global triggers, for a place of LV_NONE; or else the local ones. */
static void watch(lv_event_queue *self, lv_system *system, double t, const double *x, size_t place)
{
    const lv_model *model = system->model;
    const lv_evaluator *conditions = lv_system_conditions(system, t, x);
    for (size_t k = 0; k < model->trigger_count; k++) {
        const size_t event = model->triggers[k];
        if (lv_event_queue_is_local(self, event) != (place != LV_NONE)) {
            continue;
        }
        lv_event_timer *timer =
            place != LV_NONE ? &self->local[event][place] : &self->timers[event];
        const bool is_true = lv_evaluator_output(conditions, k) == 1;
        if (is_true && !timer->is_true && !(model->events[event].ends && timer->repeat > 0)) {
            timer->is_due = place != LV_NONE;
            set_time(self, event, t);
        }
        timer->is_true = is_true;
    }
}

void lv_event_queue_watch(lv_event_queue *self, lv_system *system, double t, const double *x)
{
    if (system->model->trigger_count > 0 && self->count > 0 && !self->ignores_triggers) {
        watch(self, system, t, x, LV_NONE);
    }
}

void lv_event_queue_localise(lv_event_queue *self, lv_pool *pool, const lv_model *model,
                             size_t places)
{
    self->local = LV_NEW(pool, lv_event_timer *, model->event_count);
    for (size_t k = 0; self->local != NULL && k < model->trigger_count; k++) {
        const size_t event = model->triggers[k];
        if ((model->graph.nodes[model->events[event].condition].uses & LV_USES_STATE) != 0) {
            lv_event_timer *timers = self->local[event] = LV_NEW(pool, lv_event_timer, places);
            for (size_t place = 0; timers != NULL && place < places; place++) {
                timers[place] = (lv_event_timer){.last = NAN, .interval = NAN, .ratio = NAN};
            }
        }
    }
}

void lv_event_queue_watch_place(lv_event_queue *self, lv_system *system, double t, const double *x,
                                size_t place)
{
    watch(self, system, t, x, place);
}

/* Intervals that shrink by a steady ratio add up to a finite time (Zeno). That has to be seen
 * coming, as the last of them are lost in the tolerance, which would let a bouncing ball fall
 * through the floor. Its height goes as the square of the interval. */
static bool is_converging(lv_event_timer *timer, double t, double rtol, double *limit)
{
    static const double steady = 1.5; /* between one ratio and the next */
    static const double least_share = 10,
                        most_share = 1e-2; /* of the time left: in roots of rtol, and outright */
    enum {
        LEAST_SHRINKINGS = 3
    };
    const double interval = t - timer->last, ratio = interval / timer->interval;
    const bool is_steady = ratio < 1 && timer->ratio < 1 && ratio < steady * timer->ratio &&
                           timer->ratio < steady * ratio;
    timer->shrinkings = is_steady ? timer->shrinkings + 1 : 0;
    timer->shrinking_since = is_steady ? timer->shrinking_since : timer->last - timer->interval;
    timer->interval = interval;
    timer->ratio = ratio;
    *limit = t + interval * ratio / (1 - ratio);
    return timer->shrinkings >= LEAST_SHRINKINGS &&
           *limit - t < fmin(least_share * sqrt(rtol), most_share) * (t - timer->shrinking_since);
}

bool lv_event_queue_check_pace(lv_event_queue *self, const lv_system *system, size_t event,
                               size_t place, double t, lv_error *err)
{
    enum {
        MOST_AT_ONCE = 1000
    };
    static const double instant = 1e-12; /* of the time: within the rounding of a crossing */
    lv_event_timer *timer =
        lv_event_queue_is_local(self, event) ? &self->local[event][place] : &self->timers[event];
    timer->at_once =
        t - timer->last <= instant * fmax(fabs(t), system->time.end - system->time.start)
            ? timer->at_once + 1
            : 0;
    double limit = t;
    const bool piles_up =
        timer->at_once == 0
            ? !self->is_random && is_converging(timer, t, system->solver.rtol, &limit)
            : timer->at_once > MOST_AT_ONCE;
    timer->last = t;
    return !piles_up || lv_fail(err,
                                "event %zu fires again and again, ever faster: its firings pile up "
                                "without end at t = %s. Let it move the state well clear "
                                "of its condition; or to hold a state at a threshold, write "
                                "if(...) in the equations",
                                event + 1, lv_number_text(limit, 7).text);
}

size_t lv_event_queue_take(lv_event_queue *self, double t)
{
    if (lv_time_is_before(t, self->next)) {
        return LV_NONE;
    }
    size_t node = 1;
    while (node < self->leaves) {
        node = 2 * node + lv_time_is_before(t, self->tree[2 * node]);
    }
    const size_t event = node - self->leaves;
    set_timer(self, event, self->timers[event].repeat + 1);
    self->taken++;
    return event;
}
