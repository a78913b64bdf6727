#include "analysis/attractors/multistart.h"

#include "analysis/attractors/boundary.h"
#include "analysis/attractors/footing.h"
#include "analysis/attractors/invasion.h"

enum {
    MAX_NEIGHBOURHOODS = 24, /* of equilibria, in which orbits are started */
    INNER_STARTS = 6,        /* between an equilibrium and its nearest threshold, at the most */
    UNTRIGGERED_STARTS = 3,
    LEAD_IN_STEPS = 3000, /* of an orbit without its triggers: some hundred oscillations */
    MANY_STATES = 40,     /* states, past which each orbit is costly */
    FIRST_WAVE = 24,      /* of random starts, which leaves lanes for the others */
    SECOND_WAVE = 40,     /* after which each doubles their number */
    LARGEST_WAVE = 256,
    PLAIN_STARTS = 256, /* that are enough where every attractor is an equilibrium */
};

/* A further wave is followed if the last suggests that the starts will then have taken no more than
 * this many seconds' work: where every attractor is an equilibrium, and otherwise. */
static const double PLAIN_SECONDS = 0.05, RICH_SECONDS = 0.6;
static const double SECONDS_PER_PAIR =
    8e-4; /* of states, in a community so large that this is more */
/* Past PLAIN_STARTS, each further start tells less. */
static const double SURPLUS_SECONDS = 0.06;

/* Of work on orbits that show nothing new, after which those of a wave that are still going are
 * dropped: for each state, and at the least; and the share of that for those from the boundary. */
static const double PATIENCE_PER_STATE = 0.06, LEAST_PATIENCE = 0.5, BOUNDARY_PATIENCE = 0.4;

/* Relative distances of a start from an equilibrium that repels, and from any other. */
static const double NEAR = 0.05, WIDE = 0.5;
/* And of one that is to be inside a curved threshold, whose clearance is only an estimate. */
static const double VERY_NEAR = 1e-3;
/* How many times nearer to an equilibrium each inner start is than the last. */
static const double INWARD = 3;
/* Of an orbit without its triggers: its length in the model's longest times, and the levels that
 * its end is kept between, so that it has lost no species and has not escaped. */
static const double LEAD_IN_TIME = 300;
static const double LOWEST_LEVEL = -16, HIGHEST_LEVEL = 6;

bool lv_attractor_search_is_saturated(lv_classifier *classifier, const lv_equilibrium *equilibrium,
                                      const bool *face)
{
    const size_t n = classifier->asymptotic->n;
    for (size_t i = 0; i < n && face != NULL; i++) {
        if (!face[i] && equilibrium->state[i] != 0) {
            return false;
        }
    }
    const lv_attractor candidate = {.invasion = classifier->point};
    lv_invasion_at_equilibrium(&classifier->linearisation, equilibrium->state, classifier->point);
    return !lv_attractor_is_invadable(&candidate, face, n);
}

size_t lv_attractor_search_effort(size_t n)
{
    return LV_SPREADS * (n > MANY_STATES ? 1 : n < 9 ? n + 1 : 10);
}

typedef struct {
    lv_classifier *classifier;
    const lv_attractor_search_plan *plan;
    lv_starts starts;
    lv_trials trials;
    size_t drawn; /* random starts */
} search;

static void add_random(search *self, size_t count)
{
    for (const size_t end = self->drawn + count; self->drawn < end; self->drawn++) {
        if (lv_start_at_random(&self->starts, self->drawn)) {
            lv_trials_add(&self->trials, self->starts.y, LV_START_RANDOM);
        }
    }
}

/* Follows the last start at once, with any that are waiting. */
static lv_limit_set follow_start(search *self)
{
    if (!lv_trials_add(&self->trials, self->starts.y, LV_START_AIMED)) {
        return (lv_limit_set){.kind = LV_LIMIT_UNDEFINED};
    }
    lv_trials_follow(&self->trials);
    return self->trials.items[self->trials.count - 1].fate;
}

static lv_limit_set start_beside(search *self, const double *centre, size_t index, double distance)
{
    return lv_start_beside(&self->starts, centre, index, distance)
               ? follow_start(self)
               : (lv_limit_set){.kind = LV_LIMIT_UNDEFINED};
}

