/* A face of the state space: some states are absent, and stay so because nothing present feeds
 * them. Solving on one face at a time keeps absent species exactly zero, and turns the crossing
 * of two branches at a transcritical point into the regular zero of an invasion rate. */
#ifndef LV_ANALYSIS_BIFURCATION_FACE_H
#define LV_ANALYSIS_BIFURCATION_FACE_H

#include "analysis/bifurcation/context.h"

typedef struct {
    const bool *present;
    const size_t *states; /* those present */
    size_t count;
    /* The absent states fall into blocks that invade together, as the stages of a species do. */
    const size_t *block_of; /* LV_NONE for a state that is present */
    size_t block_count;
} lv_face;

/* Marks as present every signed state, and all that the present states feed. */
void lv_face_complete(lv_context *context, bool *present);

/* From a complete set. `present` is copied to the diagram's pool, and the rest lives in the
 * context's; they remember a failure. */
lv_face lv_face_make(lv_context *context, const bool *present);

/* The complete set of states that are present once a block has invaded. Returns a member of the
 * block. */
size_t lv_face_enlarge(const lv_face *self, lv_context *context, size_t block, bool *present);

/* From the values of the present states to the whole state, and back. */
void lv_face_scatter(const lv_face *self, size_t n, const double *packed, double *x);
void lv_face_gather(const lv_face *self, const double *x, double *packed);

/* Copies the part of an n by n matrix that belongs to a block, or, for LV_NONE, to the present
 * states. Returns its size. */
size_t lv_face_submatrix(const lv_face *self, size_t n, size_t block, const double *matrix,
                         double *part);

/* The growth rates of disturbances to the equilibrium x: the real parts of the eigenvalues within
 * the face, decreasing, and then each block's invasion rate; NaN where there is none. The context's
 * `eigenvalues` are left holding the former. Returns the size of their rounding errors. */
double lv_face_growth(const lv_face *self, lv_context *context, const double *x, double *rates);

/* Of that rounding error, what reaches a block's invasion rate. A slow species' own growth rate
 * takes none from the fast ones. */
double lv_face_invasion_noise(const lv_face *self, const lv_context *context, size_t block,
                              double noise);

/* The bounds of a problem's first unknowns: the parameters, and then the present states. */
void lv_face_bound(const lv_face *self, const lv_context *context, double *lower, double *upper);

/* The units of those unknowns. */
void lv_face_measure(const lv_face *self, const lv_context *context, const double *u,
                     double *units);

#endif
