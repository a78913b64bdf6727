/* Where the fronts are. front_speed.c says what their paths mean. */
#include "analysis/fronts/fronts.h"

#include <math.h>

enum {
    MOST_SAMPLES = 2048
};

/* A front is where the density last stands this share of the way from what is ahead to the peak. It
 * is low, so that it marks the arrival whatever goes on in the wake. */
static const double FRONT_LEVEL = 0.1;

/* Another species, or the end of the habitat, affects a front once it is within this many of the
 * distances over which the leading edge halves. */
static const double CLEARANCE = 8;

/* A profile that varies by less than this share of its peak has no front. */
static const double FLAT_PROFILE = 1e-3;

/* A species that was ahead of a front has left once it is down to this share of its peak there. */
static const double LEFT_BEHIND = 1e-3;

bool lv_fronts_init(lv_fronts *self, lv_spread *spread, bool with_picture, lv_error *err)
{
    const lv_space *space = &spread->habitat.model->space;
    *self = (lv_fronts){.spread = spread};
    self->items = LV_NEW(&self->pool, lv_front, space->introduction_count);
    for (size_t k = 0; self->items != NULL && k < space->introduction_count; k++) {
        const lv_introduction *patch = &space->introductions[k];
        const double room_right = space->length - patch->to;
        if (patch->value > spread->system.initial[patch->state] &&
            fmax(patch->from, room_right) > 0) {
            self->items[self->count++] = (lv_front){
                .introduction = patch,
                .leftwards = patch->from > room_right,
                .samples = LV_NEW(&self->pool, lv_front_sample, MOST_SAMPLES),
                .encounters = LV_NEW(&self->pool, lv_encounter, space->introduction_count),
                .at_wall = NAN,
            };
        }
    }
    return lv_pool_check(&self->pool, err) &&
           (!with_picture || lv_space_time_init(&self->picture, &self->pool, spread, err));
}

void lv_fronts_free(lv_fronts *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_fronts){0};
}

double lv_profile_jump(const lv_spread *spread, size_t state)
{
    const double *u = lv_spread_densities(spread, state);
    double largest = 0;
    for (size_t c = 1; c < spread->habitat.cells; c++) {
        const double jump = fabs(u[c] - u[c - 1]);
        largest = jump > largest ? jump : largest;
    }
    return largest > 0 ? largest / spread->peaks[state] : 0;
}

/* The density in cell c, counting in the direction of travel. */
static double density_along(const lv_front *front, const lv_spread *spread, size_t c)
{
    const double *u = lv_spread_densities(spread, front->introduction->state);
    return u[front->leftwards ? spread->habitat.cells - 1 - c : c];
}

/* The farthest place with at least this density, which the last cell has not; NaN if none has. */
static double crossing(const lv_front *front, const lv_spread *spread, double level)
{
    for (size_t c = spread->habitat.cells - 1; c-- > 0;) {
        const double behind = density_along(front, spread, c);
        if (behind >= level) {
            const double share = (behind - level) / (behind - density_along(front, spread, c + 1));
            return lv_habitat_position(&spread->habitat, c) + share * spread->habitat.width;
        }
    }
    return NAN;
}

/* When the list is full, every other sample is dropped and later ones come as seldom. */
static void record(lv_front *front, lv_front_sample sample)
{
    lv_front_sample *list = front->samples;
    if (front->sample_count == MOST_SAMPLES) {
        front->spacing = 2 * (sample.t - list[0].t) / MOST_SAMPLES;
        front->sample_count /= 2;
        for (size_t k = 0; k < front->sample_count; k++) {
            list[k] = list[2 * k];
        }
    }
    list[front->sample_count++] = sample;
}

/* Whether a state has come more than this share of the way from its initial value to its peak. */
static bool has_risen(const lv_front *front, const lv_spread *spread, size_t state, double position,
                      double share)
{
    const size_t cell = (size_t)(position / spread->habitat.width);
    const double *u = lv_spread_densities(spread, state);
    const double initial = spread->system.initial[state];
    return u[front->leftwards ? spread->habitat.cells - 1 - cell : cell] - initial >
           share * (spread->peaks[state] - initial);
}

static void note_encounters(lv_front *front, const lv_spread *spread, double position, double edge)
{
    const lv_space *space = &spread->habitat.model->space;
    for (size_t k = 0; k < space->introduction_count; k++) {
        const size_t state = space->introductions[k].state;
        lv_encounter *met = &front->encounters[k];
        const bool ahead =
            has_risen(front, spread, state, edge, met->ahead ? LEFT_BEHIND : FRONT_LEVEL);
        if (front->sample_count == 0) {
            met->since = -INFINITY;
        } else if (ahead != met->ahead) {
            met->since = spread->t;
        }
        met->ahead = ahead;
        met->beside = ahead || has_risen(front, spread, state, position, FRONT_LEVEL);
    }
}

static void observe(lv_front *front, const lv_spread *spread)
{
    const size_t state = front->introduction->state, seen = front->sample_count;
    if (front->gone || (seen > 0 && spread->t < front->samples[seen - 1].t + front->spacing)) {
        return;
    }
    const double peak = spread->peaks[state];
    const double ahead = density_along(front, spread, spread->habitat.cells - 1);
    const double position = crossing(front, spread, ahead + FRONT_LEVEL * (peak - ahead));
    if (peak - ahead <= FLAT_PROFILE * peak || isnan(position)) {
        front->gone = true;
        return;
    }
    const double halving_distance =
        crossing(front, spread, ahead + FRONT_LEVEL / 2 * (peak - ahead)) - position;
    const double edge = position + CLEARANCE * halving_distance;
    if (!(edge + spread->habitat.width <= spread->habitat.length)) {
        front->gone = true;
        front->at_wall = spread->t;
        return;
    }
    front->jump = lv_profile_jump(spread, state);
    note_encounters(front, spread, position, edge);
    record(front, (lv_front_sample){spread->t, position, peak});
}

bool lv_fronts_advance(lv_fronts *self, double t, lv_error *err)
{
    while (self->spread->t < t && !lv_spread_has_stopped(self->spread)) {
        if (!lv_spread_step(self->spread, t, err)) {
            return false;
        }
        for (size_t k = 0; k < self->count; k++) {
            observe(&self->items[k], self->spread);
        }
        if (self->picture.spread != NULL) {
            lv_space_time_observe(&self->picture);
        }
    }
    return true;
}
