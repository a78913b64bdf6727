/* Events, with their times and what they assign; and the switches in the flows. */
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

static bool build_assignments(lv_builder *b, const lv_event_spec *given, lv_event *event)
{
    assignments list = {0};
    lv_index elements = {0};
    /* Elements come last, so that they override their arrays. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < given->set.count; i++) {
            if (!assign(b, &given->set, i, pass == 1, &elements, &list)) {
                return false;
            }
        }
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
            return lv_reject(b->err, "%s: a time may depend on parameters, but not on t or species",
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

bool lv_build_events(lv_builder *b)
{
    lv_model *model = b->model;
    lv_event *events = LV_NEW(&model->pool, lv_event, b->spec->event_count);
    model->events = events;
    model->event_count = b->spec->event_count;
    bool ok = lv_pool_check(&model->pool, b->err);
    for (size_t e = 0; ok && e < model->event_count; e++) {
        ok = build_schedule(b, &b->spec->events[e], &events[e]) &&
             build_assignments(b, &b->spec->events[e], &events[e]);
    }
    return ok;
}

/* Lists the switches, among the nodes just walked, whose LV_USES_ bits under `mask` are `uses`. */
static bool list_switches(lv_builder *b, lv_switches *list, unsigned mask, unsigned uses)
{
    const lv_graph *g = &b->model->graph;
    lv_expr *sides = NULL;
    for (size_t i = 0; i < b->walk.count; i++) {
        const lv_node *node = &g->nodes[b->walk.order[i]];
        if (lv_op_is_switch(node->op) && (node->uses & mask) == uses) {
            if (!LV_RESERVE(&b->scratch, sides, 2 * list->count + 2)) {
                return lv_out_of_memory(b->err);
            }
            lv_switch_sides(node, sides + 2 * list->count++);
        }
    }
    return list->count == 0 ||
           lv_tape_compile(&list->sides, &b->model->pool, g, sides, 2 * list->count, b->err);
}

bool lv_build_switches(lv_builder *b)
{
    lv_model *model = b->model;
    return lv_walk_collect(&b->walk, &model->graph, model->flows, model->n + model->operand_count,
                           b->err) &&
           list_switches(b, &model->state_switches, LV_USES_STATE, LV_USES_STATE) &&
           list_switches(b, &model->time_switches, LV_USES_STATE | LV_USES_TIME, LV_USES_TIME);
}
