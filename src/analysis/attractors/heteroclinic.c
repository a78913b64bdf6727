/* Near the boundary, each round multiplies the depth of the troughs and the time taken by a factor
 * that the saddles' invasion rates fix. The boundary attracts if that factor exceeds 1 (Hofbauer
 * and Sigmund 1998, ch. 17). The rounds of a limit cycle that merely crawls past the saddles may
 * lengthen too, but by less and less. */
#include "analysis/attractors/heteroclinic.h"

#include <string.h>

enum {
    RING = 96,
    ROUNDS = 4,     /* whose lengths are compared */
    CONFIRMING = 3, /* further rounds */
};

/* A comeback is a rise through LV_COMMON from below this level. The gap between them keeps
 * an ordinary oscillation from counting. */

static const double TROUGH_LEVEL = -12;
/* Depths of a trough, as minus its level. Past the first, the linearisations at the saddles
 * decide how long a round takes. Past the second, a trough is taken to be too deep for any limit
 * cycle. */
static const double LINEAR_DEPTH = 25;
static const double ENDLESS_DEPTH = 1e4;
static const double FORCED_ROUND_NOISE = 1e-3; /* of the length of a round */

lv_heteroclinic_detector lv_heteroclinic_make(lv_pool *pool, const lv_asymptotic_system *asymptotic)
{
    lv_heteroclinic_detector self = {
        .asymptotic = asymptotic,
        .comebacks = LV_NEW(pool, lv_comeback, RING),
        .troughs = LV_NEW(pool, double, asymptotic->n),
        .last_common = LV_NEW(pool, double, asymptotic->n),
    };
    double *points = LV_NEW(pool, double, (2 * RING + 1) * asymptotic->n);
    self.peaks = points != NULL ? points + (size_t)2 * RING * asymptotic->n : NULL;
    for (size_t k = 0; k < RING && !pool->failed; k++) {
        self.comebacks[k].y = points + 2 * k * asymptotic->n;
        self.comebacks[k].peaks = self.comebacks[k].y + asymptotic->n;
    }
    return self;
}

void lv_heteroclinic_clear(lv_heteroclinic_detector *self)
{
    self->count = self->streak = 0;
    self->record = 0;
    self->peak = -INFINITY;
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        self->troughs[i] = 0;
        self->last_common[i] = self->peaks[i] = -INFINITY;
    }
}

/* The comeback that is `age` before the latest. */
static const lv_comeback *recent(const lv_heteroclinic_detector *self, size_t age)
{
    return &self->comebacks[(self->count - 1 - age) % RING];
}

static void add_comeback(lv_heteroclinic_detector *self, lv_orbit *orbit, size_t state)
{
    const lv_dense_output *dense = lv_integrator_dense_output(&orbit->run);
    const double size = self->asymptotic->scales.state[state] * exp(LV_COMMON);
    const double t = lv_dense_crossing(dense, state, size, LV_RISING, dense->start);
    lv_comeback *comeback = &self->comebacks[self->count++ % RING];
    *comeback = (lv_comeback){
        state,          isnan(t) ? dense->end : t, -self->troughs[state], self->peak, comeback->y,
        comeback->peaks};
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        comeback->peaks[i] = self->peaks[i];
        self->peaks[i] = -INFINITY;
    }
    lv_orbit_point_at(orbit, comeback->time, comeback->y);
    self->peak = -INFINITY;
    self->record = comeback->depth > 1.3 * self->record ? comeback->depth : self->record;
}

bool lv_heteroclinic_add_step(lv_heteroclinic_detector *self, lv_orbit *orbit)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const size_t count = self->count;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, orbit->y[i]);
        self->peak = fmax(self->peak, level);
        self->peaks[i] = fmax(self->peaks[i], level);
        if (level < LV_COMMON && !asymptotic->model->is_signed[i]) {
            self->troughs[i] = fmin(self->troughs[i], level);
            continue;
        }
        /* The ordinary troughs of a cycle that is one of the saddles are no comebacks: they are
         * shallow beside the deepest so far. */
        const double shallowest = fmin(TROUGH_LEVEL, -self->record / 100);
        if (self->troughs[i] < shallowest && isfinite(self->troughs[i]) &&
            asymptotic->species_of[i] == i) {
            add_comeback(self, orbit, i);
        }
        self->troughs[i] = 0;
        self->last_common[i] = orbit->run.t;
    }
    return self->count > count;
}

static bool repeats(const lv_heteroclinic_detector *self, size_t round)
{
    for (size_t age = 0; age + round <= ROUNDS * round; age++) {
        if (recent(self, age)->state != recent(self, age + round)->state) {
            return false;
        }
    }
    return true;
}

/* Each round is longer than the last, by more than the last was, in a nearly constant ratio. */
static bool lengthens(const lv_heteroclinic_detector *self, size_t round)
{
    double length[ROUNDS];
    for (size_t k = 0; k < ROUNDS; k++) {
        length[k] = recent(self, k * round)->time - recent(self, (k + 1) * round)->time;
    }
    /* Forcing makes the rounds uneven, so that only a marked trend means anything. */
    const double noise =
        (lv_asymptotic_is_autonomous(self->asymptotic) ? 10 * LV_RTOL_FOLLOW : FORCED_ROUND_NOISE) *
        length[0];
    const double gains[] = {length[0] - length[1], length[1] - length[2], length[2] - length[3]};
    const double excess = gains[0] / gains[1] - 1;
    const double excess_before = gains[1] / gains[2] - 1;
    const bool deepens = recent(self, 0)->depth > recent(self, 2 * round)->depth;
    bool is_deep = true;
    for (size_t age = 0; age < 2 * round; age++) {
        is_deep = is_deep && recent(self, age)->depth > LINEAR_DEPTH;
    }
    return is_deep && deepens && gains[2] > noise && gains[1] - gains[2] > noise &&
           fabs(excess - excess_before) < excess / 4;
}

