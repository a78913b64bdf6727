/* A model as the things that happen to individuals. A custom model states them. A family's
 * equations, and the terms of `add`, are multiplied out: a term that is positive is a birth, and
 * one that is negative a death.
 *
 * Every rate is put in the form
 *
 *     weight(t, x) * x[factor] * (c1 x[s1] + c2 x[s2] + ...),
 *
 * where the c depend on parameters alone. Mass action needs no weight, and then a simulation can
 * keep each sum up to date as individuals come and go, instead of evaluating any formula. */
#ifndef LV_MODEL_REACTIONS_H
#define LV_MODEL_REACTIONS_H

#include "model/model.h"

typedef struct {
    size_t coefficient; /* an output of the coefficient tape */
    size_t state;       /* LV_NONE for 1; past the real states, a row of a product (model.h) */
} lv_summand;

typedef struct {
    /* A stated law is reaction number `source` of the model. Any other is derived from the equation
     * of state `source`, and adds one to it at a rate of either sign. */
    bool stated;
    size_t source;
    size_t weight;       /* an output of the weight tape, or LV_NONE for 1 */
    size_t factor;       /* a state, or LV_NONE for 1 */
    size_t first, count; /* its summands */
} lv_rate_law;

typedef struct {
    lv_pool pool;
    const lv_model *model;
    lv_rate_law *laws;
    size_t law_count;
    lv_summand *summands;
    size_t summand_count;
    lv_summand *operands; /* of the model's products */
    lv_tape coefficients, weights;
    bool weights_use_time, weights_use_states;
} lv_reactions;

/* Borrows the model. Rejects one that has only equations, or that moves a fraction of an
 * individual. */
LV_MUST bool lv_reactions_init(lv_reactions *self, const lv_model *model, lv_error *err);
void lv_reactions_free(lv_reactions *self);

#endif
