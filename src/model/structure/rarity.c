#include "model/structure/rarity.h"

#include "numerics/random.h"

#include <math.h>
#include <string.h>

static const double DECADES = 2; /* on either side of its scale, over which a state is sampled */
/* Of a rate or a state, relative to its scale: a change that no trace makes gradually. */
static const double LEAST_JUMP = 1e-12;

typedef struct {
    lv_rarity *rarity;
    const size_t *species_of;
    size_t species;
    double *effects[2]; /* without it, and with a trace of it */
} trial;

static bool is_located(const lv_jumps *jumps, uint32_t number)
{
    for (size_t k = 0; k < jumps->count; k++) {
        if (jumps->items[k].number == number) {
            return true;
        }
    }
    return false;
}

static bool compile_jumps(lv_rarity *self, lv_pool *pool, lv_error *err)
{
    const lv_model *model = self->system->model;
    lv_walk walk = {0};
    size_t count = model->n + model->operand_count;
    lv_expr *roots = NULL;
    if (LV_RESERVE(&walk.pool, roots, count)) {
        memcpy(roots, model->flows, count * sizeof *roots);
    }
    for (const lv_event *e = model->events; e < model->events + model->event_count; e++) {
        for (size_t a = 0; a < e->count && !e->ends; a++) {
            (void)LV_APPEND(&walk.pool, roots, count, e->assignments[a].value);
        }
        if (lv_event_is_triggered(e) && !e->ends) {
            (void)LV_APPEND(&walk.pool, roots, count, e->condition);
        }
    }
    bool ok =
        lv_pool_check(&walk.pool, err) && lv_walk_collect(&walk, &model->graph, roots, count, err);
    lv_expr *jumps = NULL;
    count = 0;
    for (size_t k = 0; ok && k < walk.count; k++) {
        const lv_node *node = &model->graph.nodes[walk.order[k]];
        if (lv_op_is_jump(node->op) && (node->uses & LV_USES_STATE) != 0) {
            (void)LV_APPEND(&walk.pool, jumps, count, walk.order[k]);
            self->has_hidden_jumps |= node->jump != 0 && !is_located(&model->jumps, node->jump);
        }
    }
    ok = ok && lv_pool_check(&walk.pool, err) &&
         (count == 0 || lv_tape_compile(&self->jumps, pool, &model->graph, jumps, count, err));
    lv_walk_free(&walk);
    return ok;
}

static void note_piece(lv_rarity *self, double t)
{
    lv_system_evaluate(self->system, &self->evaluator, t, self->x, self->values);
}

static bool is_on_noted_piece(lv_rarity *self, double t)
{
    lv_system_evaluate(self->system, &self->evaluator, t, self->x, NULL);
    for (size_t k = 0; k < self->jumps.output_count; k++) {
        const double value = lv_evaluator_output(&self->evaluator, k);
        if (value != self->values[k] && !(isnan(value) && isnan(self->values[k]))) {
            return false;
        }
    }
    return true;
}

/* They all sink by one factor, so that a comparison between two of them stays as it is. */
bool lv_rarity_is_clear(lv_rarity *self, double t, const double *x, const bool *lasting)
{
    if (self->jumps.output_count == 0) {
        return true;
    }
    memcpy(self->x, x, self->system->n * sizeof *x);
    note_piece(self, t);
    for (size_t i = 0; i < self->system->n; i++) {
        const bool sinks = !lasting[i] && x[i] > exp(LV_TRACE) * self->scales->state[i];
        self->x[i] *= sinks ? exp(LV_TRACE) : 1;
    }
    return is_on_noted_piece(self, t);
}

/* In every other sample, each of the other populations is absent by the toss of a coin. */
static void draw_state(const trial *self, size_t sample)
{
    lv_rarity *rarity = self->rarity;
    lv_random random = lv_random_start(6, sample);
    for (size_t i = 0; i < rarity->system->n; i++) {
        const bool is_absent = sample % 2 == 1 && self->species_of[i] != LV_NONE &&
                               (sample == 1 || (lv_random_bits(&random) & 1) != 0);
        const double decades = DECADES * (2 * lv_random_uniform(&random) - 1);
        rarity->x[i] = is_absent ? 0 : rarity->scales->state[i] * pow(10, decades);
    }
}

