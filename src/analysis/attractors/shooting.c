/* Newton's method would as soon run to a cycle that repels. This is pseudo-transient continuation
 * (Kelley and Keyes 1998): the matrix is shifted so that each step goes the way the orbit itself is
 * drifting, and steps are kept short. Near a stable cycle it is Newton's method; elsewhere it does
 * the work of thousands of turns of a slow spiral. */
#include "analysis/attractors/shooting.h"

#include "analysis/periodic/monodromy.h"

#include <string.h>

enum {
    MAX_ITERATIONS = 25,
    MAX_REVERSALS = 4,
    MAX_STEPS = 100000, /* in one turn */
    MAX_COVER = 32,     /* times that a guess may run round the true cycle */
};

static const double UNIT_MARGIN = 1e-7;   /* a multiplier this near to 1 is 1 */
static const double RETURN_NOISE = 3e-12; /* of a return at LV_RTOL_MEASURE, in natural units */
/* Relative to the amplitude: the gap that integration errors may leave in a closed orbit, and
 * the longest step for which the linearised map is trusted. */
static const double CLOSURE_GAP = 2e-9;
static const double TRUST_RADIUS = 0.25;
/* The same, where an event's value has a threshold: the solver does not report crossing that. */
static const double BLIND_STEP = 1e-4;

static const double REPELLING_MODULUS = 1.5; /* past it, plain integration leaves as fast */
/* Minus a level. A species rarer than this hardly affects the map, so a step may take it down by
 * more than the trust radius. */
static const double FREE_FALL_DEPTH = 4;
/* In e-folds. A wider orbit that drifts outwards is left to the heteroclinic detector. */
static const double BOUNDARY_AMPLITUDE = 60;
/* In natural units: the most that a spiral on a threshold measures when its gap is lost in noise.
 */
static const double CHATTER_AMPLITUDE = 0.01;

/* Of the amplitude: it is noise if the gap no longer halves. */
static const double STALLED_STEP = 1e-5;
/* Of the amplitude. With a longer step to go, an orbit whose gap is lost in noise is only a tiny
 * spiral. */
static const double COLLAPSING_STEP = 0.01;
static const double DWINDLING_CHANGE = 1e-5; /* relative, in one turn: that is no closed orbit */

lv_shooting lv_shooting_make(lv_pool *pool, lv_linearisation *linearisation)
{
    const size_t n = linearisation->asymptotic->n;
    const size_t width = linearisation->tangent.width;
    return (lv_shooting){
        .linearisation = linearisation,
        .asymptotic = linearisation->asymptotic,
        .y = LV_NEW(pool, double, n),
        .face = LV_NEW(pool, bool, n),
        .states = LV_NEW(pool, size_t, n),
        .end = LV_NEW(pool, double, n),
        .normal = LV_NEW(pool, double, n),
        .velocity = LV_NEW(pool, double, n),
        .low = LV_NEW(pool, double, n),
        .high = LV_NEW(pool, double, n),
        .tangents = LV_NEW(pool, double, (n * width)),
        .by_log = LV_NEW(pool, double, (n * width)),
        .map = LV_NEW(pool, double, (width * width)),
        .matrix = LV_NEW(pool, double, (width * width)),
        .residual = LV_NEW(pool, double, width),
        .step = LV_NEW(pool, double, width),
        .last_step = LV_NEW(pool, double, width),
        .last_good = LV_NEW(pool, double, n),
        .multipliers = LV_NEW(pool, lv_complex, width),
        .svd = lv_svd_make(pool, width, width),
    };
}

static double unit_of(const lv_shooting *self, size_t a)
{
    return lv_asymptotic_unit(self->asymptotic, self->states[a]);
}

/* How far a per-capita state lies below its usual size, as a logarithm; 0 for any other. */
static double depth_of(const lv_shooting *self, size_t a)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const size_t i = self->states[a];
    return asymptotic->model->per_capita[i] ? -lv_asymptotic_level(asymptotic, i, self->y[i]) : 0;
}

/* The plane through y, the marker's or else at right angles to the orbit: normal . y = the level
 * returned. */
static double place_section(lv_shooting *self)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    memset(self->normal, 0, asymptotic->n * sizeof *self->normal);
    if (self->marker != LV_NONE) {
        self->normal[self->marker] = self->direction;
        return self->direction * self->y[self->marker];
    }
    lv_orbit_velocity(&self->linearisation->tangent, asymptotic->forcing.start, self->y,
                      self->velocity);
    double level = 0;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->states[a];
        self->normal[i] = self->velocity[i] / unit_of(self, a) / unit_of(self, a);
        level += self->normal[i] * self->y[i];
    }
    return level;
}

