/* The expressions are built again in a copy of the graph, with zero for each absent state. Its
 * constructors then drop the terms that have vanished, and with them their parameters. */
#include "model/restriction.h"

#include "model/compile/builder.h"

#include <string.h>

typedef struct {
    lv_builder builder;
    const lv_model *whole;
    lv_graph *graph;
    lv_expr *states; /* what stands for each, and then for each result of a product */
    lv_expr *images; /* for each node of the whole's graph that has been rewritten */
    size_t *places;  /* of each state among those that are kept; or LV_NONE */
} rewriter;

static bool make_rewriter(rewriter *self, const lv_model *whole, lv_graph *graph, lv_error *err)
{
    lv_pool *scratch = &self->builder.scratch;
    self->builder.err = err;
    self->whole = whole;
    self->graph = graph;
    self->states = LV_NEW(scratch, lv_expr, whole->n + whole->result_count);
    self->images = LV_NEW(scratch, lv_expr, whole->graph.count);
    self->places = LV_NEW(scratch, size_t, whole->n);
    return lv_graph_copy(graph, &whole->graph, err) && lv_pool_check(scratch, err);
}

static void free_rewriter(rewriter *self)
{
    lv_walk_free(&self->builder.walk);
    lv_pool_free(&self->builder.scratch);
}

/* Fills in the images of some expressions. */
static bool rewrite(rewriter *self, const lv_expr *roots, size_t count)
{
    lv_walk *walk = &self->builder.walk;
    const bool ok = lv_walk_collect(walk, &self->whole->graph, roots, count, self->builder.err);
    for (size_t k = 0; ok && k < walk->count; k++) {
        const lv_expr expr = walk->order[k];
        const lv_node *node = &self->whole->graph.nodes[expr];
        self->images[expr] =
            (node->uses & LV_USES_STATE) == 0 ? expr
            : node->op == LV_OP_STATE
                ? self->states[node->a]
                : lv_binary(self->graph, node->op, self->images[node->a], self->images[node->b]);
    }
    return ok && lv_graph_check(self->graph, self->builder.err);
}

static bool write_out_products(rewriter *self)
{
    const lv_model *whole = self->whole;
    const lv_expr *operands = whole->flows + whole->n;
    lv_graph *g = self->graph;
    const bool ok = rewrite(self, operands, whole->operand_count);
    for (size_t k = 0; ok && k < whole->product_count; k++) {
        const lv_product *p = &whole->products[k];
        for (size_t i = 0; i < p->rows; i++) {
            lv_expr sum = LV_ZERO;
            for (size_t j = 0; j < p->columns; j++) {
                const lv_expr term = self->images[operands[p->operand + j]];
                const size_t slot = p->first + i * p->row_stride + j * p->column_stride;
                if (term != LV_ZERO) {
                    sum = lv_add(g, sum, lv_mul(g, lv_leaf(g, LV_OP_PARAMETER, slot), term));
                }
            }
            self->states[p->result + i] = sum;
        }
    }
    return ok;
}

/* Numbers the states that are kept, and returns how many they are. */
static size_t choose_states(rewriter *self, const bool *absent)
{
    size_t count = 0;
    for (size_t i = 0; i < self->whole->n; i++) {
        self->places[i] = absent[i] ? LV_NONE : count++;
        self->states[i] = absent[i] ? LV_ZERO : lv_leaf(self->graph, LV_OP_STATE, self->places[i]);
    }
    return count;
}

static bool may_be_fed(const lv_model *model, const bool *absent)
{
    bool may = false;
    for (size_t i = 0; i < model->n; i++) {
        may = may || (absent[i] && !model->per_capita[i]);
    }
    return may;
}

bool lv_model_keep_absent(const lv_model *self, bool *absent, lv_error *err)
{
    if (!may_be_fed(self, absent)) {
        return true;
    }
    lv_graph graph;
    rewriter r = {0};
    bool ok = make_rewriter(&r, self, &graph, err);
    for (bool has_changed = true; ok && has_changed;) {
        has_changed = false;
        choose_states(&r, absent);
        ok = write_out_products(&r) && rewrite(&r, self->flows, self->n);
        for (size_t i = 0; ok && i < self->n; i++) {
            if (absent[i] && !self->per_capita[i] && r.images[self->flows[i]] != LV_ZERO) {
                absent[i] = false;
                has_changed = true;
            }
        }
    }
    free_rewriter(&r);
    lv_graph_free(&graph);
    return ok;
}

static void forget_the_whole(lv_model *model)
{
    model->family = NULL;
    model->form = (lv_form){0};
    model->species_index = (lv_index){0};
    model->added = model->own_flows = NULL;
    model->product_count = model->operand_count = model->result_count = 0;
    model->reaction_count = 0;
    model->derived_tape = (lv_tape){0};
    model->space = (lv_space){0};
    model->is_forced = false;
}