static void set_species(const trial *self, double share)
{
    for (size_t i = self->species; i < self->rarity->system->n; i++) {
        if (self->species_of[i] == self->species) {
            self->rarity->x[i] = share * self->rarity->scales->state[i];
        }
    }
}

static bool is_noticed(const trial *self, double t)
{
    set_species(self, 0);
    note_piece(self->rarity, t);
    set_species(self, exp(LV_TRACE));
    return !is_on_noted_piece(self->rarity, t);
}

/* What the equations, and the events that would happen, do to each state: in natural units. */
static void find_effects(const trial *self, double t, double *effects)
{
    lv_system *system = self->rarity->system;
    const lv_scales *scales = self->rarity->scales;
    const double *x = self->rarity->x;
    lv_system_rates(system, t, x, effects);
    for (size_t i = 0; i < system->n; i++) {
        effects[i] /= scales->state[i] * scales->rate[i];
    }
    for (size_t e = 0, trigger = 0; e < system->model->event_count; e++) {
        const lv_event *event = &system->model->events[e];
        const bool happens =
            !lv_event_is_triggered(event) ||
            lv_evaluator_output(lv_system_conditions(system, t, x), trigger++) == 1;
        const double *values = lv_system_event_values(system, e, t, x);
        for (size_t a = 0; a < event->count && happens && !event->ends; a++) {
            const size_t i = event->assignments[a].index;
            if (event->assignments[a].to_state) {
                const double value = values[a] * (event->assignments[a].is_factor ? x[i] : 1);
                effects[i] += (value - x[i]) / scales->state[i];
            }
        }
    }
}

static bool disrupts(const trial *self, double t)
{
    for (size_t k = 0; k < LV_COUNT(self->effects); k++) {
        set_species(self, k == 0 ? 0 : exp(LV_TRACE));
        find_effects(self, t, self->effects[k]);
    }
    for (size_t i = 0; i < self->rarity->system->n; i++) {
        if (self->species_of[i] != self->species &&
            fabs(self->effects[0][i] - self->effects[1][i]) > LEAST_JUMP) {
            return true;
        }
    }
    return false;
}

static void examine(const trial *self, const lv_forcing_period *forcing)
{
    lv_rarity *rarity = self->rarity;
    const size_t n = rarity->system->n, samples = 2 + 20000 / (200 + n * n);
    const size_t moments = forcing->seasons.count > 0 ? forcing->seasons.count + 1
                                                      : lv_forcing_period_moments(forcing, n);
    for (size_t sample = 0; sample < samples; sample++) {
        const double t = lv_forcing_period_moment(forcing, sample / 2 % moments);
        draw_state(self, sample);
        if (is_noticed(self, t)) {
            rarity->is_noticed[self->species] = true;
            rarity->disruptive = disrupts(self, t) ? self->species : rarity->disruptive;
        }
    }
}

bool lv_rarity_init(lv_rarity *self, lv_pool *pool, lv_system *system, const lv_scales *scales,
                    const lv_forcing_period *forcing, const size_t *species_of, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t n = system->n;
    *self = (lv_rarity){system, scales, LV_NEW(pool, bool, n), .disruptive = LV_NONE};
    if (!lv_pool_check(pool, err) ||
        (model->graph.jump_count > 0 && !compile_jumps(self, pool, err))) {
        return false;
    }
    if (self->jumps.output_count == 0) {
        return true;
    }
    self->evaluator = lv_evaluator_make(pool, &self->jumps);
    self->x = LV_NEW(pool, double, n + model->result_count);
    self->values = LV_NEW(pool, double, self->jumps.output_count);
    trial each = {self, species_of, .effects = {LV_NEW(pool, double, n), LV_NEW(pool, double, n)}};
    for (; each.species < n && !pool->failed; each.species++) {
        if (species_of[each.species] == each.species) {
            examine(&each, forcing);
        }
    }
    return lv_pool_check(pool, err);
}
