#include "output/sentences/losses.h"

#include "base/number.h"

#include <math.h>

enum {
    MOST_LOSSES = 10 /* of one species; one that is restocked may be lost again without end */
};

const char *lv_word_loss(const lv_system *system, size_t state, double time, bool by_threshold,
                         size_t earlier, lv_pool *pool)
{
    const char *name = system->model->species[state];
    const lv_numeral t = lv_number_text(time, 7);
    if (earlier > MOST_LOSSES) {
        return NULL;
    }
    if (earlier == MOST_LOSSES) {
        return lv_pool_format(pool, "%s is lost again at t = %s; later losses are not listed", name,
                              t.text);
    }
    if (by_threshold) {
        return lv_pool_format(pool,
                              "%s went extinct at t = %s, below its extinction threshold of %s",
                              name, t.text, lv_number_text(system->thresholds[state], 0).text);
    }
    return lv_pool_format(
        pool, "%s reached 0 at t = %s, and stays extinct while its rate of change is negative",
        name, t.text);
}

const char *lv_word_spatial_loss(const lv_spread *spread, size_t state, lv_pool *pool)
{
    const char *name = spread->habitat.model->species[state];
    if (!isnan(spread->lost_at[state])) {
        return lv_pool_format(
            pool, "%s went extinct at t = %s, below its extinction threshold everywhere", name,
            lv_number_text(spread->lost_at[state], 7).text);
    }
    if (!isnan(spread->underflow_at[state])) {
        return lv_pool_format(
            pool, "%s fell below %g everywhere at t = %s, and counts as 0 from then on", name,
            LV_LEAST_DENSITY, lv_number_text(spread->underflow_at[state], 4).text);
    }
    return NULL;
}
