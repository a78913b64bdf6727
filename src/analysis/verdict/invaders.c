#include "analysis/verdict/invaders.h"

#include "analysis/attractors/closed_system.h"
#include "analysis/attractors/communities.h"

#include <stdlib.h>
#include <string.h>

/* Numbers of species up to which every subset of them is examined, by its equilibrium or by trial
 * orbits, and up to which each is removed in turn. */
enum {
    MAX_SOLVED = 12,
    MAX_SEARCHED = 6,
    MAX_SEARCHED_FOR_GRAPH = 10,
    MAX_REMOVED = 200,
};

typedef struct {
    lv_invaders *result;
    lv_invaders_options options;
    lv_asymptotic_system asymptotic;
    lv_classifier classifier;
    lv_equilibria equilibria;
    lv_invasion_graph graph;
    lv_community_search faces;
} invader_search;

static bool is_wanted(const invader_search *self, size_t state)
{
    return self->options.invaders == NULL || self->options.invaders[state];
}

static void search_without(invader_search *self, size_t species, size_t random_starts)
{
    for (size_t i = 0; i < self->asymptotic.n; i++) {
        self->faces.face[i] = species == LV_NONE || self->asymptotic.species_of[i] != species;
    }
    lv_communities_search_face(&self->faces, random_starts);
}

static bool is_always_absent(const invader_search *self, size_t attractors, size_t species)
{
    for (size_t k = 0; k < attractors; k++) {
        if (lv_catalogue_stands(&self->classifier.catalogue, k) &&
            self->classifier.catalogue.items[k].present[species]) {
            return false;
        }
    }
    return attractors > 0;
}

/* A species that the whole system loses has its residents already. */
static void remove_each(invader_search *self)
{
    const size_t n = self->asymptotic.n;
    const bool is_affordable =
        self->graph.species_count <= MAX_REMOVED || self->options.invaders != NULL;
    search_without(self, LV_NONE, lv_attractor_search_effort(n));
    const size_t attractors = self->classifier.catalogue.count;
    for (size_t i = 0; i < n && is_affordable; i++) {
        const size_t species = self->asymptotic.species_of[i];
        if (species != LV_NONE && is_wanted(self, i) &&
            !is_always_absent(self, attractors, species)) {
            search_without(self, species, attractors > 1 ? lv_attractor_search_effort(n) / 2 : 2);
        }
    }
    self->options.only_closed = true;
    self->result->is_shortened = true;
    self->result->omits_persistent = !is_affordable;
}

static bool find_communities(invader_search *self, lv_error *err)
{
    lv_asymptotic_system *asymptotic = &self->asymptotic;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    const bool is_solved = is_autonomous && asymptotic->model->is_lotka_volterra &&
                           !lv_asymptotic_switches(asymptotic);
    const size_t count = self->graph.species_count;
    const size_t most = is_solved             ? MAX_SOLVED
                        : self->options.graph ? MAX_SEARCHED_FOR_GRAPH
                                              : MAX_SEARCHED;
    const lv_equilibria_options options = {
        .threads = self->options.threads, .frozen = true, .sliding = true};
    if (count > most && self->options.graph) {
        return lv_reject(
            err,
            "%s: the invasion graph needs every subset of the species, of which this model can "
            "have %zu at the most, and has %zu; without --graph, the closed communities are listed",
            asymptotic->model->source, most, count);
    }
    if (count > most) {
        remove_each(self);
        return true;
    }
    if (is_autonomous &&
        !lv_closed_system_equilibria(asymptotic, &self->equilibria, &options, err)) {
        return false;
    }
    const bool takes_subsets = count <= MAX_SEARCHED || !is_solved;
    const lv_species_set everyone = lv_invasion_graph_everyone(&self->graph);
    lv_communities_use_equilibria(&self->faces, !takes_subsets);
    for (lv_species_set set = 0; takes_subsets && set < everyone; set++) {
        lv_communities_search_set(&self->faces, set);
    }
    if (self->options.graph) {
        lv_communities_search_set(&self->faces, everyone);
    }
    return true;
}

