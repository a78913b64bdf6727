#include "analysis/attractors/boundary.h"

#include "analysis/attractors/invasion.h"
#include "numerics/random.h"

#include <string.h>

enum {
    MAX_FOR_SUBSETS = 7, /* species */
    MAX_FOR_SINGLES = 32,
    MAX_FOR_CYCLES = 1024, /* equilibria */
    MAX_SADDLES = 96,
    SETTLING_LEGS = 4,
};

/* The levels at which species are let in. They differ, so that each of several invaders is
 * sometimes the first. */
static const double RAREST = -30, LEAST_RARE = -12;

void lv_boundary_add_equilibria(lv_invasion_graph *graph, lv_classifier *classifier,
                                const lv_equilibria *list, bool only_attracting)
{
    const size_t n = classifier->asymptotic->n;
    bool *present = classifier->lasting;
    for (const lv_equilibrium *item = list->items; item < list->items + list->count; item++) {
        double *rates = LV_NEW(graph->pool, double, n);
        if (rates == NULL) {
            return;
        }
        lv_invasion_at_equilibrium(&classifier->linearisation, item->state, rates);
        size_t growing = 0, invading = 0;
        for (size_t i = 0; i < n; i++) {
            present[i] = item->state[i] > 0;
            growing += item->eigenvalues[i].re > 0;
            invading += rates[i] > 0;
        }
        if (!only_attracting || growing <= invading) {
            lv_invasion_graph_add(graph, present, rates, item->state);
        }
    }
}

/* Lets in whatever has been rare for the whole of the last leg; or, if the others have not settled,
 * is absent.
 */
static void let_in(lv_trials *trials, lv_trial *trial, size_t stream)
{
    const lv_asymptotic_system *asymptotic = trials->classifier->asymptotic;
    const lv_leg *leg = &trial->history.leg;
    const bool has_settled = trial->history.legs > 0 && !leg->is_declined &&
                             lv_asymptotic_top_level(asymptotic, leg->y) < LV_CROWDED;
    lv_random random = lv_random_start(4, stream);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double scale = asymptotic->scales.state[i];
        const double level = RAREST + (LEAST_RARE - RAREST) * lv_random_uniform(&random);
        const bool is_rare = has_settled ? leg->max[i] < scale * exp(LEAST_RARE)
                                         : lv_asymptotic_value(asymptotic, i, trial->start[i]) == 0;
        trial->start[i] = is_rare && asymptotic->species_of[i] != LV_NONE
                              ? lv_asymptotic_coordinate(asymptotic, i, scale * exp(level))
                          : has_settled ? leg->y[i]
                                        : trial->start[i];
    }
    lv_trials_restart(trials, trial);
}

static void add_face(lv_trials *trials, lv_starts starts, const lv_invasion_graph *graph,
                     lv_species_set set)
{
    bool *face = trials->classifier->seeded;
    lv_invasion_graph_face(graph, set, face);
    starts.face = face;
    if (lv_start_at_random(&starts, LV_SPREADS * trials->count)) {
        lv_trials_add(trials, starts.y, LV_START_OPTIONAL);
    }
}

static void add_saddles(lv_trials *trials, lv_starts starts, lv_invasion_graph *graph,
                        const lv_equilibria *list)
{
    lv_digraph components;
    lv_boundary_add_equilibria(graph, trials->classifier, list, true);
    size_t *members = LV_NEW(graph->pool, size_t, graph->count);
    if (graph->count > MAX_FOR_CYCLES || !lv_invasion_graph_components(graph, &components)) {
        return;
    }
    for (size_t k = 0, added = 0; k < graph->count && added < MAX_SADDLES; k++) {
        memcpy(starts.x, graph->nodes[k].state, list->n * sizeof *starts.x);
        if (lv_digraph_component(&components, k, members) > 1 && lv_start_at_x(&starts)) {
            added += lv_trials_add(trials, starts.y, LV_START_OPTIONAL);
        }
    }
}

void lv_boundary_add_starts(lv_trials *trials, lv_starts starts, const lv_equilibria *list)
{
    lv_pool pool = {0};
    lv_invasion_graph graph = lv_invasion_graph_make(&pool, trials->classifier->asymptotic);
    const lv_species_set everyone = lv_invasion_graph_everyone(&graph);
    const size_t first = trials->count, count = graph.species_count;
    for (lv_species_set set = 0; count <= MAX_FOR_SUBSETS && set < everyone; set++) {
        add_face(trials, starts, &graph, set);
    }
    if (count > MAX_FOR_SUBSETS && count <= MAX_FOR_SINGLES) {
        add_saddles(trials, starts, &graph, list);
        for (size_t k = 0; k < count; k++) {
            add_face(trials, starts, &graph, (lv_species_set)1 << k);
            add_face(trials, starts, &graph, everyone & ~((lv_species_set)1 << k));
        }
    }
    lv_trials_settle(trials, first, SETTLING_LEGS);
    for (size_t k = first; k < trials->count; k++) {
        let_in(trials, &trials->items[k], k);
    }
    trials->pool.failed = trials->pool.failed || pool.failed;
    lv_pool_free(&pool);
}
