/* Tangent vectors through jumps. If the jump y+ = g(y-) comes at a time that a vector v shifts by
 * dt, then v+ = Dg (v- + f- dt) - f+ dt: the saltation of Aizerman and Gantmakher (1958). */
#include "solve/ode/parts.h"

#include <string.h>

typedef struct {
    lv_partials partials; /* of its values */
    lv_evaluator evaluator;

    double *at, *every; /* derivatives of the schedule by the chosen slots */
    /* Of a trigger: its condition as last seen, and the shifts with which that turned true. */
    bool is_true;
    double *cause;
} event_derivatives;

typedef struct lv_saltation {
    event_derivatives *events;
    double *shifts;  /* dt for each vector */
    bool is_shifted; /* a jump is under way, and its time moves */
    double *changes; /* in the values of one event */
} lv_saltation;

static size_t find_slot(const size_t *slots, size_t count, size_t slot)
{
    for (size_t p = 0; p < count; p++) {
        if (slots[p] == slot) {
            return p;
        }
    }
    return LV_NONE;
}

const size_t *lv_tangent_slots(lv_pool *pool, const lv_model *model,
                               const lv_integrator_options *options, size_t *count)
{
    size_t *slots = LV_COPY(pool, size_t, options->slots, options->slot_count);
    *count = options->slot_count;
    for (size_t e = 0; options->tangent_count > 0 && e < model->event_count; e++) {
        for (size_t k = 0; k < model->events[e].count; k++) {
            const lv_assignment *a = &model->events[e].assignments[k];
            if (!a->to_state && LV_RESERVE(pool, slots, *count + 1) &&
                find_slot(slots, *count, a->index) == LV_NONE) {
                slots[(*count)++] = a->index;
            }
        }
    }
    return slots;
}

static bool differentiate_event(lv_integrator *self, lv_graph *graph, size_t index, lv_error *err)
{
    lv_pool *pool = &self->pool;
    const lv_event *event = &self->system->model->events[index];
    event_derivatives *slopes = &self->saltation->events[index];
    lv_expr *values = LV_NEW(&graph->pool, lv_expr, event->count);
    if (values == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t k = 0; k < event->count; k++) {
        values[k] = event->assignments[k].value;
    }
    if (!lv_partials_build(&slopes->partials, pool, graph, values, event->count,
                           LV_USES_STATE | LV_USES_PARAMETER | LV_USES_TIME, err)) {
        return false;
    }
    slopes->evaluator = lv_evaluator_make(pool, &slopes->partials.tape);

    slopes->at = LV_NEW(pool, double, self->options.slot_count);
    slopes->every = LV_NEW(pool, double, self->options.slot_count);
    slopes->cause =
        LV_NEW(pool, double, lv_event_is_triggered(event) ? self->rhs.tangent_count : 0);
    return LV_RESERVE(pool, self->saltation->changes, event->count + 1) || lv_out_of_memory(err);
}

bool lv_tangents_init(lv_integrator *self, lv_error *err)
{
    const lv_model *model = self->system->model;
    const lv_rhs *rhs = &self->rhs;
    if (rhs->tangent_count == 0) {
        return true;
    }
    const lv_saltation made = {.events = LV_NEW(&self->pool, event_derivatives, model->event_count),
                               .shifts = LV_NEW(&self->pool, double, rhs->tangent_count)};
    self->saltation = LV_COPY(&self->pool, lv_saltation, &made, 1);
    self->moving.shifts = LV_NEW(&self->pool, double, rhs->tangent_count);
    bool ok =
        lv_pool_check(&self->pool, err) && lv_variation_init(self, err) &&
        (rhs->slot_count == 0 || lv_system_select(self->system, rhs->slots, rhs->slot_count, err));
    lv_graph graph = {0};
    ok = ok && (model->event_count == 0 || lv_graph_copy(&graph, &model->graph, err));
    for (size_t e = 0; ok && e < model->event_count; e++) {
        ok = differentiate_event(self, &graph, e, err);
    }
    lv_graph_free(&graph);
    return ok;
}

static bool tape_reads(const lv_tape *tape, size_t slot)
{
    for (size_t i = 0; i < tape->fixed; i++) {
        if (tape->steps[i].op == LV_OP_PARAMETER && tape->steps[i].a == slot) {
            return true;
        }
    }
    return false;
}

