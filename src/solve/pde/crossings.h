/* Euler steps in cells that meet a threshold of their equations. Such a step mixes the rates of the
 * two sides: by the time spent on each; or, where the far side pushes back, so that the cell ends
 * on the threshold, which is Filippov's rule. Diffusion counts among the pushes, so a steady state
 * with sliding cells is kept exactly.
 *
 * It works on one block of cells at a time, and on one jump after another:
 *
 *     lv_crossings_predict(...);
 *     for each jump k, if lv_crossings_find(k): rates with it held at `far`; lv_crossings_mix(k) */
#ifndef LV_SOLVE_PDE_CROSSINGS_H
#define LV_SOLVE_PDE_CROSSINGS_H

#include "solve/pde/habitat.h"

typedef struct {
    const lv_habitat *habitat;
    size_t *jumps; /* those of the model's that are in the flows and use the state */
    size_t count;
    lv_block_evaluator start, end; /* of the model's jumps, at each end of the Euler step */
    double h;
    double *inflows; /* a profile, by diffusion */

    /* Of the block. */
    size_t first, size;
    double *ends, *trial;    /* the states after the step, and with a change of weights */
    double *unmixed;         /* the argument of each jump at the former */
    double far[LV_BLOCK];    /* the jump's value beyond its threshold, or else as it is */
    double levels[LV_BLOCK]; /* that threshold, or NaN where it is not met */

    /* For each cell, since lv_crossings_begin. One has `switched` if it has crossed a threshold, or
     * begun or ceased to slide, so that its path is not smooth. */
    bool *has_switched;
    uint16_t *slides, *first_slides; /* their number, in the last Euler step and the first */
    bool has_stepped, is_active;     /* any Euler step has been taken; any has met a threshold */
    bool is_ambiguous;               /* a cell slides where two jumps coincide */
} lv_crossings;

/* It lives in `pool`, which remembers a failure, and borrows the habitat. */
lv_crossings lv_crossings_make(lv_pool *pool, const lv_habitat *habitat);

/* Before all the Euler steps that make up one step. */
void lv_crossings_begin(lv_crossings *self);

/* Before and after an Euler step of the whole profile. */
void lv_crossings_open(lv_crossings *self, const double *parameters, double t, double h,
                       const double *profile);
void lv_crossings_close(lv_crossings *self);

/* All rates are a block for each state, and leave out diffusion. */
void lv_crossings_predict(lv_crossings *self, const double *profile, size_t first,
                          const double *rates);

/* Whether any cell of the block is to meet the threshold of jump k of `count`. */
bool lv_crossings_find(lv_crossings *self, size_t k);

/* Adds to the rates their share of `differences`: those of the far side, less the cell's own. */
void lv_crossings_mix(lv_crossings *self, size_t k, const double *differences, double *rates);

/* After a whole step, notes the cells that end beyond a threshold which no Euler step has met. */
void lv_crossings_review(lv_crossings *self, const double *parameters, double t, double h,
                         const double *from, const double *to);

#endif
