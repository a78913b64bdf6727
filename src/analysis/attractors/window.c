#include "analysis/attractors/window.h"

#include <string.h>

enum {
    RING = LV_MAX_LAG + 1
};

/* In e-folds: a swing that is deep, and the level at which a recovery from it is marked. */
static const double DEEP_SWING = 60, DEEP_MARK = -20;

lv_window lv_window_make(lv_pool *pool, const lv_asymptotic_system *asymptotic)
{
    const size_t n = asymptotic->n;
    return (lv_window){
        .asymptotic = asymptotic,
        .now = {LV_NEW(pool, double, n), LV_NEW(pool, double, n)},
        .before = {LV_NEW(pool, double, n), LV_NEW(pool, double, n)},
        .x = LV_NEW(pool, double, n),
        .rise = LV_NEW(pool, double, n),
        .fall = LV_NEW(pool, double, n),
        .leap = LV_NEW(pool, double, n),
        .arrival = LV_NEW(pool, double, 2 * n),
        .times = LV_NEW(pool, double, RING),
        .points = LV_NEW(pool, double, (n * RING)),
    };
}

static void clear(lv_window *self, const lv_orbit *orbit)
{
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        self->now.low[i] = self->now.high[i] = orbit->y[i];
        self->x[i] = orbit->run.x[i];
        self->rise[i] = self->fall[i] = self->leap[i] = 0;
    }
    self->steps = self->returns = 0;
    self->start = self->end = orbit->run.t;
}

void lv_window_begin(lv_window *self, const lv_orbit *orbit)
{
    const size_t bytes = self->asymptotic->n * sizeof *orbit->y;
    memcpy(self->before.low, orbit->y, bytes);
    memcpy(self->before.high, orbit->y, bytes);
    self->marker = LV_NONE;
    self->is_deep = false;
    clear(self, orbit);
}

/* The state that has swung most, as opposed to drifting, is watched at the middle of its range: as
 * it rises, unless it does that by leaps. */
static void mark_widest(lv_window *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    double most = 0;
    self->marker = LV_NONE;
    for (size_t i = 0; i < asymptotic->n && lv_asymptotic_is_autonomous(asymptotic); i++) {
        const double swing = fmin(self->rise[i], self->fall[i]);
        if (swing > most) {
            most = swing;
            self->marker = i;
            self->direction = self->leap[i] > 0 ? LV_FALLING : LV_RISING;
            self->mark = lv_asymptotic_value(asymptotic, i, self->now.low[i]) / 2 +
                         lv_asymptotic_value(asymptotic, i, self->now.high[i]) / 2;
        }
    }
}

/* Where a species plunges and recovers by many e-folds, the others do little for most of the time.
 * Its slow recovery is then a clearer mark than any of their spikes. */
static void mark_deepest(lv_window *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    double most = DEEP_SWING;
    self->is_deep = false;
    for (size_t i = 0;
         i < asymptotic->n && self->marker != LV_NONE && !lv_asymptotic_switches(asymptotic); i++) {
        const double swing = self->now.high[i] - self->now.low[i];
        if (asymptotic->model->per_capita[i] && swing > most && self->rise[i] > 0 &&
            self->fall[i] > 0 && lv_window_level(self, i) > LV_COMMON) {
            most = swing;
            self->is_deep = true;
            self->marker = i;
            self->direction = LV_RISING;
            self->mark = asymptotic->scales.state[i] * exp(DEEP_MARK);
        }
    }
}

void lv_window_next(lv_window *self, const lv_orbit *orbit)
{
    mark_widest(self);
    mark_deepest(self);
    const lv_bounds spare = self->before;
    self->before = self->now;
    self->now = spare;
    clear(self, orbit);
}

static double *add_return(lv_window *self, double t)
{
    const size_t place = self->returns++ % RING;
    self->times[place] = t;
    return self->points + place * self->asymptotic->n;
}

/* For a step that has brought the state to x without a leap. */
static void watch_marker(lv_window *self, lv_orbit *orbit, const double *x)
{
    if (self->marker == LV_NONE || self->direction * (self->x[self->marker] - self->mark) >= 0 ||
        self->direction * (x[self->marker] - self->mark) < 0) {
        return;
    }
    const lv_dense_output *dense = lv_integrator_dense_output(&orbit->run);
    const double t =
        lv_dense_crossing(dense, self->marker, self->mark, self->direction, dense->start);
    if (!isnan(t)) {
        lv_orbit_point_at(orbit, t, add_return(self, t));
    }
}

static void move_to(lv_window *self, const double *y, const double *x)
{
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        const double change = (x[i] - self->x[i]) / self->asymptotic->scales.state[i];
        self->rise[i] += fmax(change, 0);
        self->fall[i] += fmax(-change, 0);
        self->x[i] = x[i];
        self->now.low[i] = fmin(self->now.low[i], y[i]);
        self->now.high[i] = fmax(self->now.high[i], y[i]);
    }
}

void lv_window_add_step(lv_window *self, lv_orbit *orbit)
{
    const size_t n = self->asymptotic->n;
    if (self->asymptotic->triggers.last_for_ever && orbit->run.jumped) {
        double *y = self->arrival, *x = self->arrival + n;
        lv_orbit_point_at(orbit, orbit->run.t, y);
        lv_dense_state(lv_integrator_dense_output(&orbit->run), orbit->run.t, x);
        watch_marker(self, orbit, x);
        move_to(self, y, x);
        for (size_t i = 0; i < n; i++) {
            self->leap[i] += (orbit->run.x[i] - x[i]) / self->asymptotic->scales.state[i];
        }
    } else {
        watch_marker(self, orbit, orbit->run.x);
    }
    move_to(self, orbit->y, orbit->run.x);
    self->end = orbit->run.t;
    self->steps++;
}

void lv_window_add_period(lv_window *self, const lv_orbit *orbit)
{
    memcpy(add_return(self, orbit->run.t), orbit->y, self->asymptotic->n * sizeof *orbit->y);
}

const double *lv_window_point(const lv_window *self, size_t age)
{
    return self->points + (self->returns - 1 - age) % RING * self->asymptotic->n;
}

double lv_window_time(const lv_window *self, size_t age)
{
    return self->times[(self->returns - 1 - age) % RING];
}

static double top_level(const lv_asymptotic_system *asymptotic, const lv_bounds *bounds, size_t i)
{
    return fmax(lv_asymptotic_level(asymptotic, i, bounds->low[i]),
                lv_asymptotic_level(asymptotic, i, bounds->high[i]));
}

double lv_window_level(const lv_window *self, size_t state)
{
    return top_level(self->asymptotic, &self->now, state);
}

double lv_window_amplitude(const lv_window *self, const bool *chosen)
{
    return lv_asymptotic_distance(self->asymptotic, self->now.low, self->now.high, chosen);
}

void lv_window_lasting(const lv_window *self, double level, bool *lasting)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double least_fall = 1e-4;
    memset(lasting, 0, asymptotic->n * sizeof *lasting);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double top = lv_window_level(self, i);
        const double change = top - top_level(asymptotic, &self->before, i);
        const bool is_sinking = change < -least_fall || (top < LV_DORMANT && change > least_fall);
        const bool is_gone =
            top == -INFINITY || (top < LV_VANISHED && !asymptotic->model->per_capita[i]);
        if (asymptotic->model->is_signed[i] || !(is_gone || (top < level && is_sinking))) {
            lasting[asymptotic->species_of[i] == LV_NONE ? i : asymptotic->species_of[i]] = true;
        }
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        lasting[i] = lasting[asymptotic->species_of[i] == LV_NONE ? i : asymptotic->species_of[i]];
    }
}
