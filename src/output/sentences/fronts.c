#include "output/sentences/fronts.h"

#include "base/number.h"

static const char *const doubts[] = {
    [LV_LINEAR_ON_THRESHOLD] = "a condition changes as soon as it is present at all",
    [LV_LINEAR_UNSTEADY] = "its mean growth rate when rare is not the same all through the run; if "
                           "that is for too few seasons, raise time.end",
    [LV_LINEAR_NO_RATE] =
        "its equations switch where it is rare, and it has no per-capita growth rate to average",
};

lv_remarks lv_word_front_warnings(const lv_fronts *fronts, bool with_speeds, lv_pool *pool)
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
        if (with_speeds && front->linear.doubt != LV_LINEAR_SOUND) {
            lv_remarks_add(&warnings, pool,
                           lv_pool_format(pool, "%s is given no linear speed, as %s",
                                          species[front->introduction->state],
                                          doubts[front->linear.doubt]));
        }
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
