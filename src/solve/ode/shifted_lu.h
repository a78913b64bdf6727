/* Solves (shift - J) x = b for a real matrix J and a complex shift, by GSL's LU factors. */
#ifndef LV_SOLVE_ODE_SHIFTED_LU_H
#define LV_SOLVE_ODE_SHIFTED_LU_H

#include "numerics/linalg.h"

typedef struct {
    size_t n;
    lv_complex *factors;
    size_t *order;
    double *scales;
} lv_shifted_lu;

/* The arrays live in `pool`, which remembers a failure. */
lv_shifted_lu lv_shifted_lu_make(lv_pool *pool, size_t n);

/* Each unknown is measured in its own `scales`, so that pivoting does not drown a rare population
 * in the rounding of a common one. False if the matrix is singular or not finite. */
LV_MUST bool lv_shifted_lu_factor(lv_shifted_lu *self, const double *J, lv_complex shift,
                                  const double *scales);

/* Replaces b by x. */
void lv_shifted_lu_solve(const lv_shifted_lu *self, lv_complex *b);

#endif
