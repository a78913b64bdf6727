/* The workspace for examining a candidate attractor, apart from the orbit that led to it. */
#ifndef LV_ANALYSIS_ATTRACTORS_LINEARISATION_H
#define LV_ANALYSIS_ATTRACTORS_LINEARISATION_H

#include "analysis/attractors/orbit.h"
#include "numerics/linalg.h"

typedef struct {
    lv_asymptotic_system *asymptotic;
    lv_orbit plain;   /* both of these track the growth of absent species */
    lv_orbit tangent; /* with a vector for each state, unless the model is large */
    lv_piece *slide;  /* NULL, or the sliding equations of the point in hand (footing.h) */
    size_t *members;  /* n states of current interest */
    double *x, *flows;
    double *trace;            /* a point with a trace of an invader */
    double *jacobian, *block; /* n by n */
    lv_complex *values;
    lv_eigen eigen;
} lv_linearisation;

/* `pool` remembers a failure. A linearisation must not be moved once it has been used. */
lv_linearisation lv_linearisation_make(lv_pool *pool, lv_asymptotic_system *asymptotic);
void lv_linearisation_free(lv_linearisation *self);

/* Marks the states of every species that has some state above zero at the point y, and the states
 * that belong to no species, but for any whose logarithm is minus infinity: together, the face of
 * the state space on which y lies. */
void lv_linearisation_face(const lv_linearisation *self, const double *y, bool *face);

/* The work of one evaluation, with a tangent vector for each state that is present at y. */
double lv_linearisation_cost(const lv_linearisation *self, const double *y);

/* Makes the chosen states the members, and returns their number. */
size_t lv_linearisation_choose(lv_linearisation *self, const bool *chosen);

/* Fills `values` with the eigenvalues of the part of `jacobian` that the first `count` members
 * span. False if it has none, as where the equations have no derivative. */
LV_MUST bool lv_linearisation_eigenvalues(lv_linearisation *self, size_t count);

#endif
