#include "analysis/attractors/window.h"

#include <string.h>

enum {
    RING = LV_MAX_LAG + 1
};

lv_stretch lv_stretch_make(lv_pool *pool, const lv_regime *regime)
{
    const size_t n = regime->n;
    return (lv_stretch){
        .regime = regime,
        .now = {LV_NEW(pool, double, n), LV_NEW(pool, double, n)},
        .before = {LV_NEW(pool, double, n), LV_NEW(pool, double, n)},
        .x = LV_NEW(pool, double, n),
        .rise = LV_NEW(pool, double, n),
        .fall = LV_NEW(pool, double, n),
        .times = LV_NEW(pool, double, RING),
        .points = LV_NEW(pool, double, (n * RING)),
    };
}

static void clear(lv_stretch *self, const lv_orbit *orbit)
{
    for (size_t i = 0; i < self->regime->n; i++) {
        self->now.low[i] = self->now.high[i] = orbit->y[i];
        self->x[i] = orbit->run.x[i];
        self->rise[i] = self->fall[i] = 0;
    }
    self->steps = self->returns = 0;
    self->start = self->end = orbit->run.t;
}

void lv_stretch_begin(lv_stretch *self, const lv_orbit *orbit)
{
    const size_t bytes = self->regime->n * sizeof *orbit->y;
    memcpy(self->before.low, orbit->y, bytes);
    memcpy(self->before.high, orbit->y, bytes);
    self->marker = LV_NONE;
    clear(self, orbit);
}

/* The state that has swung most, as opposed to drifting, is watched at the middle of its range. */
static void place_marker(lv_stretch *self)
{
    const lv_regime *regime = self->regime;
    double most = 0;
    self->marker = LV_NONE;
    for (size_t i = 0; i < regime->n && lv_regime_is_steady(regime); i++) {
        const double swing = fmin(self->rise[i], self->fall[i]);
        if (swing > most) {
            most = swing;
            self->marker = i;
            self->mark = lv_regime_value(regime, i, self->now.low[i]) / 2 +
                         lv_regime_value(regime, i, self->now.high[i]) / 2;
        }
    }
}

void lv_stretch_next(lv_stretch *self, const lv_orbit *orbit)
{
    place_marker(self);
    const lv_bounds spare = self->before;
    self->before = self->now;
    self->now = spare;
    clear(self, orbit);
}

static double *add_return(lv_stretch *self, double t)
{
    const size_t place = self->returns++ % RING;
    self->times[place] = t;
    return self->points + place * self->regime->n;
}

void lv_stretch_add_step(lv_stretch *self, lv_orbit *orbit)
{
    const double *x = orbit->run.x;
    if (self->marker != LV_NONE && self->x[self->marker] < self->mark &&
        x[self->marker] >= self->mark) {
        const lv_piece *piece = lv_integrator_piece(&orbit->run);
        const double t =
            lv_piece_crossing(piece, self->marker, self->mark, LV_RISING, piece->start);
        if (!isnan(t)) {
            lv_orbit_point_at(orbit, t, add_return(self, t));
        }
    }
    for (size_t i = 0; i < self->regime->n; i++) {
        const double change = (x[i] - self->x[i]) / self->regime->scales.state[i];
        self->rise[i] += fmax(change, 0);
        self->fall[i] += fmax(-change, 0);
        self->x[i] = x[i];
        self->now.low[i] = fmin(self->now.low[i], orbit->y[i]);
        self->now.high[i] = fmax(self->now.high[i], orbit->y[i]);
    }
    self->end = orbit->run.t;
    self->steps++;
}

void lv_stretch_add_period(lv_stretch *self, const lv_orbit *orbit)
{
    memcpy(add_return(self, orbit->run.t), orbit->y, self->regime->n * sizeof *orbit->y);
}

const double *lv_stretch_point(const lv_stretch *self, size_t age)
{
    return self->points + (self->returns - 1 - age) % RING * self->regime->n;
}

double lv_stretch_time(const lv_stretch *self, size_t age)
{
    return self->times[(self->returns - 1 - age) % RING];
}

static double top_level(const lv_regime *regime, const lv_bounds *bounds, size_t i)
{
    return fmax(lv_regime_level(regime, i, bounds->low[i]),
                lv_regime_level(regime, i, bounds->high[i]));
}

double lv_stretch_level(const lv_stretch *self, size_t state)
{
    return top_level(self->regime, &self->now, state);
}

double lv_stretch_amplitude(const lv_stretch *self, const bool *chosen)
{
    return lv_regime_distance(self->regime, self->now.low, self->now.high, chosen);
}

void lv_stretch_lasting(const lv_stretch *self, double level, bool *lasting)
{
    const lv_regime *regime = self->regime;
    const double least_fall = 1e-4;
    memset(lasting, 0, regime->n * sizeof *lasting);
    for (size_t i = 0; i < regime->n; i++) {
        const double top = lv_stretch_level(self, i);
        const double change = top - top_level(regime, &self->before, i);
        const bool is_sinking = change < -least_fall || (top < LV_DORMANT && change > least_fall);
        const bool is_gone =
            top == -INFINITY || (top < LV_VANISHED && !regime->model->per_capita[i]);
        if (regime->model->is_signed[i] || !(is_gone || (top < level && is_sinking))) {
            lasting[regime->species_of[i] == LV_NONE ? i : regime->species_of[i]] = true;
        }
    }
    for (size_t i = 0; i < regime->n; i++) {
        lasting[i] = lasting[regime->species_of[i] == LV_NONE ? i : regime->species_of[i]];
    }
}
