/* Profile-likelihood intervals. An unknown is moved from its estimate while the others are fitted
 * again, until tau = sqrt((SSE - least SSE) / s^2) reaches the quantile of Student's t. Tau is
 * nearly linear in the distance, so secants find that point in a few steps. */
#include "analysis/fit/polish.h"
#include "analysis/fit/result.h"

#include "base/threads.h"
#include "numerics/scalar_root.h"

#include <math.h>
#include <string.h>

enum {
    MOST_REFITS = 60,
    REFIT_ITERATIONS = 100,
    MOST_OWN = 100 /* unknowns of single series; of more, none is profiled */
};

static const double TAU_TOLERANCE = 1e-4; /* relative: four digits of an interval's ends */
static const double FIRST_DISTANCE = 0.5; /* at most, in the coordinate */

/* An interval that is still open this far beyond both the estimate and the typical size, a factor
 * of a million, has no end. */
static const double OPEN_DISTANCE = 14;

/* A fall in cost by this part of the variance is a better optimum, not an error of rounding. */
static const double BETTER_OPTIMUM = 1e-2;

/* One end of one interval. */
typedef struct {
    const lv_fit *fit;
    const lv_multistart *search;
    size_t unknown;
    double direction;
    double *inside, *before, *trial; /* the coordinates at the last two refits within it */
    lv_xy in, earlier, out; /* distance and tau: at those two, and at the nearest outside */
    double end;             /* the answer */
    double better_cost;     /* of `trial`, if that beats the optimum; else infinite */

} profile;

static double coordinate_at(const profile *self, double distance)
{
    return lv_unknown_confine(&self->search->problem->unknowns[self->unknown],
                              self->search->u[self->unknown] + self->direction * distance);
}

/* Refits the other unknowns with this one at a distance from its estimate. The descent starts from
 * an extrapolation of the last two refits or, if the model fails there, from the last. */
static double cost_at(profile *self, lv_fitter *fitter, double distance)
{
    const lv_problem *problem = self->search->problem;
    lv_stage stage = lv_final_stage(problem);
    stage.pinned = &problem->unknowns[self->unknown];
    stage.tolerance = TAU_TOLERANCE / fmax(self->fit->freedom, 1) / 10;
    stage.iterations = REFIT_ITERATIONS;
    const double gap = self->in.x - self->earlier.x;
    double lead = gap > 0 ? (distance - self->in.x) / gap : 0;
    for (;;) {

        for (size_t k = 0; k < problem->unknown_count; k++) {
            self->trial[k] =
                lv_unknown_confine(&problem->unknowns[k],
                                   self->inside[k] + lead * (self->inside[k] - self->before[k]));
        }
        self->trial[self->unknown] = coordinate_at(self, distance);
        const double cost = lv_fitter_settle(fitter, &stage, self->trial,
                                             lv_fitter_descend(fitter, &stage, self->trial))
                                .cost;
        if (isfinite(cost) || lead == 0) {
            return cost;
        }
        lead = 0;
    }
}

/* By a secant, kept within the bracket if there is one, and else to a modest step. */
static double next_distance(const profile *self, double target)
{
    const lv_xy a = self->in;
    const lv_xy b = isfinite(self->out.x) ? self->out : self->earlier;
    const double secant = lv_secant(a, b, target);
    if (isfinite(self->out.x)) {
        const double margin = (b.y > 2 * target ? 0.3 : 0.01) * (b.x - a.x);
        return fmin(fmax(secant, a.x + margin), b.x - margin);
    }
    const double longest = a.x + fmin(2 * a.x, 4 * FIRST_DISTANCE);
    return secant > a.x ? fmin(secant, longest) : longest;
}

static void accept(profile *self, lv_xy p)
{
    double *spare = self->before;
    self->before = self->inside;
    self->inside = self->trial;
    self->trial = spare;
    self->earlier = self->in;
    self->in = p;
}