/* By central differences, which are exact for the sums and multiples that schedules are made of. */
static bool differentiate_schedule(lv_integrator *self, size_t event, size_t p, lv_error *err)
{
    static const double relative_step = 1e-6;
    lv_system *system = self->system;
    const size_t slot = self->rhs.slots[p];
    const double value = system->values[slot], h = relative_step * (value != 0 ? fabs(value) : 1);
    lv_schedule sides[2] = {{0}};
    bool ok = true;
    for (size_t side = 0; ok && side < 2; side++) {
        lv_system_set_slot(system, slot, side == 0 ? value - h : value + h);
        ok = lv_system_schedule(system, event, &sides[side], err);
    }
    lv_system_set_slot(system, slot, value);
    event_derivatives *slopes = &self->saltation->events[event];
    slopes->at[p] = (sides[1].at - sides[0].at) / (2 * h);
    slopes->every[p] = (sides[1].every - sides[0].every) / (2 * h);
    return ok;
}

bool lv_tangents_start(lv_integrator *self, const double *tangents, lv_error *err)
{
    if (self->saltation == NULL) {
        return true;
    }
    lv_rhs *rhs = &self->rhs;
    const lv_model *model = self->system->model;
    const size_t bytes = (rhs->size - model->n) * sizeof *tangents;
    if (tangents != NULL) {
        memmove(self->tangents, tangents, bytes);
    } else {
        memset(self->tangents, 0, bytes);
    }
    for (size_t k = 0; k < rhs->tangent_count; k++) {
        for (size_t p = 0; p < rhs->slot_count; p++) {
            rhs->slot_changes[k * rhs->slot_count + p] = k == p && p < self->options.slot_count;
        }
    }
    self->moving.t = NAN;
    for (size_t k = 0; k < model->trigger_count; k++) {
        self->saltation->events[model->triggers[k]].is_true = false;
    }
    for (size_t p = 0; p < self->options.slot_count; p++) {
        for (size_t e = 0; e < self->queue.count; e++) {
            if (tape_reads(&model->events[e].schedule, self->rhs.slots[p]) &&
                !differentiate_schedule(self, e, p, err)) {
                return false;
            }
        }
    }
    return true;
}

/* The rate of change of a coordinate, from the stepper's f: 0 for a state that stays at zero. */
static double velocity(const lv_integrator *self, size_t i)
{
    const lv_coordinate *coordinate = &self->rhs.coordinates[i];
    const double rate = self->stepper.is_stale ? NAN : self->stepper.f[i];
    const bool is_held = coordinate->kind == LV_AS_PLAIN && self->stepper.y[i] <= 0 && rate < 0 &&
                         !self->was_positive[i];
    return lv_coordinate_is_zero(coordinate) || is_held ? 0 : rate;
}

/* The same of the state itself. */
static double speed(const lv_integrator *self, size_t i)
{
    return velocity(self, i) * (lv_integrator_is_logarithmic(self, i) ? self->x[i] : 1);
}

/* Brings f up to date with a jump. It stays stale if it is not finite. */
static void update_rates(lv_integrator *self)
{
    lv_stepper_touch(&self->stepper);
    self->stepper.is_stale = !lv_stepper_prepare(&self->stepper);
}

/* Moves each vector along the orbit by `sign` times its shift. */
static void carry(lv_integrator *self, double sign)
{
    const size_t n = self->system->n;
    for (size_t i = 0; i < n; i++) {
        const double rate = sign * velocity(self, i);
        for (size_t k = 0; k < self->options.tangent_count; k++) {
            self->tangents[k * n + i] += rate * self->saltation->shifts[k];
        }
    }
}

/* Notes whether the shifts move the time at all. */
static bool note_shifts(lv_integrator *self)
{
    lv_saltation *saltation = self->saltation;
    saltation->is_shifted = false;
    for (size_t k = 0; k < self->options.tangent_count; k++) {
        saltation->is_shifted = saltation->is_shifted || saltation->shifts[k] != 0;
    }
    return saltation->is_shifted;
}

/* The vectors are already those at the shifted time. */
void lv_tangents_enter_start(lv_integrator *self, const double *shifts)
{
    if (self->saltation != NULL) {
        for (size_t k = 0; k < self->options.tangent_count; k++) {
            self->saltation->shifts[k] = shifts != NULL ? shifts[k] : 0;
        }
        note_shifts(self);
    }
}

