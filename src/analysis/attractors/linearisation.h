/* The workspace for examining a candidate attractor, apart from the orbit that led to it. */
#ifndef LV_ANALYSIS_ATTRACTORS_LINEARISATION_H
#define LV_ANALYSIS_ATTRACTORS_LINEARISATION_H

#include "analysis/attractors/orbit.h"
#include "numerics/linalg.h"

typedef struct {
    lv_regime *regime;
    lv_orbit plain;   /* both of these track the growth of absent species */
    lv_orbit tangent; /* with a vector for each state, unless the model is large */
    size_t *members;  /* n states of current interest */
    double *x, *flows;
    double *jacobian, *block; /* n by n */
    lv_complex *values;
    lv_eigen eigen;
} lv_probe;

/* `pool` remembers a failure. A probe must not be moved once it has been used. */
lv_probe lv_probe_make(lv_pool *pool, lv_regime *regime);
void lv_probe_free(lv_probe *self);

/* Marks the states of every species that has some state above zero at the point y, and the states
 * that belong to no species, but for any whose logarithm is minus infinity: together, the face of
 * the state space on which y lies. */
void lv_probe_face(const lv_probe *self, const double *y, bool *face);

/* Makes the chosen states the members, and returns their number. */
size_t lv_probe_choose(lv_probe *self, const bool *chosen);

/* Fills `values` with the eigenvalues of the part of `jacobian` that the first `count` members
 * span. False if it has none, as where the equations have no derivative. */
LV_MUST bool lv_probe_eigenvalues(lv_probe *self, size_t count);

#endif
