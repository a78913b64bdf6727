/* The equilibria of a Lotka-Volterra community at which exactly a given subset is present. They are
 * the inside of a polyhedron: nearly always nothing or a point, but a continuum where the subset's
 * matrix is singular. */
#ifndef LV_ANALYSIS_EQUILIBRIA_POLYTOPE_H
#define LV_ANALYSIS_EQUILIBRIA_POLYTOPE_H

#include "analysis/equilibria/tableau.h"

/* A corner or a direction, in homogeneous coordinates. Entry i is a present species' abundance, or
 * minus an absent one's growth rate; entry n is positive for a corner and zero for a direction. */
typedef struct {
    double slack[LV_MAX_EXHAUSTIVE + 1];
    lv_subset zeros;
} lv_ray;

/* Zeroed, it is ready; it may be used again and again. A failure empties it, and is remembered. */
typedef struct {
    lv_pool pool;
    bool overflowed;
    const double *units;
    size_t n, rank, dimension;
    lv_subset present;
    lv_subset bounded; /* the slacks that have been kept from being negative */
    lv_ray *rays;
    size_t count; /* 0 if there is no equilibrium */
} lv_polytope;

void lv_polytope_find(lv_polytope *self, const lv_tableau *start, lv_subset present);
LV_MUST bool lv_polytope_check(const lv_polytope *self, lv_error *err);

/* Keeps the part that no absent species can invade. */
void lv_polytope_exclude_invaders(lv_polytope *self);

/* The absent species whose growth rate is zero throughout. */
lv_subset lv_polytope_tied(const lv_polytope *self);

/* A point inside: the mean of the corners, plus the directions, in which ray number `favourite`
 * counts `weight` times. */
void lv_polytope_point(const lv_polytope *self, size_t favourite, double weight, double *x);

/* The corners, and for each direction a corner moved to infinity along it: `count` states. */
void lv_polytope_ends(const lv_polytope *self, double *ends);

#endif
