#include "analysis/fit/outlook.h"

#include "analysis/fit/draws.h"
#include "solve/ode/integrator.h"

#include <math.h>
#include <string.h>

enum {
    /* The most species for which a search is quick: once under endless forcing, and many times
     * without and with it. */
    QUICK_FORCED = 5,
    QUICK_MANY = 5,
    QUICK_MANY_FORCED = 2,
    /* Draws: where there is a closed form, a quick search and a slower one; and those that end the
     * matter if they all agree. */
    SOLVED_DRAWS = 10000,
    QUICK_DRAWS = 400,
    SLOW_DRAWS = 100,
    FIRST_DRAWS = 40,
    MOST_SPLIT = 12,    /* species, of which every pair and trio is tried for a blow-up */
    BLOW_UP_STEPS = 300 /* for each of those */
};

/* A blow-up is sought for this many times the span of the counts, from this share of their sizes.
 */
static const double BLOW_UP_SPANS = 100, INOCULUM = 0.1, BLOW_UP_RTOL = 1e-4;

/* It is growth that is this many times faster than any in the counts, in a population this many
 * times larger. Exponential growth never gets so fast. */
static const double RUNAWAY = 1e3;

static bool make_judged(lv_fit *self, lv_error *err)
{
    const lv_model *model = self->problem.model;
    const lv_restriction events = {.absent = LV_NEW(&self->pool, bool, model->n),
                                   .applies = self->example->culture->applies};
    if (memchr(events.applies, false, model->event_count) == NULL) {
        return lv_system_copy(&self->judged, &self->system, err);
    }
    if (!lv_pool_check(&self->pool, err) ||
        !lv_model_restrict(&self->judged_model, model, &events, err) ||
        !lv_system_init(&self->judged, &self->judged_model, err)) {
        return false;
    }
    lv_system_assign(&self->judged, &self->system);
    return true;
}

typedef struct {
    lv_fit *fit;
    lv_system system;
    lv_integrator it;
    double *x, *flows;
    bool *members, *suspects;
    double *A; /* of a model of Lotka-Volterra form that never changes; or NULL */
} trial;

static bool is_running_away(trial *self)
{
    const lv_problem *problem = &self->fit->problem;
    const lv_integrator *it = &self->it;
    bool is = false;
    for (size_t i = 0; !is && i < problem->n; i++) {
        if (fabs(it->x[i]) > RUNAWAY * problem->sizes[i]) {
            lv_system_rates(it->system, it->t, it->x, self->flows);
            is = self->flows[i] / it->x[i] > RUNAWAY * problem->rate;
        }
    }
    return is;
}

/* In Lotka-Volterra form a blow-up needs a loop of benefits. This strikes out each member that none
 * of the rest benefits, until only those on or below such a loop are left. */
static bool has_positive_feedback(const trial *self)
{
    const size_t n = self->system.n;
    bool *suspects = memcpy(self->suspects, self->members, n);
    for (bool has_changed = self->A != NULL; has_changed;) {
        has_changed = false;
        for (size_t i = 0; i < n; i++) {
            bool is_helped = false;
            for (size_t j = 0; suspects[i] && j < n; j++) {
                is_helped = is_helped || (suspects[j] && self->A[i * n + j] > 0);
            }
            has_changed = has_changed || suspects[i] != is_helped;
            suspects[i] = is_helped;
        }
    }
    return memchr(suspects, true, n) != NULL;
}

static void try_members(trial *self)
{
    const lv_problem *problem = &self->fit->problem;
    const double start = self->system.time.start, end = start + BLOW_UP_SPANS * problem->span;
    for (size_t i = 0; i < problem->n; i++) {
        const double own = self->system.initial[i];
        self->x[i] = !self->members[i] ? 0 : own != 0 ? own : INOCULUM * problem->sizes[i];
    }
    lv_error ignored;
    bool runs = has_positive_feedback(self) &&
                lv_integrator_start(&self->it, start, self->x, &ignored),
         blows_up = false;
    for (int k = 0; runs && !blows_up && k < BLOW_UP_STEPS && self->it.t < end; k++) {
        runs = lv_integrator_step(&self->it, end, &ignored);
        blows_up = is_running_away(self);
    }
    lv_blow_up *found = &self->fit->blow_up;
    found->tried++;
    if (blows_up && found->count++ == 0) {
        found->members = LV_COPY(&self->fit->pool, bool, self->members, problem->n);
    }
}

