#include "analysis/attractors/multistart.h"

#include "analysis/attractors/footing.h"
#include "analysis/attractors/invasion.h"
#include "numerics/random.h"

#include <string.h>

enum {
    MAX_UNRECOGNISED = 2,    /* orbits, after which the search gives up */
    MAX_NEIGHBOURHOODS = 24, /* of equilibria, in which orbits are started */
    INNER_STARTS = 6,        /* between an equilibrium and its nearest threshold, at the most */
    UNTRIGGERED_STARTS = 3,
    LEAD_IN_STEPS = 3000, /* of an orbit without its triggers: some hundred oscillations */
    MANY_STATES = 40,     /* states, past which each orbit is costly */
};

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

/* Random starts take turns at these ranges of levels. Each state is drawn from the first range or,
 * by the toss of a coin, from the second. */
static const struct spread {
    double ranges[2][2];
} spreads[] = {
    {{{-2, 0.5}, {-2, 0.5}}}, /* all common */
    {{{-2, 0.5}, {-16, -6}}}, /* some invading the others */
    {{{-7, 2}, {-7, 2}}},     /* far from balance */
    {{{-1, 0.5}, {-8, -3}}},  /* some with a head start */
    {{{-4, 1}, {-4, 1}}},     /* uneven */
    {{{1, 6}, {-4, 0}}},      /* some crowded, which a positive feedback may carry off */
};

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
    return n > MANY_STATES ? LV_COUNT(spreads) : LV_COUNT(spreads) * (n < 9 ? n + 1 : 10);
}

typedef struct {
    lv_classifier *classifier;
    const lv_attractor_search_plan *plan;
    lv_attractor_search result;
    double *x;
} search;

static bool is_in_face(const lv_asymptotic_system *asymptotic, const bool *face, size_t i)
{
    return (face == NULL || face[i]) && !lv_asymptotic_is_counter(asymptotic, i);
}

static bool meets_trigger(const search *self, const double *x)
{
    lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    return lv_triggers_are_met(&asymptotic->system, asymptotic->forcing.start, x);
}

/* Follows the orbit from the state x, which is spent, as a run would. */
static lv_limit_set run_from_state(search *self)
{
    lv_classifier *classifier = self->classifier;
    const bool fires = meets_trigger(self, self->x);
    for (size_t i = 0; i < classifier->asymptotic->n; i++) {
        self->x[i] = lv_asymptotic_coordinate(classifier->asymptotic, i, self->x[i]);
    }
    if (fires && !lv_orbit_fire(&classifier->orbit, self->x)) {
        return (lv_limit_set){LV_LIMIT_UNDEFINED, .trouble = classifier->orbit.trouble.message};
    }
    return lv_classifier_run(classifier, self->x,
                             (lv_classifier_options){.thresholds = self->plan->thresholds});
}

/* A trigger whose condition is still true after it has fired does not fire again. What a start then
 * settles into is an attractor only if a run that starts on it, and so fires, comes back. */
static lv_limit_set check_latch(search *self, lv_limit_set limit)
{
    lv_catalogue *catalogue = &self->classifier->catalogue;
    const lv_attractor end = catalogue->items[limit.attractor];
    if (end.is_triggered || !meets_trigger(self, self->classifier->orbit.run.x)) {
        return limit;
    }
    catalogue->count--;
    self->result.latched = end;
    if (end.state == NULL) {
        return (lv_limit_set){.kind = LV_LIMIT_UNDEFINED};
    }
    memcpy(self->x, end.state, catalogue->asymptotic->n * sizeof *self->x);
    return run_from_state(self);
}

static lv_limit_set follow_start(search *self)
{
    lv_classifier *classifier = self->classifier;
    const lv_asymptotic_system *asymptotic = classifier->asymptotic;
    const lv_attractor_search_plan *plan = self->plan;
    if (self->result.open >= MAX_UNRECOGNISED) {
        return (lv_limit_set){.kind = LV_LIMIT_UNDEFINED};
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double threshold = asymptotic->system.thresholds[i];
        const double x =
            plan->thresholds && threshold > 0 ? fmax(self->x[i], 2 * threshold) : self->x[i];
        self->x[i] = is_in_face(asymptotic, plan->face, i) ? x : 0;
    }
    if (!lv_level_set_project(&asymptotic->level_set, self->x)) {
        return (lv_limit_set){.kind = LV_LIMIT_UNDEFINED};
    }
    const size_t known = classifier->catalogue.count;
    const bool fires = meets_trigger(self, self->x);
    lv_limit_set limit = run_from_state(self);
    if (fires && limit.kind == LV_LIMIT_ATTRACTOR && limit.attractor == known) {
        limit = check_latch(self, limit);
    }
    self->result.is_on_threshold |= limit.is_on_threshold;
    self->result.followed += limit.kind != LV_LIMIT_UNDEFINED;
    self->result.open += limit.kind == LV_LIMIT_UNKNOWN;
    const bool is_telling = limit.kind == LV_LIMIT_UNKNOWN || self->result.followed == 0;
    if (is_telling && limit.trouble != NULL && self->result.trouble == NULL) {
        self->result.trouble = lv_pool_format(&classifier->catalogue.pool, "%s", limit.trouble);
    }
    return limit;
}

