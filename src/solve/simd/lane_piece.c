#include "solve/simd/lane_piece.h"

#include <float.h>
#include <string.h>

enum {
    POLISHING_STEPS = 4
};

/* In units: how far the kernel may be out in the time of a crossing, and how far once it is
 * polished. One that is less sharp than that is a graze. */
static const double TIME_ERROR = 1e-6, POLISHED = 1e-12;

static double now(const lv_lane_piece *self)
{
    return self->lanes->t[self->lane];
}

static void watch_triggers(lv_passage *passage)
{
    lv_lane_piece *self = (lv_lane_piece *)passage;
    lv_system *system = self->rhs.system;
    system->held = lv_piece_held(&self->rhs.piece);
    lv_event_queue_watch(self->queue, system, now(self), self->switching.x);
    system->held = NULL;
}

void lv_lane_piece_init(lv_lane_piece *self, lv_pool *pool, lv_system *system,
                        lv_event_queue *queue, lv_lanes *lanes, size_t lane, const double *x)
{
    *self = (lv_lane_piece){{&self->switching, .watch_triggers = watch_triggers},
                            lv_rhs_make(pool, system, 0, NULL, 0),
                            .queue = queue,
                            .lanes = lanes,
                            .lane = lane};
    self->tolerance = lv_tolerance_make(pool, &self->rhs);
    self->switching = lv_switching_make(pool, &self->rhs.piece, &self->tolerance, x);
}

/* Tells the piece which populations are absent, and the tolerance how large the states are. */
static void read_state(const lv_lane_piece *self)
{
    const lv_lanes *lanes = self->lanes;
    for (size_t i = 0; i < lanes->n; i++) {
        const lv_lane_state *state = &lanes->states[i];
        const bool is_present = lanes->anchor[i * lanes->width + self->lane] != 0;
        self->rhs.coordinates[i].kind = state->per_capita  ? (is_present ? LV_AS_LOG : LV_AS_ABSENT)
                                        : state->is_signed ? LV_AS_SIGNED
                                                           : LV_AS_PLAIN;
        if (state->is_signed) {
            self->tolerance.peaks[i] = fmax(self->tolerance.peaks[i], fabs(self->switching.x[i]));
        }
    }
}

void lv_lane_piece_start(lv_lane_piece *self)
{
    self->lanes->exit_guard[self->lane] = 0;
    if (self->rhs.piece.is_only) {
        watch_triggers(&self->passage);
        return;
    }
    lv_tolerance_start(&self->tolerance, false);
    read_state(self);
    lv_switching_start(&self->switching, now(self));
}

void lv_lane_piece_note(lv_lane_piece *self)
{
    read_state(self);
    lv_switching_note(&self->switching, now(self));
}

void lv_lane_piece_follow(lv_lane_piece *self)
{
    if (!self->rhs.piece.is_only) {
        read_state(self);
        lv_switching_follow(&self->switching);
    }
    watch_triggers(&self->passage);
}

/* How far a guard may stray, as just noted. */
static double margin_of(lv_lane_piece *self, size_t guard)
{
    lv_piece *piece = &self->rhs.piece;
    if (guard < piece->jumps->count) {
        return lv_switching_margin(&self->switching, guard, now(self), self->switching.x);
    }
    lv_piece_flows(piece, now(self), self->switching.x, piece->flows);
    return LV_SLIDE_WEIGHT_ERROR * self->tolerance.rtol * fabs(piece->slides->strength);
}

/* Finds the time of a jump in time alone to its last digit, so that it can coincide with a row or
 * an event: the first at which the argument has no room left. False if that fails. */
static bool polish_time(lv_lane_piece *self, const lv_jump_hit *hit, double since)
{
    lv_switching *switching = &self->switching;
    const lv_interval range = lv_switching_range(switching, hit->jump);
    const double level = hit->direction > 0 ? range.high : range.low;
    const double unit = self->lanes->unit[self->lane], stop = self->lanes->stop[self->lane];
    double t = now(self), change = 0;
    for (int k = 0; k < POLISHING_STEPS; k++) {
        const double excess = switching->arguments[hit->jump] - level;
        change = excess == 0 ? 0 : -excess / lv_piece_rate(switching->piece, hit->jump, NULL, NULL);
        if (hit->direction * excess >= 0 && fabs(change) <= DBL_EPSILON * fabs(t)) {
            break;
        }
        t = t + change != t ? t + change : nextafter(t, INFINITY);
        lv_switching_note(switching, t);
    }
    const double rounding = 4 * DBL_EPSILON * fabs(t);
    const bool is_sharp = fabs(change) <= POLISHED * unit + rounding &&
                          fabs(t - now(self)) <= TIME_ERROR * unit + rounding;
    self->lanes->t[self->lane] = lv_time_is_before(t, stop) ? fmax(t, since) : stop;
    if (now(self) != t) {
        lv_switching_note(switching, now(self));
    }
    return is_sharp;
}

/* The margin of a jump in time alone is less than the error of a series, so its true value must
 * tell a crossing from a touch, as that of 1 + sin(t) on 0. */
static double true_depth(lv_lane_piece *self, size_t jump)
{
    const lv_interval range = lv_switching_range(&self->switching, jump);
    lv_switching_note(&self->switching, self->lanes->exit_time[self->lane]);
    const double argument = self->switching.arguments[jump];
    lv_switching_note(&self->switching, now(self));
    return fmax(argument - range.high, range.low - argument);
}

