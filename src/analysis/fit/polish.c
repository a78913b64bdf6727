#include "analysis/fit/polish.h"

#include "analysis/fit/groups.h"
#include "analysis/fit/start.h"
#include "base/threads.h"

#include <math.h>
#include <string.h>

enum {
    GROUP_STARTS = 3,       /* of a group that has parameters */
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

static bool has_parameters(const lv_problem *problem, const lv_group *group)
{
    const lv_fit_layout *layout = problem->series[group->series[0]].layout;
    return group->shared_count > 0 || layout->slot_count > layout->shared_count;
}

static bool is_in_pilot(const lv_multistart *self, size_t series)
{
    bool is = self->pilot.series_count == self->problem->series_count;
    for (size_t k = 0; !is && k < self->pilot.series_count; k++) {
        is = self->pilot.series[k] == series;
    }
    return is;
}

static void copy_group(lv_fitter *fitter, const lv_group *group, double *to, const double *from)
{
    lv_normal_choose(&fitter->normal, group);
    for (size_t j = 0; j < fitter->normal.moving_count; j++) {
        to[fitter->normal.moving[j]] = from[fitter->normal.moving[j]];
    }
}

/* Reads the search's coordinates, and writes those of the group in `best`. `u` is for work. */
static void refit_group(const lv_multistart *self, lv_fitter *fitter, const lv_group *group,
                        double *u, double *best)
{
    const lv_problem *problem = self->problem;
    const lv_stage rough = lv_rough_stage(problem, group);
    const bool is_new = !is_in_pilot(self, group->series[0]);
    double least = is_new ? INFINITY : lv_fitter_cost(fitter, &rough, self->u);
    const size_t starts = has_parameters(problem, group) ? GROUP_STARTS : 0;
    memcpy(u, self->u, problem->shared_count * sizeof *u);
    if (is_new && starts == 0) {
        least = lv_fitter_cost(fitter, &rough, self->u);
    }
    for (size_t k = 0; k < (isinf(least) && starts == 0 ? GROUP_STARTS : starts); k++) {
        lv_fit_attempt attempt = {.u = u};
        lv_fitter_try_start(fitter, group, k == 0 ? 0 : k + 2, &attempt);
        if (attempt.cost < least * (1 - WORTHWHILE_GAIN)) {
            least = attempt.cost;
            copy_group(fitter, group, best, u);
        }
    }
}

bool lv_multistart_regroup(lv_multistart *self, lv_error *err)
{
    const lv_problem *problem = self->problem;
    const size_t size = problem->unknown_count;
    lv_watch *watch = problem->options.watch;
    if (problem->series_count == 1 || problem->options.method == LV_FIT_REGRESSION) {
        return true;
    }
    size_t count = 0;
    const lv_group *groups = lv_problem_separate(problem, &self->pool, &count);
    double *best = LV_COPY(&self->pool, double, self->u, size);
    double *rooms = LV_NEW(&self->pool, double, (self->threads * size));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t k = 0; k < self->threads; k++) {
        memcpy(rooms + k * size, self->u, size * sizeof *rooms);
    }
    lv_watch_begin(watch, LV_TASK_GROUPS, 0, count);
#pragma omp parallel for schedule(dynamic) num_threads((int)self->threads)
    for (size_t k = 0; k < count; k++) {
        const size_t thread = lv_thread_number();
        if (!lv_watch_stops(watch)) {
            refit_group(self, &self->fitters[thread], &groups[k], rooms + thread * size, best);
            lv_watch_advance(watch);
        }
    }
    if (memcmp(best, self->u, size * sizeof *best) != 0 ||
        self->pilot.series_count < problem->series_count) {
        const lv_stage rough = lv_rough_stage(problem, NULL);
        memcpy(self->u, best, size * sizeof *best);
        lv_watch_begin(watch, LV_TASK_POLISH, 0, 0);
        lv_fitter_descend(&self->together, &rough, self->u);
    }
    return lv_multistart_check(self, err);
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
