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

/* Spreads the frames over a run that has stopped at its last step. */
static void stretch(lv_space_time *self)
{
    const double start = self->times[0], end = self->previous_t, spacing = self->times[1] - start;
    for (size_t f = FRAMES; f-- > 0;) {
        const double t = start + (end - start) * (double)f / (FRAMES - 1);
        const size_t left = (size_t)fmin((t - start) / spacing, (double)(self->frames - 1));
        const bool is_last = left + 1 == self->frames;
        const double from = start + (double)left * spacing, width = is_last ? end - from : spacing;
        const double share = width > 0 ? (t - from) / width : 0;
        for (size_t k = 0; k < self->species * self->places; k++) {
            double *values = self->values + k * FRAMES;
            values[f] = values[left] +
                        share * ((is_last ? self->previous[k] : values[left + 1]) - values[left]);
        }
        self->times[f] = t;
    }
}

void lv_space_time_observe(lv_space_time *self)
{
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
    if (lv_spread_has_stopped(self->spread)) {
        stretch(self);
    }
}

bool lv_space_time_init(lv_space_time *self, lv_pool *pool, const lv_spread *spread, lv_error *err)
{
    const lv_habitat *habitat = &spread->habitat;
    const lv_time *time = &spread->system.time;
    const size_t species = habitat->n < MOST_SPECIES ? habitat->n : MOST_SPECIES;
    const size_t places = habitat->cells < MOST_PLACES ? habitat->cells : MOST_PLACES;
    *self = (lv_space_time){.spread = spread, .species = species, .places = places};
    self->positions = LV_NEW(pool, double, places);
    self->times = LV_NEW(pool, double, FRAMES);
    self->values = LV_NEW(pool, double, (species * places * FRAMES));
    self->previous = LV_NEW(pool, double, (species * places));
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    for (size_t p = 0; p < places; p++) {
        self->positions[p] = lv_habitat_position(habitat, cell_of(self, p));
    }
    for (size_t f = 0; f < FRAMES; f++) {
        const double share = (double)f / (FRAMES - 1);
        self->times[f] = (1 - share) * time->start + share * time->end;
    }
    lv_space_time_observe(self);
    return true;
}
