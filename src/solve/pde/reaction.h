/* Euler steps of a model's own equations in every cell of a habitat. They are explicit until the
 * equations are found to be stiff, and then linearly implicit, with each cell's own Jacobian. */
#ifndef LV_SOLVE_PDE_REACTION_H
#define LV_SOLVE_PDE_REACTION_H

#include "solve/pde/crossings.h"

typedef struct {
    lv_pool *pool;
    const lv_habitat *habitat;
    lv_system *system;
    bool implicit;
    /* For each state: since lv_reaction_step_begin, a rate that is negative at zero has emptied a
     * cell. */
    bool *exhausted;
    double *deficits; /* a profile: how negative the rate was then, where it held a state at zero */

    lv_block_evaluator flows;
    double *changes; /* a block for each state */
    lv_crossings crossings;
    double *own, *differences; /* like `changes`, for those */
    lv_held held;              /* for a model that is evaluated cell by cell */
    double *x, *cell_flows;
    double *jacobians, *factors; /* a matrix for each cell, once there is need */
} lv_reaction_step;

/* It lives in `pool`, which remembers a failure, and borrows the habitat and the system. */
lv_reaction_step lv_reaction_step_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system);

/* Prepares for steps that start from this profile, and returns how long they may be. `undefined`
 * becomes a state whose rate is not finite somewhere, if there is one. */
double lv_reaction_step_begin(lv_reaction_step *self, double t, const double *profile,
                              size_t *undefined);

/* The fastest rate at which a state returns after a disturbance, in any cell. It is 0 if there is
 * no room for implicit steps, which may be chosen only after this has said more. */
double lv_reaction_step_stiffness(lv_reaction_step *self, double t, const double *profile);

/* Prepares for steps of length h. */
void lv_reaction_step_factor(lv_reaction_step *self, double h);

/* `to` may be `from`. No population is left negative. */
void lv_reaction_step_take(lv_reaction_step *self, double t, double h, const double *from,
                           double *to);

/* Where a state was held at zero and its rate has turned positive by the end of a step, this is how
 * much Euler steps may have overlooked: they cannot tell that it happened near either end. `to` is
 * the profile at t + h. The largest amount for each state goes in `errors`. */
void lv_reaction_step_releases(lv_reaction_step *self, double t, double h, const double *to,
                               double *errors);

#endif
