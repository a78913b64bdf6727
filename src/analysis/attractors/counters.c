#include "analysis/attractors/counters.h"

#include "model/structure/totals.h"

#include <math.h>

/* What is known of the states and, after them, of the slots. */
typedef struct {
    const lv_model *model;
    lv_walk walk;
    bool *changes, *matters;
} survey;

static size_t place_of(const lv_model *model, bool is_state, size_t index)
{
    return is_state ? index : model->n + index;
}

static size_t place_read(const lv_model *model, const lv_node *node)
{
    const bool is_state = node->op == LV_OP_STATE;
    return is_state || node->op == LV_OP_PARAMETER ? place_of(model, is_state, node->a) : LV_NONE;
}

static void note_tape(survey *self, const lv_tape *tape)
{
    for (size_t k = 0; k < tape->loaded; k++) {
        const size_t place = place_read(self->model, &tape->steps[k]);
        if (place != LV_NONE) {
            self->matters[place] = true;
        }
    }
}

/* An event may add to a counter. A state that it dilutes or resets has a long run of its own. */
static bool note_assignment(survey *self, const lv_assignment *assignment, lv_error *err)
{
    const lv_model *model = self->model;
    const size_t target = place_of(model, assignment->to_state, assignment->index);
    if (!lv_walk_collect(&self->walk, &model->graph, &assignment->value, 1, err)) {
        return false;
    }
    bool adds = false;
    for (size_t k = 0; k < self->walk.count; k++) {
        const size_t place = place_read(model, &model->graph.nodes[self->walk.order[k]]);
        adds = adds || place == target;
        if (place != LV_NONE && place != target) {
            self->matters[place] = true;
        }
    }
    self->changes[target] = true;
    self->matters[target] |= assignment->to_state && (assignment->is_factor || !adds);
    return true;
}

static bool note_uses(survey *self, lv_error *err)
{
    const lv_model *model = self->model;
    note_tape(self, &model->flow_tape);
    note_tape(self, &model->condition_tape);
    for (size_t i = 0; i < model->n; i++) {
        self->changes[i] = model->flows[i] != LV_ZERO;
        self->matters[i] |= self->changes[i] && model->per_capita[i];
    }
    bool ok = true;
    for (const lv_event *event = model->events; event < model->events + model->event_count;
         event++) {
        note_tape(self, &event->schedule);
        for (size_t a = 0; ok && a < event->count; a++) {
            ok = note_assignment(self, &event->assignments[a], err);
        }
    }
    return ok;
}

static bool is_counter(const survey *self, size_t place)
{
    return self->changes[place] && !self->matters[place];
}

static size_t count_counters(const survey *self, size_t end)
{
    size_t count = 0;
    for (size_t place = 0; place < end; place++) {
        count += is_counter(self, place);
    }
    return count;
}

/* A state that shares a conserved total, as the recovered do, is bounded by it and is kept. The
 * forcing is not yet known, so the whole of a run is sampled. */
static bool keep_conserved(survey *self, lv_system *system, const lv_scales *scales, lv_error *err)
{
    const lv_forcing_period run = {LV_FORCING_QUASI_PERIODIC, system->time.start,
                                   .period =
                                       fmax(scales->slow, system->time.end - system->time.start)};
    lv_totals totals;
    if (!lv_totals_of_orbits(&totals, &self->walk.pool, system, scales, &run, NULL, err)) {
        return false;
    }
    const bool has_others = count_counters(self, system->n) < system->n;
    for (size_t i = 0; i < system->n; i++) {
        self->matters[i] |= !has_others || lv_totals_involve(&totals, i);
    }
    return true;
}

static void list_counters(lv_counters *self, const survey *found, lv_pool *pool)
{
    const size_t n = found->model->n, places = n + found->model->slot_count;
    size_t *indices = LV_NEW(pool, size_t, count_counters(found, places));
    *self = (lv_counters){.indices = indices};
    for (size_t place = 0; indices != NULL && place < places; place++) {
        if (is_counter(found, place)) {
            indices[self->count++] = place < n ? place : place - n;
            self->state_count += place < n;
        }
    }
}

static void drop_assignments(lv_event *event, const survey *found, lv_pool *pool)
{
    lv_assignment *kept = LV_NEW(pool, lv_assignment, event->count);
    uint32_t *outputs = LV_NEW(pool, uint32_t, event->count);
    size_t count = 0;
    for (size_t a = 0; !pool->failed && a < event->count; a++) {
        const lv_assignment *assignment = &event->assignments[a];
        if (!is_counter(found, place_of(found->model, assignment->to_state, assignment->index))) {
            kept[count] = *assignment;
            outputs[count++] = event->values.outputs[a];
        }
    }
    event->assignments = kept;
    event->values.outputs = outputs;
    event->count = event->values.output_count = count;
}

