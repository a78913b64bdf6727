#include "analysis/attractors/communities.h"

#include <string.h>

void lv_communities_search_face(lv_community_search *self, size_t random_starts)
{
    const lv_attractor_search_plan plan = {
        self->face, self->equilibria, random_starts, random_starts, false, false};
    lv_asymptotic_renew(self->classifier->asymptotic);
    const lv_attractor_search search = lv_attractor_search_run(self->classifier, &plan);
    self->open += search.open;
    self->is_on_threshold |= search.is_on_threshold;
}

void lv_communities_search_set(lv_community_search *self, lv_species_set set)
{
    size_t size = 0;
    lv_invasion_graph_face(self->graph, set, self->face);
    for (size_t i = 0; i < self->classifier->asymptotic->n; i++) {
        size += self->face[i];
    }
    lv_communities_search_face(self, size == 0 ? 1 : lv_attractor_search_effort(size) / 2);
}

void lv_communities_use_equilibria(lv_community_search *self, bool follows)
{
    lv_classifier *classifier = self->classifier;
    const lv_asymptotic_system *asymptotic = classifier->asymptotic;
    for (size_t k = 0; k < self->equilibria->count; k++) {
        lv_attractor point;
        const lv_spectral_abscissa abscissa =
            lv_classifier_examine_listed(classifier, self->equilibria->items[k].state, &point);
        if (isnan(abscissa.growth)) {
            lv_classifier_discard(classifier);
            continue;
        }
        const bool has_all = lv_asymptotic_is_whole(asymptotic, point.present);
        memcpy(self->face, point.present, asymptotic->n * sizeof *self->face);
        if (abscissa.growth < 0) {
            lv_catalogue_add(&classifier->catalogue, &point, &classifier->scratch, false);
        }
        lv_pool_free(&classifier->scratch);
        if (follows && !has_all &&
            (abscissa.growth == 0 || (abscissa.growth > 0 && abscissa.spirals))) {
            lv_communities_search_face(self, 1);
        }
    }
}

void lv_communities_add_to_graph(const lv_catalogue *catalogue, lv_invasion_graph *graph)
{
    for (size_t k = 0; k < catalogue->count; k++) {
        const lv_attractor *item = &catalogue->items[k];
        if (lv_catalogue_stands(catalogue, k) && item->invasion != NULL) {
            lv_invasion_graph_add(graph, item->present, item->invasion, item->state);
        }
    }
}
