/* The Levenberg-Marquardt method, with the damping of Nielsen (1999), and projected onto the
 * bounds. The coordinates are already alike in scale, which Levenberg's damping assumes. It is
 * written out because GSL's knows neither blocks nor bounds. */
#include "analysis/fit/fitter.h"

#include <math.h>

/* The first damping, as a share of the largest curvature. */
static const double FIRST_DAMPING = 1e-3;

enum {
    MOST_REFUSALS = 15, /* in a row, by when the damping has grown 2^120 times */

    MOST_HOLDS = 3 /* solutions of one step, each with more held at the bounds */
};

/* In one coordinate. A longer step can carry a parameter to where it no longer matters, and from
 * where nothing draws it back. */
static const double LONGEST_COORDINATE_STEP = 2;

/* A shorter step changes the curves by less than the integration's error. */
static const double SHORTEST_STEP_IN_RTOLS = 1e-2;

/* A cost below this share of what errors of integration could cause is as good as zero. */
static const double EXACT_SHARE_OF_NOISE = 1e-4;

/* Past this, exp and sinh are near the ends of the range of a double. */
static const double LARGEST_COORDINATE = 650;

/* A descent along a flat valley, which may have no end, stops when this many iterations lower the
 * cost by less than this share of the variance of one residual. */
enum {
    STAGNANT_ITERATIONS = 20
};
static const double STAGNANT_FALL = 1e-2;

/* A descent is crawling if a fall is more than this share of the one before. */
static const double CRAWLING_RATIO = 0.5;

typedef struct {
    lv_fitter *fitter;
    const lv_problem *problem;
    const lv_stage *stage;
    lv_normal_equations *normal;
    double *u;
    double cost, damping;
} descent;

static bool is_blocked(const lv_unknown *unknown, double u, double direction)
{
    return (u <= unknown->least && direction < 0) || (u >= unknown->most && direction > 0);
}

/* Holds each unknown that the gradient, or else the step, would take out of bounds. Returns whether
 * that is any more. */
static bool hold_at_bounds(const descent *self, bool by_step)
{
    lv_normal_equations *normal = self->normal;
    bool is_more = false;
    for (size_t j = 0; j < normal->moving_count; j++) {
        const size_t k = normal->moving[j];
        const lv_unknown *unknown = &self->problem->unknowns[k];
        const bool blocks =
            is_blocked(unknown, self->u[k], by_step ? normal->step[k] : -normal->gradient[k]);
        normal->is_held[k] =
            blocks || (by_step ? normal->is_held[k] : unknown == self->stage->pinned);
        is_more = is_more || blocks;
    }
    return is_more;
}

static bool find_step(const descent *self)
{
    hold_at_bounds(self, false);
    bool ok = lv_normal_solve(self->normal, self->damping);
    for (int k = 1; ok && k < MOST_HOLDS && hold_at_bounds(self, true); k++) {
        ok = lv_normal_solve(self->normal, self->damping);
    }
    return ok;
}

/* Makes the trial point, and returns the length of the step to it. Among many series, the step of
 * one's own unknown is cut short, so that it cannot hold all the others back. */
static double take_step(const descent *self)
{
    lv_normal_equations *normal = self->normal;
    double length = 0;
    for (size_t j = 0; j < normal->moving_count; j++) {
        const size_t k = normal->moving[j];
        double step = normal->step[k];
        if (k >= self->problem->shared_count && normal->group->series_count > 1) {
            step = copysign(fmin(fabs(step), LONGEST_COORDINATE_STEP), step);
        }
        const double trial = lv_unknown_confine(&self->problem->unknowns[k], self->u[k] + step);
        self->fitter->trial[k] = trial;
        normal->step[k] = trial == self->u[k] + step ? step : trial - self->u[k];
        length = fabs(trial) < LARGEST_COORDINATE ? fmax(length, fabs(normal->step[k])) : INFINITY;
    }
    return length;
}

