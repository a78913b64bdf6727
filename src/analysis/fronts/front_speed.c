/* What the path of a front says: its speed, its kind, and how far to trust them. */
#include "analysis/fronts/fronts.h"

#include "numerics/statistics.h"

#include <math.h>
#include <string.h>

enum {
    FEWEST_SAMPLES = 100 /* where no output times make the run pause */
};

const char *const lv_front_kind_names[LV_FRONT_KIND_COUNT] = {
    [LV_FRONT_UNDETERMINED] = "undetermined",
    [LV_FRONT_PULLED] = "pulled",
    [LV_FRONT_PUSHED] = "pushed",
    [LV_FRONT_STATIONARY] = "stationary",
    [LV_FRONT_RETREATING] = "retreating",
    [LV_FRONT_FAILED] = "failed",
};

/* A speed has settled when it changes by less than this share from one third of the run to the
 * next. Mere diffusion slows by nearly a quarter. */
static const double SETTLED_SPEED = 0.05;

/* An invader has failed if it ends with less than this share of the peak that its front had. */
static const double COLLAPSE = 1e-3;

/* As shares of the linear speed. A pulled front approaches that from below, so one that is even a
 * little faster is pushed. */
static const double MOST_EXCESS = 0.005, MOST_SHORTFALL = 0.02;

/* Past either, the grid puts a speed out by about 1%: the share of a front's height between two
 * cells, and the e-folds of a leading edge in one. */
static const double COARSE_JUMP = 0.18, COARSE_EDGE = 0.5;

/* The samples of one period of time. */
typedef struct {
    double speed; /* by least squares; NaN with too few */
    double peak;
} period_summary;

static period_summary summarise(const lv_front *front, double from, double until)
{
    const lv_front_sample *last = &front->samples[front->sample_count - 1];
    lv_line_fit line = {0};
    double peak = 0;
    for (const lv_front_sample *s = front->samples; s <= last; s++) {
        if (s->t >= from && s->t <= until) {
            lv_line_fit_add(&line, s->t - until, s->position - last->position);
            peak = fmax(peak, s->peak);
        }
    }
    return (period_summary){lv_line_fit_slope(&line), peak};
}

/* Measures the speed over the last third of the time that the front was seen, and settles the kinds
 * that need no theory. Returns whether the speed is steady. A peak that
 * `may_vary` with the times is no sign of failure until it collapses. */
static bool measure(lv_front *front, const lv_spread *spread, bool may_vary)
{
    const double start = spread->system.time.start;
    const bool vanished = spread->peaks[front->introduction->state] == 0;
    front->measured = front->from = front->until = NAN;
    front->kind = vanished ? LV_FRONT_FAILED : LV_FRONT_UNDETERMINED;
    if (front->sample_count == 0) {
        return false;
    }
    front->until = front->samples[front->sample_count - 1].t;
    const double third = (front->until - start) / 3;
    front->from = front->until - third;
    const period_summary late = summarise(front, front->from, front->until);
    const period_summary middle = summarise(front, start + third, front->from);
    const bool fading =
        late.peak < middle.peak * (may_vary ? COLLAPSE : 0.5) ||
        (isnan(front->at_wall) && spread->peaks[front->introduction->state] < COLLAPSE * late.peak);
    if (fading || (vanished && isnan(front->at_wall))) {
        front->kind = LV_FRONT_FAILED;
        return false;
    }
    front->measured = late.speed;
    const bool still = fabs(late.speed) * third < spread->habitat.width / 10;
    front->kind = still            ? LV_FRONT_STATIONARY
                  : late.speed < 0 ? LV_FRONT_RETREATING
                                   : LV_FRONT_UNDETERMINED;
    return fabs(late.speed - middle.speed) < SETTLED_SPEED * fabs(late.speed);
}

static lv_front_kind pulled_or_pushed(const lv_front *front, const lv_spread *spread, bool steady)
{
    const lv_linear_front *linear = &front->linear;
    if (isnan(linear->speed)) {
        return linear->known && steady ? LV_FRONT_PUSHED : LV_FRONT_UNDETERMINED;
    }
    /* On a grid the linear speed is a little higher; and at age t a pulled front still lags it by
     * 3/(2 steepness t) (Bramson, Mem. Am. Math. Soc. 285, 1983). */
    const double folds = linear->steepness * spread->habitat.width;
    const double speed = linear->speed * (1 + folds * folds / 24);
    const double age = (front->from + front->until) / 2 - spread->system.time.start;
    const double lag = 3 / (2 * linear->steepness * age);
    if (front->measured > (1 + MOST_EXCESS) * speed) {
        return steady ? LV_FRONT_PUSHED : LV_FRONT_UNDETERMINED;
    }
    return lag < 2 * SETTLED_SPEED * speed &&
                   front->measured > (1 - MOST_SHORTFALL) * speed - 2 * lag
               ? LV_FRONT_PULLED
               : LV_FRONT_UNDETERMINED;
}

