#include "analysis/fit/polish.h"

#include "analysis/fit/groups.h"
#include "analysis/fit/start.h"
#include "base/threads.h"

#include <math.h>
#include <string.h>

enum {
    SERIES_STARTS = 2,      /* of one that has parameters of its own */
    MOST_ALTERNATIONS = 30, /* between the unknowns and the dispersion */
    GOLDEN_SECTIONS = 45    /* which narrow a range to under a billionth */
};

/* A group's new optimum is taken if it lowers the group's cost by this share. */
static const double WORTHWHILE_GAIN = 1e-3;

/* In the logarithm of the dispersion: the change at which it has settled, and the furthest that it
 * is sought from its last value. */
static const double SETTLED_DISPERSION = 1e-5, DISPERSION_REACH = 12;

/* A negative binomial with less dispersion than this cannot be told from a Poisson, and normal
 * errors of less than this times the squared unit are those of integration. */
static const double LEAST_OVERDISPERSION = 1e-6, LEAST_VARIANCE = 1e-16;

static void copy_group(lv_fitter *fitter, const lv_group *group, double *to, const double *from)
{
    lv_normal_choose(&fitter->normal, group);
    for (size_t j = 0; j < fitter->normal.moving_count; j++) {
        to[fitter->normal.moving[j]] = from[fitter->normal.moving[j]];
    }
}

/* Gives a group some starts, of those from `first` on. It reads the search's coordinates, and
 * writes the group's in `best` if they are better. `u` is for work. Returns whether they were. */
static bool refit_group(const lv_multistart *self, lv_fitter *fitter, const lv_group *group,
                        size_t first, size_t count, double *u, double *best)
{
    const lv_stage rough = lv_rough_stage(self->problem, group);
    const double before = lv_fitter_cost(fitter, &rough, self->u);
    double least = before;
    memcpy(u, self->u, self->problem->shared_count * sizeof *u);
    for (size_t k = first; k < first + count && !lv_watch_stops(self->problem->options.watch);
         k++) {
        lv_fit_attempt attempt = {.u = u};
        lv_fitter_try_start(fitter, group, k, &attempt);
        if (attempt.cost < least * (1 - WORTHWHILE_GAIN)) {
            least = attempt.cost;
            copy_group(fitter, group, best, u);
        }
    }
    return least < before;
}

/* No series has an unknown of another's, so all can be refitted at once. Initial states alone need
 * no search. */
static bool refit_each_series(lv_multistart *self, double *best, double *rooms)
{
    const lv_problem *problem = self->problem;
    bool has_gained = false;
    lv_watch_begin(problem->options.watch, LV_TASK_GROUPS, 0, problem->series_count);
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads) reduction(|| \
                                                                                     : has_gained)
    for (size_t s = 0; s < problem->series_count; s++) {
        const lv_group group = {.series = &problem->whole.series[s], .series_count = 1};
        const lv_fit_layout *layout = problem->series[s].layout;
        const size_t thread = lv_thread_number();
        if (layout->slot_count > layout->shared_count) {
            has_gained |= refit_group(self, &self->fitters[thread], &group, 0, SERIES_STARTS,
                                      rooms + thread * problem->unknown_count, best);
        }
        lv_watch_advance(problem->options.watch);
    }
    return has_gained;
}

static bool refit_each_species(lv_multistart *self, double *room)
{
    const lv_problem *problem = self->problem;
    bool has_gained = false;
    lv_watch_begin(problem->options.watch, LV_TASK_GROUPS, 0, problem->n);
    for (size_t i = 0; i < problem->n; i++) {
        lv_pool pool = {0};
        const lv_group group = lv_problem_around(problem, i, &pool);
        if (group.series_count > 0 && !pool.failed) {
            has_gained |=
                refit_group(self, &self->together, &group, LV_RANDOM_START, 1, room, self->u);
        }
        self->pool.failed |= pool.failed;
        lv_pool_free(&pool);
        lv_watch_advance(problem->options.watch);
    }
    return has_gained;
}

