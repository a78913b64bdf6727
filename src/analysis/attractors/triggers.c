#include "analysis/attractors/triggers.h"

#include "model/structure/time_dependence.h"

#include <math.h>

/* Whether an event sets the slot or, for LV_NONE, any. */
static bool sets_slot(const lv_event *event, size_t slot)
{
    for (const lv_assignment *a = event->assignments; a < event->assignments + event->count; a++) {
        if (!a->to_state && (slot == LV_NONE || a->index == slot)) {
            return true;
        }
    }
    return false;
}

static bool reads_what_events_set(const lv_model *model, const lv_tape *tape)
{
    for (const lv_node *step = tape->steps; step < tape->steps + tape->fixed; step++) {
        for (size_t e = 0; step->op == LV_OP_PARAMETER && e < model->event_count; e++) {
            if (sets_slot(&model->events[e], step->a)) {
                return true;
            }
        }
    }
    return false;
}

/* The time from which a condition never changes again, as t > 50 does not; or infinity. */
static bool find_last_change(const lv_system *system, lv_expr condition, double *t, lv_error *err)
{
    lv_pool work = {0};
    lv_time_dependence form;
    const bool ok =
        lv_time_dependence_read(&form, &work, system, &condition, 1, system->time.start, err);
    const bool settles = ok && !form.matters[form.tape.outputs[0]] &&
                         !reads_what_events_set(system->model, &form.tape);
    *t = settles ? form.settled : INFINITY;
    lv_pool_free(&work);
    return ok;
}

static void keep_first(size_t *first, size_t event, bool is_one)
{
    *first = is_one && event < *first ? event : *first;
}

static void sort_one(lv_triggers *self, lv_event *event, size_t e, double last_change)
{
    self->is_awaited[e] = event->ends && isinf(last_change);
    event->ends = event->ends || isfinite(last_change);
    self->last = isfinite(last_change) ? fmax(self->last, last_change) : self->last;
    self->last_for_ever = self->last_for_ever || !event->ends;
    keep_first(&self->remembers, e, !event->ends && sets_slot(event, LV_NONE));
    keep_first(&self->needs_run, e,
               self->is_awaited[e] || (event->ends && sets_slot(event, LV_NONE)));
}

bool lv_triggers_sort(lv_triggers *self, lv_pool *pool, const lv_system *system, lv_error *err)
{
    const lv_model *model = system->model;
    lv_event *events = model->trigger_count > 0
                           ? LV_COPY(pool, lv_event, model->events, model->event_count)
                           : NULL;
    *self = (lv_triggers){.model = *model,
                          .last = system->time.start,
                          .is_awaited = LV_NEW(pool, bool, model->event_count),
                          .stops = LV_NONE,
                          .remembers = LV_NONE,
                          .needs_run = LV_NONE};
    self->model.events = events != NULL ? events : model->events;
    for (size_t e = 0; e < model->event_count; e++) {
        keep_first(&self->stops, e, model->events[e].stops);
    }
    bool ok = lv_pool_check(pool, err);
    for (size_t k = 0; ok && events != NULL && k < model->trigger_count; k++) {
        const size_t e = model->triggers[k];
        double last_change = system->time.start; /* one that assigns nothing never matters */
        ok = events[e].count == 0 ||
             find_last_change(system, events[e].condition, &last_change, err);
        sort_one(self, &events[e], e, last_change);
    }
    return ok;
}

bool lv_triggers_are_met(lv_system *system, double t, const double *x)
{
    const lv_model *model = system->model;
    const lv_evaluator *conditions =
        model->trigger_count > 0 ? lv_system_conditions(system, t, x) : NULL;
    for (size_t k = 0; k < model->trigger_count; k++) {
        const lv_event *event = &model->events[model->triggers[k]];
        if (!event->ends && (model->graph.nodes[event->condition].uses & LV_USES_STATE) != 0 &&
            lv_evaluator_output(conditions, k) == 1) {
            return true;
        }
    }
    return false;
}
