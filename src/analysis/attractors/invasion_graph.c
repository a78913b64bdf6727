#include "analysis/attractors/invasion_graph.h"

lv_invasion_graph lv_invasion_graph_make(lv_pool *pool, const lv_asymptotic_system *asymptotic)
{
    lv_invasion_graph self = {pool, asymptotic, .species = LV_NEW(pool, size_t, asymptotic->n)};
    for (size_t i = 0; self.species != NULL && i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] == i) {
            self.species[self.species_count++] = i;
        }
    }
    return self;
}

lv_species_set lv_invasion_graph_everyone(const lv_invasion_graph *self)
{
    return self->species_count < LV_MAX_GRAPH_SPECIES
               ? ((lv_species_set)1 << self->species_count) - 1
               : ~(lv_species_set)0;
}

void lv_invasion_graph_face(const lv_invasion_graph *self, lv_species_set set, bool *face)
{
    const size_t *species_of = self->asymptotic->species_of;
    for (size_t k = 0; k < self->species_count; k++) {
        face[self->species[k]] = lv_species_set_has(set, k);
    }
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        face[i] = species_of[i] == LV_NONE || face[species_of[i]];
    }
}

void lv_invasion_graph_add(lv_invasion_graph *self, const bool *present, const double *rates,
                           const double *state)
{
    lv_community node = {.rates = rates, .state = state};
    if (self->species_count > LV_MAX_GRAPH_SPECIES) {
        return;
    }
    for (size_t k = 0; k < self->species_count; k++) {
        const lv_species_set bit = (lv_species_set)1 << k;
        for (size_t i = self->species[k]; i < self->asymptotic->n; i++) {
            node.present |=
                present[i] && self->asymptotic->species_of[i] == self->species[k] ? bit : 0;
        }
        node.invaders |= rates[self->species[k]] > 0 ? bit : 0;
        node.declining |= rates[self->species[k]] < 0 ? bit : 0;
    }
    (void)LV_APPEND(self->pool, self->nodes, self->count, node);
}

bool lv_community_gives_way(const lv_community *self, const lv_community *to)
{
    const lv_species_set gained = to->present & ~self->present, lost = self->present & ~to->present;
    return (gained | lost) != 0 && (gained & ~self->invaders) == 0 && (lost & ~to->declining) == 0;
}

bool lv_invasion_graph_components(const lv_invasion_graph *self, lv_digraph *components)
{
    if (self->count > LV_MAX_GRAPH_NODES) {
        return false;
    }
    *components = lv_digraph_make(self->pool, self->count);
    for (size_t from = 0; from < self->count && !self->pool->failed; from++) {
        for (size_t to = 0; to < self->count; to++) {
            if (lv_community_gives_way(&self->nodes[from], &self->nodes[to])) {
                lv_digraph_add(components, from, to);
            }
        }
    }
    if (!self->pool->failed) {
        lv_digraph_find_components(components);
    }
    return !self->pool->failed;
}
