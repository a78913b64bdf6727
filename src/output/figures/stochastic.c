#include "output/figures/figures.h"

#include "base/text.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum {
    PATHS_DRAWN = 5,
    FEWEST_FOR_A_BAND = 10
};

static const double BAND_TAIL = 0.05; /* the share of paths on each side of the band */

static void draw_quantiles(const lv_path_sample *paths, size_t species, lv_layer *band,
                           lv_layer *median)
{
    double sorted[LV_MOST_SAMPLED_PATHS];
    for (size_t point = 0; point < paths->points; point++) {
        memcpy(sorted, lv_path_sample_at(paths, species, point), paths->paths * sizeof *sorted);
        gsl_sort(sorted, 1, paths->paths);
        const double t = lv_path_sample_time(paths, point);
        const double low = gsl_stats_quantile_from_sorted_data(sorted, 1, paths->paths, BAND_TAIL);
        const double high =
            gsl_stats_quantile_from_sorted_data(sorted, 1, paths->paths, 1 - BAND_TAIL);
        lv_layer_add_band(band, t, low, high);
        lv_layer_add(median, t, gsl_stats_median_from_sorted_data(sorted, 1, paths->paths));
    }
}

static void draw_paths(const lv_path_sample *paths, size_t species, size_t count, lv_layer *line)
{
    for (size_t path = 0; path < count; path++) {
        for (size_t point = 0; point < paths->points; point++) {
            lv_layer_add(line, lv_path_sample_time(paths, point),
                         lv_path_sample_at(paths, species, point)[path]);
        }
        lv_layer_break(line);
    }
}

bool lv_paths_plot(const lv_model *model, const lv_path_sample *paths, bool are_counts,
                   const char *path, lv_error *err)
{
    const bool banded = paths->paths >= FEWEST_FOR_A_BAND;
    lv_figure figure = {.title = model->title};
    lv_text caption = {.pool = &figure.pool};
    if (banded) {
        lv_text_add(&caption, "%d paths, and the median and middle 90%% of %zu", PATHS_DRAWN,
                    paths->paths);
    }
    if (paths->species < model->n) {
        lv_text_add(&caption, " (the first %zu of %zu species)", paths->species, model->n);
    }
    const lv_axis y = {.label = are_counts ? "individuals" : "density", .from_zero = true};
    lv_panel *panel = lv_figure_panel(&figure, caption.characters, (lv_axis){.label = "time"}, y);
    lv_layer *bands[LV_MOST_SAMPLED_SPECIES] = {NULL};
    for (size_t i = 0; banded && i < paths->species; i++) {
        bands[i] = lv_panel_add(panel, LV_LAYER_BAND, (lv_style){.colour = (int)i});
    }
    for (size_t i = 0; i < paths->species; i++) {
        const lv_style named = {.label = model->species[i], .colour = (int)i};
        if (banded) {
            const lv_style thin = {.colour = named.colour, .weight = LV_WEIGHT_THIN};
            draw_paths(paths, i, PATHS_DRAWN, lv_panel_add(panel, LV_LAYER_LINE, thin));
            draw_quantiles(paths, i, bands[i], lv_panel_add(panel, LV_LAYER_LINE, named));
        } else {
            draw_paths(paths, i, paths->paths, lv_panel_add(panel, LV_LAYER_LINE, named));
        }
    }
    return lv_figure_write(&figure, path, err);
}