static void widen_amplitude(lv_shooting *self, const double *y)
{
    for (size_t a = 0; a < self->count; a++) {
        self->low[a] = fmin(self->low[a], y[self->states[a]]);
        self->high[a] = fmax(self->high[a], y[self->states[a]]);
        self->amplitude = fmax(self->amplitude, (self->high[a] - self->low[a]) / unit_of(self, a));
    }
}

static void note_itinerary(lv_shooting *self, const lv_orbit *orbit)
{
    const uint64_t prime = 1099511628211;
    const lv_piece *piece = &orbit->run.rhs.piece;
    self->itinerary = self->crossings = orbit->run.crossings;
    for (size_t k = 0; k < piece->jumps->count; k++) {
        const double value = *lv_piece_value(piece, k);
        if (piece->jumps->items[k].is_of_state && isfinite(value)) {
            self->itinerary = self->itinerary * prime + (uint64_t)llround(value);
        }
    }
}

/* Follows `orbit`, just started from y, until it crosses the section within `reach` of y (relative
 * to the amplitude), no sooner than `least` after its start. Sets the period and `end`. */
static bool return_to_section(lv_shooting *self, lv_orbit *orbit, double least, double reach)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double start = asymptotic->forcing.start;
    const double level = place_section(self);
    self->amplitude = 0;
    for (size_t a = 0; a < self->count; a++) {
        self->low[a] = self->high[a] = self->y[self->states[a]];
    }
    const double limit = start + 2 * self->period;
    while (orbit->run.t < limit && orbit->run.steps < MAX_STEPS) {
        note_itinerary(self, orbit); /* the last step goes past the section */
        if (!lv_orbit_step(orbit, limit)) {
            return false;
        }
        widen_amplitude(self, orbit->y);
        if (orbit->run.t <= start + least) {
            continue;
        }
        const lv_dense_output *dense = lv_integrator_dense_output(&orbit->run);
        const double t = lv_dense_section(dense, self->normal, level, LV_RISING,
                                          fmax(dense->start, start + least));
        if (!isnan(t)) {
            lv_orbit_point_at(orbit, t, self->end);
            if (lv_asymptotic_distance(asymptotic, self->end, self->y, self->face) <
                reach * self->amplitude) {
                self->period = t - start;
                return true;
            }
        }
    }
    return false;
}

static bool return_to_phase(lv_shooting *self, lv_orbit *orbit, double period)
{
    const double end = self->asymptotic->forcing.start + period;
    while (orbit->run.t < end) {
        if (!lv_orbit_step(orbit, end)) {
            return false;
        }
    }
    memcpy(self->end, orbit->y, self->asymptotic->n * sizeof *self->end);
    self->amplitude = 1;
    note_itinerary(self, orbit);
    return true;
}

/* From the monodromy matrix to the derivative of the return map. The two vectors are packed into
 * natural units in place. */
static void deflate(lv_shooting *self)
{
    lv_orbit *orbit = &self->linearisation->tangent;
    const double start = self->asymptotic->forcing.start;
    if (lv_asymptotic_switches(self->asymptotic)) {
        lv_orbit_velocity_at(orbit, start + self->period, self->velocity);
    } else {
        lv_orbit_velocity(orbit, start, self->end, self->velocity);
    }
    double speed = 0;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->states[a];
        speed += self->normal[i] * self->velocity[i];
        self->velocity[a] = self->velocity[i] / unit_of(self, a);
        self->normal[a] = self->normal[i] * unit_of(self, a);
    }
    lv_monodromy_to_section(self->map, self->count, self->velocity, self->normal, speed);
}

/* A trigger may bring in a species that the guess lacks. */
static bool has_left_face(const lv_shooting *self)
{
    for (size_t i = 0; i < self->asymptotic->n && self->asymptotic->triggers.last_for_ever; i++) {
        if (!self->face[i] && lv_asymptotic_value(self->asymptotic, i, self->end[i]) > 0) {
            return true;
        }
    }
    return false;
}

