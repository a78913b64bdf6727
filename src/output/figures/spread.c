#include "output/figures/figures.h"

#include "base/number.h"

enum {
    PROFILE_INTERVALS = 4,
    FRAMES = LV_SPACE_TIME_FRAMES
};

static void draw_species(const lv_space_time *samples, size_t species, lv_figure *figure)
{
    const char *name = samples->spread->habitat.model->species[species];
    const double *values = samples->values + species * samples->places * FRAMES;
    const lv_axis position = {.label = "position", .high = samples->spread->habitat.length};
    const lv_axis density = {.label = name, .from_zero = true};
    lv_panel *profiles = lv_figure_panel(figure, NULL, position, density);
    for (size_t k = 0; k <= PROFILE_INTERVALS; k++) {
        const size_t frame = k * (FRAMES - 1) / PROFILE_INTERVALS;
        const char *label =
            lv_pool_format(&figure->pool, "t = %s", lv_number_text(samples->times[frame], 4).text);
        const lv_style style = {.label = label, .colour = k == 0 ? LV_GREY : (int)k - 1};
        lv_layer *line = lv_panel_add(profiles, LV_LAYER_LINE, style);
        for (size_t p = 0; p < samples->places; p++) {
            lv_layer_add(line, samples->positions[p], values[p * FRAMES + frame]);
        }
    }
    const lv_map map = {samples->places, FRAMES, samples->positions,
                        samples->times,  values, .colour = density};
    lv_panel_map(lv_figure_panel(figure, NULL, position, (lv_axis){.label = "time"}), &map);
}

bool lv_spread_plot(const lv_space_time *samples, const char *path, lv_error *err)
{
    lv_figure figure = {.title = samples->spread->habitat.model->title, .columns = 2};
    for (size_t i = 0; i < samples->species; i++) {
        draw_species(samples, i, &figure);
    }
    return lv_figure_write(&figure, path, err);
}
