#include "analysis/bifurcation/registry.h"

#include <string.h>

lv_registry_entry *lv_registry_entry_for(lv_registry *self, const bool *present)
{
    lv_context *context = self->context;
    for (lv_registry_entry *entry = self->entries; entry != NULL; entry = entry->next) {
        if (memcmp(entry->equilibria->face.present, present, context->n) == 0) {
            return entry;
        }
    }
    const lv_registry_entry fresh = {.next = self->entries,
                                     .equilibria = lv_equilibrium_curve_new(context, present)};
    lv_registry_entry *entry = LV_COPY(&context->pool, lv_registry_entry, &fresh, 1);
    if (fresh.equilibria == NULL || entry == NULL) {
        return NULL;
    }
    self->entries = entry;
    return entry;
}

void lv_registry_add_seed(lv_registry *self, const lv_equilibrium_curve *equilibria,
                          const double *u)
{
    lv_context *context = self->context;
    lv_face_scatter(&equilibria->face, context->n, u + 1, context->x);
    const lv_seed seed = {
        .value = u[0], .state = context->x, .is_isolated = true, .is_extra = true};
    lv_seeds_add(&self->seeds, context, &seed);
}

bool lv_registry_wants(const lv_registry *self, lv_stability stability)
{
    return self->context->n <= LV_MOST_SPECIES_IN_FULL || stability != LV_STABILITY_UNSTABLE;
}

void lv_registry_free(lv_registry *self)
{
    for (lv_registry_entry *entry = self->entries; entry != NULL; entry = entry->next) {
        for (size_t j = 0; j < entry->curve_count; j++) {
            lv_curve_free(&entry->curves[j]);
        }
    }
}
