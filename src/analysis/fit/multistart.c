/* Each start is carried through easier problems to the real one: first the growth rates are
 * matched, which needs no integration; then the curves are fitted in stages that keep them from
 * falling out of phase. A start depends only on the seed and its number, and starts are
 * judged in whole rounds, so the threads change nothing. */
#include "analysis/fit/multistart.h"

#include "base/threads.h"
#include "numerics/random.h"

#include <math.h>
#include <string.h>

enum {
    ROUND = 20,        /* starts */
    MOST_ROUNDS = 10,  /* unless the user says how many starts */
    CONFIRMATIONS = 4, /* starts that must agree on the best optimum */
    RUGGED_ROUNDS = 4, /* at least, where there may be many optima */
    SETTLED = 4,       /* of each round, where the misfit has edges */
    REDRAWS = 8,       /* of a start at which the model fails */
    MOST_STAGES = 16,  /* of one approach */
    EASY_ITERATIONS = 25,
    ROUGH_ITERATIONS = 100,
    FINAL_ITERATIONS = 1000
};

/* The relative fall in cost that ends a descent: one that only leads to the next, one that is to
 * be compared with other starts, and the last. */
static const double EASY_TOLERANCE = 1e-2, ROUGH_TOLERANCE = 1e-5, FINAL_TOLERANCE = 1e-11;
static const double SAME_OPTIMUM = 1e-3; /* relative difference in cost */
static const double RUGGED_SHARE = 0.25; /* of the starts, at the best optimum */
/* An optimum may be an alias if its cost is within this share of another's, and it takes this
 * many times the steps. */
static const double ALIAS_MARGIN = 1e-2, ALIAS_STEPS = 2;

/* The weight of the proximal term in the easy problems, which leave some unknowns undetermined. */
static const double PROXIMAL_WEIGHT = 0.03;

/* From one stage to the next, the nudge weakens, or the horizon grows, by these factors. */
static const double NUDGE_EASING = 4, HORIZON_GROWTH = 2;

/* Once most starts have failed, integrations may take this many times more steps. */
static const double MORE_EFFORT = 10, MOST_EFFORT = 100;

/* Counts times unknowns squared: the work of an iteration. Near this, starts are cut down by
 * default. */
static const double COMFORTABLE_SIZE = 1e6;

/* The way from a start to the real problem. */
typedef enum {
    DIRECT,
    NUDGED, /* the curves are nudged towards the counts, ever more weakly */
    GROWN,  /* the first counts are fitted, then ever more */
} approach;

typedef struct {
    double spread; /* of the random displacement of each parameter's coordinate */
    approach approach;
    bool from_given;   /* uses the model file's values, where it has them */
    bool match_growth; /* first */
} recipe;

typedef struct {
    double *u;
    double cost, steps;
    lv_error failure; /* if the cost is infinite */

} attempt;

static bool has_given_values(const lv_problem *problem)
{
    for (size_t k = 0; k < problem->slot_count; k++) {
        if (!isnan(problem->unknowns[k].given)) {
            return true;
        }
    }
    return false;
}

static recipe recipe_for(const lv_problem *problem, size_t start)
{
    static const recipe PLAIN = {.match_growth = true, .approach = NUDGED};
    static const recipe GIVEN[] = {{.from_given = true}, {.from_given = true, .approach = NUDGED}};
    static const recipe CYCLE[] = {
        {.spread = 1, .approach = NUDGED, .match_growth = true},
        {.spread = 1, .approach = NUDGED},
        {.spread = 1, .approach = GROWN},
        {.spread = 1, .approach = DIRECT, .match_growth = true},
        {.spread = 1, .approach = NUDGED, .from_given = true},
        {.spread = 2, .approach = GROWN, .match_growth = true},
        {.spread = 2, .approach = NUDGED},
        {.spread = 1, .approach = GROWN, .from_given = true},
        {.spread = 1, .approach = DIRECT},
    };
    if (start == 0) {
        return PLAIN;
    }
    if (start <= LV_COUNT(GIVEN) && has_given_values(problem)) {
        return GIVEN[start - 1];
    }
    return CYCLE[start % LV_COUNT(CYCLE)];
}

