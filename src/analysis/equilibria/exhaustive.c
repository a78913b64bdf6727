#include "analysis/equilibria/polytope.h"
#include "analysis/equilibria/search.h"
#include "base/threads.h"

#include <stdlib.h>

enum {
    PAGE_SIZE = 4096,  /* subsets */
    LEAST_SHARED = 64, /* subsets, for threads to pay */
    REMEMBERED = 8,
    MOST_CORNERS_TRIED = 16
};

/* How strongly a continuum's sample points lean to one corner, in the search for one that
 * attracts. */
static const double CORNER_WEIGHTS[] = {3, 30, 1e4};

typedef struct {
    lv_pool pool; /* of its items on this page */
    lv_system copy;
    lv_stability_analysis *analysis;
    lv_polytope polytope, larger;
    struct {
        lv_subset present;
        size_t rank;
    } continua[REMEMBERED]; /* the latest found to hold a smaller subset's equilibria */
    size_t continuum_count;
    bool failed;
    lv_error error;
} worker;

typedef struct lv_exhaustive {
    lv_pool pool;
    lv_tableau start;
    lv_equilibria_options options;
    uint8_t *marks;
    lv_subset *candidates; /* in the order of the list */
    size_t count, done;
    lv_equilibrium *page;
    worker *workers;
    size_t worker_count;
} exhaustive;

/* If part of a continuum's matrix has its whole rank, the other equations follow from that part's.
 * This spares solving each of the million subsets of twenty identical species. */
static bool is_known_edge(const exhaustive *self, const worker *w, lv_subset present)
{
    for (size_t k = 0; k < w->continuum_count && k < REMEMBERED; k++) {
        const lv_subset whole = w->continua[k].present;
        if (present != whole && (present & ~whole) == 0 &&
            self->marks[present] > w->continua[k].rank) {
            return true;
        }
    }
    return false;
}

/* Whether the polytope is an end or an edge of a continuum that has more species. Those can only be
 * species whose growth rate on it is zero. */
static bool is_edge(const exhaustive *self, worker *w)
{
    const lv_subset tied = lv_polytope_tied(&w->polytope);
    for (lv_subset added = tied; added != 0; added = (added - 1) & tied) {
        const lv_subset whole = w->polytope.present | added;
        if (self->marks[whole] == 0 || self->marks[whole] > lv_subset_size(whole)) {
            continue;
        }
        lv_polytope_find(&w->larger, &self->start, whole);
        if (w->larger.count > 0 && w->larger.dimension > 0) {
            const size_t slot = w->continuum_count++ % REMEMBERED;
            w->continua[slot].present = whole;
            w->continua[slot].rank = w->larger.rank;
            return true;
        }
    }
    return false;
}

static bool describe_at(worker *w, size_t corner, double weight, lv_equilibrium *item)
{
    double x[LV_MAX_EXHAUSTIVE];
    lv_polytope_point(&w->polytope, corner, weight, x);
    return lv_stability_analysis_describe(w->analysis, x, w->polytope.dimension, &w->pool, item,
                                          &w->error);
}

/* Describes a continuum by a point that attracts, if there is one to be found. Whether a species
 * can invade is linear along it, so is settled exactly; the rest is sampled. */
static bool describe_continuum(worker *w, lv_equilibrium *item)
{
    lv_polytope *polytope = &w->polytope;
    const size_t end_count = polytope->count;
    double *ends = LV_NEW(&w->pool, double, end_count * polytope->n);
    if (!lv_pool_check(&w->pool, &w->error) || !describe_at(w, 0, 1, item)) {
        return false;
    }
    lv_polytope_ends(polytope, ends);
    lv_polytope_exclude_invaders(polytope);
    const size_t corners =
        polytope->count < MOST_CORNERS_TRIED ? polytope->count : MOST_CORNERS_TRIED;
    for (size_t k = 0; corners > 0 && k <= corners * LV_COUNT(CORNER_WEIGHTS); k++) {
        lv_equilibrium sample;
        if (item->stability == LV_STABILITY_NEUTRAL) {
            break;
        }
        if (!describe_at(w, k % corners, k == 0 ? 1 : CORNER_WEIGHTS[(k - 1) / corners], &sample)) {
            return false;
        }
        *item = k == 0 || sample.stability != LV_STABILITY_UNSTABLE ? sample : *item;
    }
    lv_equilibrium_set_ends(item, ends, end_count, polytope->n);
    return true;
}

/* Leaves the item's state NULL if the subset has no equilibrium to list. */
static bool solve_subset(const exhaustive *self, worker *w, lv_subset present, lv_equilibrium *item)
{
    lv_polytope *polytope = &w->polytope;
    item->state = NULL;
    if (is_known_edge(self, w, present)) {
        return true;
    }
    lv_polytope_find(polytope, &self->start, present);
    if (polytope->count > 0 && !is_edge(self, w)) {
        if (!(polytope->dimension > 0 ? describe_continuum(w, item) : describe_at(w, 0, 1, item))) {
            return false;
        }
        if (self->options.keep != LV_KEEP_ALL) {
            lv_polytope_exclude_invaders(polytope);
            item->state = polytope->count > 0 ? item->state : NULL;
        }
    }
    return lv_polytope_check(polytope, &w->error) && lv_polytope_check(&w->larger, &w->error);
}

