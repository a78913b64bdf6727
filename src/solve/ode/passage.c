#include "solve/ode/passage.h"

static void note(const lv_passage *self)
{
    lv_switching_note(self->switching, self->switching->t);
}

static void finish_move(lv_passage *self)
{
    if (self->after != NULL) {
        self->after(self);
    }
    note(self);
}

static void move(lv_passage *self, size_t jump, double direction, bool departs)
{
    lv_switching *switching = self->switching;
    if (self->before != NULL) {
        self->before(self, jump);
    }
    lv_switching_arrive(switching, jump, direction);
    if (departs && switching->piece->jumps->items[jump].is_of_state) {
        self->watch_triggers(self);
    }
    if (departs) {
        lv_switching_depart(switching, direction);
    } else {
        lv_switching_follow(switching);
    }
    finish_move(self);
}

static void release(lv_passage *self, size_t slide, double side)
{
    if (self->before_release != NULL) {
        self->before_release(self, slide);
    }
    lv_switching_release(self->switching, slide, side);
    finish_move(self);
}

static void move_those_due(lv_passage *self, bool to_depart)
{
    if (self->has_come_back) {
        return;
    }
    double direction = 0;
    for (size_t k = 0;
         (k = lv_switching_find_due(self->switching, k, to_depart, &direction)) != LV_NONE; k++) {
        move(self, k, direction, to_depart);
    }
}

static void pass_row(lv_passage *self)
{
    if (self->before_row != NULL) {
        self->before_row(self);
    }
    lv_switching_pass_row(self->switching);
    note(self);
}

/* All that happens to time at one instant is seen by the triggers together: first with every
 * threshold just met, and then with every one passed. */
void lv_passage_make(lv_passage *self, const lv_jump_hit *hit)
{
    lv_switching *switching = self->switching;
    const lv_piece *piece = switching->piece;
    const size_t jump = hit != NULL ? hit->jump : LV_NONE;
    const bool is_in_time = jump != LV_NONE && !piece->jumps->items[jump].is_of_state;
    if (hit != NULL && hit->slide != LV_NONE) {
        release(self, hit->slide, hit->direction);
    } else if (jump != LV_NONE && isnan(*lv_piece_value(piece, jump))) {
        lv_switching_follow(switching);
        note(self);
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
    if (switching->t >= switching->next_row) {
        pass_row(self);
    }
    self->watch_triggers(self);
    if (is_leaving && *lv_piece_value(piece, jump) == on_threshold) {
        move(self, jump, hit->direction, true);
    }
    move_those_due(self, true);
    self->watch_triggers(self);
}
