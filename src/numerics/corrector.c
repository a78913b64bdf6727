#include "numerics/corrector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    MOST_ITERATIONS = 10
};

/* Relative to the terms of its equation, a residual below the first is all rounding. So is one
 * below the second, once the corrections have stopped shrinking. */
static const double RESIDUAL_ROUNDING = 2 * DBL_EPSILON;
static const double STAGNANT_RESIDUAL = 1e4 * DBL_EPSILON;

/* Two solutions within this many tolerances are the same. */
static const double SAME_SOLUTION = 100;

lv_corrector lv_corrector_make(lv_pool *pool, lv_curve_problem *problem)
{
    const size_t size = problem->size;
    return (lv_corrector){.problem = problem,
                          .F = LV_NEW(pool, double, size),
                          .J = LV_NEW(pool, double, (size * size)),
                          .matrix = LV_NEW(pool, double, (size * size)),
                          .change = LV_NEW(pool, double, size),
                          .anchor = LV_NEW(pool, double, size),
                          .direction = LV_NEW(pool, double, size),
                          .lu = lv_lu_make(pool, size),
                          .trial = lv_curve_point_make(pool, problem)};
}

static bool evaluate(lv_corrector *self, const double *u)
{
    lv_curve_problem *problem = self->problem;
    const size_t rows = problem->size - 1;
    self->undefined = !problem->evaluate(problem, u, self->anchor, self->F, self->J) ||
                      !lv_all_finite(self->F, rows) ||
                      !lv_all_finite(self->J, rows * problem->size);
    return !self->undefined;
}

/* Whether rounding u could account for all of F. Where two curves cross, a correction would then
 * only magnify that noise. */
static bool is_solved(const lv_corrector *self, const double *u, double rounding)
{
    const size_t size = self->problem->size;
    for (size_t i = 0; i + 1 < size; i++) {
        double terms = 0;
        for (size_t j = 0; j < size; j++) {
            terms += fabs(self->J[i * size + j] * u[j]);
        }
        if (fabs(self->F[i]) > rounding * terms) {
            return false;
        }
    }
    return true;
}

/* Factors J, made square by a last row for `direction`, all in the given units. */
static bool factor(lv_corrector *self, const double *direction, const double *units)
{
    const size_t size = self->problem->size;
    for (size_t j = 0; j < size; j++) {
        for (size_t i = 0; i + 1 < size; i++) {
            self->matrix[i * size + j] = self->J[i * size + j] * units[j];
        }
        self->matrix[(size - 1) * size + j] = direction[j] / units[j];
    }
    return lv_lu_factor(&self->lu, self->matrix, size);
}

/* From the factors, which are in the point's units. */
static bool solve_tangent(lv_corrector *self, lv_curve_point *point)
{
    const size_t size = self->problem->size;
    memset(point->tangent, 0, size * sizeof *point->tangent);
    point->tangent[size - 1] = 1;
    lv_lu_solve(&self->lu, point->tangent);
    for (size_t i = 0; i < size; i++) {
        point->tangent[i] *= point->units[i];
    }
    return lv_all_finite(point->tangent, size);
}

static bool normalise_tangent(lv_curve_problem *problem, lv_curve_point *point)
{
    problem->measure(problem, point->u, point->units);
    const double length =
        sqrt(lv_curve_point_product(point, point->tangent, point->tangent, problem->size));
    for (size_t i = 0; i < problem->size; i++) {
        point->tangent[i] /= length;
    }
    return isfinite(length) && length > 0;
}

/* One step of Newton's method. Returns its size. */
static double newton_step(lv_corrector *self, lv_curve_point *point)
{
    const size_t size = self->problem->size;
    memcpy(self->change, self->F, (size - 1) * sizeof *self->change);
    self->change[size - 1] = 0;
    lv_lu_solve(&self->lu, self->change);
    for (size_t i = 0; i < size; i++) {
        point->u[i] -= self->change[i] * point->units[i];
    }
    return lv_norm(self->change, size);
}

