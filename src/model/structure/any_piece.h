/* Pieces of the equations drawn at random. What is to be true of every state must be so on every
 * piece, and states that are drawn at random may never fall on a small or a distant one. */
#ifndef LV_MODEL_STRUCTURE_ANY_PIECE_H
#define LV_MODEL_STRUCTURE_ANY_PIECE_H

#include "model/system.h"
#include "numerics/random.h"

typedef struct {
    const lv_model *model;
    lv_held held;
    lv_random random;
} lv_any_piece;

/* It lives in `pool`, which remembers a failure. */
lv_any_piece lv_any_piece_make(lv_pool *pool, const lv_model *model);

/* Puts each comparison of the state on either side, and each series where it is at time t. The
 * result is for a system's `held`, and is NULL if there is no such comparison. */
const lv_held *lv_any_piece_draw(lv_any_piece *self, double t);

/* The same piece at another time. */
const lv_held *lv_any_piece_at(lv_any_piece *self, double t);

#endif
