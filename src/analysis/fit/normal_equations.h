/* The step of a damped Gauss-Newton method. J'J is an arrowhead of blocks, since the unknowns of
 * one series meet those of another only through the shared ones. So each series' own unknowns are
 * eliminated by themselves, and only the Schur complement of the shared ones is solved whole
 * (as in bundle adjustment: Triggs and others 2000, section 6.1). */
#ifndef LV_ANALYSIS_FIT_NORMAL_EQUATIONS_H
#define LV_ANALYSIS_FIT_NORMAL_EQUATIONS_H

#include "analysis/fit/problem.h"

typedef struct {
    const lv_problem *problem;
    const lv_group *group;
    size_t *moving; /* the unknowns of the group: its shared ones, and then those of its series */
    size_t moving_count;

    /* For each of those, by its number in the problem. */
    double *gradient; /* J'r */
    double *penalty;  /* on the diagonal of J'J, besides what the blocks give */
    bool *is_held;    /* for the caller to set */
    double *step;

    double *squares; /* for each series: the lower triangle of its J'J, and below that its J'r */
    double *factors; /* for each series: what its elimination leaves */
    size_t *places;  /* of each shared unknown in the complement, or LV_NONE */
    double *complement, *right;
} lv_normal_equations;

/* It lives in `pool`, which remembers a failure. */
lv_normal_equations lv_normal_make(lv_pool *pool, const lv_problem *problem);

/* Lists the unknowns of a group, for all that follows. */
void lv_normal_choose(lv_normal_equations *self, const lv_group *group);

/* Empties the block of a series, and adds a residual to it. Threads may do different series. */
void lv_normal_clear(const lv_normal_equations *self, const lv_fit_series *series);
void lv_normal_add_row(const lv_normal_equations *self, const lv_fit_series *series, double r,
                       const double *row, double weight);

/* Gathers the gradient from the blocks, and clears the penalties. Returns the largest entry on the
 * diagonal. */
double lv_normal_gather(lv_normal_equations *self);

/* Solves (J'J + damping) step = -gradient, with no step in what is held. False if rounding makes
 * that singular. */
LV_MUST bool lv_normal_solve(lv_normal_equations *self, double damping);

/* The fall in the sum of squares that `step` would bring, were the residuals linear. */
double lv_normal_predict(const lv_normal_equations *self);

#endif
