#include "analysis/verdict/invaders.h"

#include "analysis/attractors/closed_system.h"
#include "analysis/attractors/multistart.h"

#include <stdlib.h>
#include <string.h>

/* Numbers of species up to which every subset of them is examined, by its equilibrium or by trial
 * orbits, and up to which each is removed in turn. */
enum {
    MAX_SOLVED = 12,
    MAX_SEARCHED = 6,
    MAX_REMOVED = 200,
};

typedef struct {
    lv_invaders *result;
    lv_invaders_options options;
    lv_asymptotic_system asymptotic;
    lv_classifier classifier;
    lv_equilibria equilibria;
    size_t *species; /* the first state of each */
    size_t species_count;
    bool *face;
} community_search;

static bool is_wanted(const community_search *self, size_t state)
{
    return self->options.invaders == NULL || self->options.invaders[state];
}

static void search_face(community_search *self, size_t random_starts)
{
    const lv_attractor_search_plan plan = {self->face, &self->equilibria, random_starts, false};
    lv_asymptotic_renew(&self->asymptotic);
    const lv_attractor_search search = lv_attractor_search_run(&self->classifier, &plan);
    self->result->open += search.open;
    self->result->is_on_threshold |= search.is_on_threshold;
}

/* Enters each equilibrium that is stable on its own face. In a Lotka-Volterra system, any other
 * community circles an equilibrium of the same species, so orbits are followed only from those. */
static void use_equilibria(community_search *self)
{
    lv_classifier *classifier = &self->classifier;
    for (size_t k = 0; k < self->equilibria.count; k++) {
        lv_attractor point;
        const lv_spectral_abscissa abscissa =
            lv_classifier_examine_listed(classifier, self->equilibria.items[k].state, &point);
        if (isnan(abscissa.growth)) {
            lv_classifier_discard(classifier);
            continue;
        }
        const bool has_all = lv_asymptotic_is_whole(&self->asymptotic, point.present);
        memcpy(self->face, point.present, self->asymptotic.n * sizeof *self->face);
        if (abscissa.growth < 0) {
            lv_catalogue_add(&classifier->catalogue, &point, &classifier->scratch, false);
        }
        lv_pool_free(&classifier->scratch);
        if (self->species_count > MAX_SEARCHED && !has_all &&
            (abscissa.growth == 0 || (abscissa.growth > 0 && abscissa.spirals))) {
            search_face(self, 1);
        }
    }
}

static void search_subsets(community_search *self)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    for (size_t subset = 0; subset + 1 < (size_t)1 << self->species_count; subset++) {
        size_t size = 0;
        for (size_t i = 0; i < asymptotic->n; i++) {
            self->face[i] = asymptotic->species_of[i] == LV_NONE;
            for (size_t k = 0; k < self->species_count; k++) {
                self->face[i] |= (subset >> k & 1) && asymptotic->species_of[i] == self->species[k];
            }
            size += self->face[i];
        }
        search_face(self, size == 0 ? 1 : lv_attractor_search_effort(size) / 2);
    }
}

static void search_without(community_search *self, size_t species, size_t random_starts)
{
    for (size_t i = 0; i < self->asymptotic.n; i++) {
        self->face[i] = species == LV_NONE || self->asymptotic.species_of[i] != species;
    }
    search_face(self, random_starts);
}

static bool is_always_absent(const community_search *self, size_t attractors, size_t species)
{
    for (size_t k = 0; k < attractors; k++) {
        if (self->classifier.catalogue.items[k].present[species]) {
            return false;
        }
    }
    return attractors > 0;
}

