#include "analysis/equilibria/confined.h"

#include <string.h>

void lv_equilibria_confine(lv_equilibria *self, const lv_level_set *level, lv_region *region)
{
    size_t kept = 0;
    for (size_t k = 0; k < self->count; k++) {
        const double *x = self->items[k].state;
        if (lv_level_set_contains(level, x)) {
            const lv_region_side side = lv_region_side_of(region, x);
            self->beyond_pole += side == LV_BEYOND_POLE;
            self->items[kept] = self->items[k];
            kept += side == LV_IN_REGION;
        }
    }
    self->count = kept;
    if (self->outside_count > 0 && !(lv_level_set_contains(level, self->outside) &&
                                     lv_region_contains(region, self->outside))) {
        self->outside_count = 0;
    }
}

static void remove_pull(lv_equilibrium *item, size_t n, const lv_complex *pulled, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        lv_eigen_remove_nearest(item->eigenvalues, n - k, pulled[k]);
    }
    lv_equilibrium_summarise(item, n - count);
    memset(item->eigenvalues + n - count, 0, count * sizeof *item->eigenvalues);
    lv_eigen_sort(item->eigenvalues, n);
}

bool lv_equilibria_remove_pull(lv_equilibria *self, const lv_level_set *level, lv_error *err)
{
    const size_t count = level->totals.count;
    if (count == 0) {
        return true;
    }
    self->totals = level->totals;
    self->totals.weights = LV_COPY(&self->pool, double, level->totals.weights, count * self->n);
    self->anchor = LV_COPY(&self->pool, double, level->anchor, self->n);
    for (lv_equilibrium *item = self->items; item < self->items + self->count; item++) {
        const lv_complex *pulled = lv_level_set_pull_exponents(level, item->state, &self->pool);
        if (pulled != NULL && !isnan(item->eigenvalues[0].re)) {
            remove_pull(item, self->n, pulled, count);
        }
    }
    return lv_pool_check(&self->pool, err);
}

typedef struct {
    lv_pool pool;
    lv_held_system held;
    lv_level_set level;
    lv_model stand_in;
    lv_system pulled;
    lv_region region;
} state_space;

/* Returns the system to search, or NULL on failure. */
static lv_system *enter(state_space *self, lv_system *given, lv_error *err)
{
    lv_system *system = lv_system_hold(&self->held, given, false, err);
    if (system == NULL) {
        return NULL;
    }
    const double *start = lv_all_finite(system->initial, system->n) ? system->initial : NULL;
    const double *anchor = start != NULL ? start : self->held.anchor;
    lv_scales scales;
    lv_totals totals = {0};
    if (!lv_region_init(&self->region, &self->pool, given, start, err) ||
        (anchor != NULL && (system != given || lv_totals_are_possible(system, 0)) &&
         !(lv_scales_find(&scales, &self->pool, system, err) &&
           lv_totals_of_equations(&totals, &self->pool, system, &scales, NULL, 0, err)))) {
        return NULL;
    }
    if (totals.count == 0 || !lv_level_set_for_orbits(&self->level, &totals, system->model, &scales,
                                                      anchor, &self->pool)) {
        return lv_pool_check(&self->pool, err) ? system : NULL;
    }
    return lv_level_set_stand_in(&self->level, system, &self->stand_in, err) &&
                   lv_system_init(&self->pulled, &self->stand_in, err)
               ? &self->pulled
               : NULL;
}

bool lv_equilibria_find_confined(lv_equilibria *self, lv_system *system,
                                 const lv_equilibria_options *options, lv_error *err)
{
    if (system->model->is_forced && !options->frozen) {
        return lv_equilibria_find(self, system, options, err); /* which says why not */
    }
    *self = (lv_equilibria){0};
    state_space space = {0};
    lv_system *searched = enter(&space, system, err);
    lv_equilibria_options whole = *options;
    whole.paged = whole.paged && searched == system && system->model->domain.count == 0;
    bool ok = searched != NULL && lv_equilibria_find(self, searched, &whole, err);
    if (ok) {
        lv_equilibria_confine(self, &space.level, &space.region);
        ok = lv_equilibria_remove_pull(self, &space.level, err);
    }
    lv_system_free(&space.pulled);
    lv_model_free(&space.stand_in);
    lv_held_system_free(&space.held);
    lv_pool_free(&space.pool);
    return ok;
}
