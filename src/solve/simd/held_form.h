/* A model's equations as they are on one piece (solve/ode/piece.h), with no jump, series or dense
 * product left in them. What the piece holds stands in as further parameters, which follow the
 * model's own.
 *
 * If the flows can slide, they are the mixture of two sides that does so along one threshold. While
 * there is no slide, the two sides are the same. */
#ifndef LV_SOLVE_SIMD_HELD_FORM_H
#define LV_SOLVE_SIMD_HELD_FORM_H

#include "model/model.h"

/* Of the threshold of a slide. */
typedef enum {
    LV_HELD_ON,
    LV_HELD_BELOW,
    LV_HELD_ABOVE,
    LV_HELD_SIDES,
} lv_held_side;

enum {
    LV_SERIES_TERMS = 4 /* of a cubic */
};

/* The slots of: a jump's value on each side; 1 for the jump whose argument a slide keeps, else 0;
 * and a time, followed by each series' value and derivatives then. */

static inline size_t lv_held_jump_slot(const lv_model *model, size_t jump, lv_held_side side)
{
    return model->slot_count + (LV_HELD_SIDES + 1) * jump + side;
}

static inline size_t lv_held_slide_slot(const lv_model *model, size_t jump)
{
    return lv_held_jump_slot(model, jump, LV_HELD_SIDES);
}

static inline size_t lv_held_time_slot(const lv_model *model)
{
    return lv_held_jump_slot(model, model->jumps.count, LV_HELD_ON);
}

static inline size_t lv_held_series_slot(const lv_model *model, size_t series, size_t derivative)
{
    return lv_held_time_slot(model) + 1 + LV_SERIES_TERMS * series + derivative;
}

static inline size_t lv_held_slot_count(const lv_model *model)
{
    return lv_held_series_slot(model, model->series_count, 0);
}

/* The only state in a jump's argument, which a slide therefore keeps still; or LV_NONE. */
size_t lv_pinned_state(const lv_model *model, size_t jump);

/* The piece holds while each *guard*, a difference of two sides, stays in a range. The guards are
 * the arguments of the jumps; and then, if the flows can slide, the rates at which the side below
 * and the side above would change the argument that is kept. */
typedef struct {
    lv_expr *roots; /* the flows, the outputs, and the two sides of each guard */
    size_t output_count, guard_count, root_count;
} lv_held_form;

/* Extends `graph`, a copy of the model's. The roots live in `pool`. */
LV_MUST bool lv_held_form_build(lv_held_form *self, lv_pool *pool, lv_graph *graph,
                                const lv_model *model, bool with_outputs, lv_error *err);

#endif
