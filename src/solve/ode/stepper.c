#include "solve/ode/stepper.h"

#include <float.h>
#include <string.h>

/* The step controller: the share of the predicted step that is taken, and the bounds on the factor
 * from one step to the next (Hairer, Norsett and Wanner, Solving ODEs I, II.4). */
static const double SAFETY = 0.85, LEAST_FACTOR = 0.2, GREATEST_FACTOR = 5;

/* In units of time. A shorter step would soon be a subnormal number. */
static const double SHORTEST_STEP = 1e-305;

/* Accuracy alone keeps h times the Jacobian's spectral radius below the first of these. Explicit
 * steps possible the second when stability alone limits them. */
static const double STIFFNESS_ONSET = 1.5, STABILITY_LIMIT = 4;

/* Steps that must agree before a change of method, and that a stiff phase typically takes. */
static const double LEAST_EVIDENCE = 15, STIFF_PHASE = 40;

bool lv_stepper_init(lv_stepper *self, lv_pool *pool, lv_rhs *rhs, lv_error *err)
{
    *self = (lv_stepper){.pool = pool, .rhs = rhs, .tolerance = lv_tolerance_make(pool, rhs)};
    double **const vectors[] = {&self->y,       &self->f,       &self->step.y0,
                                &self->step.f0, &self->step.y1, &self->step.f1};
    for (size_t i = 0; i < LV_COUNT(vectors); i++) {
        *vectors[i] = LV_NEW(pool, double, rhs->size);
    }
    self->step.curves = LV_NEW(pool, lv_polynomial, rhs->size);
    self->methods[LV_METHOD_AUTO] =
        (lv_taylor_suits(rhs) ? lv_taylor_new : lv_rk8pd_new)(pool, &self->tolerance);
    return self->methods[LV_METHOD_AUTO] != NULL || lv_out_of_memory(err);
}

void lv_stepper_free(lv_stepper *self)
{
    for (size_t m = 0; m < LV_METHOD_COUNT; m++) {
        if (self->methods[m] != NULL && self->methods[m]->release != NULL) {
            self->methods[m]->release(self->methods[m]);
        }
    }
    *self = (lv_stepper){0};
}

/* Of an implicit step, in explicit ones: a few in a small model, and thousands in a large one. The
 * terms are roughly in nanoseconds. */
static double implicit_cost(const lv_rhs *rhs)
{
    const lv_model *model = rhs->system->model;
    const double n = (double)model->n, size = (double)rhs->size;
    double evaluation = 20 * size + (double)(model->flow_tape.count - model->flow_tape.fixed);
    for (size_t k = 0; k < model->product_count; k++) {
        evaluation += (double)(model->products[k].rows * model->products[k].columns) / 8;
    }
    evaluation += n * (size - n);
    const double factors = (size > n ? 2 : 1) * 4 * n * n * n, solutions = 60 * n * size;
    return (40 * evaluation + factors + solutions + 1000) / (13 * evaluation);
}

bool lv_stepper_start(lv_stepper *self, double t, lv_error *err)
{
    const lv_rhs *rhs = self->rhs;
    const lv_method method = rhs->tangent_count > 0 ? LV_METHOD_AUTO : rhs->system->solver.method;
    const bool is_low_order = method != LV_METHOD_AUTO && method != LV_METHOD_RK8PD;
    if (self->methods[method] == NULL) {
        self->methods[method] = is_low_order
                                    ? lv_gsl_stepper_new(self->pool, &self->tolerance, method)
                                    : lv_rk8pd_new(self->pool, &self->tolerance);
    }
    if (self->methods[method] == NULL) {
        return lv_fail(err, "out of memory for the method %s", lv_method_names[method]);
    }
    self->method = method;
    self->used = self->methods[method];
    self->stiffness = (lv_stiffness){.cost = implicit_cost(rhs), .back_off = 1};
    self->t = t;
    self->lag = self->h = 0;
    self->steps = self->undefined = 0;
    self->was_rejected = false;
    lv_tolerance_start(&self->tolerance, is_low_order);
    lv_stepper_touch(self);
    return true;
}

static lv_step_method *next_method(const lv_stepper *self)
{
    return self->stiffness.is_stiff ? self->implicit : self->methods[self->method];
}

static void reset(lv_step_method *method)
{
    if (method->reset != NULL) {
        method->reset(method);
    }
}

void lv_stepper_touch(lv_stepper *self)
{
    self->is_stale = true;
    self->can_coast = false;
    self->last_h = 0;
    reset(next_method(self));
}

/* A step in which no population changes by more than a tenth. At rest, there is nothing to go by
 * but the run's own length. */