/* Places those that are at jumps, or else the others. One that is also in the terms, as K is in
 * N > K/2, is left to them every other time. */
static void place_thresholds(lv_fitter *fitter, const recipe *how, bool at_jumps, lv_random *random,
                             double *u)
{
    const lv_problem *problem = fitter->problem;
    for (size_t k = 0; k < problem->threshold_count; k++) {
        const lv_threshold *threshold = &problem->thresholds[k];
        const bool is_given = how->from_given && how->spread == 0 &&
                              !isnan(problem->unknowns[threshold->unknown].given);
        if (threshold->is_at_jump == at_jumps && !is_given &&
            (!threshold->is_elsewhere || lv_random_normal(random) > 0)) {
            lv_placer_place(&fitter->placer, k, random, u);
        }
    }
}

static void draw(const lv_problem *problem, const recipe *how, lv_random *random, double *u)
{
    for (size_t k = 0; k < problem->unknown_count; k++) {
        const lv_unknown *unknown = &problem->unknowns[k];
        const bool is_given = how->from_given && !isnan(unknown->given);
        const bool is_counted = unknown->series != LV_NONE && problem->observed[unknown->index];
        u[k] = lv_unknown_coordinate(unknown, is_given ? unknown->given : unknown->guess);
        u[k] += is_counted ? 0 : how->spread * lv_random_normal(random);
    }
}

lv_stage lv_final_stage(const lv_problem *problem)
{
    const size_t iterations = problem->options.iterations;
    const bool by_regression = problem->options.method == LV_FIT_REGRESSION;
    return (lv_stage){.misfit = by_regression ? LV_MISFIT_RATES : LV_MISFIT_LOSS,
                      .is_precise = true,
                      .tolerance = FINAL_TOLERANCE,
                      .iterations = iterations > 0 ? iterations : FINAL_ITERATIONS};
}

static lv_stage rough_stage(const lv_problem *problem)
{
    lv_stage stage = lv_final_stage(problem);
    stage.is_precise = false;
    stage.tolerance = ROUGH_TOLERANCE;
    stage.iterations = stage.iterations < ROUGH_ITERATIONS ? stage.iterations : ROUGH_ITERATIONS;
    return stage;
}

static lv_stage easy_stage(const lv_problem *problem, lv_misfit misfit, double tolerance)
{
    const size_t most = lv_final_stage(problem).iterations;
    return (lv_stage){.misfit = misfit,
                      .proximal_weight = PROXIMAL_WEIGHT,
                      .tolerance = tolerance,
                      .iterations = most < EASY_ITERATIONS ? most : EASY_ITERATIONS};
}

/* A nudge needs counts of states. It restarts the integrator, which would forget what events had
 * done to parameters, and it may carry the state past a trigger. */
static bool can_nudge(const lv_problem *problem)
{
    return memchr(problem->observed, true, problem->n) != NULL &&
           !lv_model_sets_parameters(problem->model, false, 0) &&
           !lv_problem_has_trigger(problem, LV_NONE);
}

/* Continuation from an easy problem towards the real one, in the time of relaxation or the horizon.
 */
static void ease_in(lv_fitter *fitter, approach way, double *u)
{
    const lv_problem *problem = fitter->problem;
    const bool nudges = way == NUDGED && can_nudge(problem);
    lv_stage stage = easy_stage(problem, LV_MISFIT_LEVELS, EASY_TOLERANCE);
    double *time = nudges ? &stage.relaxation : &stage.horizon;
    const double factor = nudges ? NUDGE_EASING : HORIZON_GROWTH;
    *time = nudges ? problem->time_scale / NUDGE_EASING : problem->time_scale * HORIZON_GROWTH;
    lv_descent end = {0};
    for (int k = 0; k < MOST_STAGES && *time < problem->span && isfinite(end.cost); k++) {
        end = lv_fitter_descend(fitter, &stage, u);
        *time *= factor;
    }
}