/* Whether the guard that ended the last step has left its range for certain. */
static bool has_strayed(lv_lane_piece *self, size_t guard)
{
    const lv_piece *piece = &self->rhs.piece;
    if (guard >= piece->jumps->count && piece->slide_count == 0) {
        return false;
    }
    if (self->lanes->exit_direction[self->lane] == 0) {
        return guard < piece->jumps->count && lv_piece_is_flat(piece, guard);
    }
    const bool is_in_time = guard < piece->jumps->count && !piece->jumps->items[guard].is_of_state;
    const double depth = is_in_time ? true_depth(self, guard) : self->lanes->exit_depth[self->lane];
    return depth > margin_of(self, guard);
}

bool lv_lane_piece_move_on(lv_lane_piece *self, double since)
{
    const lv_lanes *lanes = self->lanes;
    const lv_jumps *jumps = self->rhs.piece.jumps;
    const size_t l = self->lane, number = (size_t)lanes->exit_guard[l];
    if (number > 0 && isnan(lanes->exit_depth[l])) {
        return false;
    }
    const size_t guard = number > 0 ? number - 1 : LV_NONE;
    const bool is_hit = guard != LV_NONE && has_strayed(self, guard),
               is_jump = guard < jumps->count;
    const lv_jump_hit hit = {.jump = is_jump ? guard : LV_NONE,
                             .slide = is_jump ? LV_NONE : 0,
                             .direction = lanes->exit_direction[l]};
    self->doubted = is_hit ? LV_NONE : guard;
    if (is_hit && is_jump && !jumps->items[guard].is_of_state && hit.direction != 0 &&
        !polish_time(self, &hit, since)) {
        return false;
    }
    /* A step may end on a mere touch, which must not be taken for a jump that is due. */
    if (is_hit || now(self) >= lanes->stop[l]) {
        lv_passage_make(&self->passage, is_hit ? &hit : NULL);
    }
    return true;
}

/* The held form slides along one threshold, and takes each state in it to move with its flow, as
 * one that is kept at zero does not. */
static bool can_follow(const lv_lane_piece *self)
{
    const lv_piece *piece = &self->rhs.piece;
    if (self->switching.fault != LV_SWITCHING_FINE || piece->slide_count > 1) {
        return false;
    }
    if (piece->slide_count == 0 ||
        lv_pinned_state(piece->system->model, piece->slides->jump) != LV_NONE) {
        return true;
    }
    const lv_jump *jump = &piece->jumps->items[piece->slides->jump];
    for (size_t k = jump->first_slope; k < jump->first_slope + jump->slope_count; k++) {
        const lv_partial *entry = &piece->jumps->gradient.entries[k];
        if (entry->by == LV_OP_STATE && self->rhs.coordinates[entry->index].kind == LV_AS_PLAIN &&
            self->switching.x[entry->index] == 0) {
            return false;
        }
    }
    return true;
}

static void fill_slots(const lv_lane_piece *self, double *values)
{
    const lv_piece *piece = &self->rhs.piece;
    const lv_model *model = piece->system->model;
    memcpy(values, piece->system->values, model->slot_count * sizeof *values);
    for (size_t k = 0; k < model->jumps.count; k++) {
        const lv_slide_sides *sides = &piece->sides[k];
        const bool has_sides = sides->slide != LV_NONE;
        const double value = *lv_piece_value(piece, k);
        values[lv_held_jump_slot(model, k, LV_HELD_ON)] = value;
        values[lv_held_jump_slot(model, k, LV_HELD_BELOW)] = has_sides ? sides->below : value;
        values[lv_held_jump_slot(model, k, LV_HELD_ABOVE)] = has_sides ? sides->above : value;
        values[lv_held_slide_slot(model, k)] = piece->slide_count > 0 && piece->slides->jump == k;
    }
    values[lv_held_time_slot(model)] = now(self);
    for (size_t s = 0; s < model->series_count; s++) {
        for (size_t d = 0; d <= lv_time_series_degree(&model->series[s]); d++) {
            values[lv_held_series_slot(model, s, d)] =
                lv_time_series_value(&model->series[s], piece->held.pieces[s], d, now(self));
        }
    }
}

/* The side below a slide must push up, and the side above down. */
static lv_interval range_of(const lv_lane_piece *self, size_t guard)
{
    const lv_piece *piece = &self->rhs.piece;
    const size_t count = piece->jumps->count;
    if (guard < count ? piece->sides[guard].slide != LV_NONE : piece->slide_count == 0) {
        return (lv_interval){-INFINITY, INFINITY};
    }
    return guard < count    ? lv_switching_range(&self->switching, guard)
           : guard == count ? (lv_interval){0, INFINITY}
                            : (lv_interval){-INFINITY, 0};
}

/* A margin is right only for this point, so only a guard that is at an end of its range gets one.
 * One that was doubted must go further than it did to end a step again. */
static void set_guard(lv_lane_piece *self, size_t guard)
{
    const lv_piece *piece = &self->rhs.piece;
    const lv_interval range = range_of(self, guard);
    const bool is_jump = guard < piece->jumps->count;
    const double margin =
        is_jump || (guard == self->doubted && piece->slide_count > 0) ? margin_of(self, guard) : 0;
    const double argument = is_jump ? self->switching.arguments[guard] : NAN;
    const bool is_at_end = argument - range.low <= margin || range.high - argument <= margin;
    const lv_lane_guard *own = &self->lanes->guards[guard];
    own->low[self->lane] = range.low;
    own->high[self->lane] = range.high;
    own->margin[self->lane] = guard == self->doubted
                                  ? fmax(margin, 2 * self->lanes->exit_depth[self->lane])
                              : is_at_end ? margin
                                          : 0;
}

bool lv_lane_piece_load(lv_lane_piece *self, double *values)
{
    if (!can_follow(self)) {
        return false;
    }
    fill_slots(self, values);
    lv_lanes_load(self->lanes, self->lane, values);
    for (size_t guard = 0; guard < self->lanes->guard_count; guard++) {
        set_guard(self, guard);
    }
    return true;
}
