/* Newton's method for an equilibrium, on the face of the state space where the guess lies. */
#ifndef LV_ANALYSIS_EQUILIBRIA_NEWTON_H
#define LV_ANALYSIS_EQUILIBRIA_NEWTON_H

#include "model/rounding.h"
#include "model/structure/scales.h"
#include "numerics/linalg.h"

/* Of a state's scale. Changes in a state are measured against its value plus this much, so that
 * they stay finite at zero. */
#define LV_SMALL_STATE 1e-3

/* It borrows the system, whose parameters may change between calls, and the scales. */
typedef struct {
    lv_system *system;
    const lv_scales *scales;
    bool holds; /* set this to keep at zero a population whose rate there is negative */
    lv_rounding noise;
    size_t *moving; /* the states that are not held at zero */
    size_t count;
    double *flows, *jacobian, *matrix, *step, *correction, *trial, *kept, *units, *sizes;
    bool singular; /* the last matrix was factored by `svd`, not by `lu` */
    size_t rank;
    lv_lu lu;
    lv_svd svd;
} lv_newton;

/* The workspace lives in `pool`, which remembers a failure. */
lv_newton lv_newton_make(lv_pool *pool, lv_system *system, const lv_scales *scales);

/* Moves x to a nearby equilibrium with no negative population, to full precision, and says whether
 * there was one; if not, x is left anywhere. A per-capita state that is exactly zero stays so, and
 * a state that converges to zero becomes exactly zero. Singular roots and continua are allowed. */
LV_MUST bool lv_newton_polish(lv_newton *self, double *x);

/* Whether the equations hold at x, as nearly as rounding can tell. */
bool lv_newton_is_root(lv_newton *self, const double *x);

/* The directions, on the face of the root x, in which the equations do not change to first order:
 * their number, and then each one (n values, of length 1 in `units`). */
size_t lv_newton_nullity(lv_newton *self, const double *x);
void lv_newton_null_direction(const lv_newton *self, size_t k, double *direction);

/* Newton's method finds only half the digits of a double root, and a third of a triple one. This
 * finds the rest, and leaves any other root alone. */
void lv_newton_sharpen(lv_newton *self, double *x);

#endif
