/* What the matrix of a Lotka-Volterra system, x'/x = r + A x, guarantees whatever r is. */
#ifndef LV_ANALYSIS_VERDICT_GLOBAL_STABILITY_H
#define LV_ANALYSIS_VERDICT_GLOBAL_STABILITY_H

#include "model/structure/scales.h"

/* D stands for some positive diagonal matrix. */
typedef enum {
    LV_GUARANTEE_NONE,
    /* One equilibrium is uninvadable, and it attracts every start that has all the species. */
    LV_GUARANTEE_DISSIPATIVE, /* D A + A'D is negative definite (Takeuchi and Adachi 1980) */
    LV_GUARANTEE_MACARTHUR,   /* consumers of self-limited resources; if it is hyperbolic */
    /* Every orbit converges to an equilibrium. */
    LV_GUARANTEE_PLANAR,    /* two bounded, self-limited species (Dulac's criterion) */
    LV_GUARANTEE_SYMMETRIC, /* competitors with D A symmetric (MacArthur 1970) */
    /* Around a positive equilibrium, Volterra's function is conserved. */
    LV_GUARANTEE_CONSERVATIVE, /* D A + A'D is zero */
} lv_guarantee;

static inline bool lv_guarantee_is_global(lv_guarantee guarantee)
{
    return guarantee == LV_GUARANTEE_DISSIPATIVE || guarantee == LV_GUARANTEE_MACARTHUR;
}

/* The strongest that can be shown, at the system's starting time; none for another form of model.
 * The costly search for a dissipative D is made only if `may_be_unique`. */
LV_MUST bool lv_guarantee_find(lv_system *system, const lv_scales *scales, bool may_be_unique,
                               lv_guarantee *guarantee, lv_error *err);

#endif