static bool restrict_states(rewriter *self, lv_model *model)
{
    const lv_model *whole = self->whole;
    lv_pool *pool = &model->pool;
    const char **species = LV_NEW(pool, const char *, model->n);
    bool *is_signed = LV_NEW(pool, bool, model->n), *per_capita = LV_NEW(pool, bool, model->n);
    double *initial = LV_NEW(pool, double, model->n), *thresholds = LV_NEW(pool, double, model->n);
    lv_expr *flows = LV_NEW(pool, lv_expr, model->n);
    if (!lv_pool_check(pool, self->builder.err) || !write_out_products(self)) {
        return false;
    }
    for (size_t i = 0; i < whole->n; i++) {
        const size_t j = self->places[i];
        if (j != LV_NONE) {
            species[j] = whole->species[i];
            is_signed[j] = whole->is_signed[i];
            per_capita[j] = whole->per_capita[i];
            initial[j] = whole->initial[i];
            thresholds[j] = whole->thresholds[i];
            flows[j] = whole->flows[i];
        }
    }
    const bool ok = rewrite(self, flows, model->n);
    for (size_t j = 0; ok && j < model->n; j++) {
        flows[j] = self->images[flows[j]];
    }
    forget_the_whole(model);
    model->species = species;
    model->is_signed = is_signed;
    model->per_capita = per_capita;
    model->initial = initial;
    model->thresholds = thresholds;
    model->flows = flows;
    return ok && lv_builder_compile_flows(&self->builder);
}

static bool compile(const rewriter *self, lv_tape *tape, const lv_expr *roots, size_t count)
{
    return lv_tape_compile(tape, &self->builder.model->pool, self->graph, roots, count,
                           self->builder.err);
}

static bool restrict_outputs(rewriter *self, lv_model *model)
{
    lv_expr *outputs = LV_NEW(&model->pool, lv_expr, model->output_count);
    const bool ok = lv_pool_check(&model->pool, self->builder.err) &&
                    rewrite(self, model->outputs, model->output_count);
    for (size_t k = 0; ok && k < model->output_count; k++) {
        outputs[k] = self->images[model->outputs[k]];
    }
    model->outputs = outputs;
    return ok && compile(self, &model->output_tape, outputs, model->output_count);
}

static bool make_change(rewriter *self, const lv_slot_change *change, lv_event *event)
{
    const lv_expr at = lv_constant(self->graph, change->t), times[] = {at, LV_ZERO, at};
    const lv_assignment a = {.index = change->slot,
                             .value = lv_constant(self->graph, change->value)};
    *event = (lv_event){.assignments = LV_COPY(&self->builder.model->pool, lv_assignment, &a, 1),
                        .count = 1,
                        .ends = true,
                        .condition = LV_NO_EXPR};
    return compile(self, &event->values, &a.value, 1) &&
           compile(self, &event->schedule, times, LV_COUNT(times));
}

static bool restrict_event(rewriter *self, const lv_event *source, lv_event *event)
{
    lv_pool *pool = &self->builder.model->pool;
    lv_assignment *assignments = LV_NEW(pool, lv_assignment, source->count);
    lv_expr *values = LV_NEW(pool, lv_expr, source->count);
    bool ok = lv_pool_check(pool, self->builder.err);
    *event = *source;
    event->assignments = assignments;
    event->count = 0;
    for (size_t k = 0; ok && k < source->count; k++) {
        lv_assignment a = source->assignments[k];
        a.index = a.to_state ? self->places[a.index] : a.index;
        if (a.index != LV_NONE) {
            ok = rewrite(self, &a.value, 1);
            values[event->count] = a.value = self->images[a.value];
            assignments[event->count++] = a;
        }
    }
    if (ok && lv_event_is_triggered(source)) {
        ok = rewrite(self, &source->condition, 1);
        event->condition = self->images[source->condition];
    }
    return ok && compile(self, &event->values, values, event->count);
}

static bool restrict_events(rewriter *self, lv_model *model, const lv_restriction *restriction)
{
    const lv_model *whole = self->whole;
    lv_event *events =
        LV_NEW(&model->pool, lv_event, restriction->change_count + whole->event_count);
    size_t *triggers = LV_NEW(&model->pool, size_t, whole->trigger_count);
    lv_expr *conditions = LV_NEW(&model->pool, lv_expr, whole->trigger_count);
    bool ok = lv_pool_check(&model->pool, self->builder.err);
    model->events = events;
    model->triggers = triggers;
    model->event_count = model->trigger_count = 0;
    for (size_t k = 0; ok && k < restriction->change_count; k++) {
        ok = make_change(self, &restriction->changes[k], &events[model->event_count++]);
    }
    for (size_t e = 0; ok && e < whole->event_count; e++) {
        if (!restriction->applies[e]) {
            continue;
        }
        lv_event *event = &events[model->event_count];
        ok = restrict_event(self, &whole->events[e], event);
        if (lv_event_is_triggered(event)) {
            triggers[model->trigger_count] = model->event_count;
            conditions[model->trigger_count++] = event->condition;
        }
        model->event_count++;
    }
    return ok && compile(self, &model->condition_tape, conditions, model->trigger_count);
}

bool lv_model_restrict(lv_model *self, const lv_model *whole, const lv_restriction *restriction,
                       lv_error *err)
{
    *self = *whole;
    self->pool = (lv_pool){0};
    self->state_kinks = self->time_kinks = (lv_kinks){0};
    self->jumps = (lv_jumps){0};
    self->is_piecewise = false;
    rewriter r = {.builder.model = self};
    bool ok = make_rewriter(&r, whole, &self->graph, err);
    self->n = ok ? choose_states(&r, restriction->absent) : 0;
    ok = ok && (self->n == whole->n || restrict_states(&r, self)) && restrict_outputs(&r, self) &&
         restrict_events(&r, self, restriction) && lv_build_switches(&r.builder);
    self->form.kind = self->event_count > 0 ? LV_FORM_NONE : self->form.kind;
    free_rewriter(&r);
    return ok;
}
