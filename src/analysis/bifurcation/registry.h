/* What is known while branches of equilibria are followed: the faces met so far, the curves found
 * on each, and the seeds. It all lives in the context's pool, which remembers a failure. */
#ifndef LV_ANALYSIS_BIFURCATION_REGISTRY_H
#define LV_ANALYSIS_BIFURCATION_REGISTRY_H

#include "analysis/bifurcation/face.h"
#include "analysis/bifurcation/sheets.h"

/* With more species, only the branches that are somewhere stable are followed. */
enum {
    LV_MOST_SPECIES_IN_FULL = 8
};

typedef struct {
    double value;
    const double *state;
    bool in_continuum;
    bool is_extra;           /* from a bifurcation, or from a closer look at an end of the range */
    const lv_regime *regime; /* in piecewise equations; it lives in the diagram's pool */
    bool is_on_threshold;    /* as lv_equilibrium has it */
} lv_seed;

/* The equilibria on one face as a curve: the unknowns are the parameter and the present states,
 * and the tests are the growth rates of lv_face_growth, and then the fences of its sheet. */
typedef struct lv_equilibrium_curve {
    lv_curve_problem problem;
    struct lv_equilibrium_curve *earlier;
    const lv_sheet *sheet;
    lv_face face;
    lv_continuation continuation;
    double *sensitivity;
    lv_curve *curves;
    size_t curve_count;
    bool has_warned;
} lv_equilibrium_curve;

typedef struct {
    lv_context *context;
    lv_equilibrium_curve *faces;
    lv_seed *seeds;
    size_t seed_count;
    bool has_undefined_sheet; /* and has warned of it */
    size_t refusals;          /* searches at values where the model is undefined */
} lv_registry;

/* Whether branches that meet at a point with this stability are worth following. */
static inline bool lv_registry_wants(const lv_registry *self, lv_stability stability)
{
    return self->context->n <= LV_MOST_SPECIES_IN_FULL || stability != LV_STABILITY_UNSTABLE;
}

/* Searches at about `searches` values, fewer for a large model, and sets the context's sizes
 * from what is found. */
LV_MUST bool lv_seeds_find(lv_registry *registry, size_t searches, lv_error *err);

/* Searches at one more value. */
LV_MUST bool lv_seeds_find_at(lv_registry *registry, double value, lv_error *err);

/* Adds a copy. */
void lv_seeds_add(lv_registry *registry, lv_seed seed);

/* The regime of the sheet in use, for a seed on it. */
static inline const lv_regime *lv_registry_regime(const lv_registry *self)
{
    const lv_sheet *sheet = self->context->sheets.current;
    return sheet != NULL ? sheet->of_states : NULL;
}

/* That of a complete set of states on the sheet in use, made if it is new; NULL if memory has run
 * out. The context's system must have the parameter's slots selected. */
lv_equilibrium_curve *lv_equilibrium_curve_for(lv_registry *registry, const bool *present);

/* Adds the bifurcations at point k of the curve that is to be the diagram's next branch, unless
 * they are known, and queues seeds for the branches that cross there. The point's row is given its
 * stability, and is marked with one of them. */
LV_MUST bool lv_local_bifurcations_find(lv_registry *registry, lv_equilibrium_curve *equilibria,
                                        const lv_curve *curve, size_t k, lv_branch_row *row,
                                        lv_error *err);

/* The same for an end of that branch at a fence: adds its point, and queues seeds on the sheets
 * beyond. The context may be left on any sheet. */
LV_MUST bool lv_boundary_points_find(lv_registry *registry, const lv_equilibrium_curve *equilibria,
                                     lv_curve_end halt, lv_branch *branch, size_t end,
                                     lv_error *err);

/* Once all branches are known, says what each of those points is, and marks the rows there. */
void lv_boundary_points_classify(lv_context *context);

#endif
