#include "solve/ode/stepper.h"

#include <float.h>
#include <string.h>

static const double safety = 0.85, least_factor = 0.2, greatest_factor = 5;
static const double shortest_step = 1e-305;

bool lv_stepper_init(lv_stepper *self, lv_field *field, const size_t *slots, lv_error *err)
{
    const size_t size = field->size;
    *self = (lv_stepper){.field = field};
    lv_pool *pool = &self->pool;
    double **const vectors[] = {&self->y,         &self->f,         &self->stride.y0,
                                &self->stride.f0, &self->stride.y1, &self->stride.f1};
    for (size_t i = 0; i < LV_COUNT(vectors); i++) {
        *vectors[i] = LV_NEW(pool, double, size);
    }
    self->own_curves = LV_NEW(pool, lv_polynomial, size);
    self->tolerance = lv_tolerance_make(pool, field, slots);
    self->taylor = lv_taylor_suits(field) ? lv_taylor_new(pool, field) : NULL;
    return lv_explicit_init(&self->explicit_method, pool, field, err);
}

void lv_stepper_free(lv_stepper *self)
{
    lv_named_free(self->named);
    lv_explicit_free(&self->explicit_method);
    lv_pool_free(&self->pool);
    *self = (lv_stepper){0};
}

static bool is_named(const lv_stepper *self)
{
    return self->method != LV_METHOD_AUTO && self->method != LV_METHOD_RK8PD;
}

static bool takes_series(const lv_stepper *self)
{
    return self->taylor != NULL && self->method == LV_METHOD_AUTO && !self->stiffness.is_stiff;
}

bool lv_stepper_start(lv_stepper *self, double t, lv_error *err)
{
    lv_field *field = self->field;
    self->method = field->tangent_count > 0 ? LV_METHOD_AUTO : field->system->solver.method;
    if (is_named(self) && (self->named == NULL || self->named_method != self->method)) {
        lv_named_free(self->named);
        self->named = lv_named_new(field, &self->tolerance, self->method, err);
        self->named_method = self->method;
        if (self->named == NULL) {
            return false;
        }
    }
    self->t = t;
    self->lag = self->h = self->last_h = 0;
    self->steps = self->undefined = 0;
    self->was_rejected = false;
    self->stiffness = lv_stiffness_start(field);
    lv_tolerance_start(&self->tolerance, is_named(self));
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
    if (self->named != NULL) {
        lv_named_reset(self->named);
    }
}

/* A step in which no population changes by more than a tenth. At rest, there is nothing to go by
 * but the run's own length. */
static double first_step(const lv_stepper *self)
{
    const lv_chart *chart = &self->field->chart;
    double fastest = 0;
    for (size_t i = 0; i < chart->n; i++) {
        const double size = self->field->system->model->per_capita[i] ? 1 : fabs(self->y[i]);
        fastest = size > 0 ? fmax(fastest, fabs(self->f[i]) / size) : fastest;
    }
    const lv_time *time = &self->field->system->time;
    const double span = time->end > time->start ? time->end - time->start : 1;
    return fmax(fastest > 0 ? 0.1 / fastest : span, shortest_step);
}

