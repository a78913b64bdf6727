/* GSL's Levenberg-Marquardt method, with its traps guarded. It takes a residual that is NaN for
 * convergence, loses a callback's error, and has no usable test on the sum of squares. So a point
 * where the model fails is given a huge finite residual, which makes the method step back, and the
 * iteration is driven and judged here. */
#include "analysis/fit/fitter.h"

#include "numerics/linalg.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <string.h>

static const double FAILED_RESIDUAL = 1e150; /* its square is still finite */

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

typedef struct {
    lv_fitter *fitter;
    const lv_stage *stage;
    size_t rows, columns; /* of the stage's own residuals */
    const double *here;   /* the last point accepted */

    bool started, failed;
} descent;

/* Whether a point is worth an integration. */
static bool is_a_fair_step(const descent *self, const double *u)
{
    double length = 0;
    for (size_t k = 0; k < self->columns; k++) {
        if (!(fabs(u[k]) < LARGEST_COORDINATE)) {
            return false;
        }
        length = fmax(length, fabs(u[k] - self->here[k]));
    }
    const double shortest =
        SHORTEST_STEP_IN_RTOLS * lv_stage_rtol(self->stage, self->fitter->problem);
    return !self->started || (length > shortest && length <= LONGEST_COORDINATE_STEP);
}

static int residuals(const gsl_vector *u, void *context, gsl_vector *r)
{
    descent *self = context;
    gsl_vector_set_zero(r);
    if (!is_a_fair_step(self, u->data) ||
        !lv_fitter_evaluate(self->fitter, self->stage, u->data, r->data, NULL)) {
        gsl_vector_set_all(r, FAILED_RESIDUAL);
        self->failed |= !self->started;
        return GSL_SUCCESS;
    }
    for (size_t k = 0; self->stage->proximal_weight > 0 && k < self->columns; k++) {
        r->data[self->rows + k] =
            self->stage->proximal_weight * (u->data[k] - self->fitter->origin[k]);
    }
    return GSL_SUCCESS;
}

static int derivatives(const gsl_vector *u, void *context, gsl_matrix *J)
{
    descent *self = context;
    gsl_matrix_set_zero(J);
    if (self->failed ||
        !lv_fitter_evaluate(self->fitter, self->stage, u->data, self->fitter->spare, J->data)) {
        self->failed = true;
        return GSL_FAILURE;
    }
    for (size_t k = 0; self->stage->proximal_weight > 0 && k < self->columns; k++) {
        gsl_matrix_set(J, self->rows + k, k, self->stage->proximal_weight);
    }
    return GSL_SUCCESS;
}

static double cost_of(const gsl_multifit_nlinear_workspace *work)
{
    const gsl_vector *r = gsl_multifit_nlinear_residual(work);
    return lv_dot(r->data, r->data, r->size);
}

/* A small fall in the cost ends the descent only if it is smaller than the one before, since falls
 * are small but growing while the damping is being reduced. */
static lv_descent iterate(descent *self, gsl_multifit_nlinear_workspace *work, double *u)
{
    const double exact = EXACT_SHARE_OF_NOISE * lv_stage_noise(self->stage, self->fitter->problem);
    double cost = cost_of(work);
    double last_fall = 0;
    double checkpoint = cost;
    for (size_t k = 1; k <= self->stage->iterations; k++) {
        if (cost <= exact || gsl_multifit_nlinear_iterate(work) != GSL_SUCCESS) {
            return (lv_descent){cost, true};
        }
        const double fall = cost - cost_of(work);
        cost = cost_of(work);
        memcpy(u, gsl_multifit_nlinear_position(work)->data, self->columns * sizeof *u);
        if (fall <= last_fall && fall <= self->stage->tolerance * cost) {
            return (lv_descent){cost, true};
        }
        last_fall = fall;
        if (k % STAGNANT_ITERATIONS == 0) {
            if (checkpoint - cost < STAGNANT_FALL * cost / (double)self->rows) {
                return (lv_descent){cost, true};
            }
            checkpoint = cost;
        }
    }
    return (lv_descent){cost, false};
}

lv_descent lv_fitter_descend(lv_fitter *self, const lv_stage *stage, double *u)
{
    const size_t columns = self->problem->unknown_count;
    const size_t rows = lv_misfit_rows(self->problem, stage->misfit) + stage->tie_count;
    memcpy(self->origin, u, columns * sizeof *u);
    descent d = {.fitter = self, .stage = stage, .rows = rows, .columns = columns, .here = u};
    gsl_multifit_nlinear_fdf functions = {
        .f = residuals,
        .df = derivatives,
        .n = stage->proximal_weight > 0 || rows < columns ? rows + columns : rows,
        .p = columns,
        .params = &d};
    /* The coordinates are already alike in scale, which Levenberg's damping assumes. */
    gsl_multifit_nlinear_parameters method = gsl_multifit_nlinear_default_parameters();
    method.scale = gsl_multifit_nlinear_scale_levenberg;
    method.solver = gsl_multifit_nlinear_solver_cholesky;
    gsl_multifit_nlinear_workspace *work =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &method, functions.n, columns);

    lv_descent end = {INFINITY, false};
    if (work == NULL) {
        self->pool.failed = true;
        return end;
    }
    const gsl_vector_const_view start = gsl_vector_const_view_array(u, columns);
    if (gsl_multifit_nlinear_init(&start.vector, &functions, work) == GSL_SUCCESS) {
        d.started = true;
        end = iterate(&d, work, u);
    }
    gsl_multifit_nlinear_free(work);
    return end;
}