/* Tries each community that has `more` members besides those chosen, from state `first` on. */
static void try_communities(trial *self, size_t first, size_t more)
{
    if (more == 0) {
        try_members(self);
    }
    for (size_t i = first; more > 0 && i + more <= self->system.n; i++) {
        self->members[i] = true;
        try_communities(self, i + 1, more - 1);
        self->members[i] = false;
    }
}

static bool seek_blow_up(lv_fit *self, lv_error *err)
{
    const size_t n = self->problem.n;
    trial t = {self, .x = LV_NEW(&self->pool, double, n), .flows = LV_NEW(&self->pool, double, n),
               .members = LV_NEW(&self->pool, bool, n), .suspects = LV_NEW(&self->pool, bool, n)};
    const lv_model *model = self->judged.model;
    if (model->is_lotka_volterra && !model->is_forced &&
        !lv_model_sets_parameters(model, false, 0)) {
        t.A = LV_NEW(&self->pool, double, (n * n));
    }
    const bool ok = lv_pool_check(&self->pool, err) &&
                    lv_system_copy(&t.system, &self->judged, err) &&
                    lv_integrator_init(&t.it, &t.system, NULL, err);
    if (ok) {
        const bool splits = n <= MOST_SPLIT && memchr(t.system.model->per_capita, false, n) == NULL;
        t.system.solver.rtol = BLOW_UP_RTOL;
        if (t.A != NULL) {
            lv_system_lotka_volterra(&t.system, t.system.time.start, t.flows, t.A);
        }
        for (size_t size = 2; splits && size <= 3 && size < n; size++) {
            try_communities(&t, 0, size);
        }
        memset(t.members, true, n);
        try_members(&t);
    }
    lv_integrator_free(&t.it);
    lv_system_free(&t.system);
    return ok;
}

static bool is_forced(const lv_model *model)
{
    bool is = model->is_forced;
    for (size_t e = 0; e < model->event_count; e++) {
        is = is || !model->events[e].ends;
    }
    return is;
}

/* A slow verdict on a community that no series has grown is left until it is asked for. */
static bool wants_verdict(const lv_fit *self, const lv_outlook_options *options)
{
    const lv_model *model = self->judged.model;
    const bool is_slow = model->n > QUICK_FORCED && is_forced(model);
    return options->wish == LV_VERDICT_IF_QUICK
               ? options->draws > 0 || !is_slow || self->example->part->model.n == model->n
               : options->wish == LV_VERDICT_ALWAYS;
}

/* A fit stands without its verdict. */
static void find_verdict(lv_fit *self)
{
    lv_error why;
    self->has_verdict = true;
    if (!lv_verdict_find(&self->verdict, &self->judged, self->problem.options.threads, &why)) {
        lv_verdict_free(&self->verdict);
        self->pool.failed |= lv_error_is_memory(&why);
        self->verdict = (lv_verdict){.failure = lv_pool_format(&self->pool, "%s", why.message),
                                     .reached = LV_NONE};
    }
}

/* Whether draws may well be chaotic, which takes long to show. */
static bool is_restless(const lv_fit *self, lv_outcome outcome)
{
    switch (outcome) {
    case LV_OUTCOME_COEXISTENCE:
    case LV_OUTCOME_EXCLUSION:
    case LV_OUTCOME_EXTINCTION:
    case LV_OUTCOME_BISTABILITY:
    case LV_OUTCOME_MULTISTABILITY:
    case LV_OUTCOME_UNBOUNDED:
        return false;
    default:
        return self->judged.n > 2 || is_forced(self->judged.model);
    }
}

/* None, if some parameter could be anything. Under forcing or outside the plane, wild draws are
 * slow to follow. */
