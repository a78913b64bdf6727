#include "analysis/verdict/permanence.h"

#include "analysis/attractors/boundary.h"
#include "analysis/attractors/communities.h"
#include "analysis/verdict/bounds.h"
#include "numerics/linear_program.h"

enum {
    MAX_SEARCHED = 6 /* species, whose every subset is searched by trial orbits */
};

static const double SEARCH_SECONDS =
    0.1; /* of work on any one of those, past which it is given up */

static bool lacks_species(const lv_attractor *attractor, const lv_verdict *verdict,
                          const lv_model *model)
{
    for (size_t i = 0; i < model->n; i++) {
        if (!attractor->present[i] && !lv_counters_have_state(&verdict->premises.counters, i)) {
            return true;
        }
    }
    return false;
}

lv_permanence lv_permanence_of_attractors(const lv_verdict *verdict, const lv_system *system)
{
    const bool is_exact = verdict->closed_form != NULL || verdict->theorem != LV_THEOREM_NONE;
    bool has_family = false;
    for (size_t k = 0; k < verdict->attractor_count; k++) {
        const lv_attractor *item = &verdict->attractors[k];
        has_family = has_family || lv_attractor_is_family(item);
        if (lacks_species(item, verdict, system->model) ||
            item->kind == LV_ATTRACTOR_HETEROCLINIC || item->kind == LV_ATTRACTOR_UNBOUNDED ||
            (is_exact && has_family)) {
            return LV_PERMANENCE_DISPROVED;
        }
    }
    const bool is_global = verdict->closed_form != NULL || lv_theorem_is_global(verdict->theorem);
    return is_global && verdict->attractor_count == 1 &&
                   lv_largest_magnitude(system->thresholds, system->n) == 0
               ? LV_PERMANENCE_PROVED
               : LV_PERMANENCE_UNKNOWN;
}

/* Orbits from inside tend to it along its stable manifold, even if it repels within its face. */
static bool has_uninvadable_node(const lv_invasion_graph *graph)
{
    const lv_species_set everyone = lv_invasion_graph_everyone(graph);
    for (const lv_community *node = graph->nodes; node < graph->nodes + graph->count; node++) {
        if (node->present != everyone && (node->present | node->declining) == everyone) {
            return true;
        }
    }
    return false;
}

/* Leaves the communities of the boundary. False unless the signs of their rates are all clear, and
 * alike for those with the same species. */
static bool keep_boundary(lv_invasion_graph *graph)
{
    const lv_species_set everyone = lv_invasion_graph_everyone(graph);
    size_t kept = 0;
    bool is_clear = true;
    for (size_t k = 0; k < graph->count; k++) {
        const lv_community node = graph->nodes[k];
        is_clear = is_clear && (node.present | node.invaders | node.declining) == everyone;
        for (size_t other = 0; other < kept; other++) {
            is_clear = is_clear && (graph->nodes[other].present != node.present ||
                                    graph->nodes[other].invaders == node.invaders);
        }
        graph->nodes[kept] = node;
        kept += node.present != everyone;
    }
    graph->count = kept;
    return is_clear;
}

static bool repels(const lv_invasion_graph *graph, const size_t *members, size_t count)
{
    if (count == 1) {
        return graph->nodes[*members].invaders != 0;
    }
    const size_t width = graph->species_count;
    double *rates = LV_NEW(graph->pool, double, (count + 1) * width);
    for (size_t k = 0; rates != NULL && k < count * width; k++) {
        const lv_community *node = &graph->nodes[members[k / width]];
        rates[k] = lv_species_set_has(node->present, k % width)
                       ? 0
                       : node->rates[graph->species[k % width]];
    }
    return rates != NULL &&
           lv_positive_combination(graph->pool, rates, count, width, rates + count * width);
}

static bool boundary_repels(lv_invasion_graph *graph)
{
    lv_digraph components;
    size_t *members = LV_NEW(graph->pool, size_t, graph->count);
    bool is_shown = keep_boundary(graph) && lv_invasion_graph_components(graph, &components);
    for (size_t k = 0; is_shown && k < graph->count; k++) {
        is_shown = components.first[k] != k ||
                   repels(graph, members, lv_digraph_component(&components, k, members));
    }
    return is_shown;
}

/* Beside anything else there lie orbits that repel, which no search finds, and whose rates may
 * differ. Under forcing so they do between two attractors; without it, those are equilibria. */
