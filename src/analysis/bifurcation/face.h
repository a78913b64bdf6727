/* A face of the state space: some states are absent, and stay so because nothing present feeds
 * them. Solving on one face at a time keeps absent species exactly zero, and turns the crossing
 * of two branches at a transcritical point into the regular zero of an invasion rate. */
#ifndef LV_ANALYSIS_BIFURCATION_FACE_H
#define LV_ANALYSIS_BIFURCATION_FACE_H

#include "analysis/bifurcation/context.h"

/* The absent states fall into blocks that invade together, as the stages of a species do. */
typedef struct {
    lv_context *context;
    const bool *present;
    size_t *states; /* the `count` that are present, and then each block in turn */
    size_t count, block_count;
    size_t *starts;   /* of each block in `states`, and then n */
    size_t *block_of; /* LV_NONE for a state that is present */
} lv_face;

/* The step control for curves of equilibria, which are cheap to evaluate. */
extern const lv_step_control lv_equilibrium_step_control;

/* Marks as present every signed state, and all that the present states feed. */
void lv_face_complete(lv_context *context, bool *present);

/* The least complete set that has all the states that are not zero in x. */
void lv_face_holding(lv_context *context, const double *x, bool *present);

/* From a complete set. `present` is copied to the diagram's pool, and the rest lives in the
 * context's; they remember a failure. */
lv_face lv_face_make(lv_context *context, const bool *present);

/* From the values of the present states to the whole state, and back. */
void lv_face_scatter(const lv_face *self, const double *packed, double *x);
void lv_face_gather(const lv_face *self, const double *x, double *packed);

/* Sets the parameters and the context's `x` from a problem's first unknowns, which are the
 * parameters and then the present states. */
void lv_face_move_to(const lv_face *self, const double *u);

/* The bounds of those unknowns, and their units. */
void lv_face_bound(const lv_face *self, lv_continuation *continuation);
void lv_face_measure(const lv_face *self, const double *u, double *units);

/* Copies the part of an n by n matrix that belongs to a block, or, for LV_NONE, to the present
 * states. Returns its size. */
size_t lv_face_submatrix(const lv_face *self, size_t block, const double *matrix, double *part);

/* The growth rates of disturbances to the equilibrium x: the real parts of the eigenvalues within
 * the face, decreasing, and then each block's invasion rate; NaN where there is none. The context's
 * `eigenvalues` are left holding the former. Returns the size of their rounding errors. */
double lv_face_growth(const lv_face *self, const double *x, double *rates);

#endif
