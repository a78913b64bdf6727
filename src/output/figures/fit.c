#include "output/figures/fit.h"

#include "output/plot/plot.h"
#include "solve/ode/integrator.h"

#include <math.h>

enum {
    CURVE_POINTS = 600,
    MOST_ROWS = 4 /* of panels; more series than that share one row */
};

typedef struct {
    lv_panel *curves, *residuals;
} row;

static row add_row(lv_figure *figure, const lv_fit *fit, const char *title)
{
    const bool in_logs = fit->options.loss == LV_LOSS_LOG;
    const lv_axis time = {.label = fit->time_label};
    const lv_axis abundance = {
        .label = "abundance", .scale = in_logs ? LV_SCALE_LOG : LV_SCALE_LINEAR, .from_zero = true};
    const lv_axis residual = {.label = in_logs ? "ln(count/curve)" : "count - curve"};
    row added = {.curves = lv_figure_panel(figure, title, time, abundance)};
    added.residuals = lv_figure_panel(figure, "residuals", time, residual);
    return added;
}

static void draw_counts(row panels, const lv_fit *fit, const lv_series_fit *series)
{
    lv_layer *zero = lv_panel_line(panels.residuals, (lv_style){.colour = LV_GREY});
    lv_layer_add(zero, series->start, 0);
    lv_layer_add(zero, series->end, 0);
    for (size_t i = 0; i < fit->system.n; i++) {
        if (fit->species[i].n == 0 || series->absent[i]) {
            continue;
        }
        lv_layer *counts = lv_panel_points(panels.curves, (lv_style){.colour = (int)i});
        lv_layer *residuals = lv_panel_points(panels.residuals, (lv_style){.colour = (int)i});
        for (size_t k = 0; k < series->count; k++) {
            if (series->counts[k].state == i) {
                lv_layer_add(counts, series->counts[k].t, series->counts[k].value);
                lv_layer_add(residuals, series->counts[k].t, series->residuals[k]);
            }
        }
    }
}

/* As far as the model runs; the report says if it does not. An unobserved species is dashed. */
static void draw_curves(lv_figure *figure, row panels, const lv_fit *fit,
                        const lv_series_fit *series, lv_integrator *it)
{
    const lv_model *model = fit->system.model;
    lv_layer **lines = LV_NEW(&figure->pool, lv_layer *, model->n);
    double *x = LV_NEW(&figure->pool, double, model->n);
    lv_error ignored;
    if (figure->pool.failed || !lv_integrator_start(it, series->start, series->initial, &ignored)) {
        return;
    }
    for (size_t i = 0; i < model->n; i++) {
        const lv_style style = {.label = model->species[i],
                                .colour = (int)i,
                                .dash = fit->species[i].n > 0 ? LV_SOLID : LV_DASHED};
        lines[i] = series->absent[i] ? NULL : lv_panel_line(panels.curves, style);
    }
    const size_t points = CURVE_POINTS + series->count;
    for (size_t k = 0; k <= points; k++) {
        const double part = (double)k / (double)points;
        const double t = fmin(series->start + part * (series->end - series->start), series->end);
        if (!lv_integrator_cover(it, t, series->end, &ignored)) {
            return;
        }
        lv_integrator_state_at(it, t, x);
        for (size_t i = 0; i < model->n; i++) {
            lv_layer_add(lines[i], t, x[i]);
        }
    }
}

bool lv_fit_plot(const lv_fit *fit, const char *path, lv_error *err)
{
    lv_figure figure = {.title = fit->failure != NULL ? "This fit did not converge"
                                                      : fit->system.model->title,
                        .columns = 2};
    lv_system system = {0};
    lv_integrator it = {0};
    bool ok =
        lv_system_copy(&system, &fit->system, err) && lv_integrator_init(&it, &system, NULL, err);
    const bool is_shared = fit->series_count > MOST_ROWS;
    row panels = {0};
    for (size_t s = 0; ok && s < fit->series_count; s++) {
        if (s == 0 || !is_shared) {
            panels = add_row(&figure, fit, is_shared ? "all series" : fit->series[s].name);
        }
        draw_curves(&figure, panels, fit, &fit->series[s], &it);
        draw_counts(panels, fit, &fit->series[s]);
    }
    ok = ok && lv_figure_write(&figure, path, err);
    lv_integrator_free(&it);
    lv_system_free(&system);
    lv_figure_free(&figure);
    return ok;
}