bool lv_stepper_prepare(lv_stepper *self)
{
    if (self->is_stale && !lv_field_rates(self->field, self->t, self->y, self->f)) {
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
static double begin_stride(lv_stepper *self, double limit)
{
    static const double stretch = 1.02; /* rather than leave a sliver before the limit */
    lv_stride *stride = &self->stride;
    const size_t bytes = self->field->size * sizeof *self->y;
    memcpy(stride->y0, self->y, bytes);
    memcpy(stride->f0, self->f, bytes);
    stride->t = self->t;
    if (limit - self->t <= stretch * self->h) {
        stride->h = limit - self->t;
        return limit;
    }
    const bool is_resolved = self->h > 64 * DBL_EPSILON * fabs(self->t);
    const double end = self->t + (is_resolved ? self->h : self->lag + self->h);
    stride->h = is_resolved ? end - self->t : self->h;
    return fmin(end, limit);
}

/* A series is expanded first, and then says how far it is good for. */
static double fit_stride_to_series(lv_stepper *self, double limit)
{
    const double longest = (self->was_rejected ? 1 : greatest_factor) * self->h;
    const double reach = lv_taylor_expand(self->taylor, &self->tolerance, &self->stride,
                                          fmin(longest, limit - self->t));
    self->h = reach < limit - self->t ? reach : fmax(reach, self->h);
    return begin_stride(self, limit);
}

static double attempt(lv_stepper *self)
{
    lv_stride *stride = &self->stride;
    if (is_named(self)) {
        return lv_named_attempt(self->named, stride, self->own_curves, &self->steps);
    }
    self->steps++;
    return self->stiffness.is_stiff ? lv_radau_attempt(self->radau, &self->tolerance, stride)
           : takes_series(self)
               ? lv_taylor_attempt(self->taylor, stride)
               : lv_explicit_attempt(&self->explicit_method, &self->tolerance, stride);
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
    self->h = fmin(self->h, self->stride.h) * clamped(safety / eighth_root(ratio));
    if (is_named(self)) {
        lv_named_reset(self->named);
    }
    return self->h < shortest_step ? LV_ATTEMPT_STUCK : LV_ATTEMPT_REJECTED;
}

/* The usual rule, held back where the error has been growing faster than the step (Gustafsson
 * 1994), which spares most rejections. */
static void choose_next_step(lv_stepper *self, double ratio, bool was_cut)
{
    static const double least_ratio = 1e-3, worth_new_factors = 1.4;
    const double h = self->stride.h;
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
    const double h = self->stride.h;
    const bool was_stiff = self->stiffness.is_stiff;
    const double stiffness =
        was_stiff ? h * lv_radau_fastest_rate(self->radau)
        : takes_series(self)
            ? lv_taylor_stiffness(self->taylor, &self->stride)
            : lv_explicit_stiffness(&self->explicit_method, &self->tolerance, &self->stride);
    if (!lv_stiffness_weigh(&self->stiffness, stiffness, (horizon - self->t) / h)) {
        return true;
    }
    self->last_h = 0;
    if (was_stiff) {
        self->h = fmin(self->h, h * 2 / stiffness);
        memset(self->tolerance.damping, 0, self->field->chart.n * sizeof *self->tolerance.damping);
        return true;
    }
    if (self->radau == NULL) {
        self->radau = lv_radau_new(&self->pool, self->field, err);
    }
    if (self->radau != NULL) {
        lv_radau_reset(self->radau);
    }
    return self->radau != NULL;
}

lv_attempt lv_stepper_attempt(lv_stepper *self, double limit, double horizon, lv_error *err)
{
    lv_stride *stride = &self->stride;
    double end = begin_stride(self, limit);
    lv_tolerance_prepare(&self->tolerance, stride, self->was_rejected);
    self->was_series = takes_series(self);
    if (self->was_series) {
        end = fit_stride_to_series(self, limit);
    }
    const double ratio = attempt(self);
    if (!(ratio <= 1)) {
        return reject(self, ratio);
    }
    if (!lv_field_rates(self->field, stride->t + stride->h, stride->y1, stride->f1)) {
        return reject(self, INFINITY);
    }
    self->curves = is_named(self)             ? self->own_curves
                   : self->stiffness.is_stiff ? lv_radau_accept(self->radau, stride)
                                              : NULL;
    choose_next_step(self, ratio, end == limit && stride->h < self->h);
    self->was_rejected = false;
    self->lag = stride->h == end - self->t ? 0 : self->lag + stride->h - (end - self->t);
    self->is_stale = end != stride->t + stride->h;
    self->t = end;
    memcpy(self->y, stride->y1, self->field->size * sizeof *self->y);
    memcpy(self->f, stride->f1, self->field->size * sizeof *self->f);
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
        lv_taylor_curves(self->taylor, &self->stride, self->own_curves);
    } else {
        lv_explicit_curves(&self->explicit_method, &self->stride, self->own_curves);
    }
    return self->curves = self->own_curves;
}

void lv_stepper_cut(lv_stepper *self, double position)
{
    const lv_stride *stride = &self->stride;
    if (position == -1) { /* a curve meets its start only to within rounding */
        for (size_t i = 0; i < self->field->size; i++) {
            self->own_curves[i] = (lv_polynomial){{stride->y0[i]}};
        }
        self->curves = self->own_curves;
    }
    const lv_polynomial *curves = lv_stepper_curves(self);
    for (size_t i = 0; i < self->field->size; i++) {
        self->y[i] = lv_polynomial_value(&curves[i], position);
    }
    self->t = fmin(self->t, lv_stride_time(stride, position));
    self->lag = 0;
    lv_stepper_touch(self);
}