/* One turn from y: the residual, the derivative of the return map, and its eigenvalues. */
static bool shoot(lv_shooting *self, double rtol)
{
    lv_orbit *orbit = &self->linearisation->tangent;
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const size_t count = self->count;
    const bool is_autonomous = lv_asymptotic_is_autonomous(asymptotic);
    /* Of several loops, the last but one may end near y too. A spiral on a threshold can lose
     * nearly half of its period in one of Newton's steps. */
    const double loss = asymptotic->model->is_piecewise ? 0.5 : 0.4;
    const double least = (1 - loss / (double)self->loops) * self->period;
    if (!lv_orbit_start_along(orbit, self->y, rtol, self->states, count) ||
        !(is_autonomous ? return_to_section(self, orbit, least, TRUST_RADIUS)
                        : return_to_phase(self, orbit, self->period))) {
        return false;
    }
    lv_integrator_tangents_at(&orbit->run,
                              fmin(asymptotic->forcing.start + self->period, orbit->run.t),
                              self->tangents, self->by_log);
    for (size_t a = 0; a < count; a++) {
        const size_t i = self->states[a];
        const double *tangents = asymptotic->model->per_capita[i] ? self->by_log : self->tangents;
        self->residual[a] = (self->end[i] - self->y[i]) / unit_of(self, a);
        lv_monodromy_row(tangents, asymptotic->n, count, i, unit_of(self, a),
                         self->map + a * count);
    }
    if (is_autonomous) {
        deflate(self);
    }
    return !has_left_face(self) && lv_all_finite(self->residual, count) &&
           lv_monodromy_multipliers(&self->linearisation->eigen, self->map, count,
                                    self->multipliers);
}

bool lv_shooting_is_one(lv_complex multiplier)
{
    return hypot(multiplier.re - 1, multiplier.im) < UNIT_MARGIN;
}

/* The largest modulus of a multiplier, leaving out those that are 1; `ones` counts them. */
static double spectral_radius(const lv_shooting *self, size_t *ones)
{
    double radius = 0;
    *ones = 0;
    for (size_t a = 0; a < self->count; a++) {
        const lv_complex mu = self->multipliers[a];
        if (lv_shooting_is_one(mu)) {
            ++*ones;
        } else {
            radius = fmax(radius, lv_complex_modulus(mu));
        }
    }
    return radius;
}

/* The largest real part of a multiplier, less 1: above zero where the drift speeds up. */
static double drift_growth(const lv_shooting *self)
{
    double largest = -INFINITY;
    for (size_t a = 0; a < self->count; a++) {
        largest = fmax(largest, self->multipliers[a].re);
    }
    return largest - 1;
}

static size_t count_slow(const lv_shooting *self)
{
    size_t count = 0;
    for (size_t a = 0; a < self->count; a++) {
        count += lv_complex_modulus(self->multipliers[a]) > 0.9;
    }
    return count;
}

/* Solves ((1 + shift) I - map) step = residual. With `ones` multipliers of 1, the shortest step. */
static bool find_step(lv_shooting *self, double shift, size_t ones)
{
    const size_t count = self->count;
    for (size_t k = 0; k < count * count; k++) {
        self->matrix[k] = (k % (count + 1) == 0 ? 1 + shift : 0) - self->map[k];
    }
    if (!lv_svd_factor(&self->svd, self->matrix, count, count)) {
        return false;
    }
    lv_svd_solve(&self->svd, count - ones, self->residual, self->step);
    return lv_all_finite(self->step, count);
}

static void take_step(lv_shooting *self, double fraction)
{
    const lv_model *model = self->asymptotic->model;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->states[a];
        const double moved = self->y[i] + fraction * self->step[a] * unit_of(self, a);
        const bool may_be_negative = model->per_capita[i] || model->is_signed[i];
        self->y[i] = may_be_negative ? moved : fmax(moved, self->y[i] / 4);
    }
}

/* A guess may have run round the cycle several times. */
static bool shorten_period(lv_shooting *self)
{
    lv_orbit *orbit = &self->linearisation->plain;
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double period = self->period;
    const double same = 1e-6;
    if (!lv_orbit_start(orbit, self->y, LV_RTOL_MEASURE)) {
        return false;
    }
    if (lv_asymptotic_is_autonomous(asymptotic)) {
        const double amplitude = self->amplitude;
        if (return_to_section(self, orbit, period / MAX_COVER / 2, same) &&
            self->period < 0.75 * period) {
            return true;
        }
        self->amplitude = amplitude;
        self->period = period;
        return false;
    }
    for (size_t k = 1; (double)k * asymptotic->forcing.period < 0.75 * period; k++) {
        if (return_to_phase(self, orbit, (double)k * asymptotic->forcing.period) &&
            lv_asymptotic_distance(asymptotic, self->end, self->y, self->face) < same) {
            self->period = (double)k * asymptotic->forcing.period;
            return true;
        }
    }
    return false;
}