static void try_start(lv_fitter *fitter, size_t start, attempt *out)
{
    const lv_problem *problem = fitter->problem;
    recipe how = recipe_for(problem, start);
    /* Jumps show in the counts only against the growth between them. */
    how.match_growth |= lv_problem_has_trigger(problem, LV_NONE) && how.spread == 1;
    lv_random random = lv_random_start(problem->options.seed, start);
    const lv_stage growth = easy_stage(problem, LV_MISFIT_CHANGES, ROUGH_TOLERANCE);
    const lv_stage rough = rough_stage(problem);
    lv_error_set(&fitter->failure, LV_FAILED, "the starting values are out of range");
    out->cost = INFINITY;
    for (int k = 0; k < (how.spread > 0 ? REDRAWS : 1) && isinf(out->cost); k++) {
        draw(problem, &how, &random, out->u);
        place_thresholds(fitter, &how, false, &random, out->u);
        if (how.match_growth && problem->flow_count > 0) {
            lv_fitter_descend(fitter, &growth, out->u);
        }
        place_thresholds(fitter, &how, true, &random, out->u);
        if (how.approach != DIRECT && problem->options.method == LV_FIT_TRAJECTORY) {
            ease_in(fitter, how.approach, out->u);
        }
        out->cost = lv_fitter_descend(fitter, &rough, out->u).cost;
    }
    out->steps = fitter->steps;
    out->failure = fitter->failure;
}

static bool is_same_optimum(const lv_problem *problem, double cost, double best)
{
    const lv_stage stage = rough_stage(problem);
    return cost <= best * (1 + SAME_OPTIMUM) + lv_stage_noise(&stage, problem) && isfinite(cost);
}

/* Evenly spaced counts are fitted just as well by an alias, which makes whole extra cycles between
 * them. So of two optima that are nearly equal, one that takes far fewer steps is preferred; and
 * otherwise the earlier, which is nearer to the natural guess. */
static bool is_better(const lv_multistart *self, const attempt *a)
{
    const lv_stage stage = rough_stage(self->problem);
    const double best = self->descent.cost;
    const double doubt = ALIAS_MARGIN * a->cost + lv_stage_noise(&stage, self->problem);
    if (isinf(a->cost) || isinf(best)) {
        return a->cost < best;
    }
    if (a->steps > ALIAS_STEPS * self->steps) {
        return a->cost < best - doubt;
    }
    return ALIAS_STEPS * a->steps < self->steps ? a->cost < best + doubt
                                                : a->cost < best * (1 - ROUGH_TOLERANCE);
}

/* Takes the best few of a round on from the edges that may have stopped them, which is costly. */
static void settle_best(lv_multistart *self, attempt *attempts, size_t count)
{
    lv_stage stage = rough_stage(self->problem);
    stage.iterations = stage.iterations < EASY_ITERATIONS ? stage.iterations : EASY_ITERATIONS;
    size_t ranks[ROUND] = {0};
    for (size_t k = 0; k < count; k++) {
        for (size_t j = 0; j < count; j++) {
            ranks[k] += attempts[j].cost < attempts[k].cost ||
                        (j < k && attempts[j].cost == attempts[k].cost);
        }
    }
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads)
    for (size_t k = 0; k < count; k++) {
        if (ranks[k] < SETTLED) {
            attempt *a = &attempts[k];
            a->cost = lv_fitter_settle(&self->fitters[lv_thread_number()], &stage, a->u,
                                       (lv_descent){a->cost, true})
                          .cost;
        }
    }
}

/* Runs `count` more starts. `costs` has room for those of all the starts. */
static void run_round(lv_multistart *self, attempt *attempts, size_t count, double *costs)
{
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads)
    for (size_t k = 0; k < count; k++) {
        try_start(&self->fitters[lv_thread_number()], self->starts + k, &attempts[k]);
    }
    if (self->problem->has_switches) {
        settle_best(self, attempts, count);
    }
    for (const attempt *a = attempts; a < attempts + count; a++) {

        if (is_better(self, a)) {
            self->steps = a->steps;
            self->descent.cost = a->cost;
            memcpy(self->u, a->u, self->problem->unknown_count * sizeof *self->u);
        }
        if (isinf(a->cost) && self->failed++ == 0) {
            self->failure = a->failure;
        }
        costs[self->starts++] = a->cost;
    }
    self->at_best = 0;
    for (size_t k = 0; k < self->starts; k++) {
        self->at_best += is_same_optimum(self->problem, costs[k], self->descent.cost);
    }
}