static void draw_start(search *self, size_t index)
{
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    const struct spread *spread = &spreads[index % LV_COUNT(spreads)];
    lv_random random = lv_random_start(1, index);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const uint64_t coins = lv_random_bits(&random);
        const double *range = spread->ranges[coins & 1];
        const double level = range[0] + (range[1] - range[0]) * lv_random_uniform(&random);
        if (asymptotic->model->is_signed[i]) {
            self->x[i] = asymptotic->scales.state[i] * exp(level / 2) * (coins & 2 ? -1 : 1);
        } else {
            self->x[i] = asymptotic->scales.state[i] * exp(level);
        }
    }
}

static void start_at_random(search *self, size_t index)
{
    draw_start(self, index);
    follow_start(self);
}

/* Carries the start on, by whole periods of any forcing, as if no trigger could fire. */
static bool lead_in(search *self, lv_orbit *orbit)
{
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    const bool *face = self->plan->face;
    for (size_t i = 0; i < asymptotic->n; i++) {
        self->x[i] = is_in_face(asymptotic, face, i) ? self->x[i] : 0;
    }
    bool ok = lv_level_set_project(&asymptotic->level_set, self->x);
    for (size_t i = 0; i < asymptotic->n; i++) {
        orbit->y[i] = lv_asymptotic_coordinate(asymptotic, i, self->x[i]);
    }
    ok = ok && lv_orbit_start(orbit, orbit->y, LV_RTOL_FOLLOW);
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
        self->x[i] = asymptotic->model->is_signed[i] ? x : fmax(x, scale * exp(LOWEST_LEVEL));
    }
    return ok;
}

/* An attractor of the equations that never fires a trigger is one of the whole system too, though
 * the trigger may catch nearly every orbit on its way there. */
static void start_untriggered(search *self)
{
    lv_orbit orbit = lv_orbit_make(&self->classifier->pool, self->classifier->asymptotic, 0);
    orbit.run.options.ignore_triggers = true;
    for (size_t k = 0; k < UNTRIGGERED_STARTS && !self->classifier->pool.failed; k++) {
        draw_start(self, k);
        if (lead_in(self, &orbit) && !meets_trigger(self, self->x)) {
            follow_start(self);
        }
    }
    lv_orbit_free(&orbit);
}

/* Opposite displacements leave a saddle by both of its sides. */
static lv_limit_set start_beside(search *self, const double *centre, size_t index, double distance)
{
    const lv_asymptotic_system *asymptotic = self->classifier->asymptotic;
    const double rare = 1e-4; /* of its scale, for an absent species */
    lv_random random = lv_random_start(2, index);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double shift = distance * (2 * lv_random_uniform(&random) - 1);
        const double scale = asymptotic->scales.state[i];
        if (asymptotic->model->is_signed[i]) {
            self->x[i] = centre[i] + scale * shift;
        } else {
            self->x[i] = (centre[i] > 0 ? centre[i] : rare * scale) * exp(shift);
        }
    }
    return follow_start(self);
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
        if (lv_attractor_search_is_saturated(self->classifier, equilibrium, self->plan->face)) {
            const double distance = equilibrium->stability == LV_STABILITY_UNSTABLE ? NEAR : WIDE;
            start_beside(self, equilibrium->state, visited, distance);
            start_beside(self, equilibrium->state, visited, -distance);
            start_inside_threshold(self, equilibrium, visited++);
        }
    }
}

/* A large community is sure of few starts, but gets as many as any while they come cheaply and
 * another attractor would change the verdict. */
static bool wants_more(const search *self, size_t starts, double allowance)
{
    const lv_classifier *classifier = self->classifier;
    return self->plan->face == NULL && classifier->asymptotic->n > MANY_STATES &&
           starts < lv_attractor_search_effort(MANY_STATES) && self->result.open == 0 &&
           classifier->catalogue.count < 3 && classifier->asymptotic->work_left > allowance * 2 / 3;
}

lv_attractor_search lv_attractor_search_run(lv_classifier *classifier,
                                            const lv_attractor_search_plan *plan)
{
    search all = {classifier, plan,
                  .x = LV_NEW(&classifier->pool, double, classifier->asymptotic->n)};
    if (all.x == NULL) {
        return all.result;
    }
    const double allowance = classifier->asymptotic->work_left;
    start_at_random(&all, 0); /* a neutral family is best known by an orbit of middling size */
    start_beside_equilibria(&all);
    if (classifier->asymptotic->triggers.last_for_ever) {
        start_untriggered(&all);
    }
    for (size_t k = 1; k < plan->random_starts || wants_more(&all, k, allowance); k++) {
        start_at_random(&all, k);
    }
    lv_pool_release(&classifier->pool, all.x);
    return all.result;
}