void lv_tangents_enter_boundary(lv_integrator *self, size_t state)
{
    lv_saltation *saltation = self->saltation;
    if (saltation == NULL) {
        return;
    }
    update_rates(self);
    const double rate = velocity(self, state);
    saltation->is_shifted = rate < 0;
    if (saltation->is_shifted) {
        for (size_t k = 0; k < self->options.tangent_count; k++) {
            saltation->shifts[k] = -self->tangents[k * self->system->n + state] / rate;
        }
        carry(self, 1);
    }
}

/* The rate of an argument a little way along the orbit. The piece's `gradient` is left as there. */
static double rate_after(lv_integrator *self, size_t jump, double lead)
{
    lv_piece *piece = &self->rhs.piece;
    double *x = self->scratch;
    for (size_t i = 0; i < self->system->n; i++) {
        x[i] = self->x[i] + lead * speed(self, i);
    }
    lv_piece_evaluate(piece, &piece->gradient, self->t + lead, x, NULL);
    return lv_piece_rate(piece, jump, x, self->stepper.f);
}

/* An argument that is flat on one side of its threshold, as max(0, x - T) is, has its gradient
 * taken from just on the other. */
static double crossing_rate(lv_integrator *self, size_t jump)
{
    /* In steps: from the rounding of a crossing to where the gradient is still good. */
    static const double LEADS[] = {0, -1e-12, 1e-12, -1e-9, 1e-9, -1e-6, 1e-6};
    double rate = 0;
    for (size_t k = 0; k < LV_COUNT(LEADS) && rate == 0; k++) {
        rate = rate_after(self, jump, LEADS[k] != 0 ? LEADS[k] * self->stepper.step.h : 0);
    }
    return rate;
}

/* What is at its limit when a jump comes is there whatever the vector. */
static double shift_for(double change, double rate)
{
    return isfinite(change / rate) ? -change / rate : 0;
}

void lv_tangents_enter_jump(lv_integrator *self, size_t jump)
{
    if (self->saltation == NULL) {
        return;
    }
    update_rates(self);
    const double rate = self->stepper.is_stale ? NAN : crossing_rate(self, jump);
    for (size_t k = 0; k < self->options.tangent_count; k++) {
        self->saltation->shifts[k] = shift_for(lv_variation_of_argument(self, jump, k).value, rate);
    }
    if (note_shifts(self)) {
        carry(self, 1);
    }
}

static double weight_rate(lv_integrator *self, size_t slide)
{
    lv_rhs *rhs = &self->rhs;
    double rate =
        lv_piece_weight_slopes(&rhs->piece, LV_OP_TIME, self->t, self->x, rhs->spare)[slide];
    const double *slopes =
        lv_piece_weight_slopes(&rhs->piece, LV_OP_STATE, self->t, self->x, rhs->linearisation);
    for (size_t i = 0; i < rhs->n; i++) {
        rate += speed(self, i) != 0 ? slopes[slide * rhs->n + i] * speed(self, i) : 0;
    }
    return rate;
}

/* The flows do not jump where a weight reaches 0 or 1, but a trigger may fire there. */
void lv_tangents_enter_release(lv_integrator *self, size_t slide)
{
    if (self->saltation == NULL || self->system->model->trigger_count == 0) {
        return;
    }
    update_rates(self);
    const size_t count = self->options.tangent_count;
    const double rate = weight_rate(self, slide), *changes = lv_variation_of_weights(self);
    for (size_t k = 0; k < count; k++) {
        self->saltation->shifts[k] = shift_for(changes[slide * count + k], rate);
    }
    if (note_shifts(self)) {
        carry(self, 1);
    }
}

void lv_tangents_watch_triggers(lv_integrator *self)
{
    const lv_model *model = self->system->model;
    const lv_saltation *saltation = self->saltation;
    if (saltation == NULL || model->trigger_count == 0) {
        return;
    }
    self->system->held = lv_piece_held(&self->rhs.piece);
    const lv_evaluator *conditions = lv_system_conditions(self->system, self->t, self->x);
    self->system->held = NULL;
    for (size_t j = 0; j < model->trigger_count; j++) {
        event_derivatives *trigger = &saltation->events[model->triggers[j]];
        const bool is_true = lv_evaluator_output(conditions, j) == 1;
        for (size_t k = 0; is_true && !trigger->is_true && k < self->options.tangent_count; k++) {
            trigger->cause[k] = saltation->is_shifted ? saltation->shifts[k] : 0;
        }
        trigger->is_true = is_true;
    }
}

