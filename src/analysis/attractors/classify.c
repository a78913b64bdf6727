#include "analysis/attractors/classify.h"

#include "analysis/attractors/fast_forward.h"
#include "analysis/attractors/invasion.h"
#include "analysis/attractors/recognise.h"

#include <string.h>

enum {
    FIRST_WINDOW = 16, /* steps; each window is longer than the last */
    LONGEST_WINDOW = 20000,
    SWAMPED_WINDOW = 200,
    FAST_FORWARD_EVERY = 4, /* steps */
    LEAST_PERIODS = 3,      /* of the forcing, in a window */
    FIRST_LYAPUNOV = 8000,

    MOST_EXTENSION = 8, /* the factor by which progress may lengthen a brief run */
    MOST_MOVES = 60,    /* by shooting, with no skip between */
    MAX_STEPS = 200000,
    MAX_CHOSEN_STEPS = 3 * MAX_STEPS, /* which are shorter */
};

static const double LEAST_MOVE = 0.005;   /* of the amplitude */
static const double SHOOTING_SHARE = 0.5; /* of an orbit's work, that may go on shots that miss */

/* An orbit that cannot be followed further is unbounded only if its level has risen this much. */
static const double ESCAPING_RISE = 12;
/* In the model's longest times. Even a decline like 1/t is over by then. */
static const double HORIZON = 1e24;

/* A stage that has underflowed to zero is not truly gone, unless a threshold removed it. */
static void note_open_states(lv_classifier *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_linearisation_face(&self->linearisation, self->orbit.y, self->open);
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (!asymptotic->model->per_capita[i] && !self->options.thresholds) {
            self->open[i] = self->open[i] || self->seeded[i];
        }
    }
}

static bool start_orbit(lv_classifier *self, const double *y)
{
    self->periods = 0;
    self->last_skip = self->asymptotic->forcing.start;
    self->longest_interval = 0;
    self->orbit.run.options.ignore_thresholds = !self->options.thresholds;
    if (!lv_orbit_start(&self->orbit, y,
                        self->options.is_chosen ? LV_RTOL_MEASURE : LV_RTOL_FOLLOW)) {
        return false;
    }
    lv_window_begin(&self->window, &self->orbit);
    lv_heteroclinic_clear(&self->heteroclinic);
    self->itinerary.departure_time = NAN; /* the clock has been put back */
    note_open_states(self);
    memcpy(self->last_checked, self->orbit.y, self->asymptotic->n * sizeof *self->last_checked);
    return true;
}

/* A window ends after `length` steps, or after a long time: near an equilibrium an implicit
 * method covers any time in a few steps. */
static bool is_long_enough(const lv_classifier *self, size_t length)
{
    const lv_window *window = &self->window;
    const double start = self->asymptotic->forcing.start;
    if (!lv_asymptotic_is_autonomous(self->asymptotic)) {
        return window->steps >= length && window->returns >= LEAST_PERIODS;
    }
    const double age = fmax(window->start - start, self->asymptotic->scales.slow);
    return window->steps >= length || window->end - start > 30 * age;
}

/* Takes about `length` steps and, under forcing, whole periods. False if the orbit ends sooner:
 * with `limit_set` recognised on the way, or because it can go no further. */
static bool run_window(lv_classifier *self, size_t length, lv_limit_set *limit_set)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_orbit *orbit = &self->orbit;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    for (const size_t stays = self->itinerary.count;;) {
        const double limit = is_autonomous
                                 ? asymptotic->forcing.start + HORIZON * asymptotic->scales.slow
                                 : lv_orbit_time_after(orbit, self->periods + 1);
        if (orbit->run.t >= limit || !lv_orbit_step(orbit, limit)) {
            return false;
        }
        self->steps++;
        lv_window_add_step(&self->window, orbit);
        if (lv_heteroclinic_add_step(&self->heteroclinic, orbit) || self->itinerary.is_endless) {
            note_open_states(self);
            *limit_set = lv_recognise_heteroclinic(self);
        }
        if (self->heteroclinic.peak > LV_ESCAPED) {
            *limit_set = lv_recognise_unbounded(self);
        }
        if (limit_set->kind != LV_LIMIT_UNKNOWN) {
            return false;
        }
        if (is_autonomous && self->steps % FAST_FORWARD_EVERY == 0) {
            lv_fast_forward_from_equilibrium(self);
        }
        const bool at_period = !is_autonomous && orbit->run.t >= limit;
        if (at_period) {
            self->periods++;
            lv_window_add_period(&self->window, orbit);
        }
        if (self->itinerary.count != stays ||
            ((is_autonomous || at_period) && is_long_enough(self, length))) {
            return true;
        }
    }
}