static void descend_together(lv_multistart *self)
{
    const lv_stage rough = lv_rough_stage(self->problem, NULL);
    lv_watch_begin(self->problem->options.watch, LV_TASK_POLISH, 0, 0);
    lv_fitter_descend(&self->together, &rough, self->u);
}

bool lv_multistart_regroup(lv_multistart *self, lv_error *err)
{
    const lv_problem *problem = self->problem;
    const size_t size = problem->unknown_count;
    if (problem->series_count == 1 || problem->options.method == LV_FIT_REGRESSION) {
        return true;
    }
    double *best = LV_COPY(&self->pool, double, self->u, size);
    double *rooms = LV_NEW(&self->pool, double, (self->threads * size));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < self->threads; k++) {
        memcpy(rooms + k * size, self->u, size * sizeof *rooms);
    }
    if (refit_each_series(self, best, rooms) || self->pilot.series_count < problem->series_count) {
        memcpy(self->u, best, size * sizeof *best);
        descend_together(self);
    }
    if (self->at_best < 2 && refit_each_species(self, rooms)) {
        descend_together(self);
    }
    return lv_pool_check(&self->pool, err) && lv_multistart_check(self, err);
}

/* That of the last curves, under another dispersion. */
static double surprise_at(const lv_fitter *fitter, double log_dispersion)
{
    lv_noise noise = fitter->team->noise;
    noise.dispersion = exp(log_dispersion);
    return lv_problem_surprise(fitter->problem, &noise, fitter->curves);
}

/* By golden sections. */
static double likeliest_dispersion(const lv_fitter *fitter)
{
    const lv_noise *noise = &fitter->team->noise;
    const double share = (sqrt(5) - 1) / 2;
    const double least = noise->loss == LV_LOSS_NEGATIVE_BINOMIAL
                             ? LEAST_OVERDISPERSION
                             : LEAST_VARIANCE * noise->unit * noise->unit;
    double far = fmax(log(noise->dispersion) - DISPERSION_REACH, log(least));
    double near = log(noise->dispersion) + DISPERSION_REACH;
    double best = far + share * (near - far), lowest = surprise_at(fitter, best);
    for (int k = 0; k < GOLDEN_SECTIONS; k++) {
        const double trial = far + share * (best - far), surprise = surprise_at(fitter, trial);
        if (surprise < lowest) {
            near = best;
            best = trial;
            lowest = surprise;
        } else {
            far = near;
            near = trial;
        }
    }
    return exp(best);
}

/* Returns whether it changed by enough to matter. */
static bool update_dispersion(lv_multistart *self, const lv_stage *stage)
{
    const lv_problem *problem = self->problem;
    const lv_loss loss = problem->options.loss;
    const bool matters = loss == LV_LOSS_NEGATIVE_BINOMIAL ||
                         (problem->censored_count > 0 && !lv_loss_is_of_individuals(loss));
    if (!matters || !lv_fitter_evaluate(&self->together, stage, self->u)) {
        return false;
    }
    const double dispersion = likeliest_dispersion(&self->together);
    if (!(fabs(log(dispersion / self->runners->noise.dispersion)) > SETTLED_DISPERSION)) {
        return false;
    }
    for (size_t k = 0; k < self->threads; k++) {
        self->runners[k].noise.dispersion = dispersion;
    }
    return true;
}

bool lv_multistart_polish(lv_multistart *self, lv_error *err)
{
    const lv_stage stage = lv_final_stage(self->problem);
    lv_fitter *fitter = &self->together;
    lv_watch_begin(self->problem->options.watch, LV_TASK_POLISH, 0, 0);
    update_dispersion(self, &stage);
    int rounds = 0;
    do {
        self->descent =
            lv_fitter_settle(fitter, &stage, self->u, lv_fitter_descend(fitter, &stage, self->u));
    } while (self->descent.settled && ++rounds < MOST_ALTERNATIONS &&
             update_dispersion(self, &stage));
    self->failure = fitter->failure;
    return lv_multistart_check(self, err);
}
