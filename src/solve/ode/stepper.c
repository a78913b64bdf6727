#include "solve/ode/stepper.h"

#include <float.h>
#include <string.h>

static const double safety = 0.85, least_factor = 0.2, greatest_factor = 5;
static const double shortest_step = 1e-305;

bool lv_stepper_init(lv_stepper *self, lv_rhs *rhs, const size_t *slots, lv_error *err)
{
    const size_t size = rhs->size;
    *self = (lv_stepper){.rhs = rhs};
    lv_pool *pool = &self->pool;
    double **const vectors[] = {&self->y,       &self->f,       &self->step.y0,
                                &self->step.f0, &self->step.y1, &self->step.f1};
    for (size_t i = 0; i < LV_COUNT(vectors); i++) {
        *vectors[i] = LV_NEW(pool, double, size);
    }
    self->own_curves = LV_NEW(pool, lv_polynomial, size);
    self->tolerance = lv_tolerance_make(pool, rhs, slots);
    self->taylor = lv_taylor_suits(rhs) ? lv_taylor_new(pool, rhs) : NULL;
    return lv_rk8pd_init(&self->rk8pd, pool, rhs, err);
}

void lv_stepper_free(lv_stepper *self)
{
    lv_gsl_stepper_free(self->gsl);
    lv_rk8pd_free(&self->rk8pd);
    lv_pool_free(&self->pool);
    *self = (lv_stepper){0};
}

static bool uses_gsl_stepper(const lv_stepper *self)
{
    return self->method != LV_METHOD_AUTO && self->method != LV_METHOD_RK8PD;
}

static bool takes_series(const lv_stepper *self)
{
    return self->taylor != NULL && self->method == LV_METHOD_AUTO && !self->stiffness.is_stiff;
}

bool lv_stepper_start(lv_stepper *self, double t, lv_error *err)
{
    lv_rhs *rhs = self->rhs;
    self->method = rhs->tangent_count > 0 ? LV_METHOD_AUTO : rhs->system->solver.method;
    if (uses_gsl_stepper(self) && (self->gsl == NULL || self->gsl_method != self->method)) {
        lv_gsl_stepper_free(self->gsl);
        self->gsl = lv_gsl_stepper_new(rhs, &self->tolerance, self->method, err);
        self->gsl_method = self->method;
        if (self->gsl == NULL) {
            return false;
        }
    }
    self->t = t;
    self->lag = self->h = self->last_h = 0;
    self->steps = self->undefined = 0;
    self->was_rejected = false;
    self->stiffness = lv_stiffness_start(rhs);
    lv_tolerance_start(&self->tolerance, uses_gsl_stepper(self));
    lv_stepper_touch(self);
    return true;
}

void lv_stepper_touch(lv_stepper *self)
{
    self->is_stale = true;
    self->last_h = 0;
    if (self->radau != NULL) {
        lv_radau_reset(self->radau);
    }
    if (self->gsl != NULL) {
        lv_gsl_stepper_reset(self->gsl);
    }
}

/* A step in which no population changes by more than a tenth. At rest, there is nothing to go by
 * but the run's own length. */
static double first_step(const lv_stepper *self)
{
    const lv_log_transform *transform = &self->rhs->transform;
    double fastest = 0;
    for (size_t i = 0; i < transform->n; i++) {
        const double size = self->rhs->system->model->per_capita[i] ? 1 : fabs(self->y[i]);
        fastest = size > 0 ? fmax(fastest, fabs(self->f[i]) / size) : fastest;
    }
    const lv_time *time = &self->rhs->system->time;
    const double span = time->end > time->start ? time->end - time->start : 1;
    return fmax(fastest > 0 ? 0.1 / fastest : span, shortest_step);
}

bool lv_stepper_prepare(lv_stepper *self)
{
    if (self->is_stale && !lv_rhs_rates(self->rhs, self->t, self->y, self->f)) {
        return false;
    }
    self->is_stale = false;
    if (self->h == 0) {
        self->h = first_step(self);
    }
    return true;
}

/* Sets the stride, and returns the time at its end. A step is one that t can represent, unless it
 * is too short for that: then it is taken all the same, so that a burst of any speed can be
 * followed at any time. */
static double begin_step(lv_stepper *self, double limit)
{
    static const double stretch = 1.02; /* rather than leave a sliver before the limit */
    lv_step *step = &self->step;
    const size_t bytes = self->rhs->size * sizeof *self->y;
    memcpy(step->y0, self->y, bytes);
    memcpy(step->f0, self->f, bytes);
    step->t = self->t;
    if (limit - self->t <= stretch * self->h) {
        step->h = limit - self->t;
        return limit;
    }
    const bool is_resolved = self->h > 64 * DBL_EPSILON * fabs(self->t);
    const double end = self->t + (is_resolved ? self->h : self->lag + self->h);
    step->h = is_resolved ? end - self->t : self->h;
    return fmin(end, limit);
}

/* A series is expanded first, and then says how far it is good for. */
static double fit_step_to_series(lv_stepper *self, double limit)
{
    const double longest = (self->was_rejected ? 1 : greatest_factor) * self->h;
    const double reach = lv_taylor_expand(self->taylor, &self->tolerance, &self->step,
                                          fmin(longest, limit - self->t));
    self->h = reach < limit - self->t ? reach : fmax(reach, self->h);
    return begin_step(self, limit);
}

static double attempt(lv_stepper *self)
{
    lv_step *step = &self->step;
    if (uses_gsl_stepper(self)) {
        return lv_gsl_stepper_attempt(self->gsl, step, self->own_curves, &self->steps);
    }
    self->steps++;
    return self->stiffness.is_stiff ? lv_radau_attempt(self->radau, &self->tolerance, step)
           : takes_series(self)     ? lv_taylor_attempt(self->taylor, step)
                                    : lv_rk8pd_attempt(&self->rk8pd, &self->tolerance, step);
}

