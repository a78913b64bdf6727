/* A line of equal cells, with no flux at its ends. A *profile* holds every state in every cell:
 * state i of cell c is at [i * stride + c]. */
#ifndef LV_SOLVE_PDE_HABITAT_H
#define LV_SOLVE_PDE_HABITAT_H

#include "model/system.h"

/* Less than this is nothing. Without a floor, a tail would end in subnormal numbers, which round to
 * themselves and so spread through the whole habitat at once. */
#define LV_LEAST_DENSITY 1e-280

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

/* Copies out the states of one cell. */
void lv_habitat_gather(const lv_habitat *self, const double *profile, size_t cell, double *x);

#endif