static bool is_simple(const lv_catalogue *catalogue, const lv_invasion_graph *own,
                      lv_species_set face)
{
    const lv_asymptotic_system *asymptotic = catalogue->asymptotic;
    for (size_t k = 0; k < catalogue->count; k++) {
        const lv_attractor *item = &catalogue->items[k];
        if (!lv_catalogue_stands(catalogue, k) || item->period > 1.5 * asymptotic->forcing.period ||
            !(item->kind == LV_ATTRACTOR_EQUILIBRIUM || lv_attractor_is_cycle(item))) {
            return false;
        }
    }
    size_t attractors = 0, inner = 0;
    for (const lv_community *node = own->nodes; node < own->nodes + own->count; node++) {
        attractors += (node->present & ~face) == 0 && (node->invaders & face) == 0;
        inner += node->present == face;
    }
    return (lv_asymptotic_is_autonomous(asymptotic) ? inner : attractors) <= 1;
}

/* Adds to the graph what attracts on each face of the boundary. False unless all of it is simple.
 */
static bool search_boundary(lv_invasion_graph *graph, lv_classifier *classifier,
                            const lv_equilibria *list)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    lv_community_search search = {classifier, list, graph,
                                  .face = LV_NEW(graph->pool, bool, asymptotic->n)};
    lv_invasion_graph own = *graph;
    own.nodes = NULL;
    bool is_known = search.face != NULL;
    asymptotic->allowance =
        fmin(asymptotic->allowance, lv_asymptotic_work_in(asymptotic, SEARCH_SECONDS));
    if (is_known) {
        lv_communities_use_equilibria(&search, false);
    }
    for (lv_species_set set = 0; is_known && set < lv_invasion_graph_everyone(graph); set++) {
        lv_communities_search_set(&search, set);
        own.count = 0;
        lv_communities_add_to_graph(&classifier->catalogue, &own);
        is_known = search.open == 0 && is_simple(&classifier->catalogue, &own, set);
    }
    lv_communities_add_to_graph(&classifier->catalogue, graph);
    return is_known;
}

/* In a Lotka-Volterra system or a game the equilibria give the invasion rates of every orbit. In
 * any other, the cycles on the boundary and the bounds on the orbits are those that trial orbits
 * show. */
static bool prove(const lv_verdict *verdict, lv_invasion_graph *graph, lv_classifier *classifier,
                  lv_classifier *for_faces, lv_error *err)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    const lv_equilibria *list = &verdict->equilibria;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    for (size_t k = 0; k < list->count; k++) {
        if (list->items[k].dimension > 0) {
            return false;
        }
    }
    if (is_autonomous && (list->search == LV_SEARCH_HEURISTIC || !boundary_repels(graph))) {
        return false;
    }
    if (list->is_of_game) {
        return true;
    }
    if (is_autonomous && asymptotic->system.model->is_lotka_volterra) {
        return lv_is_dissipative(&asymptotic->system, &asymptotic->scales, graph->pool);
    }
    return graph->species_count <= MAX_SEARCHED && lv_classifier_init(for_faces, asymptotic, err) &&
           search_boundary(graph, for_faces, list) && boundary_repels(graph);
}

bool lv_permanence_find(lv_verdict *verdict, lv_classifier *classifier, bool is_listed_in_full,
                        lv_error *err)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    verdict->permanence = lv_permanence_of_attractors(verdict, &asymptotic->system);
    if (verdict->permanence != LV_PERMANENCE_UNKNOWN || lv_asymptotic_switches(asymptotic)) {
        return true;
    }
    lv_pool pool = {0};
    lv_classifier for_faces = {.asymptotic = asymptotic};
    lv_invasion_graph graph = lv_invasion_graph_make(&pool, asymptotic);
    lv_boundary_add_equilibria(&graph, classifier, &verdict->equilibria, false);
    const bool may_be_proved = is_listed_in_full && verdict->outcome != LV_OUTCOME_UNDETERMINED &&
                               verdict->search.open == 0 && verdict->search.strays == 0 &&
                               graph.species_count > 0 &&
                               !lv_asymptotic_has_thresholds(asymptotic) &&
                               asymptotic->forcing.kind != LV_FORCING_QUASI_PERIODIC;
    if (has_uninvadable_node(&graph)) {
        verdict->permanence = LV_PERMANENCE_DISPROVED;
    } else if (may_be_proved && prove(verdict, &graph, classifier, &for_faces, err)) {
        verdict->permanence = LV_PERMANENCE_PROVED;
    }
    const bool ok = lv_pool_check(&pool, err) && lv_classifier_check(&for_faces, err);
    lv_classifier_free(&for_faces);
    lv_pool_free(&pool);
    return ok;
}
