/* Events: when they happen, and what they assign. */
#include "model/compile/builder.h"

#include "expr/factor.h"

#include <string.h>

typedef struct {
    lv_assignment *items;
    lv_expr *values; /* of each, for the tape */
    size_t count;
} assignments;

static bool append(lv_builder *b, assignments *list, lv_assignment assignment)
{
    if (!LV_RESERVE(&b->scratch, list->values, list->count + 1)) {
        return lv_out_of_memory(b->err);
    }
    list->values[list->count] = assignment.value;
    return LV_APPEND(&b->model->pool, list->items, list->count, assignment) ||
           lv_out_of_memory(b->err);
}

/* A constant that is out of range need not wait for the run to be refused. */
static bool check_constant(lv_builder *b, const lv_entry *entry, const lv_assignment *a)
{
    const lv_node node = b->model->graph.nodes[a->value];
    if (node.op != LV_OP_CONSTANT) {
        return true;
    }
    const lv_range range =
        a->to_state && !b->model->is_signed[a->index] ? LV_RANGE_NONNEGATIVE : LV_RANGE_ANY;
    return (a->to_state ? lv_range_check(range, entry->name, node.value, b->err)
                        : lv_model_check_slot(b->model, a->index, node.value, b->err)) ||
           lv_fail_at(b->err, "%s", entry->place);
}

static bool assign_state(lv_builder *b, const lv_entry *entry, size_t state, assignments *list)
{
    lv_assignment a = {.to_state = true, .index = state};
    lv_expr factor = LV_NO_EXPR;
    if (!lv_builder_entry(b, entry, (lv_element){0}, &a.value) || !check_constant(b, entry, &a) ||
        (!b->model->is_signed[state] &&
         !lv_factor(&b->model->graph, &b->walk, a.value, state, &factor, b->err))) {
        return false;
    }
    a.is_factor = factor != LV_NO_EXPR;
    a.value = a.is_factor ? factor : a.value;
    return append(b, list, a);
}

static bool assign_parameter(lv_builder *b, const lv_entry *entry, lv_reference to,
                             assignments *list)
{
    const lv_parameter *p = to.parameter;
    const bool whole = to.element == LV_NONE;
    const bool has_diagonal = !whole || lv_builder_has_diagonal(b, &entry->value);
    const size_t latches = b->drafts[p - b->parameters].latches;
    if (p->internal) {
        return lv_reject(b->err, "%s: an event cannot change %s", entry->place, p->name);
    }
    for (size_t k = whole ? 0 : to.element; k < (whole ? lv_parameter_size(p) : to.element + 1);
         k++) {
        if (!has_diagonal && lv_parameter_is_unit(p, k)) {
            continue;
        }
        lv_assignment a = {.index = p->first + k};
        lv_element at = whole ? lv_parameter_element(p, k) : (lv_element){0};
        at.parameters_first = false;
        if (!lv_builder_entry(b, entry, at, &a.value) || !check_constant(b, entry, &a) ||
            !append(b, list, a) ||
            (latches != LV_NONE &&
             !append(
                 b, list,
                 (lv_assignment){.index = b->parameters[latches].first + k, .value = LV_ONE}))) {
            return false;
        }
    }
    return true;
}

/* Makes the assignments of an entry: with `elements`, only if it names one, and else only if not.
 * `given` holds the elements that the event has named so far. */
static bool assign(lv_builder *b, const lv_entries *set, size_t index, bool elements,
                   lv_index *given, assignments *list)
{
    const lv_entry *entry = &set->items[index];
    const size_t state = lv_index_get(&b->model->species_index, entry->name);
    if (state != LV_NONE) {
        return elements || assign_state(b, entry, state, list);
    }
    const lv_reference to = lv_reference_find(b->model, entry->name);
    if (to.parameter == NULL) {
        lv_error_unknown_symbol(b->err, b->model, entry->name, true);
        return lv_fail_at(b->err, "%s", entry->place);
    }
    if (elements != (to.element != LV_NONE)) {
        return true;
    }
    return (!elements || lv_builder_mention(b, given, set->items, index, to) ||
            lv_fail_at(b->err, "%s", entry->place)) &&
           assign_parameter(b, entry, to, list);
}

/* `scale` multiplies each population that `set` leaves alone. */
static bool assign_factor(lv_builder *b, const lv_entry *entry, assignments *list)
{
    lv_assignment a = {.to_state = true, .is_factor = true};
    bool *is_set = LV_NEW(&b->scratch, bool, b->model->n);
    bool ok =
        lv_pool_check(&b->scratch, b->err) && lv_builder_entry(b, entry, (lv_element){0}, &a.value);
    const lv_node factor = b->model->graph.nodes[a.value];
    if (ok && factor.op == LV_OP_CONSTANT &&
        !lv_range_check(LV_RANGE_NONNEGATIVE, "scale", factor.value, b->err)) {
        return lv_fail_at(b->err, "%s", entry->place);
    }
    for (size_t k = 0; ok && k < list->count; k++) {
        if (list->items[k].to_state) {
            is_set[list->items[k].index] = true;
        }
    }
    for (; ok && a.index < b->model->n; a.index++) {
        ok = is_set[a.index] || b->model->is_signed[a.index] || append(b, list, a);
    }
    lv_pool_release(&b->scratch, is_set);
    return ok;
}

