/* The equations of one regime as a smooth model of their own, on which every method for smooth
 * equations is valid.
 *
 * A slide along h(x) = 0 mixes the flows of its sides, f = f_below + w (f_above - f_below)
 * (Filippov 1988). The weight w is posed in one of two ways. */
#ifndef LV_ANALYSIS_EQUILIBRIA_REGIME_SYSTEM_H
#define LV_ANALYSIS_EQUILIBRIA_REGIME_SYSTEM_H

#include "analysis/equilibria/regime.h"
#include "model/structure/scales.h"

typedef enum {
    /* As a further signed state, whose flow is h. That has no pole, so it suits a search for roots,
     * but its eigenvalues mean nothing. */
    LV_WEIGHTS_AS_STATES,

    /* As the function of the state that makes h' = rate * h, where the rate has the sign of the
     * threshold's own pull. The eigenvalues are those of the sliding motion, and those rates. */
    LV_WEIGHTS_SOLVED,
} lv_weights;

typedef struct {
    lv_model model;
    lv_system system;
    lv_scales scales;
    lv_regime regime;
    size_t slide_count;

    bool is_idle;      /* some slide's sides have the same flows */
    bool is_entangled; /* a threshold moves as the state switches across another */
    bool is_defined;   /* false if the weights cannot be solved for */

    /* With solved weights: the sides of each argument, the weights, the rates and the couplings. */
    lv_tape tape;
    lv_evaluator measures;
} lv_regime_system;

/* It takes the present values of `real`, borrows its model, and must not be moved. Weights are
 * solved for in units that suit the state x, which is otherwise unused. Free it even after a
 * failure. */
LV_MUST bool lv_regime_system_init(lv_regime_system *self, const lv_system *real,
                                   const lv_scales *scales, const lv_regime *regime,
                                   lv_weights weights, const double *x, lv_error *err);
void lv_regime_system_free(lv_regime_system *self);

/* With solved weights, finds what the functions below it return. `system` is its own, or the one
 * that its own was moved to. */
void lv_regime_system_measure(lv_regime_system *self, lv_system *system, const double *x);

/* The two values whose difference is a place's argument. */
static inline double lv_regime_system_side(const lv_regime_system *self, size_t place, size_t side)
{
    return lv_evaluator_output(&self->measures, 2 * place + side);
}

/* Slides are numbered in the order of their places. */
static inline double lv_regime_system_weight(const lv_regime_system *self, size_t slide)
{
    return lv_evaluator_output(&self->measures, 2 * self->regime.count + slide);
}

static inline double lv_regime_system_rate(const lv_regime_system *self, size_t slide)
{
    return lv_regime_system_weight(self, self->slide_count + slide);
}

/* How much the weight of slide `by` raises the rate of the argument of slide `of`. */
static inline double lv_regime_system_coupling(const lv_regime_system *self, size_t of, size_t by)
{
    return lv_regime_system_weight(self, (2 + of) * self->slide_count + by);
}

#endif
