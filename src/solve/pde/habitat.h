/* A line of equal cells, with no flux at its ends. A *profile* holds every state in every cell:
 * state i of cell c is at [i * stride + c]. */
#ifndef LV_SOLVE_PDE_HABITAT_H
#define LV_SOLVE_PDE_HABITAT_H

#include "expr/block.h"
#include "model/system.h"

#include <float.h>

/* Less than this is nothing. Without a floor, a tail would end in subnormal numbers, which round to
 * themselves and so spread through the whole habitat at once. */
#define LV_LEAST_DENSITY 1e-280

/* The share of t that is lost in working out a function of it, and in extrapolating that. */
#define LV_TIME_ROUNDING (16 * DBL_EPSILON)

typedef struct {
    const lv_model *model;
    size_t n, cells;
    size_t stride; /* the cells, and padding to a whole block */
    double length, width;
    const double *diffusion; /* for each state */
} lv_habitat;

/* Rejects a system that lacks a space, an initial state or an end, or that is too large. */
LV_MUST bool lv_habitat_init(lv_habitat *self, const lv_system *system, lv_error *err);

/* The centre of a cell. */
double lv_habitat_position(const lv_habitat *self, size_t cell);

/* A profile of zeros, in `pool`, which remembers a failure. */
double *lv_habitat_profile(const lv_habitat *self, lv_pool *pool);

/* Fills a profile with the uniform state `initial`, and lays the introductions over it. */
void lv_habitat_populate(const lv_habitat *self, const double *initial, double *profile);

/* The rate at which diffusion changes a state in a cell. */
static inline double lv_habitat_inflow(const lv_habitat *self, const double *profile, size_t state,
                                       size_t cell)
{
    const double *u = profile + state * self->stride + cell;
    const double left = cell > 0 ? u[-1] - *u : 0, right = cell + 1 < self->cells ? u[1] - *u : 0;
    return (left + right) * (self->diffusion[state] / (self->width * self->width));
}

/* The same for a whole profile. It writes only the states that move. */
void lv_habitat_inflows(const lv_habitat *self, const double *profile, double *inflows);

/* The cells in the block that starts at `first`. */
static inline size_t lv_habitat_block_size(const lv_habitat *self, size_t first)
{
    return self->cells - first < LV_BLOCK ? self->cells - first : LV_BLOCK;
}

/* Copies out the states of one cell. */
void lv_habitat_gather(const lv_habitat *self, const double *profile, size_t cell, double *x);

#endif
