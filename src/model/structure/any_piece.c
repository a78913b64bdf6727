#include "model/structure/any_piece.h"

#include <math.h>

lv_any_piece lv_any_piece_make(lv_pool *pool, const lv_model *model)
{
    lv_any_piece self = {model, .random = lv_random_start(4, 0)};
    if (model->is_piecewise) {
        self.held = lv_held_make(pool, &model->graph);
    }
    for (size_t k = 0; self.held.jumps != NULL && k <= self.held.jump_count; k++) {
        self.held.jumps[k] = NAN;
    }
    return self;
}

const lv_held *lv_any_piece_at(lv_any_piece *self, double t)
{
    if (!self->model->is_piecewise) {
        return NULL;
    }
    for (size_t k = 0; k < self->model->series_count; k++) {
        self->held.pieces[k] = lv_time_series_piece(&self->model->series[k], t);
    }
    return &self->held;
}

const lv_held *lv_any_piece_draw(lv_any_piece *self, double t)
{
    for (size_t k = 0; self->model->is_piecewise && k < self->model->jumps.count; k++) {
        const lv_jump *jump = &self->model->jumps.items[k];
        if (jump->is_of_state && jump->op == LV_OP_SIGN) {
            self->held.jumps[jump->number] = (lv_random_bits(&self->random) & 1) != 0 ? 1 : -1;
        }
    }
    return lv_any_piece_at(self, t);
}
