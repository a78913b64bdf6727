/* One step of reaction and diffusion, to high order. The step is taken in 1, 2, ... k equal parts,
 * each an Euler step of reaction and then one of diffusion, and the results are extrapolated to
 * parts of no length (Deuflhard, SIAM Review 27:505, 1985). */
#ifndef LV_SOLVE_PDE_EXTRAPOLATION_H
#define LV_SOLVE_PDE_EXTRAPOLATION_H

#include "solve/pde/diffusion.h"
#include "solve/pde/reaction.h"
#include "solve/pde/slides.h"

enum {
    LV_LOWEST_ORDER = 3,
    LV_HIGHEST_ORDER = 8 /* beyond which the weights magnify rounding too much */
};

typedef struct {
    const lv_habitat *habitat;
    lv_reaction_step reaction;
    lv_diffusion diffusion;
    lv_cell_slides slides;
    double rtol;
    /* As a share of a peak, for steps in which cells cross thresholds one after another; 0 after a
     * uniform start, where they cross together. */
    double rough_tolerance;
    bool is_stirred;                     /* by triggers, which counts as such crossing */
    double atol;                         /* NaN to follow each state's peak */
    double *estimates[LV_HIGHEST_ORDER]; /* the profiles after 1, 2, ... parts */
    double *overlooked;                  /* for each state, from lv_reaction_step_releases */
} lv_extrapolation;

/* It lives in `pool`, which remembers a failure. It borrows the habitat and the system, whose
 * solver settings give the tolerances. */
lv_extrapolation lv_extrapolation_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system);

/* In units of the tolerance, and infinite if the result is not finite. */
typedef struct {
    double error;
    double lower_error; /* that the order below would have had */
    size_t worst;       /* the state that `error` is of */
} lv_step_errors;

/* Steps `from`, for which lv_reaction_step_begin has been called, from time t to t + h. `peaks`
 * holds the largest magnitude of each state in it. No population in `to` is negative. */
lv_step_errors lv_extrapolation_step(lv_extrapolation *self, size_t order, double t, double h,
                                     const double *from, const double *peaks, double *to);

#endif