static double first_step(const lv_stepper *self)
{
    double fastest = 0;
    for (size_t i = 0; i < self->rhs->n; i++) {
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
    static const double most_lengthening = 1.02; /* rather than leave a sliver before the limit */
    lv_step *step = &self->step;
    const size_t bytes = self->rhs->size * sizeof *self->y;
    memcpy(step->y0, self->y, bytes);
    memcpy(step->f0, self->f, bytes);
    step->t = self->t;
    step->substeps = 1;
    if (limit - self->t <= most_lengthening * self->h) {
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
    reset(self->methods[self->method]); /* not Radau's, whose last step still predicts the next */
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

/* Weighs the step just accepted. The explicit steps spent waiting for evidence cost about as much
 * as one implicit step. A caller that comes back for many short spans gets the change too, once it
 * has paid for a few stiff phases. */
static bool should_change(lv_stiffness *self, double stiffness, double steps_left)
{
    self->steps++;
    if (self->is_stiff) {
        self->evidence = stiffness < STABILITY_LIMIT * self->cost ? self->evidence + 1 : 0;
        return self->evidence >= LEAST_EVIDENCE;
    }
    self->evidence =
        stiffness > STIFFNESS_ONSET ? self->evidence + 1 : fmax(0, self->evidence - 0.5);
    return self->evidence >= self->back_off * fmax(LEAST_EVIDENCE, self->cost) &&
           fmax(steps_left, self->evidence / 4) > STIFF_PHASE * self->cost;
}

static bool choose_next_method(lv_stepper *self, double horizon, lv_error *err)
{
    lv_stiffness *choice = &self->stiffness;
    const double h = self->step.h, stiffness = self->used->stiffness(self->used, &self->step);
    if (!should_change(choice, stiffness, (horizon - self->t) / h)) {
        return true;
    }
    if (choice->is_stiff) {
        choice->back_off = choice->steps < STIFF_PHASE ? 4 * choice->back_off : 1;
        self->h = fmin(self->h, h * 2 / stiffness);
        memset(self->tolerance.damping, 0, self->rhs->n * sizeof *self->tolerance.damping);
    } else if (self->implicit == NULL) {
        self->implicit = lv_radau_new(self->pool, &self->tolerance);
    }
    if (self->implicit == NULL) {
        return lv_fail(err, "out of memory for the matrices of the implicit method");
    }
    reset(self->implicit);
    choice->is_stiff = !choice->is_stiff;
    choice->evidence = choice->steps = self->last_h = 0;
    return true;
}

lv_attempt lv_stepper_attempt(lv_stepper *self, double limit, double horizon, lv_error *err)
{
    lv_step *step = &self->step;
    double end = begin_step(self, limit);
    lv_tolerance_prepare(&self->tolerance, step, self->was_rejected);
    lv_step_method *method = self->used = next_method(self);
    if (method->longest_step != NULL) {
        const double longest = (self->was_rejected ? 1 : GREATEST_FACTOR) * self->h;
        const double possible = method->longest_step(method, step, fmin(longest, limit - self->t));
        self->h = possible < limit - self->t ? possible : fmax(possible, self->h);
        end = begin_step(self, limit);
    }
    const double ratio = method->attempt(method, step);
    self->steps += step->substeps;
    if (!(ratio <= 1)) {
        return reject(self, ratio);
    }
    if (!lv_rhs_rates(self->rhs, step->t + step->h, step->y1, step->f1)) {
        return reject(self, INFINITY);
    }
    self->has_curves = method->interpolate == NULL;
    if (self->stiffness.is_stiff) { /* Radau predicts its next step from them */
        (void)lv_stepper_curves(self);
    }
    choose_next_step(self, ratio, end == limit && step->h < self->h);
    self->was_rejected = false;
    self->lag = step->h == end - self->t ? 0 : self->lag + step->h - (end - self->t);
    self->is_stale = end != step->t + step->h;
    self->can_coast = true;
    self->t = end;
    memcpy(self->y, step->y1, self->rhs->size * sizeof *self->y);
    memcpy(self->f, step->f1, self->rhs->size * sizeof *self->f);
    return self->method != LV_METHOD_AUTO || choose_next_method(self, horizon, err)
               ? LV_ATTEMPT_ACCEPTED
               : LV_ATTEMPT_FAILED;
}

const lv_polynomial *lv_stepper_curves(lv_stepper *self)
{
    if (!self->has_curves) {
        self->used->interpolate(self->used, &self->step);
        self->has_curves = true;
    }
    return self->step.curves;
}

void lv_stepper_state_at(lv_stepper *self, double position, double *x)
{
    const lv_polynomial *curves = lv_stepper_curves(self);
    for (size_t i = 0; i < self->rhs->n; i++) {
        const double y =
            position == -1 ? self->step.y0[i] : lv_polynomial_value(&curves[i], position);
        x[i] = lv_coordinate_value(&self->rhs->coordinates[i], y);
    }
}

bool lv_stepper_coast(lv_stepper *self, double position, double limit)
{
    lv_step *step = &self->step;
    const double end = step->t + step->h * (position + 1) / 2;
    if (!(end > self->t && end < limit)) {
        return false;
    }
    const lv_polynomial *curves = lv_stepper_curves(self);
    for (size_t i = 0; i < self->rhs->size; i++) {
        step->y0[i] = self->y[i];
        step->y1[i] = self->y[i] = lv_polynomial_value(&curves[i], position);
        step->curves[i] = lv_polynomial_part(&curves[i], 1, position);
        step->f0[i] = step->f1[i];
    }
    step->t = self->t;
    step->h = end - self->t;
    self->t = end;
    lv_stepper_touch(self);
    return true;
}

void lv_stepper_cut(lv_stepper *self, double position)
{
    const lv_step *step = &self->step;
    if (position == -1) { /* a curve meets its start only to within rounding */
        for (size_t i = 0; i < self->rhs->size; i++) {
            step->curves[i] = (lv_polynomial){{step->y0[i]}};
        }
        self->has_curves = true;
    }
    const lv_polynomial *curves = lv_stepper_curves(self);
    for (size_t i = 0; i < self->rhs->size; i++) {
        self->y[i] = lv_polynomial_value(&curves[i], position);
    }
    self->t = fmin(self->t, lv_step_time(step, position));
    self->lag = 0;
    lv_stepper_touch(self);
}
