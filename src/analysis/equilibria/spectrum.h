/* The eigenvalues of a Jacobian, with those that are zero told from those that are merely small. */
#ifndef LV_ANALYSIS_EQUILIBRIA_SPECTRUM_H
#define LV_ANALYSIS_EQUILIBRIA_SPECTRUM_H

#include "model/structure/digraph.h"
#include "numerics/linalg.h"

typedef struct {
    lv_eigen eigen;
    lv_lu lu;
    double *block, *perturbed, *inverse;
    lv_complex *perturbed_values, *reciprocals, *errors;
    lv_digraph graph;
    size_t *members;
} lv_spectrum;

lv_spectrum lv_spectrum_make(lv_pool *pool, size_t capacity);

/* In no order, and NaN where they cannot be found. `noise` is NULL, or the uncertainty of each
 * entry of J: a real or imaginary part that it could account for becomes exactly zero. */
void lv_spectrum_find(lv_spectrum *self, const double *J, const double *noise, size_t n,
                      lv_complex *values);

#endif
