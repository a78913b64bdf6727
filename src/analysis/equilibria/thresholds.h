/* The thresholds of piecewise equations as surfaces in the state space: where a point or a box lies
 * among them. Place k of a regime is that of jump `jumps[k]` of the model. */
#ifndef LV_ANALYSIS_EQUILIBRIA_THRESHOLDS_H
#define LV_ANALYSIS_EQUILIBRIA_THRESHOLDS_H

#include "analysis/equilibria/regime.h"
#include "expr/enclosure.h"
#include "model/structure/scales.h"

typedef struct {
    lv_system *system;
    const lv_scales *scales;
    size_t *jumps, count;

    uint64_t version;
    lv_held held;
    lv_tape tape; /* of the arguments */
    lv_enclosure arguments, flows;
    lv_evaluator values, gradient;
    lv_interval *box, *wide;
    double *point, *normal, *other_normal, *rates;
    bool *is_stuck; /* by state */
    bool *is_live;  /* by step of the flow tape */
    bool *is_used;  /* by the number of a jump */
} lv_thresholds;

/* It lives in `pool`, borrows the rest, and must not be moved. The parameters may change between
 * calls. */
LV_MUST bool lv_thresholds_init(lv_thresholds *self, lv_pool *pool, lv_system *system,
                                const lv_scales *scales, lv_error *err);

/* A regime with every place open. Its places are NULL if `pool` has failed. */
lv_regime lv_thresholds_open(const lv_thresholds *self, lv_pool *pool);

/* Bounds on the argument of a place, over a box of states. */
lv_interval lv_thresholds_bounds(lv_thresholds *self, const lv_regime *regime, size_t place,
                                 const lv_interval *box);

/* Shrinks a box without losing a point at which one argument is in a range, or a point of the
 * regime. False if there is none. */
bool lv_thresholds_confine(lv_thresholds *self, const lv_regime *regime, size_t place,
                           lv_interval range, lv_interval *box);
bool lv_thresholds_narrow(lv_thresholds *self, const lv_regime *regime, lv_interval *box);

/* Shrinks a box without losing an equilibrium, sliding or not, of any regime that fills the open
 * places. False if there is none. */
bool lv_thresholds_may_rest(lv_thresholds *self, const lv_regime *regime, lv_interval *box);

/* Does more to the same end, at more cost. */
void lv_thresholds_shave(lv_thresholds *self, const lv_regime *regime, lv_interval *box);

/* Whether the flows depend on a place, given the others. */
bool lv_thresholds_matters(lv_thresholds *self, const lv_regime *regime, size_t place);

/* Whether x is in the regime, or on its edge as nearly as rounding can tell. */
bool lv_thresholds_admit(lv_thresholds *self, const lv_regime *regime, const double *x);

/* The first place from `first` on that does not slide, and whose threshold x is on; or LV_NONE.
 * Gives that threshold's level. */
size_t lv_thresholds_find_tie(lv_thresholds *self, const lv_regime *regime, size_t first,
                              const double *x, double *level);

/* Decides the open and idle places as they are at x. */
void lv_thresholds_locate(lv_thresholds *self, lv_regime *regime, const double *x);

/* Makes a place slide on one of its thresholds, and those with the same threshold near x follow it.
 * Returns the first of them all, which is the one that slides. */
size_t lv_thresholds_slide(lv_thresholds *self, lv_regime *regime, size_t place, double level,
                           const double *x);

/* The gradient of a place's argument at x, valid until the next call of any kind. */
const double *lv_thresholds_normal(lv_thresholds *self, const lv_regime *regime, size_t place,
                                   const double *x);

/* The rate at which the regime's flows change an argument at x. They are left, as x', in `rates`.
 */
double lv_thresholds_speed(lv_thresholds *self, const lv_regime *regime, size_t place,
                           const double *x);

/* The sign of that; 0 if it is unclear. */
int lv_thresholds_drive(lv_thresholds *self, const lv_regime *regime, size_t place,
                        const double *x);

#endif
