#include "output/figures/figures.h"

enum {
    MOST_ROWS = 4 /* of panels; more series than that share one row */
};

typedef struct {
    lv_panel *curves, *residuals;
} row;

static row add_row(lv_figure *figure, const lv_fit *fit, const char *title)
{
    const bool in_logs = fit->problem.options.loss == LV_LOSS_LOG;
    const lv_axis time = {.label = fit->problem.data->time_label};
    const lv_axis abundance = {.label = fit->noise.loss == LV_LOSS_PROPORTIONS ? "proportion"
                                                                               : "abundance",
                               .scale = in_logs ? LV_SCALE_LOG : LV_SCALE_LINEAR,
                               .from_zero = true};
    const lv_axis residual = {.label = in_logs                             ? "ln(count/curve)"
                                       : fit->noise.loss == LV_LOSS_LINEAR ? "count - curve"
                                                                           : "deviance residual"};
    row added = {.curves = lv_figure_panel(figure, title, time, abundance)};
    added.residuals = lv_figure_panel(figure, "residuals", time, residual);
    return added;
}

/* A censored count is an open circle, at its limit. */
static void draw_counts(row panels, const lv_fit *fit, const lv_fit_series *series)
{
    lv_layer *zero = lv_panel_add(panels.residuals, LV_LAYER_LINE, (lv_style){.colour = LV_GREY});
    lv_layer_add(zero, series->start, 0);
    lv_layer_add(zero, series->end, 0);
    for (size_t i = 0; i < fit->problem.width; i++) {
        if (fit->species[i].n == 0 || series->absent[i]) {
            continue;
        }
        lv_layer *counts =
            lv_panel_add(panels.curves, LV_LAYER_POINTS, (lv_style){.colour = (int)i});
        lv_layer *residuals =
            lv_panel_add(panels.residuals, LV_LAYER_POINTS, (lv_style){.colour = (int)i});
        lv_layer *limits =
            fit->problem.censored_count == 0
                ? NULL
                : lv_panel_add(panels.curves, LV_LAYER_POINTS,
                               (lv_style){.colour = (int)i, .marker = LV_MARKER_CIRCLE});
        for (size_t k = 0; k < series->count; k++) {
            if (series->counts[k].state == i) {
                lv_layer_add(series->counts[k].is_censored ? limits : counts, series->counts[k].t,
                             series->counts[k].value);
                lv_layer_add(residuals, series->counts[k].t, series->residuals[k]);
            }
        }
    }
}

/* An unobserved species is dashed, and an unobserved output left out. */
static void draw_curves(row panels, const lv_fit *fit, const lv_fit_series *series,
                        const lv_fitted_curve *curve)
{
    const lv_problem *problem = &fit->problem;
    for (size_t i = 0; curve->rows != NULL && i < problem->width; i++) {
        if (i >= problem->n && !problem->observed[i]) {
            continue;
        }
        const lv_style style = {.label = lv_problem_name(problem, i),
                                .colour = (int)i,
                                .dash = fit->species[i].n > 0 ? LV_SOLID : LV_DASHED};
        lv_layer *line =
            series->absent[i] ? NULL : lv_panel_add(panels.curves, LV_LAYER_LINE, style);
        for (size_t k = 0; k < curve->count; k++) {
            const double *point = curve->rows + k * (problem->width + 1);
            lv_layer_add(line, point[0], point[1 + i]);
        }
    }
}

bool lv_fit_plot(const lv_fit *fit, const lv_fitted_curve *curves, const char *path, lv_error *err)
{
    lv_figure figure = {.title = fit->convergence != LV_FIT_CONVERGED
                                     ? (fit->convergence == LV_FIT_UNFINISHED
                                            ? "This fit is unfinished"
                                            : "This fit did not converge")
                                     : fit->system.model->title,
                        .columns = 2};
    const bool is_shared = fit->problem.series_count > MOST_ROWS;
    row panels = {0};
    for (size_t s = 0; s < fit->problem.series_count; s++) {
        if (s == 0 || !is_shared) {
            panels = add_row(&figure, fit, is_shared ? "all series" : fit->problem.series[s].name);
        }
        draw_curves(panels, fit, &fit->problem.series[s], &curves[s]);
        draw_counts(panels, fit, &fit->problem.series[s]);
    }
    return lv_figure_write(&figure, path, err);
}
