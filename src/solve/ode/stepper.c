#include "solve/ode/stepper.h"

#include <float.h>
#include <string.h>

/* The step controller: the share of the predicted step that is taken, and the bounds on the factor
 * from one step to the next (Hairer, Norsett and Wanner, Solving ODEs I, II.4). */
static const double SAFETY = 0.85, LEAST_FACTOR = 0.2, GREATEST_FACTOR = 5;

/* In units of time. A shorter step would soon be a subnormal number. */
static const double SHORTEST_STEP = 1e-305;

/* The operations of one method, on the stepper's `step`. */
typedef struct lv_step_method {
    /* NULL, or how long a step can be, up to `longest`, for a method that knows beforehand. */
    double (*reach)(lv_stepper *self, double longest);
    /* Fills y1, and returns the ratio of the error to what is allowed. */
    double (*attempt)(lv_stepper *self);
    /* The dense output of the step just accepted. */
    const lv_polynomial *(*curves)(lv_stepper *self);
    /* For that step, h times the fastest rate. NULL for a method that `auto` does not use. */
    double (*stiffness)(const lv_stepper *self);
    bool keeps_curves; /* it predicts the next step from them, so they are always asked for */
} lv_step_method;

static double rk8pd_attempt(lv_stepper *self)
{
    return lv_rk8pd_attempt(&self->rk8pd, &self->tolerance, &self->step);
}

static const lv_polynomial *rk8pd_curves(lv_stepper *self)
{
    lv_rk8pd_curves(&self->rk8pd, &self->step, self->own_curves);
    return self->own_curves;
}

static double rk8pd_stiffness(const lv_stepper *self)
{
    return lv_rk8pd_stiffness(&self->rk8pd, &self->tolerance, &self->step);
}

static double taylor_reach(lv_stepper *self, double longest)
{
    return lv_taylor_expand(self->taylor, &self->tolerance, &self->step, longest);
}

static double taylor_attempt(lv_stepper *self)
{
    return lv_taylor_attempt(self->taylor, &self->step);
}

static const lv_polynomial *taylor_curves(lv_stepper *self)
{
    lv_taylor_curves(self->taylor, &self->step, self->own_curves);
    return self->own_curves;
}

static double taylor_stiffness(const lv_stepper *self)
{
    return lv_taylor_stiffness(self->taylor, &self->step);
}

static double radau_attempt(lv_stepper *self)
{
    return lv_radau_attempt(self->radau, &self->tolerance, &self->step);
}

static const lv_polynomial *radau_curves(lv_stepper *self)
{
    return lv_radau_accept(self->radau, &self->step);
}

static double radau_stiffness(const lv_stepper *self)
{
    return self->step.h * lv_radau_fastest_rate(self->radau);
}

/* It counts GSL's own steps, in place of the one that it is. */
static double gsl_attempt(lv_stepper *self)
{
    self->steps--;
    return lv_gsl_stepper_attempt(self->gsl, &self->step, self->own_curves, &self->steps);
}

static const lv_polynomial *gsl_curves(lv_stepper *self)
{
    return self->own_curves;
}

static const lv_step_method RK8PD = {NULL, rk8pd_attempt, rk8pd_curves, rk8pd_stiffness, false};
static const lv_step_method TAYLOR = {taylor_reach, taylor_attempt, taylor_curves, taylor_stiffness,
                                      false};
static const lv_step_method RADAU = {NULL, radau_attempt, radau_curves, radau_stiffness, true};
static const lv_step_method OTHER_GSL = {NULL, gsl_attempt, gsl_curves, NULL, false};

/* The one for the next step. */
static const lv_step_method *choose_method(const lv_stepper *self)
{
    if (self->method != LV_METHOD_AUTO) {
        return self->method == LV_METHOD_RK8PD ? &RK8PD : &OTHER_GSL;
    }
    if (self->stiffness.is_stiff) {
        return &RADAU;
    }
    return self->taylor != NULL ? &TAYLOR : &RK8PD;
}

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

bool lv_stepper_start(lv_stepper *self, double t, lv_error *err)
{
    lv_rhs *rhs = self->rhs;
    self->method = rhs->tangent_count > 0 ? LV_METHOD_AUTO : rhs->system->solver.method;
    self->stiffness = lv_stiffness_start(rhs);
    self->used = choose_method(self);
    if (self->used == &OTHER_GSL && (self->gsl == NULL || self->gsl_method != self->method)) {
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
    lv_tolerance_start(&self->tolerance, self->used == &OTHER_GSL);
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
    return fmax(fastest > 0 ? 0.1 / fastest : span, SHORTEST_STEP);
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

/* Sets the step, and returns the time at its end. A step is one that t can represent, unless it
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

/* Every method's error estimate goes as the eighth power of the step. */
static double eighth_root(double value)
{
    return sqrt(sqrt(sqrt(value)));
}

static double clamped(double factor)
{
    return factor > GREATEST_FACTOR ? GREATEST_FACTOR
           : factor > LEAST_FACTOR  ? factor
                                    : LEAST_FACTOR;
}

static lv_attempt reject(lv_stepper *self, double ratio)
{
    self->undefined += isinf(ratio) != 0;
    self->was_rejected = true;
    self->h = fmin(self->h, self->step.h) * clamped(SAFETY / eighth_root(ratio));
    if (self->gsl != NULL) {
        lv_gsl_stepper_reset(self->gsl);
    }
    return self->h < SHORTEST_STEP ? LV_ATTEMPT_STUCK : LV_ATTEMPT_REJECTED;
}

/* The usual rule, held back where the error has been growing faster than the step (Gustafsson
 * 1994), which spares most rejections. */
static void choose_next_step(lv_stepper *self, double ratio, bool was_cut)
{
    static const double least_ratio = 1e-3;      /* of error to tolerance, that shows a trend */
    static const double worth_new_factors = 1.4; /* the gain in h that pays for a new LU */
    const double h = self->step.h;
    double factor = ratio > 0 ? SAFETY / eighth_root(ratio) : GREATEST_FACTOR;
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
    const double stiffness = self->used->stiffness(self);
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
    self->used = choose_method(self);
    if (self->used->reach != NULL) {
        const double longest = (self->was_rejected ? 1 : GREATEST_FACTOR) * self->h;
        const double reach = self->used->reach(self, fmin(longest, limit - self->t));
        self->h = reach < limit - self->t ? reach : fmax(reach, self->h);
        end = begin_step(self, limit);
    }
    self->steps++;
    const double ratio = self->used->attempt(self);
    if (!(ratio <= 1)) {
        return reject(self, ratio);
    }
    if (!lv_rhs_rates(self->rhs, step->t + step->h, step->y1, step->f1)) {
        return reject(self, INFINITY);
    }
    self->curves = self->used->keeps_curves ? self->used->curves(self) : NULL;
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
    if (self->curves == NULL) {
        self->curves = self->used->curves(self);
    }
    return self->curves;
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