bool lv_exhaustive_next(lv_equilibria *list, lv_error *err)
{
    exhaustive *self = list->pages;
    const size_t left = self->count - self->done, count = left < PAGE_SIZE ? left : PAGE_SIZE;
    for (size_t t = 0; t < self->worker_count && self->options.paged; t++) {
        lv_pool_free(&self->workers[t].pool);
    }
#pragma omp parallel for if (self->worker_count > 1) num_threads((int)self->worker_count) \
    schedule(dynamic, 16)
    for (size_t k = 0; k < count; k++) {
        worker *w = &self->workers[self->worker_count > 1 ? lv_thread_number() : 0];
        w->failed =
            w->failed || !solve_subset(self, w, self->candidates[self->done + k], &self->page[k]);
    }
    for (size_t t = 0; t < self->worker_count; t++) {
        if (self->workers[t].failed) {
            *err = self->workers[t].error;
            return false;
        }
    }
    self->done += count;
    list->more = self->done < self->count;
    for (size_t k = 0; k < count; k++) {
        const lv_equilibrium *item = &self->page[k];
        const bool wanted =
            item->state != NULL &&
            (self->options.keep != LV_KEEP_STABLE || item->stability != LV_STABILITY_UNSTABLE) &&
            (item->dimension > 0 || lv_box_contains(&self->options.box, item->state, list->n));
        if (wanted && !lv_equilibria_append(list, item, err)) {
            return false;
        }
    }
    return true;
}

/* A counting sort of the subsets that are left, by size. */
static bool list_candidates(exhaustive *self, lv_error *err)
{
    const lv_subset end = lv_singleton(self->start.n);
    size_t place[LV_MAX_EXHAUSTIVE + 2] = {0};
    for (lv_subset present = 0; present < end; present++) {
        if (self->marks[present] != 0) {
            place[lv_subset_size(present) + 1]++;
            self->count++;
        }
    }
    for (size_t size = 1; size < LV_COUNT(place); size++) {
        place[size] += place[size - 1];
    }
    self->candidates = LV_NEW(&self->pool, lv_subset, self->count);
    self->page =
        LV_NEW(&self->pool, lv_equilibrium, self->count < PAGE_SIZE ? self->count : PAGE_SIZE);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (lv_subset present = 0; present < end; present++) {
        if (self->marks[present] != 0) {
            self->candidates[place[lv_subset_size(present)]++] = present;
        }
    }
    return true;
}

static bool start_workers(exhaustive *self, const lv_equilibria *list, lv_system *system,
                          lv_error *err)
{
    const size_t count = self->count < LEAST_SHARED ? 1 : self->options.threads;
    self->workers = LV_NEW(&self->pool, worker, count);
    if (self->workers == NULL) {
        return lv_out_of_memory(err);
    }
    self->worker_count = count;
    for (size_t t = 0; t < count; t++) {
        worker *w = &self->workers[t];
        if (t > 0 && !lv_system_copy(&w->copy, system, err)) {
            return false;
        }
        w->analysis = lv_stability_analysis_new(t > 0 ? &w->copy : system, &list->scales, err);
        if (w->analysis == NULL) {
            return false;
        }
    }
    return true;
}

bool lv_exhaustive_start(const lv_search_task *task, lv_error *err)
{
    lv_equilibria *list = task->list;
    exhaustive *self = list->pages = calloc(1, sizeof *self);
    if (self == NULL) {
        return lv_out_of_memory(err);
    }
    self->options = task->options;
    self->options.threads = task->options.threads > 0 ? task->options.threads : 1;
    self->marks = LV_NEW(&self->pool, uint8_t, lv_singleton(list->n));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    lv_tableau_start(&self->start, list->n, task->r, task->A, &list->scales);
    list->more = true;
    return lv_screen_subsets(&self->start, self->options.keep != LV_KEEP_ALL, self->options.threads,
                             self->marks, err) &&
           list_candidates(self, err) && start_workers(self, list, task->system, err);
}

void lv_exhaustive_free(exhaustive *self)
{
    if (self == NULL) {
        return;
    }
    for (worker *w = self->workers; w < self->workers + self->worker_count; w++) {
        lv_stability_analysis_free(w->analysis);
        lv_system_free(&w->copy);
        lv_pool_free(&w->polytope.pool);
        lv_pool_free(&w->larger.pool);
        lv_pool_free(&w->pool);
    }
    lv_pool_free(&self->pool);
    free(self);
}
