/* The faces met so far while following equilibria, the curves found on each, and the seeds that
 * are still to be followed. */
#ifndef LV_ANALYSIS_BIFURCATION_REGISTRY_H
#define LV_ANALYSIS_BIFURCATION_REGISTRY_H

#include "analysis/bifurcation/equilibrium_curve.h"
#include "analysis/bifurcation/seeds.h"

typedef struct lv_registry_entry {
    struct lv_registry_entry *next;
    lv_equilibrium_curve *equilibria;
    lv_curve *curves;
    size_t curve_count;
    bool has_warned;
} lv_registry_entry;

typedef struct {
    lv_context *context;
    lv_registry_entry *entries;
    lv_seeds seeds;
} lv_registry;

/* The entry of a complete set of states, made if it is new. NULL if memory has run out. */
lv_registry_entry *lv_registry_entry_for(lv_registry *self, const bool *present);

/* Queues the equilibrium u of a entry's problem. */
void lv_registry_add_seed(lv_registry *self, const lv_equilibrium_curve *equilibria,
                          const double *u);

/* Whether branches that meet at a point with this stability are worth following. */
bool lv_registry_wants(const lv_registry *self, lv_stability stability);

/* Frees the curves. The rest lives in the context's pool. */
void lv_registry_free(lv_registry *self);

#endif