/* A species held as itself, not as a logarithm, can be rounded to zero in a deep trough. If it
 * could now grow, the classifier's point becomes the orbit's with a trace of it put back. */
static bool revive(lv_classifier *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double trace = 1e-12;
    bool is_lost = false;
    lv_linearisation_face(&self->linearisation, self->orbit.y, self->lasting);
    for (size_t i = 0; i < asymptotic->n; i++) {
        is_lost = is_lost || (self->open[i] && !self->lasting[i]);
    }
    if (!is_lost || !lv_asymptotic_is_autonomous(asymptotic)) {
        return false;
    }
    bool is_revived = false;
    lv_invasion_at_equilibrium(&self->linearisation, self->orbit.run.x, self->point);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool grows = self->open[i] && !self->lasting[i] && self->point[i] > 0;
        self->point[i] = grows ? trace * asymptotic->scales.state[i] : self->orbit.y[i];
        is_revived = is_revived || grows;
    }
    return is_revived;
}

/* Shooting follows any slow drift, and on a torus one goes round for ever. So a further move is
 * made only if the last has changed the orbit's range, and not without end. */
static bool is_getting_on(lv_classifier *self)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const lv_bounds *now = &self->window.now, *then = &self->before_move;
    const double change =
        fmax(lv_asymptotic_distance(asymptotic, now->low, then->low, self->lasting),
             lv_asymptotic_distance(asymptotic, now->high, then->high, self->lasting));
    if (self->moves >= MOST_MOVES ||
        (self->moves > 0 &&
         change < LEAST_MOVE * lv_window_amplitude(&self->window, self->lasting))) {
        self->has_moved = false;
        return false;
    }
    self->moves++;
    memcpy(then->low, now->low, asymptotic->n * sizeof *now->low);
    memcpy(then->high, now->high, asymptotic->n * sizeof *now->high);
    return true;
}

static lv_limit_set examine(lv_classifier *self, bool *moved)
{
    const lv_forcing_kind forcing = self->asymptotic->forcing.kind;
    lv_limit_set limit_set = {.kind = LV_LIMIT_UNKNOWN};
    note_open_states(self);
    if (revive(self)) {
        *moved = true;
        return limit_set;
    }
    if (forcing == LV_FORCING_NONE) {
        limit_set = lv_recognise_equilibrium(self, moved);
    }
    const double work = self->asymptotic->work_left;
    if (limit_set.kind == LV_LIMIT_UNKNOWN && !*moved && forcing != LV_FORCING_QUASI_PERIODIC &&
        self->work_in_vain <= SHOOTING_SHARE * (self->work_at_start - work)) {
        limit_set = lv_recognise_cycle(self, moved);
        *moved = *moved && is_getting_on(self);
        self->work_in_vain += *moved || self->has_skipped ? 0 : work - self->asymptotic->work_left;
    }
    return limit_set.kind == LV_LIMIT_UNKNOWN && !*moved && !self->has_skipped
               ? lv_recognise_aperiodic(self)
               : limit_set;
}

/* For an orbit that can be followed no further: whether it was far out, and still on its way. */
static bool was_escaping(const lv_classifier *self, double first_level)
{
    const lv_window *window = &self->window;
    const double level = fmax(lv_asymptotic_top_level(self->asymptotic, window->now.low),
                              lv_asymptotic_top_level(self->asymptotic, window->now.high));
    const double before = fmax(lv_asymptotic_top_level(self->asymptotic, window->before.low),
                               lv_asymptotic_top_level(self->asymptotic, window->before.high));
    return self->orbit.run.stop == LV_STOP_BLOW_UP ||
           (level > fmax(first_level, 0) + ESCAPING_RISE &&
            level > before + (level > LV_SWAMPED ? -1 : 0.01));
}