/* A population that is not held as a logarithm leaves a tiny residual as it dies away. */
static bool is_dwindling(const lv_shooting *self)
{
    const lv_model *model = self->asymptotic->model;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = self->states[a];
        if (!model->per_capita[i] && !model->is_signed[i] &&
            fabs(self->end[i] - self->y[i]) > DWINDLING_CHANGE * self->y[i]) {
            return true;
        }
    }
    return false;
}

/* The gap of such a spiral goes as the cube of its size, so it is lost in the noise while Newton's
 * step is still much of the orbit's width. */
static bool is_chatter(const lv_shooting *self)
{
    const double least_share = 0.01;
    bool is_shrinking = false;
    for (size_t a = 0; a < self->count; a++) {
        is_shrinking |=
            fabs(self->step[a]) * unit_of(self, a) > least_share * (self->high[a] - self->low[a]);
    }
    return is_shrinking && self->asymptotic->model->is_piecewise &&
           lv_asymptotic_is_autonomous(self->asymptotic) && self->crossings > 0 &&
           self->amplitude < CHATTER_AMPLITUDE;
}

static lv_shooting_result conclude(lv_shooting *self)
{
    const bool chatters = is_chatter(self);
    if (!chatters && shorten_period(self) && !shoot(self, LV_RTOL_MEASURE)) {
        return LV_SHOOTING_MISSED;
    }
    size_t ones;
    if (spectral_radius(self, &ones) > 1 - UNIT_MARGIN) {
        return LV_SHOOTING_MISSED;
    }
    return ones > 0 ? LV_SHOOTING_NEUTRAL : chatters ? LV_SHOOTING_CHATTER : LV_SHOOTING_STABLE;
}

/* A shot need only be as accurate as its gap is small. It is taken again, finely, if the gap proves
 * too small to measure, or a multiplier too near 1 to divide by the difference. */
static bool shoot_as_needed(lv_shooting *self, double last_gap)
{
    const double coarse = 1e-8;
    const double measurable = 1e4 * coarse;
    if (last_gap * self->amplitude > 10 * measurable) {
        if (!shoot(self, coarse)) {
            return false;
        }
        bool is_clear = lv_largest_magnitude(self->residual, self->count) > measurable;
        for (size_t a = 0; a < self->count; a++) {
            const lv_complex mu = self->multipliers[a];
            is_clear = is_clear && hypot(mu.re - 1, mu.im) > measurable;
        }
        if (is_clear) {
            return true;
        }
    }
    return shoot(self, LV_RTOL_MEASURE);
}

/* What a change in a state is measured against: the orbit's amplitude or, beside troughs that are
 * many e-folds deep, the state's own. */
static double swing_of(const lv_shooting *self, size_t a)
{
    const double own = (self->high[a] - self->low[a]) / unit_of(self, a);
    return self->amplitude > 1 ? fmax(own, 1) : self->amplitude;
}

/* The length of the step, relative to that. A rare species may fall further. */
static double step_length(const lv_shooting *self)
{
    double length = 0;
    for (size_t a = 0; a < self->count; a++) {
        const double room =
            self->step[a] < 0 ? fmax(0, depth_of(self, a) - FREE_FALL_DEPTH) * 3 : 0;
        length =
            fmax(length, fabs(self->step[a]) / (swing_of(self, a) +
                                                (self->amplitude > BOUNDARY_AMPLITUDE ? 0 : room)));
    }
    return length;
}

/* Whether to hand back to plain integration: the cycle repels or is collapsing, or the orbit is
 * making for the boundary. */
static bool is_futile(const lv_shooting *self, double radius, double first_amplitude)
{
    const double outward = drift_growth(self);
    return radius > REPELLING_MODULUS || radius > fmax(1, 1 + outward) + UNIT_MARGIN ||
           (outward > UNIT_MARGIN && self->amplitude > BOUNDARY_AMPLITUDE) ||
           self->amplitude < first_amplitude / 100;
}

static bool has_lost_species(const lv_shooting *self)
{
    for (size_t a = 0; a < self->count; a++) {
        if (depth_of(self, a) > -LV_DORMANT && self->step[a] < -self->amplitude) {
            return true;
        }
    }
    return false;
}

/* Goes back to the last point from which a shot returned, which the steps before it had `vouched`
 * for. */