static void find_end(profile *self, lv_fitter *fitter)
{
    const lv_fit *fit = self->fit;
    const lv_unknown *unknown = &self->search->problem->unknowns[self->unknown];
    const double origin = self->search->u[self->unknown];
    const double least = self->search->descent.cost;
    const double target = fit->quantile;
    const double wald =
        target * fit->estimates[self->unknown].se / lv_unknown_slope(unknown, origin);
    const double room = fabs(coordinate_at(self, INFINITY) - origin);
    double distance = fmin(wald / 2, FIRST_DISTANCE);
    for (int k = 0; k < MOST_REFITS && room > 0; k++) {
        distance = fmin(distance, room);
        const double cost = cost_at(self, fitter, distance);
        if (lv_watch_stops(fit->problem.options.watch)) {
            return;
        }
        const lv_xy p = {distance, sqrt(fmax(cost - least, 0) / fit->variance)};
        if (cost < least - BETTER_OPTIMUM * fit->variance) {
            self->better_cost = cost;
            return;
        }
        if (fabs(p.y - target) < TAU_TOLERANCE * target) {
            break;
        }
        if (p.y > target) {
            self->out = p;
        } else if (distance == room ||
                   distance > OPEN_DISTANCE + fmax(0, -self->direction * origin)) {
            distance = INFINITY;
            break;
        } else {
            accept(self, p);
        }
        if (self->out.x - self->in.x < TAU_TOLERANCE * self->in.x) {
            /* The bracket has closed on a jump in tau. Its outer end may be a local minimum,
             * reached from a distant start, so unless it has just been found it is tried again. */
            if (p.y > target) {
                break;
            }
            self->out.x = INFINITY;
        }
        distance = next_distance(self, target);
    }
    self->end = lv_unknown_value(unknown, coordinate_at(self, room > 0 ? distance : INFINITY));
    lv_watch_advance(fit->problem.options.watch);
}

static profile *plan_profiles(lv_fit *self, const lv_multistart *search)
{
    const size_t count = search->problem->unknown_count;
    profile *profiles = LV_NEW(&self->pool, profile, 2 * self->profiled_count);
    for (size_t w = 0; profiles != NULL && w < 2 * self->profiled_count; w++) {
        profiles[w] = (profile){.fit = self,
                                .search = search,
                                .unknown = w / 2,
                                .direction = w % 2 == 0 ? -1 : 1,
                                .inside = LV_COPY(&self->pool, double, search->u, count),
                                .before = LV_COPY(&self->pool, double, search->u, count),
                                .trial = LV_NEW(&self->pool, double, count),
                                .out = {INFINITY, INFINITY},
                                .end = NAN,
                                .better_cost = INFINITY};
    }
    return profiles;
}

bool lv_fit_profile(lv_fit *self, lv_multistart *search, lv_error *err)
{
    const lv_problem *problem = search->problem;
    const lv_stage stage = lv_final_stage(problem);
    const size_t count = self->profiled_count =
        problem->unknown_count - problem->shared_count > MOST_OWN ? problem->shared_count
                                                                  : problem->unknown_count;
    if (count == 0 || !(self->variance > lv_stage_noise(&stage, problem) / TAU_TOLERANCE)) {
        return true; /* an exact fit: over so short an interval the model is linear */
    }
    profile *profiles = plan_profiles(self, search);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    lv_watch_begin(problem->options.watch, LV_TASK_PROFILES, 0, 2 * count);
#pragma omp parallel for schedule(dynamic) num_threads((int)search->threads)
    for (size_t w = 0; w < 2 * count; w++) {
        find_end(&profiles[w], &search->fitters[lv_thread_number()]);
    }
    const profile *best = profiles;
    for (const profile *w = profiles; w < profiles + 2 * count; w++) {

        lv_estimate *estimate = &self->estimates[w->unknown];
        *(w->direction < 0 ? &estimate->lower : &estimate->upper) = w->end;
        best = w->better_cost < best->better_cost ? w : best;
    }
    if (isinf(best->better_cost)) {
        return lv_multistart_check(search, err);
    }
    self->convergence = LV_FIT_KEEPS_IMPROVING;
    memcpy(search->u, best->trial, problem->unknown_count * sizeof *search->u);
    search->at_best = 0;
    return lv_multistart_polish(search, err);
}
