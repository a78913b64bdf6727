/* The bifurcations of one kind on one face, as a curve in the plane of two parameters. The unknowns
 * are the parameters, the present states, and what it takes to say that the equilibrium is
 * critical, with J its Jacobian:
 *
 *   fold, invasion    w J = 0 and |w| = 1, within the face or the invaders' block
 *   other crossings   the same, and w f_p = 0, with f + mu w = 0 for f = 0 (Moore 1980)
 *   Hopf              J J v + kappa v = 0, |v| = 1 and a phase for v; kappa is omega squared
 *
 * The first test is the largest growth rate that is not the critical one. The second changes sign
 * at a cusp, or where a Hopf point changes criticality. */
#ifndef LV_ANALYSIS_BIFURCATION_LOCUS_H
#define LV_ANALYSIS_BIFURCATION_LOCUS_H

#include "analysis/bifurcation/normal_form.h"

enum {
    LV_LOCUS_OTHER_GROWTH,
    LV_LOCUS_COEFFICIENT,
    LV_LOCUS_TESTS
};

/* It lives in the context's pool. */
typedef struct lv_locus {
    lv_curve_problem problem;
    struct lv_locus *earlier; /* for the caller to list them by */
    lv_curve curve;
    lv_context *context;
    const lv_sheet *sheet; /* that the context must be using */
    lv_face face;
    lv_point_type type;
    size_t swept;               /* the p of f_p */
    size_t block;               /* of the invaders, or LV_NONE */
    bool *critical;             /* the states that the vector has; in the diagram's pool */
    size_t vector, vector_size; /* its place among the unknowns; kappa or mu comes after it */
    double *scales;             /* by state: from the vector's unknowns to the vector */
    double frequency;           /* at the first point, for a Hopf locus */
    lv_continuation continuation;
    lv_normal_form form;
    lv_evaluator equations, derivatives;
    lv_partials partials;
    size_t equation_count; /* those on the tape; for a Hopf locus J v follows them there */
    size_t variable_count;
    size_t *unknown_of; /* each variable's, or LV_NONE */
    double *variables, *outputs;
} lv_locus;

typedef struct {
    const lv_bifurcation *point; /* of a one-parameter diagram, with both its values filled in */
    size_t swept;                /* the parameter of that diagram */
    size_t invader;              /* if the point has invaders, the one whose block is meant */
} lv_locus_seed;

/* Poses the locus through a seed. */
LV_MUST lv_locus *lv_locus_new(lv_context *context, const lv_locus_seed *seed, lv_error *err);

/* Its solution at the seed's point, or NULL if that cannot be found. */
const lv_curve_point *lv_locus_first_point(lv_locus *self, const lv_bifurcation *point);

/* As lv_continuation_follow, but past any place where the frequency is merely low. */
void lv_locus_follow(lv_locus *self);

/* Whether a Hopf locus that has ended with its frequency does so at a Bogdanov-Takens point. */
bool lv_locus_vanishes_simply(const lv_locus *self, size_t end);

#endif
