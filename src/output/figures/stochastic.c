#include "output/figures/stochastic.h"

#include "base/text.h"
#include "output/plot/plot.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum {
    MOST_PATHS = 500,
    MOST_STRIDES = 1000,
    MOST_SPECIES = 8,
    PATHS_DRAWN = 5,
    FEWEST_FOR_A_BAND = 10
};

static const double BAND_TAIL = 0.05;

bool lv_gallery_init(lv_gallery *self, const lv_stochastic_report *report, uint64_t replicates,
                     lv_error *err)
{
    const size_t n = report->process->system->n;
    const uint64_t last_row = report->grid.count - 1;
    const uint64_t stride = last_row > MOST_STRIDES ? (last_row - 1) / MOST_STRIDES + 1 : 1;
    *self = (lv_gallery){
        .report = report,
        .paths = replicates < MOST_PATHS ? (size_t)replicates : MOST_PATHS,
        .points = (size_t)((last_row + stride - 1) / stride) + 1,
        .species = n < MOST_SPECIES ? n : MOST_SPECIES,
        .stride = stride,
    };
    self->values = LV_NEW(&self->pool, double, self->species * self->points * self->paths);
    return lv_pool_check(&self->pool, err);
}

void lv_gallery_free(lv_gallery *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_gallery){0};
}

static double *paths_at(const lv_gallery *self, size_t species, size_t point)
{
    return self->values + (species * self->points + point) * self->paths;
}

/* Each row overwrites those before it in its stride. */
void lv_gallery_add(lv_gallery *self, uint64_t replicate, uint64_t row, const double *counts)
{
    for (size_t i = 0; replicate < self->paths && i < self->species; i++) {
        const size_t point = (size_t)((row + self->stride - 1) / self->stride);
        paths_at(self, i, point)[replicate] = counts[i] / self->report->unit;
    }
}

static double time_of(const lv_gallery *self, size_t point)
{
    const lv_grid *grid = &self->report->grid;
    return lv_grid_time(grid, point + 1 < self->points ? point * self->stride : grid->count - 1);
}

static void draw_quantiles(const lv_gallery *self, size_t species, lv_layer *band, lv_layer *median)
{
    double sorted[MOST_PATHS];
    for (size_t point = 0; point < self->points; point++) {
        memcpy(sorted, paths_at(self, species, point), self->paths * sizeof *sorted);
        gsl_sort(sorted, 1, self->paths);
        const double t = time_of(self, point);
        const double low = gsl_stats_quantile_from_sorted_data(sorted, 1, self->paths, BAND_TAIL);
        const double high =
            gsl_stats_quantile_from_sorted_data(sorted, 1, self->paths, 1 - BAND_TAIL);
        lv_layer_add_band(band, t, low, high);
        lv_layer_add(median, t, gsl_stats_median_from_sorted_data(sorted, 1, self->paths));
    }
}

static void draw_paths(const lv_gallery *self, size_t species, size_t count, lv_layer *line)
{
    for (size_t path = 0; path < count; path++) {
        for (size_t point = 0; point < self->points; point++) {
            lv_layer_add(line, time_of(self, point), paths_at(self, species, point)[path]);
        }
        lv_layer_break(line);
    }
}

bool lv_gallery_draw(const lv_gallery *self, const char *path, lv_error *err)
{
    const lv_process *process = self->report->process;
    const lv_model *model = process->system->model;
    const bool banded = self->paths >= FEWEST_FOR_A_BAND;
    lv_figure figure = {.title = model->title};
    lv_text caption = {.pool = &figure.pool};
    if (banded) {
        lv_text_add(&caption, "%d paths, and the median and middle 90%% of %zu", PATHS_DRAWN,
                    self->paths);
    }
    if (self->species < model->n) {
        lv_text_add(&caption, " (the first %zu of %zu species)", self->species, model->n);
    }
    const lv_axis y = {.label = self->report->unit == 1 ? "individuals" : "density",
                       .from_zero = true};
    lv_panel *panel = lv_figure_panel(&figure, caption.characters, (lv_axis){.label = "time"}, y);
    lv_layer *bands[MOST_SPECIES] = {NULL};
    for (size_t i = 0; banded && i < self->species; i++) {
        bands[i] = lv_panel_band(panel, (lv_style){.colour = (int)i});
    }
    for (size_t i = 0; i < self->species; i++) {
        const lv_style named = {.label = model->species[i], .colour = (int)i};
        if (banded) {
            const lv_style thin = {.colour = named.colour, .weight = LV_WEIGHT_THIN};
            draw_paths(self, i, PATHS_DRAWN, lv_panel_line(panel, thin));
            draw_quantiles(self, i, bands[i], lv_panel_line(panel, named));
        } else {
            draw_paths(self, i, self->paths, lv_panel_line(panel, named));
        }
    }
    const bool ok = lv_figure_write(&figure, path, err);
    lv_figure_free(&figure);
    return ok;
}
