/* Searches for every equilibrium at values spread along the range. Branches start from these, so
 * one that touches no other is found too. */
#ifndef LV_ANALYSIS_BIFURCATION_SEEDS_H
#define LV_ANALYSIS_BIFURCATION_SEEDS_H

#include "analysis/bifurcation/context.h"

/* With more species, only the branches that are somewhere stable are followed. */
enum {
    LV_MOST_SPECIES_IN_FULL = 8
};

typedef struct {
    double value;
    const double *state;
    bool is_isolated; /* not part of a continuum */
    bool is_extra;    /* from a value that was added to look closely at an end of the range */
} lv_seed;

typedef struct {
    lv_seed *items;
    size_t count;
    size_t refusals; /* searches at values where the model is undefined */
} lv_seeds;

/* Searches at about `searches` values, fewer for a large model, and sets the context's sizes
 * from what is found. The seeds live in the context's pool. */
LV_MUST bool lv_seeds_find(lv_context *context, size_t searches, lv_seeds *seeds, lv_error *err);

/* Adds a copy. A failure is left in the context's pool. */
void lv_seeds_add(lv_seeds *self, lv_context *context, const lv_seed *seed);

#endif