/* A state's highest level in the round that ended so many rounds ago. */
static double peak_in(const lv_heteroclinic_detector *self, size_t state, size_t round, size_t ago)
{
    double peak = -INFINITY;
    for (size_t age = ago * round; age < (ago + 1) * round; age++) {
        peak = fmax(peak, recent(self, age)->peaks[state]);
    }
    return peak;
}

/* The peaks are not rising, as they would in an oscillation that grows without bound, and whatever
 * took no part in the last round is sinking faster than before, at its highest too: one that gains
 * at some saddle has ever longer to do so. */
static bool is_closed(const lv_heteroclinic_detector *self, size_t round)
{
    double peak = -INFINITY;
    double peak_before = -INFINITY;
    for (size_t age = 0; age < round; age++) {
        peak = fmax(peak, recent(self, age)->peak);
        peak_before = fmax(peak_before, recent(self, age + round)->peak);
    }
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        const double now = peak_in(self, i, round, 0), then = peak_in(self, i, round, 1);
        const bool is_sinking = now - then <= fmin(0, then - peak_in(self, i, round, 2));
        if (self->last_common[i] < recent(self, round)->time && isfinite(now) &&
            self->asymptotic->model->per_capita[i] && !is_sinking) {
            return false;
        }
    }
    return peak < peak_before + 0.02;
}

static size_t regular_round(const lv_heteroclinic_detector *self)
{
    for (size_t round = 1; ROUNDS * round < self->count && ROUNDS * round < RING; round++) {
        if (repeats(self, round) && lengthens(self, round) && is_closed(self, round)) {
            return round;
        }
    }
    return 0;
}

/* A few rounds of an irregular oscillation can lengthen by chance, so the pattern has to last. */
size_t lv_heteroclinic_round(lv_heteroclinic_detector *self)
{
    const size_t round = regular_round(self);
    self->streak = round > 0 ? self->streak + 1 : 0;
    return round > 0 &&
                   (self->streak > CONFIRMING * round || recent(self, 0)->depth > ENDLESS_DEPTH)
               ? round
               : 0;
}

/* The community that a comeback invades: an equilibrium if there is one near, else a snapshot. */
static void find_saddle(const lv_asymptotic_system *asymptotic, const lv_comeback *comeback,
                        lv_newton *newton, double *x, double *polished)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool is_rare = lv_asymptotic_level(asymptotic, i, comeback->y[i]) < LV_COMMON ||
                             asymptotic->species_of[i] == comeback->state;
        x[i] = is_rare && !asymptotic->model->is_signed[i]
                   ? 0
                   : lv_asymptotic_value(asymptotic, i, comeback->y[i]);
    }
    if (lv_asymptotic_holds_totals(asymptotic)) {
        (void)lv_level_set_project(&asymptotic->level_set, x); /* the rare took their part along */
    }
    memcpy(polished, x, asymptotic->n * sizeof *x);
    bool is_near = lv_asymptotic_is_autonomous(asymptotic) && lv_newton_polish(newton, polished);
    for (size_t i = 0; i < asymptotic->n; i++) {
        is_near = is_near && fabs(polished[i] - x[i]) < 0.2 * asymptotic->scales.state[i];
    }
    if (is_near) {
        memcpy(x, polished, asymptotic->n * sizeof *x);
    }
}

/* The shortest sequence that the round repeats. */
static size_t least_round(const lv_heteroclinic_detector *self, size_t round)
{
    for (size_t part = 1;; part++) {
        bool is_period = round % part == 0;
        for (size_t age = 0; is_period && age + part < round; age++) {
            is_period = recent(self, age)->state == recent(self, age + part)->state;
        }
        if (is_period) {
            return part;
        }
    }
}

bool lv_heteroclinic_describe(const lv_heteroclinic_detector *self, size_t round, lv_newton *newton,
                              lv_pool *pool, lv_attractor *cycle)
{
    const size_t n = self->asymptotic->n;
    const size_t count = least_round(self, round);
    bool *present = LV_NEW(pool, bool, n);
    double *saddles = LV_NEW(pool, double, (count + 1) * n);
    size_t *order = LV_NEW(pool, size_t, count);
    if (pool->failed) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        present[i] = self->last_common[i] >= recent(self, round)->time;
    }
    size_t first = 0; /* the tour is told from the earliest species in the model */
    for (size_t age = 0; age < count; age++) {
        first = recent(self, age)->state < recent(self, first)->state ? age : first;
    }
    for (size_t k = 0; k < count; k++) {
        const lv_comeback *comeback = recent(self, (first + count - k) % count);
        order[k] = comeback->state;
        find_saddle(self->asymptotic, comeback, newton, saddles + k * n, saddles + count * n);
    }
    *cycle = lv_attractor_make(LV_ATTRACTOR_HETEROCLINIC, present);
    cycle->saddles = saddles;
    cycle->saddle_count = count;
    cycle->order = order;
    cycle->near = LV_COPY(pool, double, recent(self, 0)->y, n);
    return !pool->failed;
}
