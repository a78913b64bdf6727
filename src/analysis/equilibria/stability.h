/* What happens near an equilibrium. */
#ifndef LV_ANALYSIS_EQUILIBRIA_STABILITY_H
#define LV_ANALYSIS_EQUILIBRIA_STABILITY_H

#include "analysis/equilibria/stability_class.h"
#include "model/structure/scales.h"
#include "numerics/linalg.h"

typedef enum {
    LV_TYPE_STABLE_NODE,
    LV_TYPE_STABLE_FOCUS,
    LV_TYPE_UNSTABLE_NODE,
    LV_TYPE_UNSTABLE_FOCUS,
    LV_TYPE_SADDLE,
    LV_TYPE_CENTER,
    LV_TYPE_NON_HYPERBOLIC,
    LV_TYPE_COUNT,
} lv_equilibrium_type;

extern const char *const lv_equilibrium_type_names[LV_TYPE_COUNT];
extern const char *const lv_stability_names[LV_STABILITY_COUNT];

/* What the two sides of a threshold do to a state that is near it. */
typedef enum {
    LV_PULL_ATTRACTS,
    LV_PULL_REPELS,
    LV_PULL_UNDETERMINED,
    LV_PULL_COUNT,
} lv_pull;

extern const char *const lv_pull_names[LV_PULL_COUNT];

/* A threshold on which a state rests because a mixture of the two sides' flows is zero. */
typedef struct {
    size_t jump;  /* among the model's */
    size_t state; /* the first that the threshold depends on */
    double share; /* in the mixture, of the side on which that state is higher */
    lv_pull pull;
} lv_rest_slide;

typedef struct {
    double *state; /* an absent species is exactly zero */
    /* By decreasing real part. A part that is zero within the rounding of the model's numbers is
     * exactly zero. They are NaN where the equations have no derivative, and minus infinity for a
     * population that a negative rate holds at zero. */
    lv_complex *eigenvalues;
    double p, q; /* minus the trace, and the determinant */
    lv_equilibrium_type type;
    lv_stability stability;

    /* A continuum of equilibria has a dimension above zero, and `state` is a point inside it: one
     * that attracts, if any was found. `ends` holds its end points or corners, n values each. */
    size_t dimension;
    const double *ends;
    size_t end_count;

    /* With any slides it is a *sliding* equilibrium (Filippov's pseudo-equilibrium), and no root of
     * lv_system_flows. Each slide has an eigenvalue of minus infinity if it attracts, and of
     * infinity if it repels; the others are those of the sliding motion. */
    const lv_rest_slide *slides;
    size_t slide_count;
    /* It lies on a threshold without sliding, so no one Jacobian describes it. The stability is
     * right or undetermined, and the eigenvalues are NaN unless all sides agree. */
    bool is_on_threshold;
    const struct lv_regime *regime; /* the piece of piecewise equations that it is in; or NULL */
} lv_equilibrium;

/* Puts the eigenvalues in order, and sets p, q and the type from them and from the stability. */
void lv_equilibrium_summarise(lv_equilibrium *self, size_t n);

/* A workspace for one system, whose parameters may change between calls. It borrows the system and
 * the scales, and belongs to one thread. */
typedef struct lv_stability_analysis lv_stability_analysis;

LV_MUST lv_stability_analysis *lv_stability_analysis_new(lv_system *system, const lv_scales *scales,
                                                         lv_error *err);
void lv_stability_analysis_free(lv_stability_analysis *self);

/* Describes the equilibrium at x, by the piece of the equations that holds there: for one that may
 * be on a threshold, see threshold_stability.h. The point should be polished
 * (analysis/equilibria/newton.h). `dimension` is that of the continuum it lies in, if known, or
 * else 0. The arrays of `out` live in `pool`. */
LV_MUST bool lv_stability_analysis_describe(lv_stability_analysis *self, const double *x,
                                            size_t dimension, lv_pool *pool, lv_equilibrium *out,
                                            lv_error *err);

#endif
