#include "solve/events/queue.h"

#include "base/number.h"

#include <math.h>

static void set_timer(lv_event_queue *self, size_t event, uint64_t repeat)
{
    lv_event_timer *timer = &self->timers[event];
    const double time = lv_progression_term(&timer->times, repeat);
    const bool happens =
        (repeat == 0 || timer->times.step > 0) && !lv_time_is_before(timer->until, time);
    timer->repeat = repeat;
    double *const tree = self->tree;
    tree[self->leaves + event] = happens ? time : INFINITY;
    for (size_t node = (self->leaves + event) / 2; node > 0; node /= 2) {
        tree[node] = fmin(tree[2 * node], tree[2 * node + 1]);
    }
    self->next = tree[1];
}

lv_event_queue lv_event_queue_make(lv_pool *pool, const lv_model *model)
{
    size_t leaves = 1;
    while (leaves < model->event_count) {
        leaves *= 2;
    }
    return (lv_event_queue){LV_NEW(pool, lv_event_timer, model->event_count),
                            model->event_count,
                            INFINITY,
                            LV_NEW(pool, double, 2 * leaves),
                            leaves,
                            0};
}

bool lv_event_queue_start(lv_event_queue *self, lv_system *system, double start, lv_error *err)
{
    self->next = INFINITY;
    for (size_t node = 1; node < 2 * self->leaves; node++) {
        self->tree[node] = INFINITY;
    }
    for (size_t i = 0; i < self->count; i++) {
        lv_schedule schedule;
        if (!lv_system_schedule(system, i, &schedule, err)) {
            return false;
        }
        lv_event_timer *timer = &self->timers[i];
        timer->times = lv_progression_make(schedule.at, schedule.every);
        timer->until = schedule.until;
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