bool lv_corrector_correct(lv_corrector *self, const double *direction, lv_curve_point *point)
{
    lv_curve_problem *problem = self->problem;
    const size_t bytes = problem->size * sizeof *point->u;
    const double tolerance = problem->step_control->tolerance;
    memcpy(self->anchor, point->u, bytes);
    memmove(self->direction, direction, bytes);
    problem->measure(problem, point->u, point->units);

    double previous = INFINITY;
    bool shrinking = true;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if (!evaluate(self, point->u) || !factor(self, self->direction, point->units)) {
            return false;
        }
        const double change =
            is_solved(self, point->u, shrinking ? RESIDUAL_ROUNDING : STAGNANT_RESIDUAL)
                ? 0
                : newton_step(self, point);
        if (change <= tolerance) {
            return solve_tangent(self, point) && normalise_tangent(problem, point);
        }
        if (!(change < 1) || (!shrinking && iteration > 2)) {
            return false;
        }
        shrinking = change < 0.7 * previous;
        previous = change;
    }
    return false;
}

bool lv_corrector_orient(lv_corrector *self, lv_curve_point *point)
{
    lv_curve_problem *problem = self->problem;
    memcpy(self->anchor, point->u, problem->size * sizeof *point->u);
    problem->measure(problem, point->u, point->units);
    /* Any direction serves that no symmetry of a model could put at right angles to the curve. */
    for (size_t i = 0; i < problem->size; i++) {
        self->direction[i] = point->units[i] / sqrt((double)i + M_PI);
    }
    return evaluate(self, point->u) && factor(self, self->direction, point->units) &&
           solve_tangent(self, point) && normalise_tangent(problem, point);
}

bool lv_corrector_passes(lv_corrector *self, const lv_curve_point *a, const lv_curve_point *b,
                         const double *u)
{
    lv_curve_problem *problem = self->problem;
    const size_t count = problem->identity;
    const double same = SAME_SOLUTION * problem->step_control->tolerance;
    const double length = lv_curve_point_distance(a, b->u, count);
    const double distance = lv_curve_point_distance(a, u, count);
    if (distance <= same || lv_curve_point_distance(b, u, count) <= same) {
        return true;
    }
    if (distance > length) {
        return false;
    }

    /* Find where the curve meets the plane through u that is at right angles to the chord. */
    lv_curve_point *trial = &self->trial;
    for (size_t i = 0; i < problem->size; i++) {
        trial->tangent[i] = i < count ? b->u[i] - a->u[i] : 0;
        self->change[i] = i < count ? u[i] - a->u[i] : 0;
    }
    const double square = length * length;
    const double fraction = lv_curve_point_product(a, self->change, trial->tangent, count) / square;
    if (fraction < 0) {
        return false;
    }
    lv_curve_interpolate(a, b, fraction, trial->u);
    problem->measure(problem, trial->u, trial->units);
    if (lv_curve_point_distance(trial, u, count) > length / 4) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        self->change[i] = u[i] - trial->u[i];
    }
    const double shift = lv_curve_point_product(trial, self->change, trial->tangent, count) /
                         lv_curve_point_product(trial, trial->tangent, trial->tangent, count);
    for (size_t i = 0; i < count; i++) {
        trial->u[i] += shift * trial->tangent[i];
    }
    return lv_corrector_correct(self, trial->tangent, trial) &&
           lv_curve_point_distance(trial, u, count) <= same;
}

bool lv_corrector_finds(lv_corrector *self, const lv_curve *curve, const double *u)
{
    for (size_t k = 0; k < curve->count; k++) {
        const lv_curve_point *next = &curve->points[k + 1 < curve->count ? k + 1 : k];
        if (lv_corrector_passes(self, &curve->points[k], next, u)) {
            return true;
        }
    }
    return false;
}
