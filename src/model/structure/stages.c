#include "model/structure/stages.h"

#include <string.h>

enum {
    MAX_WITH_HOSTS = 32 /* states; the search for hosts tries every pair */
};

typedef struct {
    size_t n;
    lv_feeding feeding;
    lv_digraph graph;
    size_t *species_of;
    bool *excluded;     /* no stage: solitary, signed, or found to be supplied */
    bool *kept, *trial; /* sets of present states; the others are tried at zero */
    double *J;
} grouping;

static void exclude(grouping *self, size_t state)
{
    self->excluded[state] = true;
    self->species_of[state] = LV_NONE;
}

/* Among all the stages, or those of the component that begins at `first`: one that grows while they
 * are all at zero is supplied. */
static void exclude_supplied(grouping *self, size_t first)
{
    for (size_t i = 0; i < self->n; i++) {
        self->kept[i] = self->trial[i] =
            self->excluded[i] || (first != LV_NONE && self->graph.first[i] != first);
    }
    lv_feeding_complete(&self->feeding, self->trial);
    for (size_t i = 0; i < self->n; i++) {
        if (self->trial[i] && !self->kept[i]) {
            exclude(self, i);
        }
    }
}

/* Whether anything can still be absent once a state joins those kept. `trial` is what cannot. */
static bool leaves_any_absent(grouping *self, size_t state)
{
    memcpy(self->trial, self->kept, self->n * sizeof *self->trial);
    self->trial[state] = true;
    return lv_feeding_complete(&self->feeding, self->trial);
}

/* Whether a stage can only be lost with others that can be lost without it. So it is with
 * susceptible hosts if the infected breed too, though each feeds the other. The absent set is
 * shrunk to a least one that has the stage, and then tried without it. */
static bool is_host(grouping *self, size_t stage)
{
    memcpy(self->kept, self->excluded, self->n * sizeof *self->kept);
    if (!leaves_any_absent(self, stage)) {
        return false;
    }
    for (size_t j = 0; j < self->n; j++) {
        if (j != stage && !self->kept[j] && leaves_any_absent(self, j) && !self->trial[stage]) {
            memcpy(self->kept, self->trial, self->n * sizeof *self->kept);
        }
    }
    return leaves_any_absent(self, stage);
}

/* A species is a strongly connected component of the feeding graph, less any state that grows while
 * the whole component is at zero. A predator's young need its adults as well as prey, so those make
 * a species. Recovered hosts grow from the infected alone, so they are supplied, and make none. */
static void group(grouping *self)
{
    exclude_supplied(self, LV_NONE);
    for (size_t i = 0; i < self->n && self->n <= MAX_WITH_HOSTS; i++) {
        if (!self->excluded[i] && is_host(self, i)) {
            exclude(self, i);
        }
    }
    lv_feeding_add_edges(&self->feeding, self->excluded, self->J, &self->graph);
    lv_digraph_find_components(&self->graph);
    const size_t *first = self->graph.first;
    for (size_t i = 0; i < self->n; i++) {
        if (!self->excluded[i] && first[i] == i) {
            exclude_supplied(self, i);
        }
        if (!self->excluded[i]) {
            size_t stage = first[i];
            while (self->excluded[stage] || first[stage] != first[i]) {
                stage++;
            }
            self->species_of[i] = stage;
        }
    }
}

bool lv_stages_group(lv_system *system, const lv_scales *scales, const lv_forcing_period *forcing,
                     size_t *species_of, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t n = model->n;
    lv_pool pool = {0};
    grouping all = {.n = n, .species_of = species_of, .excluded = LV_NEW(&pool, bool, n)};
    bool has_stages = false;
    for (size_t i = 0; i < n && !pool.failed; i++) {
        species_of[i] = model->is_signed[i] ? LV_NONE : i;
        all.excluded[i] = model->is_signed[i] || lv_feeding_is_solitary(model, i);
        has_stages = has_stages || !all.excluded[i];
    }
    if (has_stages) {
        all.feeding = lv_feeding_make(&pool, system, scales, forcing);
        all.graph = lv_digraph_make(&pool, n);
        all.kept = LV_NEW(&pool, bool, n);
        all.trial = LV_NEW(&pool, bool, n);
        all.J = LV_NEW(&pool, double, (n * n));
    }
    const bool ok = lv_pool_check(&pool, err);
    if (ok && has_stages) {
        group(&all);
    }
    lv_pool_free(&pool);
    return ok;
}
