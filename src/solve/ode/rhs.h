/* The differential equation y' = f(t, y) that the steppers see: a system in the coordinates of a
 * log transform, followed by its tangent vectors. */
#ifndef LV_SOLVE_ODE_RHS_H
#define LV_SOLVE_ODE_RHS_H

#include "numerics/polynomial.h"
#include "solve/ode/piece.h"

typedef struct {
    lv_system *system;
    lv_coordinate *coordinates;
    lv_piece piece;
    size_t n, tangent_count;
    size_t size; /* n (1 + tangent_count) */
    bool backward, track_absent;
    /* Each tangent vector also has a change in each of the system's selected parameters. */
    const size_t *slots;
    size_t slot_count;
    double *slot_changes; /* tangent_count by slot_count */
    uint64_t evaluations;
    size_t culprit; /* the state whose rate was last not finite */
    double *x, *flows, *spare, *linearisation, *by_slot;
} lv_rhs;

/* The arrays live in `pool`, which remembers a failure. */
lv_rhs lv_rhs_make(lv_pool *pool, lv_system *system, size_t tangent_count, const size_t *slots,
                   size_t slot_count);

/* What a state's flow is multiplied by: 0 if it is frozen at zero, else the direction of time. */
double lv_rhs_sign(const lv_rhs *self, size_t state);

/* False if a rate is not finite. */
LV_MUST bool lv_rhs_rates(lv_rhs *self, double t, const double *y, double *rates);

/* The derivatives of the first n rates by the first n coordinates and, unless `by_time` is NULL, by
 * time. One that is not finite is given as 0: they only steer iterations. */
void lv_rhs_jacobian(lv_rhs *self, double t, const double *y, double *by_state, double *by_time);

/* The matrix (n by n) of the variational equations, valid until the next evaluation. */
const double *lv_rhs_linearisation(lv_rhs *self, double t, const double *y);

/* One step, or an attempt at one, from y0 at t to y1 at t + h. */
typedef struct {
    double t, h;
    double *y0, *f0, *y1, *f1;
    lv_polynomial *curves; /* its dense output, one for each coordinate */
    uint64_t substeps;     /* what it counts as towards the work limit */
} lv_step;

/* The time at a position on the step's curves, from -1 to 1. */
static inline double lv_step_time(const lv_step *self, double position)
{
    return self->t + (position + 1) / 2 * self->h;
}

#endif
