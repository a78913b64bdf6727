/* The faces met so far while following equilibria, the curves found on each, and the seeds that
 * are still to be followed. */
#ifndef LV_ANALYSIS_BIFURCATION_REGISTRY_H
#define LV_ANALYSIS_BIFURCATION_REGISTRY_H

#include "analysis/bifurcation/equilibrium_curve.h"
#include "analysis/bifurcation/seeds.h"

typedef struct lv_sheet {
    struct lv_sheet *next;
    lv_steady *steady;
    lv_curve *curves;
    size_t curve_count;
    bool has_warned;
} lv_sheet;

typedef struct {
    lv_study *study;
    lv_sheet *sheets;
    lv_seeds seeds;
} lv_atlas;

/* The sheet of a complete set of states, made if it is new. NULL if memory has run out. */
lv_sheet *lv_atlas_sheet(lv_atlas *self, const bool *present);

/* Queues the equilibrium u of a sheet's problem. */
void lv_atlas_sow(lv_atlas *self, const lv_steady *steady, const double *u);

/* Whether branches that meet at a point with this stability are worth following. */
bool lv_atlas_wants(const lv_atlas *self, lv_stability stability);

/* Frees the curves. The rest lives in the study's pool. */
void lv_atlas_free(lv_atlas *self);

#endif