static size_t count_present(const invader_search *self, const lv_attractor *community)
{
    size_t count = 0;
    for (size_t k = 0; k < self->graph.species_count; k++) {
        count += isnan(community->invasion[self->graph.species[k]]) != 0;
    }
    return count;
}

/* Whether community a is listed before b. */
static bool precedes(const invader_search *self, const lv_attractor *a, const lv_attractor *b)
{
    const size_t size_a = count_present(self, a);
    const size_t size_b = count_present(self, b);
    return size_a != size_b ? size_a > size_b
                            : memcmp(a->present, b->present, self->asymptotic.n * sizeof(bool)) > 0;
}

/* Heteroclinic cycles and growth without limit have no long-run averages, and are dropped. */
static size_t sort_communities(const invader_search *self, lv_attractor *items, size_t count)
{
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        const lv_attractor item = items[k];
        if (item.invasion != NULL && lv_catalogue_stands(&self->classifier.catalogue, k)) {
            size_t place = kept++;
            for (; place > 0 && precedes(self, &item, &items[place - 1]); place--) {
                items[place] = items[place - 1];
            }
            items[place] = item;
        }
    }
    return kept;
}

/* Empty ground counts as a community only if nothing else could settle there. */
static size_t add_rows(invader_search *self, size_t invader, const lv_attractor *items,
                       size_t count)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    lv_invaders *result = self->result;
    const size_t before = result->count;
    for (size_t i = 0; i < asymptotic->n; i++) {
        self->faces.face[i] = asymptotic->species_of[i] != asymptotic->species_of[invader];
    }
    for (size_t k = 0; k < count; k++) {
        const lv_invasion row = {
            invader, &items[k], items[k].invasion[invader],
            !lv_attractor_is_invadable(&items[k], self->faces.face, asymptotic->n)};
        const bool is_listed =
            row.is_closed || (!self->options.only_closed && count_present(self, &items[k]) > 0);
        if (!isnan(row.rate) && is_listed &&
            LV_RESERVE(&result->pool, result->rows, result->count + 1)) {
            result->rows[result->count++] = row;
        }
    }
    return result->count - before;
}

/* From each species' sensitivity to the other, S = 1 - (rate against it)/(rate alone), as in
 * Carroll, Cardinale and Nisbet (2011). For Lotka-Volterra competitors S is sigma. */
static void compare_pair(invader_search *self, const lv_attractor *items, size_t count)
{
    if (self->graph.species_count != 2 || count != 3 + (count_present(self, items) == 2)) {
        return;
    }
    const lv_attractor *alone = &items[count - 3];
    const lv_attractor *empty = &items[count - 1];
    double sensitivity[2];
    for (size_t k = 0; k < 2; k++) {
        const size_t i = self->graph.species[k];
        const double against = alone[isnan(alone[0].invasion[i]) ? 1 : 0].invasion[i];
        sensitivity[k] = 1 - against / empty->invasion[i];
        if (count_present(self, empty) > 0 || !(empty->invasion[i] > 0 && sensitivity[k] >= 0)) {
            return;
        }
        self->result->pair[k] = i;
    }
    self->result->niche_overlap = sqrt(sensitivity[0] * sensitivity[1]);
    self->result->fitness_ratio = sqrt(sensitivity[1] / sensitivity[0]);
}

static bool is_listed_edge(const invader_search *self, const lv_succession *edge, size_t from_row)
{
    const size_t bytes = self->asymptotic.n * sizeof(bool);
    for (size_t k = from_row; k < self->result->edge_count; k++) {
        if (memcmp(self->result->edges[k].to, edge->to, bytes) == 0) {
            return true;
        }
    }
    return false;
}

static bool has_wanted(const invader_search *self, const bool *states)
{
    bool has_one = self->options.invaders == NULL;
    for (size_t i = 0; i < self->asymptotic.n; i++) {
        has_one = has_one || (states[i] && is_wanted(self, i));
    }
    return has_one;
}

/* From the smallest community up. Those with the same species are next to each other, and share
 * their rows. */
