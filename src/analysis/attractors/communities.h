/* The communities of a system: what attracts within each face of its state space, whether or not
 * the other species can invade it. They are entered in a classifier's catalogue. */
#ifndef LV_ANALYSIS_ATTRACTORS_COMMUNITIES_H
#define LV_ANALYSIS_ATTRACTORS_COMMUNITIES_H

#include "analysis/attractors/invasion_graph.h"
#include "analysis/attractors/multistart.h"

typedef struct {
    lv_classifier *classifier;
    const lv_equilibria *equilibria; /* empty under forcing */
    const lv_invasion_graph *graph;  /* for its species */
    bool *face;
    size_t open;          /* orbits whose fate was not recognised */
    bool is_on_threshold; /* one of them came to rest exactly on a threshold */
} lv_community_search;

/* Searches `face` from so many random starts, with a fresh allowance of work. */
void lv_communities_search_face(lv_community_search *self, size_t random_starts);

/* The same for the face of some species, with as many as its size calls for. */
void lv_communities_search_set(lv_community_search *self, lv_species_set set);

/* Enters each equilibrium that is stable on its own face. In a Lotka-Volterra system any other
 * community circles an equilibrium of the same species, and with `follows` orbits are followed from
 * those on the boundary. */
void lv_communities_use_equilibria(lv_community_search *self, bool follows);

/* Adds to a graph the entries of a catalogue that stand, and that have invasion rates. */
void lv_communities_add_to_graph(const lv_catalogue *catalogue, lv_invasion_graph *graph);

#endif