/* Each declines at a rate that the model already has, and so brings in no new scale. */
static bool replace_flows(lv_model *model, const lv_counters *counters, double rate, lv_error *err)
{
    lv_pool *pool = &model->pool;
    lv_graph *g = &model->graph;
    lv_expr *flows = LV_COPY(pool, lv_expr, model->flows, model->n);
    bool *per_capita = LV_COPY(pool, bool, model->per_capita, model->n);
    bool *is_signed = LV_COPY(pool, bool, model->is_signed, model->n);
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    for (size_t k = 0; k < counters->state_count; k++) {
        const size_t i = counters->indices[k];
        flows[i] = lv_constant(g, -rate);
        per_capita[i] = true;
        is_signed[i] = false;
    }
    model->flows = flows;
    model->per_capita = per_capita;
    model->is_signed = is_signed;
    model->is_lotka_volterra = false;
    return lv_graph_check(g, err) &&
           lv_tape_compile(&model->flow_tape, pool, g, flows, model->n, err) &&
           lv_partials_build(&model->jacobian, pool, g, flows, model->n,
                             LV_USES_STATE | LV_USES_TIME, err);
}

static bool leave_out(lv_uncounted *self, const survey *found, const lv_system *system, double rate,
                      lv_error *err)
{
    lv_model *model = &self->model;
    *model = *system->model;
    model->pool = (lv_pool){0};
    model->graph = (lv_graph){0};
    list_counters(&self->counters, found, &model->pool);
    lv_event *events = LV_COPY(&model->pool, lv_event, model->events, model->event_count);
    for (size_t e = 0; events != NULL && e < model->event_count; e++) {
        drop_assignments(&events[e], found, &model->pool);
    }
    model->events = events;
    if (!lv_pool_check(&model->pool, err) ||
        !lv_graph_copy(&model->graph, &system->model->graph, err) ||
        (self->counters.state_count > 0 && !replace_flows(model, &self->counters, rate, err)) ||
        !lv_system_init(&self->system, model, err)) {
        return false;
    }
    lv_system_assign(&self->system, system);
    for (size_t k = 0; k < self->counters.state_count; k++) {
        const size_t i = self->counters.indices[k];
        self->system.initial[i] = self->system.thresholds[i] = 0;
    }
    return true;
}

bool lv_uncounted_init(lv_uncounted *self, lv_system *system, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t places = model->n + model->slot_count;
    const bool is_in_factors = model->product_count > 0 || model->shared_count > 0;
    *self = (lv_uncounted){0};
    if ((model->jumps.count == 0 && model->trigger_count == 0) || is_in_factors) {
        return true;
    }
    survey found = {.model = model};
    lv_pool *work = &found.walk.pool;
    lv_scales scales = {.fast = NAN};
    found.changes = LV_NEW(work, bool, places);
    found.matters = LV_NEW(work, bool, places);
    const bool ok =
        lv_pool_check(work, err) && note_uses(&found, err) &&
        (count_counters(&found, model->n) == 0 || (lv_scales_find(&scales, work, system, err) &&
                                                   keep_conserved(&found, system, &scales, err))) &&
        (count_counters(&found, places) == 0 ||
         leave_out(self, &found, system, 1 / scales.fast, err));
    lv_walk_free(&found.walk);
    return ok;
}

void lv_uncounted_free(lv_uncounted *self)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
}

bool lv_counters_have_state(const lv_counters *self, size_t state)
{
    for (size_t k = 0; k < self->state_count; k++) {
        if (self->indices[k] == state) {
            return true;
        }
    }
    return false;
}

static void blank_rows(const lv_counters *self, const double **rows, size_t count, size_t n,
                       lv_pool *pool)
{
    double *copy = *rows != NULL ? LV_COPY(pool, double, *rows, (count * n)) : NULL;
    for (size_t k = 0; copy != NULL && k < count * self->state_count; k++) {
        copy[k / self->state_count * n + self->indices[k % self->state_count]] = NAN;
    }
    *rows = copy;
}

void lv_counters_blank(const lv_counters *self, lv_attractor *attractor, size_t n, lv_pool *pool)
{
    if (self->state_count == 0) {
        return;
    }
    const double **arrays[] = {&attractor->state,   &attractor->ends[0], &attractor->ends[1],
                               &attractor->min,     &attractor->mean,    &attractor->max,
                               &attractor->invasion};
    for (size_t k = 0; k < LV_COUNT(arrays); k++) {
        blank_rows(self, arrays[k], 1, n, pool);
    }
    blank_rows(self, &attractor->saddles, attractor->saddle_count, n, pool);
}
