/* Euler steps in cells that meet a threshold of their equations. Such a step mixes the rates of the
 * two sides, by the share of the cell's width and of the step's time that lies on each. Where the
 * far side pushes back, the mixture is instead the one that holds at the end of the step: in a
 * level profile, that which keeps the cell on the threshold, which is Filippov's rule. Diffusion
 * counts among the pushes, so a steady state with sliding cells is kept exactly.
 *
 * It works on one block of cells at a time. After lv_crossings_predict, each jump that is unsettled
 * in turn is withdrawn, found and mixed, until none is; and then comes lv_crossings_tally. */
#ifndef LV_SOLVE_PDE_CROSSINGS_H
#define LV_SOLVE_PDE_CROSSINGS_H

#include "solve/pde/habitat.h"

/* A jump in the flows that uses the state. */
typedef struct {
    size_t jump;                /* among the model's */
    double *arguments, *values; /* in each cell, at the start of the Euler step */

    bool *has_met; /* each cell, in any Euler step since lv_crossings_begin */

    /* For each cell of the block. A direction of 0 is for one that does not meet the threshold. */
    bool is_met, is_treated;
    double directions[LV_BLOCK], levels[LV_BLOCK];
    double far[LV_BLOCK];       /* the jump's value beyond the threshold, or else as it is */
    double widths[LV_BLOCK];    /* the range of the argument within the cell */
    double weights[LV_BLOCK];   /* of the far side */
    bool slides[LV_BLOCK];      /* the far side pushes back, and has a weight from 0 to 1 */
    bool is_level[LV_BLOCK];    /* the step is longer than the cell is wide, in the argument */
    bool is_arriving[LV_BLOCK]; /* it was not on the threshold at the start */
    double unmixed[LV_BLOCK];   /* the argument at the end of the step, before the last mixing */
    double settled[LV_BLOCK];   /* the same after its own */
} lv_crossing;

typedef struct {
    const lv_habitat *habitat;
    lv_crossing *items;
    size_t count;
    lv_block_evaluator start, end; /* of the model's jumps, at each end of the Euler step */
    double t, h;
    double *inflows; /* a profile, by diffusion */

    /* Of the block. */
    size_t first, size;
    double *ends, *trial; /* the states after the step, and with a change of weights */

    /* The rest is since lv_crossings_begin. A cell has `switched` if it has crossed a threshold all
     * at once, or begun or ceased to slide, so that its path is not smooth. */
    bool *has_switched;
    uint16_t *slides, *first_slides; /* their number, in the last Euler step and the first */
    double *roundings;               /* for each state, what those of a weight may do to it */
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

/* Whether a jump has yet to be treated, or has been disturbed by others since. */
bool lv_crossings_is_unsettled(const lv_crossings *self, const lv_crossing *crossing);

/* Finds the cells that meet its threshold, and says whether there are any. */
bool lv_crossings_find(lv_crossings *self, lv_crossing *crossing);

/* Adds to the rates their share of `differences`, which are those with the jump held at `far` less
 * the cell's own; or takes that back. */
void lv_crossings_mix(lv_crossings *self, lv_crossing *crossing, const double *differences,
                      double *rates);
void lv_crossings_withdraw(lv_crossings *self, lv_crossing *crossing, const double *differences,
                           double *rates);

void lv_crossings_tally(lv_crossings *self);

/* After a whole step, notes the cells that end beyond a threshold which no Euler step has met. */
void lv_crossings_review(lv_crossings *self, const double *parameters, double t, double h,
                         const double *from, const double *to);

#endif
