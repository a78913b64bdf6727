#include "output/figures/spread.h"

#include "base/number.h"
#include "output/plot/plot.h"

enum {
    MOST_SPECIES = 4,
    MOST_PLACES = 500,
    PROFILE_INTERVALS = 4,
    FRAME_INTERVALS = 50 * PROFILE_INTERVALS,
    FRAMES = FRAME_INTERVALS + 1
};

static size_t cell_of(const lv_film *self, size_t place)
{
    return (2 * place + 1) * self->spread->habitat.cells / (2 * self->places);
}

static void see(void *context)
{
    lv_film *self = context;
    const double t = self->spread->t;
    const size_t first = self->frames;
    while (self->frames < FRAMES && self->times[self->frames] <= t) {
        self->frames++;
    }
    for (size_t k = 0; k < self->species * self->places; k++) {
        const double now =
            lv_spread_densities(self->spread, k / self->places)[cell_of(self, k % self->places)];
        for (size_t f = first; f < self->frames; f++) {
            const double back = first == 0 ? 0 : (t - self->times[f]) / (t - self->previous_t);
            self->values[k * FRAMES + f] = now + back * (self->previous[k] - now);
        }
        self->previous[k] = now;
    }
    self->previous_t = t;
}

bool lv_film_init(lv_film *self, lv_fronts *run, lv_error *err)
{
    const lv_spread *spread = run->spread;
    const lv_habitat *habitat = &spread->habitat;
    const lv_time *time = &spread->system.time;
    const size_t species = habitat->n < MOST_SPECIES ? habitat->n : MOST_SPECIES;
    const size_t places = habitat->cells < MOST_PLACES ? habitat->cells : MOST_PLACES;
    *self = (lv_film){.spread = spread, .species = species, .places = places};
    self->positions = LV_NEW(&self->pool, double, places);
    self->times = LV_NEW(&self->pool, double, FRAMES);
    self->values = LV_NEW(&self->pool, double, (species * places * FRAMES));
    self->previous = LV_NEW(&self->pool, double, (species * places));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t p = 0; p < places; p++) {
        self->positions[p] = lv_habitat_position(habitat, cell_of(self, p));
    }
    for (size_t f = 0; f < FRAMES; f++) {
        const double share = (double)f / FRAME_INTERVALS;
        self->times[f] = (1 - share) * time->start + share * time->end;
    }
    see(self);
    run->observer = (lv_observer){see, self};
    return true;
}

void lv_film_free(lv_film *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_film){0};
}

static void draw_species(const lv_film *self, size_t species, lv_figure *figure)
{
    const char *name = self->spread->habitat.model->species[species];
    const double *values = self->values + species * self->places * FRAMES;
    const lv_axis position = {.label = "position", .high = self->spread->habitat.length};
    const lv_axis density = {.label = name, .from_zero = true};
    lv_panel *profiles = lv_figure_panel(figure, NULL, position, density);
    for (size_t k = 0; k <= PROFILE_INTERVALS; k++) {
        const size_t frame = k * FRAME_INTERVALS / PROFILE_INTERVALS;
        const char *label =
            lv_pool_format(&figure->pool, "t = %s", lv_number_text(self->times[frame], 4).text);
        const lv_style style = {.label = label, .colour = k == 0 ? LV_GREY : (int)k - 1};
        lv_layer *line = lv_panel_line(profiles, style);
        for (size_t p = 0; p < self->places; p++) {
            lv_layer_add(line, self->positions[p], values[p * FRAMES + frame]);
        }
    }
    const lv_map map = {self->places, FRAMES, self->positions,
                        self->times,  values, .colour = density};
    lv_panel_map(lv_figure_panel(figure, NULL, position, (lv_axis){.label = "time"}), &map);
}

bool lv_film_draw(const lv_film *self, const char *path, lv_error *err)
{
    lv_figure figure = {.title = self->spread->habitat.model->title, .columns = 2};
    for (size_t i = 0; i < self->species; i++) {
        draw_species(self, i, &figure);
    }
    const bool ok = lv_figure_write(&figure, path, err);
    lv_figure_free(&figure);
    return ok;
}
