/* Starts are judged in whole rounds, and their work is reckoned and not timed, so the threads
 * change nothing. */
#include "analysis/fit/multistart.h"

#include "analysis/fit/groups.h"
#include "analysis/fit/start.h"
#include "base/threads.h"

#include <math.h>
#include <string.h>

enum {
    ROUND = 20,        /* starts */
    MOST_ROUNDS = 10,  /* unless the user says how many starts */
    CONFIRMATIONS = 4, /* starts that must agree on the best optimum */
    RUGGED_ROUNDS = 4, /* at least, where there may be many optima */
    SETTLED = 4,       /* of each round, where the misfit has edges */
    SCOUTS = 2, /* the first round where there are many series, which shows what a start costs */
    MANY_SERIES = 8
};

/* The work that the starts on many series may take by default: the first if two agree, or if each
 * species is to have starts of its own afterwards. */
static const double USUAL_WORK = 7e8, MOST_WORK = 1e10;

static const double SAME_OPTIMUM = 1e-3; /* relative difference in cost */
static const double RUGGED_SHARE = 0.25; /* of the starts, at the best optimum */
/* An optimum may be an alias if its cost is within this share of another's, and it takes this
 * many times the steps. */
static const double ALIAS_MARGIN = 1e-2, ALIAS_STEPS = 2;

/* Once most starts have failed, integrations may take this many times more steps. */
static const double MORE_EFFORT = 10, MOST_EFFORT = 100;

/* Counts times unknowns squared: the work of an iteration. Near this, starts are cut down by
 * default. */
static const double COMFORTABLE_SIZE = 1e6;

static bool is_at_best(const lv_multistart *self, double cost)
{
    const lv_stage stage = lv_rough_stage(self->problem, &self->pilot);
    return cost <=
               self->descent.cost * (1 + SAME_OPTIMUM) + lv_stage_noise(&stage, self->problem) &&
           isfinite(cost);
}

/* Evenly spaced counts are fitted just as well by an alias, which makes whole extra cycles between
 * them. So of two optima that are nearly equal, one that takes far fewer steps is preferred; and
 * otherwise the earlier, which is nearer to the natural guess. */
static bool is_better(const lv_multistart *self, const lv_fit_attempt *a)
{
    const lv_stage stage = lv_rough_stage(self->problem, &self->pilot);
    const double best = self->descent.cost;
    const double doubt = ALIAS_MARGIN * a->cost + lv_stage_noise(&stage, self->problem);
    if (isinf(a->cost) || isinf(best)) {
        return a->cost < best;
    }
    if (a->steps > ALIAS_STEPS * self->steps) {
        return a->cost < best - doubt;
    }
    return ALIAS_STEPS * a->steps < self->steps ? a->cost < best + doubt
                                                : a->cost < best * (1 - stage.tolerance);
}

/* Takes the best few of a round on from the edges that may have stopped them, which is costly. */
static void settle_best(lv_multistart *self, lv_fit_attempt *attempts, size_t count)
{
    lv_stage stage = lv_rough_stage(self->problem, &self->pilot);
    stage.iterations = lv_easy_stage(self->problem, &self->pilot, stage.misfit).iterations;
    size_t ranks[ROUND] = {0};
    for (size_t k = 0; k < count; k++) {
        for (size_t j = 0; j < count; j++) {
            ranks[k] += attempts[j].cost < attempts[k].cost ||
                        (j < k && attempts[j].cost == attempts[k].cost);
        }
    }
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads)
    for (size_t k = 0; k < count; k++) {
        if (ranks[k] < SETTLED && isfinite(attempts[k].cost)) {
            lv_fit_attempt *a = &attempts[k];
            a->cost = lv_fitter_settle(&self->fitters[lv_thread_number()], &stage, a->u,
                                       (lv_descent){a->cost, true})
                          .cost;
        }
    }
}

/* One that has not begun when the work is cut short has no cost; the very first always has. */
static void try_start(lv_multistart *self, lv_fitter *fitter, size_t number, lv_fit_attempt *a)
{
    a->cost = NAN;
    if (number == 0 || !lv_watch_stops(self->problem->options.watch)) {
        lv_problem_guess(self->problem, a->u);
        lv_fitter_try_start(fitter, &self->pilot, number, a);
        lv_watch_advance(self->problem->options.watch);
    }
}

/* Threads share out the starts, or the series if there are far more of those. */
static void try_starts(lv_multistart *self, lv_fit_attempt *attempts, size_t count)
{
    if (count < 2 * self->threads && self->pilot.series_count >= MANY_SERIES * self->threads) {
        for (size_t k = 0; k < count; k++) {
            try_start(self, &self->together, self->starts + k, &attempts[k]);
        }
        return;
    }
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads)
    for (size_t k = 0; k < count; k++) {
        try_start(self, &self->fitters[lv_thread_number()], self->starts + k, &attempts[k]);
    }
}

/* Runs `count` more starts. `costs` has room for those of all the starts. */
static void run_round(lv_multistart *self, lv_fit_attempt *attempts, size_t count, double *costs)
{
    lv_watch_begin(self->problem->options.watch, LV_TASK_STARTS, self->starts,
                   self->starts + count);
    try_starts(self, attempts, count);
    if (self->problem->has_switches) {
        settle_best(self, attempts, count);
    }
    for (const lv_fit_attempt *a = attempts; a < attempts + count; a++) {
        if (isnan(a->cost)) {
            continue;
        }
        self->work += a->work;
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
        self->at_best += is_at_best(self, costs[k]);
    }
}