/* With the proximal term. */
static double cost_at(const descent *self, const double *u)
{
    double cost = lv_fitter_cost(self->fitter, self->stage, u);
    for (size_t j = 0; self->stage->proximal_weight > 0 && j < self->normal->moving_count; j++) {
        const size_t k = self->normal->moving[j];
        cost += pow(self->stage->proximal_weight * (u[k] - self->fitter->origin[k]), 2);
    }
    return cost;
}

static void copy_moving(const descent *self, double *to, const double *from)
{
    for (size_t j = 0; j < self->normal->moving_count; j++) {
        to[self->normal->moving[j]] = from[self->normal->moving[j]];
    }
}

/* Raises the damping until a step lowers the cost, and takes it. False if none is worth taking. */
static bool step_down(descent *self)
{
    const double shortest = SHORTEST_STEP_IN_RTOLS * lv_stage_rtol(self->stage, self->problem);
    for (int refusals = 0; refusals <= MOST_REFUSALS; refusals++) {
        const double length = find_step(self) ? take_step(self) : INFINITY;
        const double promise =
            length <= LONGEST_COORDINATE_STEP ? lv_normal_predict(self->normal) : 0;
        if (length <= shortest) {
            return false;
        }
        const double cost = promise > 0 ? cost_at(self, self->fitter->trial) : INFINITY;
        if (cost < self->cost) {
            self->damping *= fmax(1.0 / 3, 1 - pow(2 * (self->cost - cost) / promise - 1, 3));
            self->cost = cost;
            copy_moving(self, self->u, self->fitter->trial);
            return true;
        }
        if (promise > 0 && promise <= self->stage->tolerance * self->cost) {
            return false;
        }
        self->damping = ldexp(self->damping, refusals + 1);
    }
    return false;
}

/* A small fall in the cost ends the descent only if it is smaller than the one before, since falls
 * are small but growing while the damping is being reduced. */
static lv_descent iterate(descent *self)
{
    const double exact = EXACT_SHARE_OF_NOISE * lv_stage_noise(self->stage, self->problem);
    const double rows = (double)lv_stage_rows(self->stage, self->problem);
    double last_fall = 0, checkpoint = self->cost;
    for (size_t k = 1; k <= self->stage->iterations; k++) {
        if (lv_watch_stops_descent(self->problem->options.watch)) {
            break;
        }
        if (!lv_fitter_differentiate(self->fitter, self->stage, self->u)) {
            return (lv_descent){k > 1 ? self->cost : INFINITY, k > 1};
        }
        const double before = self->cost;
        const double curvature = lv_fitter_linearise(self->fitter, self->stage, self->u);
        self->damping = k == 1 ? FIRST_DAMPING * curvature : self->damping;
        if (self->cost <= exact || curvature == 0 || !step_down(self)) {
            return (lv_descent){self->cost, true};
        }
        const double fall = before - self->cost;
        const double tolerance = fmax(self->stage->tolerance,
                                      fall > CRAWLING_RATIO * last_fall ? self->stage->crawl : 0);
        if (fall <= last_fall && fall <= tolerance * self->cost) {
            return (lv_descent){self->cost, true};
        }
        last_fall = fall;
        if (k % STAGNANT_ITERATIONS == 0) {
            if (checkpoint - self->cost < STAGNANT_FALL * self->cost / rows) {
                return (lv_descent){self->cost, true};
            }
            checkpoint = self->cost;
        }
    }
    return (lv_descent){self->cost, false};
}

lv_descent lv_fitter_descend(lv_fitter *self, const lv_stage *stage, double *u)
{
    descent d = {
        self, self->problem, stage, &self->normal, u, .cost = lv_fitter_cost(self, stage, u)};
    if (isinf(d.cost)) {
        return (lv_descent){INFINITY, false};
    }
    for (size_t k = 0; k < self->problem->shared_count; k++) {
        self->trial[k] = u[k];
    }
    copy_moving(&d, self->origin, u);
    return iterate(&d);
}