/* Carries the start on, by whole periods of any forcing, as if no trigger could fire. */
static bool lead_in(search *self, lv_orbit *orbit)
{
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    double *point = self->starts.x;
    bool ok = lv_orbit_start(orbit, self->starts.y, LV_RTOL_FOLLOW);
    const double start = asymptotic->forcing.start, slow = asymptotic->scales.slow;
    const double interval =
        lv_asymptotic_is_autonomous(asymptotic) ? slow : asymptotic->forcing.period;
    double limit = start;
    for (size_t steps = 0, k = 1;
         ok && steps < LEAD_IN_STEPS && limit < start + LEAD_IN_TIME * slow; k++) {
        limit = start + (double)k * interval;
        for (; ok && orbit->run.t < limit; steps++) {
            ok = steps < (size_t)2 * LEAD_IN_STEPS && lv_orbit_step(orbit, limit);
        }
    }
    for (size_t i = 0; ok && i < asymptotic->n; i++) {
        const double x = orbit->run.x[i], scale = asymptotic->scales.state[i];
        ok = fabs(x) < scale * exp(HIGHEST_LEVEL);
        point[i] = asymptotic->model->is_signed[i] ? x : fmax(x, scale * exp(LOWEST_LEVEL));
    }
    return ok;
}

/* An attractor of the equations that never fires a trigger is one of the whole system too, though
 * the trigger may catch nearly every orbit on its way there. */
static void start_untriggered(search *self)
{
    lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    lv_orbit orbit = lv_orbit_make(&self->classifier->pool, asymptotic, 0);
    orbit.run.options.ignore_triggers = true;
    for (size_t k = 0; k < UNTRIGGERED_STARTS && !self->classifier->pool.failed; k++) {
        if (lv_start_at_random(&self->starts, k) && lead_in(self, &orbit) &&
            !lv_triggers_are_met(&asymptotic->system, asymptotic->forcing.start, self->starts.x) &&
            lv_start_at_x(&self->starts)) {
            follow_start(self);
        }
    }
    lv_orbit_free(&orbit);
}

/* Whether an orbit was carried off by a threshold, or may have been. */
static bool may_have_left(const search *self, lv_limit_set limit, const double *centre)
{
    if (limit.kind != LV_LIMIT_ATTRACTOR) {
        return false;
    }
    const lv_attractor *end = &self->classifier->catalogue.items[limit.attractor];
    if (end->kind == LV_ATTRACTOR_EQUILIBRIUM) {
        return !lv_asymptotic_is_same_point(self->classifier->asymptotic, end->state, centre);
    }
    return end->is_triggered || end->kind == LV_ATTRACTOR_UNBOUNDED || !lv_attractor_is_family(end);
}

/* A threshold may fence in what surrounds an equilibrium: a small cycle, or neutral orbits. A
 * stable one is known already. The widest neutral orbit that stays inside is the easiest to
 * recognise. */
static void start_inside_threshold(search *self, const lv_equilibrium *equilibrium, size_t index)
{
    if (!lv_asymptotic_switches(self->classifier->asymptotic) ||
        equilibrium->stability == LV_STABILITY_STABLE) {
        return;
    }
    const double *centre = equilibrium->state;
    const double clearance = lv_footing_take(&self->classifier->linearisation, centre).clearance;
    if (clearance > 0 && equilibrium->stability == LV_STABILITY_UNSTABLE) {
        const double distance = fmin(NEAR * clearance, VERY_NEAR);
        start_beside(self, centre, index, distance);
        start_beside(self, centre, index, -distance);
        return;
    }
    double distance = fmin(clearance, WIDE);
    bool goes_on = clearance > 0;
    for (size_t k = 0; k < INNER_STARTS && goes_on; k++) {
        goes_on = may_have_left(self, start_beside(self, centre, index, distance), centre);
        distance /= INWARD;
    }
}

/* In a Lotka-Volterra system every cycle or chaotic attractor averages to an uninvadable
 * equilibrium (Hofbauer and Sigmund 1998, 5.2), and in others it is as good a place to look. */
static void start_beside_equilibria(search *self)
{
    const lv_equilibria *list = self->plan->equilibria;
    const size_t most = list->n > MANY_STATES ? 1 : MAX_NEIGHBOURHOODS;
    for (size_t k = list->count, visited = 0; k-- > 0 && visited < most;) {
        const lv_equilibrium *equilibrium = &list->items[k];
        if (!lv_attractor_search_is_saturated(self->classifier, equilibrium, self->plan->face)) {
            continue;
        }
        const double distance = equilibrium->stability == LV_STABILITY_UNSTABLE ? NEAR : WIDE;
        for (int side = 1; side >= -1; side -= 2) {
            if (lv_start_beside(&self->starts, equilibrium->state, visited, side * distance)) {
                lv_trials_add(&self->trials, self->starts.y, LV_START_AIMED);
            }
        }
        start_inside_threshold(self, equilibrium, visited++);
    }
}

