#include "solve/events/apply.h"

#include "base/number.h"

enum {
    MOST_REPLAYED = 20000000 /* events: a second or so */
};

/* What is wrong with the value, or NULL. */
static const char *fault_of(const lv_model *model, const lv_assignment *assignment, double value)
{
    if (!isfinite(value)) {
        return "which is not a finite number; look for a division by zero";
    }
    if (assignment->to_state) {
        return value >= 0 || model->is_signed[assignment->index]
                   ? NULL
                   : "but a population cannot be negative; write max(0, ...) to take no more than "
                     "there is";
    }
    const lv_range range = lv_model_range(model, assignment->index);
    if (range == LV_RANGE_POSITIVE && value <= 0) {
        return "but it must be positive";
    }
    return range == LV_RANGE_NONNEGATIVE && value < 0 ? "but it cannot be negative" : NULL;
}

static bool check_value(const lv_model *model, size_t event, const lv_assignment *assignment,
                        double value, double t, lv_error *err)
{
    const char *fault = fault_of(model, assignment, value);
    if (fault == NULL) {
        return true;
    }
    const lv_name slot =
        assignment->to_state ? (lv_name){""} : lv_model_slot_name(model, assignment->index);
    return lv_reject(err, "at t = %s, event %zu %s %s %s %s, %s", lv_number_text(t, 0).text,
                     event + 1, assignment->is_factor ? "multiplies" : "sets",
                     assignment->to_state ? model->species[assignment->index] : slot.text,
                     assignment->is_factor ? "by" : "to", lv_number_text(value, 7).text, fault);
}

/* A factor is judged by its result, so that of an absent population may be negative. A subnormal
 * population has no size to tell, so there the factor itself is judged. */
static bool check_values(const lv_model *model, size_t event, const double *values, const double *x,
                         double t, lv_error *err)
{
    for (size_t k = 0; k < model->events[event].count; k++) {
        lv_assignment assignment = model->events[event].assignments[k];
        double value = values[k];
        if (assignment.is_factor && fpclassify(x[assignment.index]) != FP_SUBNORMAL) {
            value *= x[assignment.index];
            assignment.is_factor = false;
        }
        const bool is_unknown = isnan(x[0]) && (assignment.to_state || isnan(value)); /* replayed */
        if (!is_unknown && !check_value(model, event, &assignment, value, t, err)) {
            return false;
        }
    }
    return true;
}

/* Whether an event that has been taken acts at a place, as any but a local trigger does. */
static bool claim(lv_event_queue *queue, size_t event, size_t place)
{
    if (!lv_event_queue_is_local(queue, event)) {
        return true;
    }
    lv_event_timer *timer = &queue->local[event][place];
    const bool is_due = timer->is_due;
    timer->is_due = false;
    timer->repeat += is_due;
    return is_due;
}

static bool apply(lv_event_queue *queue, lv_system *system, size_t index, double t,
                  lv_event_target *target, lv_error *err)
{
    const lv_event *event = &system->model->events[index];
    for (size_t place = 0; place < target->places; place++) {
        if (!claim(queue, index, place)) {
            continue;
        }
        if (lv_event_is_triggered(event) && (place == 0 || lv_event_queue_is_local(queue, index)) &&
            !lv_event_queue_check_pace(queue, system, index, place, t, err)) {
            return false;
        }
        if (target->load != NULL) {
            target->load(target, place);
        }
        const double *values = lv_system_event_values(system, index, t, target->x);
        if (!check_values(system->model, index, values, target->x, t, err)) {
            return false;
        }
        if (target->before != NULL) {
            target->before(target, index, values);
        }
        for (size_t k = 0; k < event->count; k++) {
            const lv_assignment *a = &event->assignments[k];
            const lv_state_change change = {index, place, a,
                                            a->is_factor ? fmax(values[k], 0) : values[k]};
            if (a->to_state && target->assign != NULL && !target->assign(target, &change, err)) {
                return false;
            }
            if (!a->to_state && place + 1 == target->places) {
                lv_system_set_slot(system, a->index, values[k]);
            }
        }
    }
    if (target->after != NULL) {
        target->after(target, index);
    }
    return true;
}

static bool apply_due(lv_event_queue *queue, lv_system *system, double t, lv_event_target *target,
                      lv_error *err)
{
    for (size_t event = 0; (event = lv_event_queue_take(queue, t)) != LV_NONE;) {
        const lv_event *e = &system->model->events[event];
        if (!apply(queue, system, event, t, target, err)) {
            return false;
        }
        queue->last = queue->has_stopped ? queue->last : event;
        queue->has_stopped = queue->has_stopped || e->stops;
        if (queue->log != NULL && !LV_APPEND(queue->log->pool, queue->log->items, queue->log->count,
                                             ((struct lv_occurrence){t, event}))) {
            return lv_out_of_memory(err);
        }
    }
    return true;
}

/* Parameters that follow from others need be in range only once all the events have acted. */
bool lv_events_apply(lv_event_queue *queue, lv_system *system, double t, lv_event_target *target,
                     lv_error *err)
{
    const uint64_t version = system->version;
    return apply_due(queue, system, t, target, err) &&
           (system->version == version || lv_system_check_values(system, t, err));
}

/* The target's states are all NaN, and stay so. */
bool lv_events_replay(lv_system *system, double end, lv_error *err)
{
    lv_pool pool = {0};
    lv_event_queue queue = lv_event_queue_make(&pool, system->model);
    double *x = LV_NEW(&pool, double, system->n);
    lv_event_target target = {.places = 1, .x = x};
    bool ok =
        lv_pool_check(&pool, err) && lv_event_queue_start(&queue, system, system->time.start, err);
    for (size_t i = 0; ok && i < system->n; i++) {
        x[i] = NAN;
    }
    const bool matters = lv_model_sets_parameters(system->model, false, 0);
    while (ok && matters && !lv_time_is_before(end, queue.next)) {
        ok =
            apply_due(&queue, system, queue.next, &target, err) &&
            (queue.taken <= MOST_REPLAYED ||
             lv_fail(err, "more than %d events come before the last one-off event", MOST_REPLAYED));
    }
    lv_pool_free(&pool);
    return ok;
}
