/* One cell that lies on thresholds of its equations: the mixture of their sides that keeps it
 * there, against its own rates and diffusion. */
#ifndef LV_SOLVE_PDE_SLIDES_H
#define LV_SOLVE_PDE_SLIDES_H

#include "solve/pde/habitat.h"

typedef struct {
    const lv_habitat *habitat;
    lv_system *system;
    double tolerance; /* of a state, as a share of its peak: so near a threshold, it is on it */
    lv_evaluator arguments, gradient; /* of the model's jumps */
    lv_held held;
    double t;
    const double *peaks;
    double *x, *rates;     /* of the cell; the rates take in diffusion and the slides */
    double *base;          /* rates or outputs, on the sides that the cell happens to be on */
    double *below, *above; /* the same on each side of one threshold */
    double *weights;       /* of the side above, for each jump; NaN where it is not sliding */
} lv_cell_slides;

/* It lives in `pool`, which remembers a failure, and borrows the habitat and the system. */
lv_cell_slides lv_cell_slides_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system,
                                   double tolerance);

/* Takes a cell of a profile, in which each state has these peaks, and finds its slides. */
void lv_cell_slides_load(lv_cell_slides *self, double t, const double *profile, const double *peaks,
                         size_t cell);

/* The model's outputs there. In a slide, each is its mean over the switching. */
void lv_cell_slides_outputs(lv_cell_slides *self, double *outputs);

/* Raises each state's error to what it would be if the cell had been kept for this long on a
 * threshold that it is ready to leave. */
void lv_cell_slides_releases(lv_cell_slides *self, double duration, double *errors);

#endif
