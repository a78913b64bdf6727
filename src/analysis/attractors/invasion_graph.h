/* The invasion graph (Hofbauer and Schreiber 2022). Its nodes are communities. One *gives way* to
 * another if every species that it gains can invade it, and every species that it loses declines
 * when rare in the other. An orbit that passes near the boundary follows those edges, so a
 * heteroclinic cycle is a cycle of the graph. */
#ifndef LV_ANALYSIS_ATTRACTORS_INVASION_GRAPH_H
#define LV_ANALYSIS_ATTRACTORS_INVASION_GRAPH_H

#include "analysis/attractors/asymptotic.h"
#include "model/structure/digraph.h"

enum {
    LV_MAX_GRAPH_SPECIES = 64,
    LV_MAX_GRAPH_NODES = 4096, /* for its cycles to be sought */
};

/* A bit for each of the graph's species. */
typedef uint64_t lv_species_set;

typedef struct {
    lv_species_set present;
    lv_species_set invaders,
        declining;       /* of the absent: with a positive rate, and a negative one */
    const double *rates; /* by state, as an attractor's `invasion` */
    const double *state; /* a point of it */
} lv_community;

typedef struct {
    lv_pool *pool; /* which remembers a failure */
    const lv_asymptotic_system *asymptotic;
    size_t *species; /* the first state of each */
    size_t species_count;
    lv_community *nodes;
    size_t count;
} lv_invasion_graph;

/* With no nodes. It can have none if it has more than LV_MAX_GRAPH_SPECIES species. */
lv_invasion_graph lv_invasion_graph_make(lv_pool *pool, const lv_asymptotic_system *asymptotic);

static inline bool lv_species_set_has(lv_species_set set, size_t k)
{
    return (set >> k & 1) != 0;
}

lv_species_set lv_invasion_graph_everyone(const lv_invasion_graph *self);

/* Marks the states of these species, and those that belong to none. */
void lv_invasion_graph_face(const lv_invasion_graph *self, lv_species_set set, bool *face);

/* Adds the community of the states that are `present`. It borrows the arrays. */
void lv_invasion_graph_add(lv_invasion_graph *self, const bool *present, const double *rates,
                           const double *state);

bool lv_community_gives_way(const lv_community *self, const lv_community *to);

/* Finds the strongly connected components, in the graph's pool. False if there are too many nodes,
 * or memory runs out. */
LV_MUST bool lv_invasion_graph_components(const lv_invasion_graph *self, lv_digraph *components);

#endif