/* Allows longer integrations from now on, if most starts have failed and more is to be had. */
static bool try_harder(lv_multistart *self)
{
    const bool can = 2 * self->failed > self->starts && self->runners[0].effort < MOST_EFFORT;
    for (size_t k = 0; can && k < self->threads; k++) {
        self->runners[k].effort *= MORE_EFFORT;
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
    return self->starts < ROUND ||
           (self->failed < self->starts &&
            (self->at_best < CONFIRMATIONS || (is_rugged && self->starts < RUGGED_ROUNDS * ROUND)));
}

static size_t most_starts(const lv_multistart *self)
{
    const lv_problem *problem = self->problem;
    double size = 0;
    for (size_t k = 0; k < self->pilot.series_count; k++) {
        const lv_fit_series *series = &problem->series[self->pilot.series[k]];
        size += (double)series->count * (double)(series->width * series->width);
    }
    const double affordable = MOST_ROUNDS * ROUND * fmin(1, COMFORTABLE_SIZE / size / MOST_ROUNDS);
    return problem->options.starts > 0 ? problem->options.starts
                                       : (size_t)fmax(affordable, CONFIRMATIONS);
}

/* The starts in the next round: up to the next whole one, as far as `most` and the work allow. */
static size_t next_round(const lv_multistart *self, size_t most)
{
    size_t count = ROUND - self->starts % ROUND;
    count = count < most - self->starts ? count : most - self->starts;
    if (self->problem->options.starts > 0 || self->problem->series_count <= MANY_SERIES) {
        return count;
    }
    if (self->starts == 0) {
        return SCOUTS;
    }
    const double each = self->work / (double)self->starts;
    const double left =
        (self->at_best > 1 || lv_problem_is_patchy(self->problem) ? USUAL_WORK : MOST_WORK) -
        self->work;
    return isinf(self->descent.cost) || each * (double)count <= left ? count
                                                                     : (size_t)fmax(left / each, 0);
}

static bool run_rounds(lv_multistart *self, lv_error *err)
{
    const lv_problem *problem = self->problem;
    const size_t most = most_starts(self);
    double *costs = LV_NEW(&self->pool, double, most);
    lv_fit_attempt *attempts = LV_NEW(&self->pool, lv_fit_attempt, ROUND);
    for (size_t k = 0; attempts != NULL && k < ROUND; k++) {
        attempts[k].u = LV_NEW(&self->pool, double, problem->unknown_count);
    }
    bool ok = lv_pool_check(&self->pool, err);
    bool more = true;
    for (size_t count = 0; ok && more && (count = next_round(self, most)) > 0;) {
        run_round(self, attempts, count, costs);
        ok = lv_multistart_check(self, err);
        more = (try_harder(self) || wants_more(self) || problem->options.starts > 0) &&
               !lv_watch_stops(problem->options.watch);
    }
    return ok;
}

bool lv_multistart_check(const lv_multistart *self, lv_error *err)
{
    bool ok = lv_pool_check(&self->together.pool, err);
    for (size_t k = 0; ok && k < self->threads; k++) {
        ok = lv_pool_check(&self->fitters[k].pool, err) &&
             lv_pool_check(&self->runners[k].pool, err);
    }
    return ok;
}

static bool make_workers(lv_multistart *self, lv_error *err)
{
    const lv_problem *problem = self->problem;
    const size_t threads = problem->options.threads < ROUND ? problem->options.threads : ROUND;
    self->runners = LV_NEW(&self->pool, lv_runner, threads);
    self->fitters = LV_NEW(&self->pool, lv_fitter, threads);
    bool ok = lv_pool_check(&self->pool, err);
    while (ok && self->threads < threads) {
        const size_t k = self->threads++;
        ok = lv_runner_init(&self->runners[k], problem, err) &&
             lv_fitter_init(&self->fitters[k], &self->runners[k], err);
    }
    ok = ok && lv_fitter_init(&self->together, self->runners, err);
    self->together.team_size = problem->series_count > MANY_SERIES ? threads : 1;
    return ok;
}

bool lv_multistart_run(lv_multistart *self, const lv_problem *problem, lv_error *err)
{
    *self = (lv_multistart){.problem = problem, .descent.cost = INFINITY};
    self->u = LV_NEW(&self->pool, double, problem->unknown_count);
    self->pilot = lv_problem_pilot(problem, &self->pool);
    if (!make_workers(self, err) || !run_rounds(self, err)) {
        return false;
    }
    const lv_stage whole = lv_rough_stage(problem, NULL);
    if (self->pilot.series_count == problem->series_count || isinf(self->descent.cost) ||
        problem->parameter_count > problem->shared_count ||
        lv_watch_stops(problem->options.watch) ||
        lv_fitter_evaluate(&self->together, &whole, self->u)) {
        return true;
    }
    self->pilot = problem->whole;
    self->descent.cost = INFINITY;
    self->work = 0;
    self->starts = self->failed = 0;
    return run_rounds(self, err);
}

void lv_multistart_free(lv_multistart *self)
{
    for (size_t k = 0; k < self->threads; k++) {
        lv_fitter_free(&self->fitters[k]);
        lv_runner_free(&self->runners[k]);
    }
    lv_fitter_free(&self->together);
    lv_pool_free(&self->pool);
    *self = (lv_multistart){0};
}