/* Allows longer integrations from now on, if most starts have failed and more is to be had. */
static bool try_harder(lv_multistart *self)
{
    const bool can = 2 * self->failed > self->starts && self->fitters[0].effort < MOST_EFFORT;
    for (size_t k = 0; can && k < self->threads; k++) {
        self->fitters[k].effort *= MORE_EFFORT;
    }
    return can;
}

/* Whether a search that chooses its own number of starts should have another round. Where most
 * starts end elsewhere, there may be optima that none has yet found; and with a species
 * unobserved, or a threshold unknown, most may agree on a wrong one that does without it. */
static bool wants_more(const lv_multistart *self)
{
    const bool is_rugged = (double)self->at_best < RUGGED_SHARE * (double)self->starts ||
                           self->problem->first_unobserved != LV_NONE ||
                           self->problem->threshold_count > 0;
    return self->failed < self->starts &&
           (self->at_best < CONFIRMATIONS || (is_rugged && self->starts < RUGGED_ROUNDS * ROUND));
}

static size_t most_starts(const lv_problem *problem)
{
    const double unknowns = (double)problem->unknown_count;
    const double size = (double)problem->count * unknowns * unknowns;
    const double affordable = MOST_ROUNDS * ROUND * fmin(1, COMFORTABLE_SIZE / size / MOST_ROUNDS);
    return problem->options.starts > 0 ? problem->options.starts
                                       : (size_t)fmax(affordable, CONFIRMATIONS);
}

static bool run_rounds(lv_multistart *self, lv_error *err)
{
    const lv_problem *problem = self->problem;
    const size_t most = most_starts(problem);
    double *costs = LV_NEW(&self->pool, double, most);
    attempt *attempts = LV_NEW(&self->pool, attempt, ROUND);
    for (size_t k = 0; attempts != NULL && k < ROUND; k++) {
        attempts[k].u = LV_NEW(&self->pool, double, problem->unknown_count);
    }
    bool ok = lv_pool_check(&self->pool, err);
    bool more = true;
    while (ok && more && self->starts < most) {
        const size_t left = most - self->starts;
        run_round(self, attempts, left < ROUND ? left : ROUND, costs);
        ok = lv_multistart_check(self, err);
        more = try_harder(self) || wants_more(self) || problem->options.starts > 0;
    }
    return ok;
}

bool lv_multistart_check(const lv_multistart *self, lv_error *err)
{
    bool ok = true;
    for (size_t k = 0; ok && k < self->threads; k++) {
        ok = lv_pool_check(&self->fitters[k].pool, err);
    }
    return ok;
}

bool lv_multistart_polish(lv_multistart *self, lv_error *err)
{
    const lv_stage stage = lv_final_stage(self->problem);
    self->descent = lv_fitter_settle(self->fitters, &stage, self->u,
                                     lv_fitter_descend(self->fitters, &stage, self->u));
    self->failure = self->fitters->failure;
    return lv_multistart_check(self, err);
}

bool lv_multistart_run(lv_multistart *self, const lv_problem *problem, lv_error *err)
{
    const size_t threads = problem->options.threads < ROUND ? problem->options.threads : ROUND;
    *self = (lv_multistart){.problem = problem, .descent.cost = INFINITY};
    self->fitters = LV_NEW(&self->pool, lv_fitter, threads);
    self->u = LV_NEW(&self->pool, double, problem->unknown_count);
    bool ok = lv_pool_check(&self->pool, err);
    while (ok && self->threads < threads) {
        ok = lv_fitter_init(&self->fitters[self->threads++], problem, err);
    }
    return ok && run_rounds(self, err) &&
           (isinf(self->descent.cost) || lv_multistart_polish(self, err));
}

void lv_multistart_free(lv_multistart *self)
{
    for (size_t k = 0; k < self->threads; k++) {
        lv_fitter_free(&self->fitters[k]);
    }
    lv_pool_free(&self->pool);
    *self = (lv_multistart){0};
}
