/* Thresholds that lie at or near zero. A rare species is above zero though an absent one is not, so
 * equations with a condition such as N > 0 must be asked about a *trace* of it. */
#ifndef LV_MODEL_STRUCTURE_RARITY_H
#define LV_MODEL_STRUCTURE_RARITY_H

#include "model/structure/forcing_period.h"

/* The logarithm of a trace, as a share of a state's scale: below any threshold but zero, and with
 * room for its square in a double. */
#define LV_TRACE (-300.0)

/* It borrows the system and the scales. */
typedef struct {
    lv_system *system;
    const lv_scales *scales;
    bool *is_noticed; /* by the first state of a species: some jump tells a trace of it from none */
    size_t disruptive; /* such a state, a trace of which changes the fate of others; or LV_NONE */

    lv_tape jumps; /* that depend on the state, in the flows and in the events that never end */
    bool has_hidden_jumps; /* some are only in an event's values, so no solver locates them */
    lv_evaluator evaluator;
    double *x, *values;
} lv_rarity;

/* `species_of` is that of stages.h. It lives in `pool`, and must not be moved. */
LV_MUST bool lv_rarity_init(lv_rarity *self, lv_pool *pool, lv_system *system,
                            const lv_scales *scales, const lv_forcing_period *forcing,
                            const size_t *species_of, lv_error *err);

/* Whether the states that are not `lasting` can sink from x towards zero and meet no threshold. */
bool lv_rarity_is_clear(lv_rarity *self, double t, const double *x, const bool *lasting);

#endif
