#include "drivers/drivers.h"

#include "output/figures/figures.h"
#include "output/model/write.h"
#include "output/sentences/fit.h"
#include "output/sentences/reading.h"
#include "solve/ode/integrator.h"

#include <math.h>
#include <string.h>

enum {
    CURVE_POINTS = 600 /* and one more for each count */
};

static bool write_report(lv_output *output, lv_fit *fit, lv_error *err)
{
    if (!lv_output_open(output, err)) {
        return false;
    }
    lv_fit_write(fit, &output->sink, output->format);
    if (output->format == LV_FORMAT_CSV) { /* the other formats hold them */
        lv_output_warn(output, lv_word_inferred_series(fit->problem.data, &fit->pool));
        lv_output_warn(output, lv_word_fit_warnings(fit, &fit->pool));
    }
    return lv_pool_check(&fit->pool, err);
}

/* As far as the model runs; the report says if it does not. */
static lv_fitted_curve sample(lv_integrator *it, const lv_fit_series *series, size_t width,
                              lv_pool *pool)
{
    lv_error ignored;
    if (!lv_integrator_start(it, series->start, series->initial, &ignored)) {
        return (lv_fitted_curve){0};
    }
    const size_t intervals = CURVE_POINTS + series->count;
    lv_fitted_curve curve = {.rows = LV_NEW(pool, double, (intervals + 1) * (width + 1))};
    for (; curve.rows != NULL && curve.count <= intervals; curve.count++) {
        double *row = curve.rows + curve.count * (width + 1);
        const double part = (double)curve.count / (double)intervals;
        row[0] = fmin(series->start + part * (series->end - series->start), series->end);
        if (!lv_integrator_cover(it, row[0], series->end, &ignored)) {
            break;
        }
        lv_integrator_state_at(it, row[0], row + 1);
        if (it->options.with_outputs) {
            lv_integrator_outputs_at(it, row[0], row + 1 + it->system->n);
        }
    }
    return curve;
}

static bool draw(const lv_fit *fit, const char *path, lv_error *err)
{
    lv_pool pool = {0};
    lv_system system = {0};
    lv_integrator it = {0};
    lv_fitted_curve *curves = LV_NEW(&pool, lv_fitted_curve, fit->problem.series_count);
    bool ok = lv_pool_check(&pool, err) && lv_system_copy(&system, &fit->system, err) &&
              lv_integrator_init(
                  &it, &system,
                  &(lv_integrator_options){.ignore_stops = true, .with_outputs = true}, err);
    for (size_t s = 0; ok && s < fit->problem.series_count; s++) {
        curves[s] = sample(&it, &fit->problem.series[s], fit->problem.width, &pool);
    }
    ok = ok && lv_pool_check(&pool, err) && lv_fit_plot(fit, curves, path, err);
    lv_integrator_free(&it);
    lv_system_free(&system);
    lv_pool_free(&pool);
    return ok;
}

static bool save_model(const char *path, const lv_fit *fit, lv_error *err)
{
    lv_sink sink = {0};
    lv_model_file_write(&sink, &fit->system);
    return lv_sink_close(&sink, lv_sink_open(&sink, path, err), err);
}

bool lv_drive_fit(lv_output *output, lv_system *system, const lv_observations *data,
                  const lv_fit_options *options, const char *save, lv_error *err)
{
    /* A model saved to standard output takes the place of the report there. */
    const bool is_displaced = save != NULL && strcmp(save, "-") == 0 && output->path == NULL;
    lv_fit fit = {0};
    const bool ok =
        lv_fit_find(&fit, system, data, options, err) &&
        (is_displaced || write_report(output, &fit, err)) &&
        (output->plot == NULL || draw(&fit, output->plot, err)) &&
        (fit.convergence == LV_FIT_CONVERGED ||
         lv_fail(err, "the fit did not converge: %s", lv_word_convergence(fit.convergence))) &&
        (save == NULL || save_model(save, &fit, err));
    lv_fit_free(&fit);
    return ok;
}