/* The start from which the community that a front meets has come: the uniform one, with the species
 * that have spread ahead of it, or also those `beside` it. False if that changed while its speed
 * was being measured. */
static bool find_community(const lv_front *front, const lv_spread *spread, bool beside, double *x)
{
    const lv_space *space = &spread->habitat.model->space;
    const double reached = front->samples[front->sample_count - 1].position;
    bool is_settled = true;
    memcpy(x, spread->system.initial, spread->system.n * sizeof *x);
    for (size_t k = 0; k < space->introduction_count; k++) {
        const lv_introduction *patch = &space->introductions[k];
        const lv_encounter *met = &front->encounters[k];
        bool counts = false;
        if (patch->value <= x[patch->state]) { /* a clearing, if it takes up all that is ahead */
            counts = front->leftwards ? patch->from <= 0 && patch->to >= space->length - reached
                                      : patch->from <= reached && patch->to >= space->length;
        } else if (patch != front->introduction) {
            counts = beside ? met->beside : met->ahead;
            is_settled = is_settled && met->since <= front->from;
        }
        x[patch->state] = counts ? patch->value : x[patch->state];
    }
    return is_settled;
}

/* An invader that cannot grow in what is ahead may keep up with a species that it depends on. */
static bool predict(lv_fronts *self, lv_front *front, lv_system *system, lv_error *err)
{
    front->linear = (lv_linear_front){false, NAN, NAN, LV_LINEAR_SOUND};
    if (!(front->until > front->from)) {
        return true;
    }
    double *x = LV_NEW(&self->pool, double, system->n);
    bool ok = lv_pool_check(&self->pool, err);
    for (int beside = 0; ok && beside <= 1 && isnan(front->linear.speed) &&
                         find_community(front, self->spread, beside, x);
         beside++) {
        lv_linear_front found;
        ok = lv_linear_front_find(&found, &self->spread->habitat, system,
                                  front->introduction->state, x, front->from, front->until, err);
        front->linear = beside && isnan(found.speed) ? front->linear : found;
    }
    lv_pool_release(&self->pool, x);
    return ok;
}

/* How many times too wide the cells are for a state. */
static double coarseness(const lv_fronts *self, size_t state)
{
    const lv_habitat *habitat = &self->spread->habitat;
    if (habitat->diffusion[state] == 0) {
        return 0;
    }
    double worst = lv_profile_jump(self->spread, state) / COARSE_JUMP;
    for (const lv_front *front = self->items; front < self->items + self->count; front++) {
        if (front->introduction->state == state && front->kind != LV_FRONT_FAILED) {
            const double edge = front->linear.steepness * habitat->width / COARSE_EDGE;
            worst = fmax(worst, fmax(edge, front->jump / COARSE_JUMP));
        }
    }
    return worst;
}

static void check_grid(lv_fronts *self)
{
    const lv_habitat *habitat = &self->spread->habitat;
    for (size_t i = 1; i < habitat->n; i++) {
        self->coarsest =
            coarseness(self, i) > coarseness(self, self->coarsest) ? i : self->coarsest;
    }
    const double worst = coarseness(self, self->coarsest);
    self->cells_needed = worst > 1 ? ceil(2 * worst) * (double)habitat->cells : 0;
}

bool lv_fronts_finish(lv_fronts *self, lv_system *system, lv_error *err)
{
    const double end = system->time.end, span = end - system->time.start;
    for (size_t left = FEWEST_SAMPLES; left-- > 0;) {
        if (!lv_fronts_advance(self, end - span * (double)left / FEWEST_SAMPLES, err)) {
            return false;
        }
    }
    for (lv_front *front = self->items; front < self->items + self->count; front++) {
        const bool steady = measure(front, self->spread, false);
        if (!predict(self, front, system, err)) {
            return false;
        }
        if (front->linear.doubt == LV_LINEAR_UNSTEADY) {
            (void)measure(front, self->spread, true);
        }
        if (front->kind == LV_FRONT_UNDETERMINED && front->measured > 0) {
            front->kind = pulled_or_pushed(front, self->spread, steady);
        }
    }
    check_grid(self);
    return true;
}
