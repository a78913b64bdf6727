/* Steps of diffusion by the implicit Euler method, which is stable at any length and makes nothing
 * negative. The unknowns are the amounts that cross between cells, so the total is conserved and a
 * uniform profile stays exactly uniform. */
#ifndef LV_SOLVE_PDE_DIFFUSION_H
#define LV_SOLVE_PDE_DIFFUSION_H

#include "solve/pde/habitat.h"

typedef struct {
    const lv_habitat *habitat;
    double *multipliers; /* of each state's tridiagonal factors */
    double *transfers;
} lv_diffusion;

/* It lives in `pool`, which remembers a failure. */
lv_diffusion lv_diffusion_make(lv_pool *pool, const lv_habitat *habitat);

/* Prepares for steps of length h. */
void lv_diffusion_factor(lv_diffusion *self, double h);
void lv_diffusion_step(lv_diffusion *self, double *profile);

#endif
