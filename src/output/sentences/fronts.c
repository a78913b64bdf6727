#include "output/sentences/fronts.h"

#include "base/number.h"

lv_remarks lv_word_front_warnings(const lv_fronts *fronts, lv_pool *pool)
{
    const lv_habitat *habitat = &fronts->spread->habitat;
    const char *const *species = habitat->model->species;
    lv_remarks warnings = {0};
    if (fronts->cells_needed > 0) {
        const char *sentence = lv_pool_format(
            pool,
            "the grid is too coarse for %s, whose profile is too steep for cells %s wide; raise "
            "space.cells to %.0f or more",
            species[fronts->coarsest], lv_number_text(habitat->width, 4).text,
            fronts->cells_needed);
        lv_remarks_add(&warnings, pool, sentence);
    }
    for (size_t k = 0; k < fronts->count; k++) {
        const lv_front *front = &fronts->items[k];
        if (!isnan(front->at_wall)) {
            const char *sentence = lv_pool_format(
                pool,
                "the front of %s reaches the boundary at t = %s, and is followed only until then; "
                "raise space.length to go further",
                species[front->introduction->state], lv_number_text(front->at_wall, 4).text);
            lv_remarks_add(&warnings, pool, sentence);
        }
    }
    return pool->failed ? (lv_remarks){0} : warnings;
}