/* A species that the whole system loses has its residents already. */
static void remove_each(community_search *self)
{
    const size_t n = self->asymptotic.n;
    const bool is_affordable = self->species_count <= MAX_REMOVED || self->options.invaders != NULL;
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

static bool find_communities(community_search *self, lv_error *err)
{
    lv_asymptotic_system *asymptotic = &self->asymptotic;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    const size_t most =
        is_autonomous && asymptotic->model->is_lotka_volterra && !lv_asymptotic_switches(asymptotic)
            ? MAX_SOLVED
            : MAX_SEARCHED;
    const lv_equilibria_options options = {
        .threads = self->options.threads, .frozen = true, .sliding = true};
    if (self->species_count > most) {
        remove_each(self);
        return true;
    }
    if (is_autonomous &&
        !lv_closed_system_equilibria(asymptotic, &self->equilibria, &options, err)) {
        return false;
    }
    use_equilibria(self);
    if (self->species_count <= MAX_SEARCHED) {
        search_subsets(self);
    }
    return true;
}

static size_t count_present(const community_search *self, const lv_attractor *community)
{
    size_t count = 0;
    for (size_t k = 0; k < self->species_count; k++) {
        count += isnan(community->invasion[self->species[k]]) != 0;
    }
    return count;
}

/* Whether community a is listed before b. */
static bool precedes(const community_search *self, const lv_attractor *a, const lv_attractor *b)
{
    const size_t size_a = count_present(self, a);
    const size_t size_b = count_present(self, b);
    return size_a != size_b ? size_a > size_b
                            : memcmp(a->present, b->present, self->asymptotic.n * sizeof(bool)) > 0;
}

/* Heteroclinic cycles and growth without limit have no long-run averages, and are dropped. */
static size_t sort_communities(const community_search *self, lv_attractor *items, size_t count)
{
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        const lv_attractor item = items[k];
        if (item.invasion != NULL) {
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
static size_t add_rows(community_search *self, size_t invader, const lv_attractor *items,
                       size_t count)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    lv_invaders *result = self->result;
    const size_t before = result->count;
    for (size_t i = 0; i < asymptotic->n; i++) {
        self->face[i] = asymptotic->species_of[i] != asymptotic->species_of[invader];
    }
    for (size_t k = 0; k < count; k++) {
        const lv_invasion row = {invader, &items[k], items[k].invasion[invader],
                                 !lv_attractor_is_invadable(&items[k], self->face, asymptotic->n)};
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
static void compare_pair(community_search *self, const lv_attractor *items, size_t count)
{
    if (self->species_count != 2 || count != 3 + (count_present(self, items) == 2)) {
        return;
    }
    const lv_attractor *alone = &items[count - 3];
    const lv_attractor *empty = &items[count - 1];
    double sensitivity[2];
    for (size_t k = 0; k < 2; k++) {
        const size_t i = self->species[k];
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

static void tabulate(community_search *self)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    lv_catalogue *catalogue = &self->classifier.catalogue;
    const size_t count = sort_communities(self, catalogue->items, catalogue->count);
    lv_invaders *result = self->result;
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] != LV_NONE && is_wanted(self, i) &&
            add_rows(self, i, catalogue->items, count) == 0 && self->species_count <= MAX_REMOVED &&
            result->homeless_count < LV_COUNT(result->homeless)) {
            result->homeless[result->homeless_count++] = i;
        }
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

static bool list_species(community_search *self, lv_error *err)
{
    const lv_asymptotic_system *asymptotic = &self->asymptotic;
    self->species = LV_NEW(&self->classifier.pool, size_t, asymptotic->n);
    self->face = LV_NEW(&self->classifier.pool, bool, asymptotic->n);
    if (!lv_pool_check(&self->classifier.pool, err)) {
        return false;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] == i) {
            self->species[self->species_count++] = i;
        } else if (asymptotic->species_of[i] == LV_NONE && self->options.invaders != NULL &&
                   is_wanted(self, i)) {
            return lv_reject(err, "%s cannot be rare, as it is signed or is supplied from outside",
                             asymptotic->model->species[i]);
        }
    }
    self->result->has_no_species = self->species_count == 0;
    return true;
}

bool lv_invaders_find(lv_invaders *self, lv_system *system, const lv_invaders_options *options,
                      lv_error *err)
{
    *self = (lv_invaders){.niche_overlap = NAN, .fitness_ratio = NAN};
    community_search all = {.result = self, .options = *options};
    bool ok = lv_asymptotic_init(&all.asymptotic, system, err);
    if (ok && all.asymptotic.obstacle == LV_OBSTACLE_NONE) {
        ok = lv_closed_system_hold(&all.asymptotic, false, err) &&
             lv_classifier_init(&all.classifier, &all.asymptotic, err) && list_species(&all, err) &&
             find_communities(&all, err) && lv_classifier_check(&all.classifier, err);
        if (ok) {
            tabulate(&all);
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
