/* Any of GSL's other steppers, when the user names it. They have no dense output, so one step here
 * is as many of theirs as it takes to visit eight Chebyshev points. The polynomial through those is
 * the curve, and the step is kept short enough for its last term to be negligible. */
#include "solve/ode/method.h"

#include "numerics/gsl_guard.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <string.h>

enum {
    POINTS = LV_DEGREE + 1,
    USUAL_SUBSTEPS = 1000, /* in a step; more count against it, as an error would */
    MOST_SUBSTEPS = 2 * USUAL_SUBSTEPS
};

typedef struct {
    lv_step_method method;
    lv_rhs *rhs;
    const lv_tolerance *tolerance;
    gsl_odeiv2_system system;
    gsl_odeiv2_step *step, extrapolated;
    gsl_odeiv2_control control;
    gsl_odeiv2_driver driver; /* the implicit steppers find the control through it */
    double origin;            /* GSL's time counts from the start of the step */
    double h;                 /* of GSL's next step; 0 if unknown */
    double *values;           /* POINTS for each state */
    double *trials;           /* two vectors, for extrapolation */
} gsl_stepper;

static int rates(double t, const double y[], double dydt[], void *context)
{
    gsl_stepper *self = context;
    return lv_rhs_rates(self->rhs, self->origin + t, y, dydt) ? GSL_SUCCESS : GSL_FAILURE;
}

static int jacobian(double t, const double y[], double *dfdy, double dfdt[], void *context)
{
    gsl_stepper *self = context;
    lv_rhs_jacobian(self->rhs, self->origin + t, y, dfdy, dfdt);
    return GSL_SUCCESS;
}

static double allowed(const gsl_stepper *self, size_t i, double y)
{
    return lv_tolerance_allowed(self->tolerance, i, y, y);
}

/* GSL's own controls fix their tolerances for good, and ours follow the populations. */
static int error_level(void *context, double y, double dydt, double h, size_t i, double *level)
{
    (void)dydt;
    (void)h;
    *level = allowed(context, i, y);
    return GSL_SUCCESS;
}

/* The rule of GSL's standard control. */
static int adjust_step(void *context, size_t size, unsigned order, const double y[],
                       const double error[], const double dydt[], double *h)
{
    (void)dydt;
    double ratio = 0;
    for (size_t i = 0; i < size; i++) {
        const double own = fabs(error[i]) / allowed(context, i, y[i]);
        ratio = isnan(own) || !isfinite(y[i]) ? INFINITY : fmax(ratio, own);
    }
    if (ratio > 1.1) {
        *h *= fmax(0.2, 0.9 * pow(ratio, -1.0 / order));
        return GSL_ODEIV_HADJ_DEC;
    }
    if (ratio < 0.5) {
        *h *= fmax(1, fmin(5, 0.9 * pow(ratio, -1.0 / (order + 1))));
        return GSL_ODEIV_HADJ_INC;
    }
    return GSL_ODEIV_HADJ_NIL;
}

static const gsl_odeiv2_control_type control_type = {
    .name = "lvsim", .hadjust = adjust_step, .errlevel = error_level};

/* Backward Euler would need some 1e5 steps for each e-fold change at the default tolerance, and
 * their errors would still add up to 1e-5. Richardson's extrapolation from one whole step and two
 * halves gains an order, so the difference between them need only be as small as rtol^(2/3). */
static int extrapolate(void *context, size_t n, double t, double h, double y[], double error[],
                       const double f0[], double f1[], const gsl_odeiv2_system *system)
{
    const gsl_stepper *self = context;
    double *whole = self->trials, *halves = self->trials + n;
    memcpy(whole, y, n * sizeof *y);
    memcpy(halves, y, n * sizeof *y);
    if (gsl_odeiv2_step_apply(self->step, t, h, whole, error, f0, NULL, system) != GSL_SUCCESS ||
        gsl_odeiv2_step_apply(self->step, t, h / 2, halves, error, f0, NULL, system) !=
            GSL_SUCCESS ||
        gsl_odeiv2_step_apply(self->step, t + h / 2, h / 2, halves, error, NULL, f1, system) !=
            GSL_SUCCESS) {
        return GSL_FAILURE;
    }
    for (size_t i = 0; i < n; i++) {
        y[i] = 2 * halves[i] - whole[i];
        error[i] = (halves[i] - whole[i]) * cbrt(self->tolerance->rtol);
    }
    return GSL_SUCCESS;
}

static unsigned extrapolated_order(void *context)
{
    (void)context;
    return 2;
}

static const gsl_odeiv2_step_type extrapolated_type = {
    .name = "extrapolated", .apply = extrapolate, .order = extrapolated_order};

static const gsl_odeiv2_step_type *step_type(lv_method method)
{
    const gsl_odeiv2_step_type *const types[LV_METHOD_COUNT] = {
        [LV_METHOD_RK2] = gsl_odeiv2_step_rk2,         [LV_METHOD_RK4] = gsl_odeiv2_step_rk4,
        [LV_METHOD_RKF45] = gsl_odeiv2_step_rkf45,     [LV_METHOD_RKCK] = gsl_odeiv2_step_rkck,
        [LV_METHOD_RK1IMP] = gsl_odeiv2_step_rk1imp,   [LV_METHOD_RK2IMP] = gsl_odeiv2_step_rk2imp,
        [LV_METHOD_RK4IMP] = gsl_odeiv2_step_rk4imp,   [LV_METHOD_BSIMP] = gsl_odeiv2_step_bsimp,
        [LV_METHOD_MSADAMS] = gsl_odeiv2_step_msadams, [LV_METHOD_MSBDF] = gsl_odeiv2_step_msbdf,
    };
    return types[method];
}