void lv_tangents_leave(lv_integrator *self)
{
    lv_saltation *saltation = self->saltation;
    lv_tangents_watch_triggers(self);
    if (saltation != NULL && saltation->is_shifted) {
        update_rates(self);
        carry(self, -1);
        saltation->is_shifted = false;
        self->moving.t = self->t;
        memcpy(self->moving.shifts, saltation->shifts,
               self->options.tangent_count * sizeof *saltation->shifts);
    }
}

/* At a kink in a threshold the sliding flows jump along the differences, and so do the vectors. */
void lv_tangents_keep_sliding(lv_integrator *self)
{
    lv_piece *piece = &self->rhs.piece;
    if (self->saltation == NULL || piece->slide_count == 0) {
        return;
    }
    (void)lv_integrator_dense_output(self);
    lv_piece_flows(piece, self->t, self->x, piece->flows);
    for (size_t k = 0; k < self->options.tangent_count; k++) {
        bool has_drifted = false;
        for (size_t s = 0; s < piece->slide_count; s++) {
            const lv_sum_of_changes drift =
                lv_variation_of_argument(self, piece->slides[s].jump, k);
            piece->amounts[s] = -drift.value;
            has_drifted =
                has_drifted || fabs(drift.value) > self->stepper.tolerance.rtol * drift.size;
        }
        if (has_drifted) {
            lv_piece_displace(piece, self->x, self->tangents + k * self->system->n);
            lv_stepper_touch(&self->stepper);
        }
    }
}

static void shift_to_event(lv_integrator *self, size_t event)
{
    lv_saltation *saltation = self->saltation;
    const event_derivatives *slopes = &saltation->events[event];
    const double repeat = (double)(self->queue.timers[event].repeat - 1);
    for (size_t k = 0; k < self->options.tangent_count; k++) {
        saltation->shifts[k] =
            lv_event_is_triggered(&self->system->model->events[event]) ? slopes->cause[k]
            : k < self->options.slot_count ? slopes->at[k] + repeat * slopes->every[k]
                                           : 0;
    }
    if (note_shifts(self)) {
        update_rates(self);
        carry(self, 1);
    }
}

/* The change that vector k makes in each of an event's values. */
static void find_changes(const lv_integrator *self, size_t event, size_t k)
{
    const lv_saltation *saltation = self->saltation;
    const event_derivatives *slopes = &saltation->events[event];
    memset(saltation->changes, 0,
           self->system->model->events[event].count * sizeof *saltation->changes);
    for (size_t j = 0; j < slopes->partials.count; j++) {
        const lv_partial *entry = &slopes->partials.entries[j];
        const double cause =
            entry->by == LV_OP_TIME ? saltation->shifts[k] : lv_variation_of_leaf(self, entry, k);
        if (cause != 0) {
            saltation->changes[entry->row] += lv_evaluator_output(&slopes->evaluator, j) * cause;
        }
    }
}

/* A vector's entry for a state after an assignment, in the coordinate that the state will have. */
static double assigned_entry(const lv_integrator *self, const lv_assignment *a, double value,
                             double change, double v)
{
    const bool is_log = lv_integrator_is_logarithmic(self, a->index);
    const double x = self->x[a->index];
    if (!a->is_factor) {
        return self->system->model->per_capita[a->index] && value > 0 ? change / value : change;
    }
    if (is_log) {
        return value > 0 ? v + change / value : x * change;
    }
    return value * v + x * change;
}

void lv_tangents_enter_event(lv_integrator *self, size_t event, const double *values)
{
    lv_saltation *saltation = self->saltation;
    if (saltation == NULL) {
        return;
    }
    lv_rhs *rhs = &self->rhs;
    const lv_event *e = &self->system->model->events[event];
    shift_to_event(self, event);
    lv_system_evaluate(self->system, &saltation->events[event].evaluator, self->t, self->x, NULL);
    for (size_t k = 0; k < rhs->tangent_count; k++) {
        double *v = self->tangents + k * self->system->n;
        find_changes(self, event, k);
        for (size_t j = 0; j < e->count; j++) {
            const lv_assignment *a = &e->assignments[j];
            if (a->to_state) {
                v[a->index] =
                    assigned_entry(self, a, values[j], saltation->changes[j], v[a->index]);
            } else {
                const size_t column = find_slot(self->rhs.slots, rhs->slot_count, a->index);
                rhs->slot_changes[k * rhs->slot_count + column] = saltation->changes[j];
            }
        }
    }
}
