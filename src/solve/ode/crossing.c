/* The integrator at the thresholds of its equations: the moves of passage.h, with the tangent
 * vectors carried through each and the triggers watching. */
#include "solve/ode/parts.h"

#include "solve/ode/passage.h"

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

typedef struct {
    lv_passage passage;
    lv_integrator *integrator;
} crossing;

static lv_integrator *integrator_of(lv_passage *passage)
{
    return ((crossing *)passage)->integrator;
}

static void watch_triggers(lv_passage *passage)
{
    lv_ode_watch_triggers(integrator_of(passage));
}

/* The step's curves must be made while its piece is still in force. */
static void begin_move(lv_passage *passage)
{
    lv_integrator *self = integrator_of(passage);
    if (self->stepper.steps > 0) {
        (void)lv_integrator_dense_output(self);
        self->jumped = true;
    }
    lv_stepper_touch(&self->stepper);
}

static void enter_jump(lv_passage *passage, size_t jump)
{
    begin_move(passage);
    lv_tangents_enter_jump(integrator_of(passage), jump);
}

static void enter_release(lv_passage *passage, size_t slide)
{
    lv_tangents_enter_release(integrator_of(passage), slide);
}

static void leave(lv_passage *passage)
{
    lv_integrator *self = integrator_of(passage);
    lv_tangents_leave(self);
    lv_stepper_touch(&self->stepper);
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

void lv_ode_switch(lv_integrator *self, const lv_jump_hit *hit)
{
    crossing moves = {{&self->switching, watch_triggers, enter_jump, enter_release, leave,
                       begin_move,
                       .has_come_back = self->t == self->stepper.step.t && self->stepper.steps > 0},
                      self};
    lv_switching_note(&self->switching, self->t);
    keep_sliding(self);
    lv_passage_make(&moves.passage, hit);
}