static void add_edges(invader_search *self, const lv_attractor *items, size_t count)
{
    lv_invaders *result = self->result;
    const size_t n = self->asymptotic.n;
    for (size_t k = 0; k < count; k++) {
        lv_invasion_graph_add(&self->graph, items[k].present, items[k].invasion, items[k].state);
    }
    const lv_community *nodes = self->graph.nodes;
    for (size_t from = self->graph.count, first_row = 0; from-- > 0;) {
        const bool is_new = from + 1 == count || nodes[from].present != nodes[from + 1].present;
        first_row = is_new ? result->edge_count : first_row;
        for (size_t to = self->graph.count; to-- > 0;) {
            bool *gained = lv_community_gives_way(&nodes[from], &nodes[to])
                               ? LV_NEW(&result->pool, bool, n)
                               : NULL;
            for (size_t i = 0; gained != NULL && i < n; i++) {
                gained[i] = items[to].present[i] && !isnan(items[from].invasion[i]);
            }
            const lv_succession edge = {items[from].present, items[to].present, gained};
            if (gained != NULL && has_wanted(self, gained) &&
                !is_listed_edge(self, &edge, first_row)) {
                (void)LV_APPEND(&result->pool, result->edges, result->edge_count, edge);
            }
        }
    }
}

static void tabulate(invader_search *self)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    lv_catalogue *catalogue = &self->classifier.catalogue;
    const size_t count = sort_communities(self, catalogue->items, catalogue->count);
    lv_invaders *result = self->result;
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] != LV_NONE && is_wanted(self, i) &&
            add_rows(self, i, catalogue->items, count) == 0 &&
            self->graph.species_count <= MAX_REMOVED &&
            result->homeless_count < LV_COUNT(result->homeless)) {
            result->homeless[result->homeless_count++] = i;
        }
    }
    result->open = self->faces.open;
    result->is_on_threshold = self->faces.is_on_threshold;
    if (self->options.graph) {
        add_edges(self, catalogue->items, count);
    }
    if (count >= 3) {
        compare_pair(self, catalogue->items, count);
    }
    for (size_t k = 0; k < count; k++) {
        lv_counters_blank(&asymptotic->uncounted.counters, &catalogue->items[k], asymptotic->n,
                          &result->pool);
    }
    lv_pool_adopt(&result->pool, &catalogue->pool);
}

static bool list_species(invader_search *self, lv_error *err)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    self->graph = lv_invasion_graph_make(&self->classifier.pool, asymptotic);
    self->faces =
        (lv_community_search){&self->classifier, &self->equilibria, &self->graph,
                              .face = LV_NEW(&self->classifier.pool, bool, asymptotic->n)};
    if (!lv_pool_check(&self->classifier.pool, err)) {
        return false;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] == LV_NONE && self->options.invaders != NULL &&
            is_wanted(self, i)) {
            return lv_reject(err, "%s cannot be rare, as it is signed or is supplied from outside",
                             asymptotic->model->species[i]);
        }
    }
    self->result->has_no_species = self->graph.species_count == 0;
    return true;
}

bool lv_invaders_find(lv_invaders *self, lv_system *system, const lv_invaders_options *options,
                      lv_error *err)
{
    *self = (lv_invaders){.niche_overlap = NAN, .fitness_ratio = NAN};
    invader_search all = {.result = self, .options = *options};
    bool ok = lv_asymptotic_init(&all.asymptotic, system, err);
    if (ok && all.asymptotic.obstacle == LV_OBSTACLE_NONE) {
        ok = lv_closed_system_hold(&all.asymptotic, false, err) &&
             lv_classifier_init(&all.classifier, &all.asymptotic, err) && list_species(&all, err) &&
             find_communities(&all, err) && lv_classifier_check(&all.classifier, err);
        if (ok) {
            tabulate(&all);
            ok = lv_classifier_check(&all.classifier, err);
        }
    }
    self->premises = lv_asymptotic_premises(&all.asymptotic, &self->pool);
    lv_equilibria_free(&all.equilibria);
    lv_classifier_free(&all.classifier);
    lv_asymptotic_free(&all.asymptotic);
    return ok && lv_pool_check(&self->pool, err);
}

void lv_invaders_free(lv_invaders *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_invaders){0};
}