static lv_shooting_result retreat(lv_shooting *self, lv_shooting_result vouched)
{
    memcpy(self->y, self->last_good, self->asymptotic->n * sizeof *self->y);
    return lv_asymptotic_switches(self->asymptotic) ? LV_SHOOTING_MISSED : vouched;
}

/* Whether the step goes against the last, as when there is no cycle to converge to. */
static bool turns_back(lv_shooting *self, bool is_first)
{
    const size_t count = self->count;
    const bool is_back = !is_first && lv_dot(self->step, self->last_step, count) < 0;
    memcpy(self->last_step, self->step, count * sizeof *self->step);
    return is_back;
}

static lv_shooting_result iterate(lv_shooting *self, bool bold)
{
    double first_amplitude = NAN;
    uint64_t itinerary = 0;
    const bool switches = lv_asymptotic_switches(self->asymptotic);
    double last_gap = INFINITY;
    lv_shooting_result so_far = LV_SHOOTING_MISSED, vouched = so_far;
    size_t reversals = 0;
    self->amplitude = 1;
    for (size_t k = 0; k < MAX_ITERATIONS; k++) {
        if (!shoot_as_needed(self, last_gap)) {
            return retreat(self, vouched);
        }
        vouched = so_far;
        memcpy(self->last_good, self->y, self->asymptotic->n * sizeof *self->y);
        first_amplitude = k == 0 ? self->amplitude : first_amplitude;
        itinerary = k == 0 ? self->itinerary : itinerary;
        if (switches && self->itinerary != itinerary) {
            return LV_SHOOTING_MISSED; /* the step has reached another piece of the map */
        }
        size_t ones;
        if (is_futile(self, spectral_radius(self, &ones), first_amplitude)) {
            return so_far;
        }
        const double outward = drift_growth(self);
        const double gap = lv_largest_magnitude(self->residual, self->count) / self->amplitude;
        /* A multiplier of 1 is a neutral direction only if the orbit does not creep along it. */
        const bool creeps = ones > 0 && gap > CLOSURE_GAP && gap > last_gap / 2;
        const double shift = creeps ? 3 * UNIT_MARGIN : outward > UNIT_MARGIN ? 2 * outward : 0;
        if (!find_step(self, shift, creeps ? 0 : ones)) {
            return LV_SHOOTING_MISSED;
        }
        const double length = step_length(self);
        const bool is_stalled =
            gap < 100 * CLOSURE_GAP && gap > last_gap / 2 && length < STALLED_STEP;
        if (gap * self->amplitude < RETURN_NOISE ||
            (ones > 0 ? gap < CLOSURE_GAP : length < CLOSURE_GAP / 20 || is_stalled)) {
            const bool is_collapsing = ones == 0 && length > COLLAPSING_STEP &&
                                       lv_asymptotic_is_autonomous(self->asymptotic) &&
                                       !is_chatter(self);
            return is_dwindling(self) ? so_far : is_collapsing ? LV_SHOOTING_MOVED : conclude(self);
        }
        if ((length > TRUST_RADIUS / 2 && count_slow(self) > 1 && !bold) ||
            has_lost_species(self) ||
            (self->asymptotic->rarity.has_hidden_jumps && length > BLIND_STEP)) {
            return so_far;
        }
        reversals += turns_back(self, k == 0) && length > STALLED_STEP && gap > last_gap / 4;
        if (reversals == MAX_REVERSALS) { /* unless a spiral has shrunk, it has got nowhere */
            return self->amplitude < first_amplitude / 2 ? so_far : LV_SHOOTING_MISSED;
        }
        take_step(self, fmin(1, TRUST_RADIUS / length));
        so_far = length > 10 * gap ? LV_SHOOTING_MOVED : so_far;
        last_gap = gap;
    }
    return switches || reversals > 1 ? LV_SHOOTING_MISSED
                                     : so_far; /* no shot has vouched for the last step */
}

lv_shooting_result lv_shooting_refine(lv_shooting *self, const double *y, double period,
                                      size_t loops, bool bold)
{
    lv_linearisation *linearisation = self->linearisation;
    const size_t n = linearisation->asymptotic->n;
    memcpy(self->y, y, n * sizeof *y);
    memcpy(self->last_good, y, n * sizeof *y);
    self->period = period;
    self->loops = loops;
    lv_linearisation_face(linearisation, y, self->face);
    self->count = lv_linearisation_choose(linearisation, self->face);
    memcpy(self->states, linearisation->members, self->count * sizeof *self->states);
    return self->count <= linearisation->tangent.width ? iterate(self, bold) : LV_SHOOTING_MISSED;
}