static void reset(lv_step_method *method)
{
    gsl_stepper *self = (gsl_stepper *)method;
    /* Otherwise GSL would begin with the last rate that it saw. */
    (void)gsl_odeiv2_evolve_reset(self->driver.e);
    (void)gsl_odeiv2_step_reset(self->step);
    self->h = 0;
}

static bool evolve(gsl_stepper *self, double *t, double stop, double *y)
{
    const gsl_odeiv2_driver *d = &self->driver;
    int status = GSL_SUCCESS;
    LV_GSL_GUARDED(status, gsl_odeiv2_evolve_apply(d->e, d->c, d->s, d->sys, t, stop, &self->h, y));
    return status == GSL_SUCCESS;
}

/* Fills `values`. False if GSL fails or needs too many steps. */
static bool visit_points(gsl_stepper *self, lv_step *step)
{
    const size_t n = self->rhs->size;
    double t = 0;
    step->substeps = 0;
    for (size_t k = 0; k < POINTS; k++) {
        const double stop = (lv_chebyshev_points[k] + 1) / 2 * step->h;
        while (t < stop) {
            /* Equal steps up to the point, since a sliver at the end upsets a multistep method. */
            const double wanted = self->h;
            const double parts = ceil((stop - t) / wanted);
            self->h = parts > 1 ? (stop - t) / parts : wanted;
            if (++step->substeps > MOST_SUBSTEPS || !evolve(self, &t, stop, step->y1)) {
                return false;
            }
            if (parts <= 1 && t == stop) {
                /* GSL does not lengthen a step that it has had to cut. */
                self->h = fmin(2 * self->h, fmax(wanted, step->h));
            }
        }
        for (size_t i = 0; i < n; i++) {
            self->values[i * POINTS + k] = step->y1[i] - step->y0[i];
        }
    }
    return true;
}

static double attempt(lv_step_method *method, lv_step *step)
{
    /* The last Chebyshev coefficient is c[7]/64, and the error a good deal less than that. */
    static const double error_per_last_term = 1.0 / 64 / 8;
    gsl_stepper *self = (gsl_stepper *)method;
    lv_polynomial *curves = step->curves;
    const size_t n = self->rhs->size;
    self->origin = step->t;
    self->h = self->h > 0 ? self->h : step->h / USUAL_SUBSTEPS;
    memcpy(step->y1, step->y0, n * sizeof *step->y1);
    if (!visit_points(self, step)) {
        return INFINITY;
    }
    double ratio = pow((double)step->substeps / USUAL_SUBSTEPS, POINTS);
    for (size_t i = 0; i < n; i++) {
        curves[i] = lv_polynomial_through(lv_chebyshev_points, self->values + i * POINTS);
        curves[i].c[0] += step->y0[i];
        const double size = fmax(fabs(step->y0[i]), fabs(step->y1[i]));
        ratio = fmax(ratio,
                     error_per_last_term * fabs(curves[i].c[LV_DEGREE]) / allowed(self, i, size));
    }
    return ratio;
}

/* GSL's functions for freeing accept NULL. */
static void release(lv_step_method *method)
{
    gsl_stepper *self = (gsl_stepper *)method;
    gsl_odeiv2_step_free(self->step);
    gsl_odeiv2_evolve_free(self->driver.e);
}

lv_step_method *lv_gsl_stepper_new(lv_pool *pool, const lv_tolerance *tolerance, lv_method method)
{
    gsl_stepper *self = LV_NEW(pool, gsl_stepper, 1);
    if (self == NULL) {
        return NULL;
    }
    const size_t n = tolerance->rhs->size;
    *self = (gsl_stepper){
        .method = {.attempt = attempt, .reset = reset, .release = release},
        .rhs = tolerance->rhs,
        .tolerance = tolerance,
        .system = {rates, jacobian, n, self},
        .step = gsl_odeiv2_step_alloc(step_type(method), n),
        .extrapolated = {&extrapolated_type, n, self},
        .control = {&control_type, self},
        .driver = {.sys = &self->system, .c = &self->control, .e = gsl_odeiv2_evolve_alloc(n)},
        .values = LV_NEW(pool, double, (POINTS * n)),
        .trials = LV_NEW(pool, double, 2 * n),
    };
    self->driver.s = method == LV_METHOD_RK1IMP ? &self->extrapolated : self->step;
    if (pool->failed || self->step == NULL || self->driver.e == NULL ||
        gsl_odeiv2_step_set_driver(self->step, &self->driver) != GSL_SUCCESS ||
        gsl_odeiv2_evolve_set_driver(self->driver.e, &self->driver) != GSL_SUCCESS) {
        release(&self->method);
        return NULL;
    }
    return &self->method;
}