static size_t most_draws(const lv_fit *self, const lv_outlook_options *options)
{
    const lv_model *model = self->judged.model;
    bool is_known = !isnan(self->uncertainty.dispersion), is_wild = false;
    for (size_t k = 0; k < self->problem.shared_count; k++) {
        is_known = is_known && self->estimates[k].identifiability < LV_INEFFECTUAL;
        is_wild = is_wild || (self->estimates[k].identifiability == LV_VAGUE &&
                              self->problem.unknowns[k].range == LV_RANGE_POSITIVE);
    }
    if (!is_known || options->draws > 0) {
        return is_known ? options->draws : 0;
    }
    if (model->form.kind != LV_FORM_NONE) {
        return SOLVED_DRAWS;
    }
    if (model->n > (is_forced(model) ? QUICK_MANY_FORCED : QUICK_MANY) ||
        is_restless(self, self->verdict.outcome) ||
        (is_wild && (is_forced(model) || model->n > 2))) {
        return 0;
    }
    return !is_forced(model) && (model->is_lotka_volterra || model->n <= 2) ? QUICK_DRAWS
                                                                            : SLOW_DRAWS;
}

/* Fills in the outcomes of draws from `first` up to `end`. One that is not reached stays as it was.
 */
static void classify_draws(lv_fit *self, const lv_draws *draws, const lv_own_variates *own,
                           size_t first, size_t end, lv_outcome *outcomes)
{
    const lv_fit_options *options = &self->problem.options;
    bool has_failed = false;
    lv_watch_begin(options->watch, LV_TASK_DRAWS, first, end);
#pragma omp parallel num_threads((int)options->threads) reduction(|| : has_failed)
    {
        lv_pool pool = {0};
        lv_system system = {0};
        lv_error why;
        bool *survivors = LV_NEW(&pool, bool, self->judged.n);
        has_failed = survivors == NULL || !lv_system_copy(&system, &self->judged, &why);
#pragma omp for schedule(dynamic)
        for (size_t k = first; k < end; k++) {
            if (has_failed || lv_watch_stops(options->watch)) {
                continue;
            }
            lv_random random = lv_random_start(options->seed, k + 1);
            lv_draws_apply(draws, k, own, &random, &system);
            lv_system_derive(&system); /* for the period of any forcing */
            memcpy(system.initial, self->judged.initial, system.n * sizeof *system.initial);
            if (!lv_outcome_find(&system, &outcomes[k], survivors, &why)) {
                outcomes[k] = LV_OUTCOME_UNDETERMINED;
                has_failed = lv_error_is_memory(&why);
            }
            lv_watch_advance(options->watch);
        }
        lv_system_free(&system);
        lv_pool_free(&pool);
    }
    self->pool.failed |= has_failed;
}

static bool count_outcomes(lv_fit *self, size_t most, bool may_end_early, lv_error *err)
{
    lv_draws draws;
    lv_outcome *outcomes = LV_NEW(&self->pool, lv_outcome, most);
    const bool ok = lv_draws_init(&draws, &self->uncertainty, &self->judged, most,
                                  self->problem.options.seed, err);
    const lv_own_variates own =
        ok ? lv_draws_own(&draws, self->example->name, &self->pool) : (lv_own_variates){0};
    size_t end = may_end_early ? FIRST_DRAWS : most;
    while (ok && !self->pool.failed && self->draws < end) {
        classify_draws(self, &draws, &own, self->draws, end, outcomes);
        bool is_slow = false;
        for (; self->draws < end; self->draws++) {
            self->outcomes[outcomes[self->draws]]++;
            is_slow = is_slow || is_restless(self, outcomes[self->draws]);
        }
        end = self->outcomes[self->verdict.outcome] < self->draws && !is_slow ? most : end;
    }
    lv_draws_free(&draws);
    return ok;
}

bool lv_fit_foresee(lv_fit *self, const lv_outlook_options *options, lv_error *err)
{
    lv_watch *watch = self->problem.options.watch;
    if (!make_judged(self, err) || !seek_blow_up(self, err)) {
        return false;
    }
    bool ok = true;
    if (wants_verdict(self, options) && !(self->is_cut_short = lv_watch_stops(watch))) {
        find_verdict(self);
        const size_t most = most_draws(self, options);
        ok = most == 0 ||
             count_outcomes(self, most, options->draws == 0 && most < SOLVED_DRAWS, err);
        self->is_cut_short = watch != NULL && watch->has_stopped;
        self->draws = self->is_cut_short ? 0 : self->draws;
    }
    return ok && lv_pool_check(&self->pool, err);
}