static bool has_only_equilibria(const lv_catalogue *catalogue)
{
    for (size_t k = 0; k < catalogue->count; k++) {
        const lv_attractor_kind kind = catalogue->items[k].kind;
        if (kind != LV_ATTRACTOR_EQUILIBRIUM && !lv_attractor_is_family(&catalogue->items[k])) {
            return false;
        }
    }
    return true;
}

/* The number of starts in the next wave, if `work` has gone on those so far. */
static size_t next_wave(const search *self, double work)
{
    const lv_attractor_search_plan *plan = self->plan;
    const bool is_plain = has_only_equilibria(&self->classifier->catalogue);
    const size_t most = (is_plain || self->drawn < PLAIN_STARTS) && plan->most_starts > PLAIN_STARTS
                            ? PLAIN_STARTS
                            : plan->most_starts;
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    const double n = (double)asymptotic->n;
    const double seconds =
        self->drawn >= PLAIN_STARTS
            ? SURPLUS_SECONDS
            : fmax(is_plain ? PLAIN_SECONDS : RICH_SECONDS, SECONDS_PER_PAIR * n * n);
    const double allowed = fmin(lv_asymptotic_work_in(asymptotic, seconds), asymptotic->allowance);
    const double drawn = (double)self->drawn;
    const double size = self->drawn < FIRST_WAVE + SECOND_WAVE ? FIRST_WAVE + SECOND_WAVE - drawn
                                                               : fmin(drawn, LARGEST_WAVE);
    const double affordable = floor(drawn * (allowed / work - 1));
    const double cheap = affordable < size / 3 ? 0 : fmin(affordable, (double)most - drawn);
    const double wanted = fmin(size, fmax(cheap, (double)plan->least_starts - drawn));
    return wanted > 0 && self->trials.patience >= 0 ? (size_t)wanted : 0;
}

static double patience_of(const search *self)
{
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    return lv_asymptotic_work_in(asymptotic,
                                 fmax(LEAST_PATIENCE, PATIENCE_PER_STATE * (double)asymptotic->n));
}

/* Returns the work that went on orbits to attractors that were known. */
static double follow_wave(search *self)
{
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    const double before = asymptotic->work_left + self->trials.discoveries;
    lv_trials_follow(&self->trials);
    lv_trials_clear(&self->trials);
    return before - asymptotic->work_left - self->trials.discoveries;
}

/* The first orbit to be classified is a random one, as a neutral family is best known by a member
 * of middling size.  */
static void follow_waves(search *self)
{
    const lv_attractor_search_plan *plan = self->plan;
    lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    const bool fills_lanes = lv_bundle_suits(asymptotic) && plan->most_starts >= FIRST_WAVE;
    const size_t first =
        fills_lanes || plan->least_starts > FIRST_WAVE ? FIRST_WAVE : plan->least_starts;
    self->trials.patience = plan->is_exact ? INFINITY : patience_of(self);
    add_random(self, first);
    start_beside_equilibria(self);
    if (asymptotic->triggers.last_for_ever) {
        start_untriggered(self);
    }
    const double share = (double)first / fmax((double)self->trials.count, 1);
    double work = share * follow_wave(self);
    if (plan->face == NULL && !plan->thresholds && !lv_trials_have_given_up(&self->trials)) {
        const double patience = self->trials.patience;
        self->trials.patience = BOUNDARY_PATIENCE * patience_of(self);
        lv_asymptotic_renew(asymptotic);
        lv_boundary_add_starts(&self->trials, self->starts, plan->equilibria);
        (void)follow_wave(self);
        self->trials.patience = patience;
    }
    for (size_t size;
         !lv_trials_have_given_up(&self->trials) && (size = next_wave(self, work)) > 0;) {
        lv_asymptotic_renew(asymptotic);
        add_random(self, size);
        work += follow_wave(self);
    }
}

lv_attractor_search lv_attractor_search_run(lv_classifier *classifier,
                                            const lv_attractor_search_plan *plan)
{
    lv_asymptotic_system *asymptotic = classifier->asymptotic;
    double *room = LV_NEW(&classifier->pool, double, 2 * asymptotic->n);
    if (room == NULL) {
        return (lv_attractor_search){0};
    }
    search all = {classifier,
                  plan,
                  {asymptotic, plan->face, plan->thresholds, room, room + asymptotic->n},
                  {.classifier = classifier,
                   .face = plan->face,
                   .thresholds = plan->thresholds,
                   .optional_left = lv_attractor_search_effort(asymptotic->n) / 4},
                  0};
    for (size_t k = 0; k < classifier->catalogue.count; k++) {
        classifier->catalogue.claims[k].starts = 0;
    }
    follow_waves(&all);
    lv_pool_release(&classifier->pool, room);
    return all.trials.tally;
}
