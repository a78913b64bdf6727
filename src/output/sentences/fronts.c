#include "output/sentences/fronts.h"

#include "base/number.h"

const char **lv_word_front_warnings(const lv_fronts *fronts, lv_pool *pool, size_t *count)
{
    const lv_habitat *habitat = &fronts->spread->habitat;
    const char *const *species = habitat->model->species;
    const char **warnings = LV_NEW(pool, const char *, 1 + fronts->count);
    size_t used = 0;
    if (warnings != NULL && fronts->cells_needed > 0) {
        warnings[used++] = lv_pool_format(
            pool,
            "the grid is too coarse for %s, whose profile is too steep for cells %s wide; raise "
            "space.cells to %.0f or more",
            species[fronts->coarsest], lv_number_text(habitat->width, 4).text,
            fronts->cells_needed);
    }
    for (size_t k = 0; warnings != NULL && k < fronts->count; k++) {
        const lv_front *front = &fronts->items[k];
        if (!isnan(front->at_wall)) {
            warnings[used++] = lv_pool_format(
                pool,
                "the front of %s reaches the boundary at t = %s, and is followed only until then; "
                "raise space.length to go further",
                species[front->introduction->state], lv_number_text(front->at_wall, 4).text);
        }
    }
    *count = pool->failed ? 0 : used;
    return warnings;
}
