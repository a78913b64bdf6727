/* (J'J)^-1 and its null space, for derivatives in blocks. Each series' own columns are projected
 * out of its shared ones by their SVD. What is left of all the series is gathered in one triangle
 * by rotations, whose SVD settles the shared unknowns; so nothing is lost by squaring J. */
#ifndef LV_ANALYSIS_FIT_COVARIANCE_H
#define LV_ANALYSIS_FIT_COVARIANCE_H

#include "analysis/fit/stage.h"

typedef struct {
    lv_pool pool;
    size_t rank;
    double *variances; /* for each unknown: its entry on the diagonal of the pseudo-inverse */
    double *openness;  /* for each unknown: its squared share in the null space */
    double *shared;    /* the pseudo-inverse, among the shared unknowns */
} lv_covariance;

/* The columns of J have a length of about 1, or 0. `ridge` is NULL, or has an entry for each
 * unknown, in a further row. Free the result whether or not this succeeds. */
LV_MUST bool lv_covariance_find(lv_covariance *self, const lv_problem *problem, lv_misfit misfit,
                                const double *J, const double *ridge, lv_error *err);

#endif