static bool build_assignments(lv_builder *b, const lv_entries *set, const lv_entries *scale,
                              lv_event *event)
{
    assignments list = {0};
    lv_index elements = {0};
    /* Elements come last, so that they override their arrays. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < set->count; i++) {
            if (!assign(b, set, i, pass == 1, &elements, &list)) {
                return false;
            }
        }
    }
    if (scale->count > 0 && !assign_factor(b, scale->items, &list)) {
        return false;
    }
    event->assignments = list.items;
    event->count = list.count;
    return lv_tape_compile(&event->values, &b->model->pool, &b->model->graph, list.values,
                           list.count, b->err);
}

static bool build_schedule(lv_builder *b, const lv_event_spec *given, lv_event *event)
{
    enum {
        AT,
        EVERY,
        UNTIL
    };
    lv_graph *g = &b->model->graph;
    lv_expr times[] = {LV_NO_EXPR, LV_NO_EXPR, LV_NO_EXPR};
    for (size_t i = 0; i < given->times.count; i++) {
        const lv_entry *entry = &given->times.items[i];
        lv_expr *time = &times[lv_names_find(lv_event_time_names, LV_COUNT(times), entry->name)];
        if (!lv_builder_entry(b, entry, (lv_element){.parameters_first = true}, time)) {
            return false;
        }
        if (g->nodes[*time].uses & (LV_USES_STATE | LV_USES_TIME)) {
            return lv_reject(b->err,
                             "%s: a time may depend on parameters, but not on t or species; for a "
                             "condition, use \"when\"",
                             entry->place);
        }
    }
    event->repeats = times[EVERY] != LV_NO_EXPR;
    event->ends = times[UNTIL] != LV_NO_EXPR || !event->repeats;
    if (times[UNTIL] == LV_NO_EXPR) {
        times[UNTIL] = event->repeats ? lv_constant(g, INFINITY) : times[AT];
    }
    times[EVERY] = event->repeats ? times[EVERY] : LV_ZERO;
    return lv_tape_compile(&event->schedule, &b->model->pool, g, times, LV_COUNT(times), b->err);
}

static bool build_condition(lv_builder *b, const lv_event_spec *given, lv_event *event)
{
    lv_graph *g = &b->model->graph;
    const lv_entry *entry = given->when.items;
    if (!lv_builder_entry(b, entry, (lv_element){0}, &event->condition)) {
        return false;
    }
    /* A solver's root function, such as N - 80, would be true nearly everywhere. */
    const lv_node node = g->nodes[event->condition];
    if ((node.uses & LV_IS_GRADUAL) != 0 || node.op == LV_OP_CONSTANT) {
        return lv_reject(b->err, "%s: expected a condition, such as \"N >= 80\"%s", entry->place,
                         node.op == LV_OP_CONSTANT ? "; for a set time, use \"at\"" : "");
    }
    event->condition = lv_truth(g, event->condition);
    event->ends = given->once;
    return true;
}

static bool check_series(const lv_builder *b, size_t event)
{
    return b->spec->events[event].series_count == 0 || b->spec->has_series ||
           lv_reject(b->err,
                     "events[%zu]: \"series\" picks out series of counts, which only fit and "
                     "predict have; remove that key, or the event",
                     event + 1);
}

bool lv_build_events(lv_builder *b)
{
    lv_model *model = b->model;
    model->event_count = b->spec->event_count;
    lv_event *events = LV_NEW(&model->pool, lv_event, model->event_count);
    size_t *triggers = LV_NEW(&model->pool, size_t, model->event_count);
    lv_expr *conditions = LV_NEW(&b->scratch, lv_expr, model->event_count);
    model->events = events;
    model->triggers = triggers;
    bool ok = lv_pool_check(&model->pool, b->err) && lv_pool_check(&b->scratch, b->err);
    for (size_t e = 0; ok && e < model->event_count; e++) {
        const lv_event_spec *given = &b->spec->events[e];
        events[e] = (lv_event){.condition = LV_NO_EXPR, .stops = given->stops};
        ok = check_series(b, e) &&
             (given->when.count > 0 ? build_condition : build_schedule)(b, given, &events[e]) &&
             build_assignments(b, &b->all.sets[e], &given->scale, &events[e]);
        if (lv_event_is_triggered(&events[e])) {
            triggers[model->trigger_count] = e;
            conditions[model->trigger_count++] = events[e].condition;
        }
    }
    return ok && lv_tape_compile(&model->condition_tape, &model->pool, &model->graph, conditions,
                                 model->trigger_count, b->err);
}
