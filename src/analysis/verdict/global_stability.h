/* What the matrix of a Lotka-Volterra system, x'/x = r + A x, guarantees whatever r is. */
#ifndef LV_ANALYSIS_VERDICT_GLOBAL_STABILITY_H
#define LV_ANALYSIS_VERDICT_GLOBAL_STABILITY_H

#include "model/structure/scales.h"

/* D stands for some positive diagonal matrix. */
typedef enum {
    LV_THEOREM_NONE,
    /* One equilibrium is uninvadable, and it attracts every start that has all the species. */
    LV_THEOREM_DISSIPATIVE, /* D A + A'D is negative definite (Takeuchi and Adachi 1980) */
    LV_THEOREM_MACARTHUR,   /* consumers of self-limited resources; if it is hyperbolic */
    /* Every orbit converges to an equilibrium. */
    LV_THEOREM_PLANAR,    /* two bounded, self-limited species (Dulac's criterion) */
    LV_THEOREM_SYMMETRIC, /* competitors with D A symmetric (MacArthur 1970) */
    /* Around a positive equilibrium, Volterra's function is conserved. */
    LV_THEOREM_CONSERVATIVE, /* D A + A'D is zero */
    /* A product of powers of the populations grows exponentially (bounds.h). */
    LV_THEOREM_UNBOUNDED,
} lv_theorem;

static inline bool lv_theorem_is_global(lv_theorem theorem)
{
    return theorem == LV_THEOREM_DISSIPATIVE || theorem == LV_THEOREM_MACARTHUR ||
           theorem == LV_THEOREM_UNBOUNDED;
}

/* The strongest that can be shown, at the system's starting time; none for another form of model.
 * The costly search for a dissipative D is made only if `may_be_unique`. */
LV_MUST bool lv_theorem_find(lv_system *system, const lv_scales *scales, bool may_be_unique,
                             lv_theorem *theorem, lv_error *err);

#endif