/* After a skip, short windows find the next one early. But if the time between skips does not
 * lengthen, the orbit may be periodic, and only windows that outlast its troughs can show that. */
static bool is_slowing(lv_classifier *self)
{
    const double interval = self->orbit.run.t - self->last_skip;
    const bool is_longest = interval > self->longest_interval;
    self->last_skip = self->orbit.run.t;
    self->longest_interval = fmax(self->longest_interval, interval);
    return is_longest;
}

lv_limit_set lv_classifier_run(lv_classifier *self, const double *y, lv_classifier_options options)
{
    const double first_level = lv_asymptotic_top_level(self->asymptotic, y);
    lv_limit_set limit_set = {.kind = LV_LIMIT_UNKNOWN};
    self->options = options;
    self->steps = 0;
    self->work_at_start = self->asymptotic->work_left;
    self->work_in_vain = 0;
    self->moves = 0;
    lv_itinerary_clear(&self->itinerary);
    self->is_on_threshold = self->has_moved = false;
    self->next_lyapunov = FIRST_LYAPUNOV;

    lv_linearisation_face(&self->linearisation, y, self->seeded);
    uint64_t last_progress = 0;
    double depth = 0;
    size_t stays = 0;
    bool is_cut_short = false, goes_on = start_orbit(self, y);
    if (!goes_on) {
        return (lv_limit_set){LV_LIMIT_UNDEFINED, .trouble = self->orbit.trouble.message};
    }
    for (size_t length = FIRST_WINDOW; goes_on && run_window(self, length, &limit_set);) {
        bool moved = false;
        self->has_skipped = self->is_on_threshold = false;
        limit_set = examine(self, &moved);
        const bool has_deepened = self->heteroclinic.record > fmax(depth, -2 * LV_FADED);
        const bool has_travelled = self->itinerary.count != stays;
        depth = self->heteroclinic.record;
        stays = self->itinerary.count;
        self->moves = has_travelled || self->has_skipped ? 0 : self->moves;
        last_progress = moved || has_deepened || has_travelled ? self->steps : last_progress;
        is_cut_short = options.brief_steps > 0 &&
                       (self->steps - last_progress >= options.brief_steps ||
                        (self->steps >= MOST_EXTENSION * options.brief_steps && stays == 0));
        const bool is_swamped = self->orbit.run.is_stiff && length > SWAMPED_WINDOW &&
                                lv_asymptotic_top_level(self->asymptotic, self->orbit.y) >
                                    fmax(first_level, 0) + LV_SWAMPED;
        goes_on = limit_set.kind == LV_LIMIT_UNKNOWN &&
                  self->steps < (options.is_chosen ? MAX_CHOSEN_STEPS : MAX_STEPS) &&
                  !is_cut_short && !is_swamped;
        if (goes_on && moved) {
            self->has_moved = true;
            goes_on = start_orbit(self, self->point);
        } else if (goes_on && self->orbit.run.t - self->asymptotic->forcing.start <
                                  HORIZON * self->asymptotic->scales.slow) {
            lv_window_next(&self->window, &self->orbit);
        }
        length += length < LONGEST_WINDOW && !moved ? length / 3 : 0;
        length = has_travelled || (self->has_skipped && is_slowing(self)) ? FIRST_WINDOW : length;
    }

    if (limit_set.kind == LV_LIMIT_UNKNOWN && !is_cut_short && was_escaping(self, first_level)) {
        return lv_recognise_unbounded(self);
    }
    limit_set.is_on_threshold = limit_set.kind == LV_LIMIT_UNKNOWN && self->is_on_threshold;
    const lv_stop stop = self->orbit.run.stop;
    if (limit_set.kind == LV_LIMIT_UNKNOWN && stop != LV_STOP_NONE && stop != LV_STOP_WORK_LIMIT) {
        limit_set.trouble = self->orbit.trouble.message;
    }
    return limit_set;
}
