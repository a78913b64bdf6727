#include "analysis/fronts/space_time.h"

enum {
    MOST_SPECIES = 4,
    MOST_PLACES = 500,
    FRAMES = LV_SPACE_TIME_FRAMES
};

static size_t cell_of(const lv_space_time *self, size_t place)
{
    return (2 * place + 1) * self->spread->habitat.cells / (2 * self->places);
}

/* Fills the frames that the last step has passed, by linear interpolation. */
static void observe(void *context)
{
    lv_space_time *self = context;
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

bool lv_space_time_init(lv_space_time *self, lv_fronts *run, lv_error *err)
{
    const lv_spread *spread = run->spread;
    const lv_habitat *habitat = &spread->habitat;
    const lv_time *time = &spread->system.time;
    const size_t species = habitat->n < MOST_SPECIES ? habitat->n : MOST_SPECIES;
    const size_t places = habitat->cells < MOST_PLACES ? habitat->cells : MOST_PLACES;
    *self = (lv_space_time){.spread = spread, .species = species, .places = places};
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
        const double share = (double)f / (FRAMES - 1);
        self->times[f] = (1 - share) * time->start + share * time->end;
    }
    observe(self);
    run->observer = (lv_observer){observe, self};
    return true;
}

void lv_space_time_free(lv_space_time *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_space_time){0};
}