/* Every method's error estimate goes as the eighth power of the step. */
static double eighth_root(double value)
{
    return sqrt(sqrt(sqrt(value)));
}

static double clamped(double factor)
{
    return factor > greatest_factor ? greatest_factor
           : factor > least_factor  ? factor
                                    : least_factor;
}

static lv_attempt reject(lv_stepper *self, double ratio)
{
    self->undefined += isinf(ratio) != 0;
    self->was_rejected = true;
    self->h = fmin(self->h, self->step.h) * clamped(safety / eighth_root(ratio));
    if (uses_gsl_stepper(self)) {
        lv_gsl_stepper_reset(self->gsl);
    }
    return self->h < shortest_step ? LV_ATTEMPT_STUCK : LV_ATTEMPT_REJECTED;
}

/* The usual rule, held back where the error has been growing faster than the step (Gustafsson
 * 1994), which spares most rejections. */
static void choose_next_step(lv_stepper *self, double ratio, bool was_cut)
{
    static const double least_ratio = 1e-3, worth_new_factors = 1.4;
    const double h = self->step.h;
    double factor = ratio > 0 ? safety / eighth_root(ratio) : greatest_factor;
    if (was_cut) {
        self->h = factor < 1 ? h * clamped(factor) : fmax(self->h, h * clamped(factor));
        return;
    }
    if (self->last_h > 0 && ratio > least_ratio) {
        const double trend = h / self->last_h * eighth_root(self->last_ratio / ratio);
        factor *= trend < 1 ? trend : 1;
    }
    const bool keep =
        self->was_rejected || (self->stiffness.is_stiff && factor < worth_new_factors);
    self->h = h * (keep && factor > 1 ? 1 : clamped(factor));
    self->last_h = h;
    self->last_ratio = ratio > least_ratio ? ratio : least_ratio;
}

static bool choose_next_method(lv_stepper *self, double horizon, lv_error *err)
{
    const double h = self->step.h;
    const bool was_stiff = self->stiffness.is_stiff;
    const double stiffness = was_stiff ? h * lv_radau_fastest_rate(self->radau)
                             : takes_series(self)
                                 ? lv_taylor_stiffness(self->taylor, &self->step)
                                 : lv_rk8pd_stiffness(&self->rk8pd, &self->tolerance, &self->step);
    if (!lv_stiffness_weigh(&self->stiffness, stiffness, (horizon - self->t) / h)) {
        return true;
    }
    self->last_h = 0;
    if (was_stiff) {
        self->h = fmin(self->h, h * 2 / stiffness);
        memset(self->tolerance.damping, 0,
               self->rhs->transform.n * sizeof *self->tolerance.damping);
        return true;
    }
    if (self->radau == NULL) {
        self->radau = lv_radau_new(&self->pool, self->rhs, err);
    }
    if (self->radau != NULL) {
        lv_radau_reset(self->radau);
    }
    return self->radau != NULL;
}

lv_attempt lv_stepper_attempt(lv_stepper *self, double limit, double horizon, lv_error *err)
{
    lv_step *step = &self->step;
    double end = begin_step(self, limit);
    lv_tolerance_prepare(&self->tolerance, step, self->was_rejected);
    self->was_series = takes_series(self);
    if (self->was_series) {
        end = fit_step_to_series(self, limit);
    }
    const double ratio = attempt(self);
    if (!(ratio <= 1)) {
        return reject(self, ratio);
    }
    if (!lv_rhs_rates(self->rhs, step->t + step->h, step->y1, step->f1)) {
        return reject(self, INFINITY);
    }
    self->curves = uses_gsl_stepper(self)     ? self->own_curves
                   : self->stiffness.is_stiff ? lv_radau_accept(self->radau, step)
                                              : NULL;
    choose_next_step(self, ratio, end == limit && step->h < self->h);
    self->was_rejected = false;
    self->lag = step->h == end - self->t ? 0 : self->lag + step->h - (end - self->t);
    self->is_stale = end != step->t + step->h;
    self->t = end;
    memcpy(self->y, step->y1, self->rhs->size * sizeof *self->y);
    memcpy(self->f, step->f1, self->rhs->size * sizeof *self->f);
    return self->method != LV_METHOD_AUTO || choose_next_method(self, horizon, err)
               ? LV_ATTEMPT_ACCEPTED
               : LV_ATTEMPT_FAILED;
}

const lv_polynomial *lv_stepper_curves(lv_stepper *self)
{
    if (self->curves != NULL) {
        return self->curves;
    }
    if (self->was_series) {
        lv_taylor_curves(self->taylor, &self->step, self->own_curves);
    } else {
        lv_rk8pd_curves(&self->rk8pd, &self->step, self->own_curves);
    }
    return self->curves = self->own_curves;
}

void lv_stepper_cut(lv_stepper *self, double position)
{
    const lv_step *step = &self->step;
    if (position == -1) { /* a curve meets its start only to within rounding */
        for (size_t i = 0; i < self->rhs->size; i++) {
            self->own_curves[i] = (lv_polynomial){{step->y0[i]}};
        }
        self->curves = self->own_curves;
    }
    const lv_polynomial *curves = lv_stepper_curves(self);
    for (size_t i = 0; i < self->rhs->size; i++) {
        self->y[i] = lv_polynomial_value(&curves[i], position);
    }
    self->t = fmin(self->t, lv_step_time(step, position));
    self->lag = 0;
    lv_stepper_touch(self);
}
