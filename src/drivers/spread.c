#include "drivers/drivers.h"

#include "base/limits.h"
#include "output/figures/figures.h"
#include "output/sentences/fronts.h"
#include "output/sentences/losses.h"

static bool find_times(lv_grid *times, const lv_spread *spread, lv_error *err)
{
    const size_t cells = spread->habitat.cells;
    const bool ok = lv_grid_init(times, &spread->system.time, err) &&
                    ((double)times->count * (double)cells <= LV_MAX_ROWS ||
                     lv_reject(err,
                               "%.0f output times of %zu cells pass the limit of %.0f rows; use a "
                               "longer time.step",
                               (double)times->count, cells, LV_MAX_ROWS));
    return ok || lv_fail_at(err, "%s", spread->habitat.model->source);
}

static bool write_profiles(lv_output *output, lv_fronts *fronts, lv_error *err)
{
    lv_grid times;
    if (!find_times(&times, fronts->spread, err) || !lv_output_open(output, err)) {
        return false;
    }
    lv_record out = lv_profiles_open(fronts->spread, &output->sink, output->format);
    bool ok = true;
    for (uint64_t row = 0;
         ok && row < times.count && !(row > 0 && lv_spread_has_stopped(fronts->spread)); row++) {
        ok = lv_fronts_advance(fronts, lv_grid_time(&times, row), err) &&
             lv_sink_check(&output->sink, err);
        if (ok) {
            lv_spread_find_outputs(fronts->spread);
            lv_profile_put(fronts->spread, &out);
        }
    }
    lv_record_close(&out);
    return ok;
}

static bool open_speeds(lv_output *output, lv_fronts *fronts, lv_error *err)
{
    if (fronts->count == 0) {
        return lv_reject(err,
                         "%s: --speed needs an invader; under space.introduce, put a species into "
                         "part of the space at more than its initial value",
                         fronts->spread->habitat.model->source);
    }
    return lv_output_open(output, err);
}

bool lv_drive_spread(lv_output *output, lv_system *system, bool speeds, lv_error *err)
{
    lv_spread spread = {0};
    lv_fronts fronts = {0};
    bool ok = lv_spread_init(&spread, system, err) &&
              lv_fronts_init(&fronts, &spread, output->plot != NULL, err);
    if (ok) {
        ok = (speeds ? open_speeds : write_profiles)(output, &fronts, err) &&
             lv_fronts_finish(&fronts, system, err);
        const lv_remarks warnings =
            ok ? lv_word_front_warnings(&fronts, speeds, &fronts.pool) : (lv_remarks){0};
        ok = ok && lv_pool_check(&fronts.pool, err);
        if (ok && speeds) {
            lv_fronts_write(&fronts, warnings, &output->sink, output->format);
        }
        for (size_t i = 0; i < system->n; i++) {
            lv_output_tell(output, lv_word_spatial_loss(&spread, i, &fronts.pool));
        }
        lv_output_warn(output, warnings);
        ok = ok && lv_pool_check(&fronts.pool, err);
    }
    ok = ok && (output->plot == NULL || lv_spread_plot(&fronts.picture, output->plot, err));
    lv_fronts_free(&fronts);
    lv_spread_free(&spread);
    return ok;
}
