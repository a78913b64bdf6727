/* The integrator at the thresholds of its equations: the moves of switching.h, with the tangent
 * vectors carried through each and the triggers watching. */
#include "solve/ode/parts.h"

void lv_ode_watch_triggers(lv_integrator *self)
{
    lv_tangents_watch_triggers(self);
    self->system->held = lv_piece_held(&self->rhs.piece);
    lv_event_queue_watch(&self->queue, self->system, self->t, self->x);
    self->system->held = NULL;
}

void lv_ode_cut_at(lv_integrator *self, const lv_jump_hit *hit)
{
    /* The curves of a step that is far longer than the part of it that is used are inaccurate
     * there. */
    static const double most_unused = 5;
    lv_stepper *stepper = &self->stepper;
    lv_stepper_cut(stepper, hit->position);
    stepper->t = hit->t;
    const double used = (hit->position + 1) / 2;
    if (used > 0) {
        stepper->h = fmin(stepper->h, stepper->step.h * fmax(most_unused * used, 1 / most_unused));
    } else if (self->next_step > 0) {
        stepper->h = fmin(stepper->h, fmax(stepper->step.h, self->next_step));
    }
    (void)lv_integrator_dense_output(self);
    self->jumped = true;
    self->crossings++;
    self->stalled = lv_same_time(hit->t, self->last_crossing) ? self->stalled + 1 : 0;
    self->last_crossing = hit->t;
}

/* The step's curves must be made while its piece is still in force. */
static void begin_move(lv_integrator *self)
{
    if (self->stepper.steps > 0) {
        (void)lv_integrator_dense_output(self);
        self->jumped = true;
    }
    lv_stepper_touch(&self->stepper);
}

static void move(lv_integrator *self, size_t jump, double direction, bool departs)
{
    begin_move(self);
    lv_tangents_enter_jump(self, jump);
    lv_switching_arrive(&self->switching, jump, direction);
    if (departs && self->rhs.piece.jumps->items[jump].is_of_state) {
        lv_ode_watch_triggers(self);
    }
    if (departs) {
        lv_switching_depart(&self->switching, direction);
    } else {
        lv_switching_follow(&self->switching);
    }
    lv_tangents_leave(self);
    lv_stepper_touch(&self->stepper);
    lv_switching_note(&self->switching, self->t);
}

static void move_those_due(lv_integrator *self, bool to_depart)
{
    /* A step that came back to its start overrules the rates, which mislead where an argument only
     * touches its threshold. */
    if (self->t == self->stepper.step.t && self->stepper.steps > 0) {
        return;
    }
    double direction = 0;
    for (size_t k = 0;
         (k = lv_switching_find_due(&self->switching, k, to_depart, &direction)) != LV_NONE; k++) {
        move(self, k, direction, to_depart);
    }
}

static void keep_sliding(lv_integrator *self)
{
    if (lv_switching_has_drifted(&self->switching)) {
        (void)lv_integrator_dense_output(self);
        lv_piece_project(&self->rhs.piece, self->t, self->x, self->stepper.y);
        lv_stepper_touch(&self->stepper);
        lv_ode_publish(self);
        lv_switching_note(&self->switching, self->t);
    }
    lv_tangents_keep_sliding(self);
}

/* All that happens to time at one instant is seen by the triggers together: first with every
 * threshold just met, and then with every one passed. */
void lv_ode_switch(lv_integrator *self, const lv_jump_hit *hit)
{
    lv_switching *switching = &self->switching;
    const lv_piece *piece = &self->rhs.piece;
    lv_switching_note(switching, self->t);
    keep_sliding(self);
    const size_t jump = hit != NULL ? hit->jump : LV_NONE;
    const bool is_in_time = jump != LV_NONE && !piece->jumps->items[jump].is_of_state;
    if (hit != NULL && hit->slide != LV_NONE) {
        lv_tangents_enter_release(self, hit->slide);
        lv_switching_release(switching, hit->slide, hit->direction);
        lv_tangents_leave(self);
        lv_stepper_touch(&self->stepper);
        lv_switching_note(switching, self->t);
    } else if (jump != LV_NONE && isnan(*lv_piece_value(piece, jump))) {
        lv_switching_follow(switching);
        lv_switching_note(switching, self->t);
        hit = NULL;
    } else if (jump != LV_NONE) {
        move(self, jump, hit->direction, hit->direction != 0 && !is_in_time);
    }
    /* A floor that rises has departed by arriving. */
    const bool is_leaving =
        is_in_time && hit != NULL &&
        (piece->jumps->items[jump].op == LV_OP_FLOOR ? hit->direction < 0 : hit->direction != 0);
    const double on_threshold = is_leaving ? *lv_piece_value(piece, jump) : NAN;
    move_those_due(self, false);
    if (self->t >= switching->next_row) {
        begin_move(self);
        lv_switching_pass_row(switching);
        lv_switching_note(switching, self->t);
    }
    lv_ode_watch_triggers(self);
    if (is_leaving && *lv_piece_value(piece, jump) == on_threshold) {
        move(self, jump, hit->direction, true);
    }
    move_those_due(self, true);
    lv_ode_watch_triggers(self);
}
