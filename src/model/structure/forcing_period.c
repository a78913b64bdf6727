/* The candidate periods are read from the waves (LV_SHAPE_WAVE) and event schedules. Whether the
 * equations really repeat with such a period, and from when, is then tested by sampling them. */
#include "model/structure/forcing_period.h"

#include <gsl/gsl_math.h>
#include <math.h>
#include <string.h>

enum {
    MAX_MULTIPLE = 100, /* of the longest period, in a common one */
    MAX_HARMONIC = 12,
    ALL_HARMONICS = 27720,  /* the least common multiple of 1 to MAX_HARMONIC */
    MAX_SHORTENINGS = 1500, /* by 1% each, of the time in which a disturbance may have passed */
};

/* Relative differences. Two samples of the equations are equal within about the solver's default
 * tolerance, and two periods within the rounding of the formulas that gave them. A wave's phase is
 * uncertain by some hundreds of roundings for each turn that it has made. */
static const double SAMPLE_TOLERANCE = 1e-9;
static const double PERIOD_TOLERANCE = 1e-12;
static const double PHASE_ROUNDING = 1e-13;

static const double GOLDEN = 0.6180339887498949; /* its multiples spread evenly over a period */

/* In units of the model's longest time: forcing must have settled by SETTLED_TIME, into what it is
 * at FAR_TIME. A trend that only flattens like 1/t fails the test, as it should. */
static const double SETTLED_TIME = 1e3;
static const double FAR_TIME = 1e5;

/* What falls exponentially to SAMPLE_TOLERANCE in some time has underflowed in this many times as
 * long. */
static const double UNDERFLOW_DELAYS = 100;

double lv_forcing_period_moment(const lv_forcing_period *self, size_t k)
{
    return k == 0 ? self->start : self->start + GOLDEN * (double)k * self->period;
}

size_t lv_forcing_period_moments(const lv_forcing_period *self, size_t n)
{
    /* About 500 for a small model, and fewer as each costs more. */
    return self->kind == LV_FORCING_NONE ? 1 : 24 + 100000 / (200 + n * n);
}

typedef struct {
    lv_pool pool;
    lv_system *system;
    const lv_scales *scales;
    size_t *endless; /* the events that never end */
    size_t endless_count;
    double *periods; /* theirs, then those of the waves */
    size_t period_count;
    bool only_waves;   /* time enters through nothing but waves of (a t + b) */
    double from, span; /* the time from which all events run, and the model's longest time */
    size_t sample_size;
    double *x, *sample, *other, *sizes;
    double *jacobian, *other_jacobian;
} sampler;

static void add_period(sampler *self, double period)
{
    if (isfinite(period) && period > 0) {
        (void)LV_APPEND(&self->pool, self->periods, self->period_count, period);
    }
}

static bool read_events(sampler *self, lv_error *err)
{
    const lv_model *model = self->system->model;
    for (size_t e = 0; e < model->event_count; e++) {
        lv_schedule schedule;
        if (!lv_system_schedule(self->system, e, &schedule, err)) {
            return false;
        }
        if (!model->events[e].ends) {
            self->endless[self->endless_count++] = e;
            self->sample_size += model->events[e].count;
            self->from = fmax(self->from, schedule.at);
            add_period(self, schedule.every);
        }
    }
    return true;
}

/* The flows, and the values that the endless events assign. */
static bool compile_dependence(sampler *self, lv_tape *tape, lv_error *err)
{
    const lv_model *model = self->system->model;
    lv_expr *roots = LV_NEW(&self->pool, lv_expr, self->sample_size + model->operand_count);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    size_t count = model->n + model->operand_count;
    memcpy(roots, model->flows, count * sizeof *roots);
    for (size_t k = 0; k < self->endless_count; k++) {
        const lv_event *event = &model->events[self->endless[k]];
        for (size_t a = 0; a < event->count; a++) {
            roots[count++] = event->assignments[a].value;
        }
    }
    return lv_tape_compile(tape, &self->pool, &model->graph, roots, count, err);
}

/* The slope in time of a step that is a t + b, from those of its operands; else NaN. */
static double slope_of(const lv_node *step, const double *slopes, const double *values)
{
    if (lv_op_is_leaf(step->op)) {
        return step->op == LV_OP_TIME ? 1 : step->op == LV_OP_STATE ? NAN : 0;
    }
    const double a = slopes[step->a];
    const double b = slopes[step->b];
    if (a == 0 && b == 0) {
        return 0;
    }
    switch (step->op) {
    case LV_OP_ADD:
        return a + b;
    case LV_OP_SUB:
        return a - b;
    case LV_OP_NEG:
        return -a;
    case LV_OP_MUL:
        return a == 0 ? values[step->a] * b : b == 0 ? a * values[step->b] : NAN;
    case LV_OP_DIV:
        return b == 0 ? a / values[step->b] : NAN;
    default:
        return NAN;
    }
}

static bool read_waves(sampler *self, lv_error *err)
{
    lv_tape tape;
    if (!compile_dependence(self, &tape, err)) {
        return false;
    }
    lv_evaluator fixed = lv_evaluator_make(&self->pool, &tape);
    double *slopes = LV_NEW(&self->pool, double, tape.count);
    bool *has_trend = LV_NEW(&self->pool, bool, tape.count); /* uses t outside any wave */
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    lv_evaluator_bind(&fixed, self->system->values);
    for (size_t k = tape.fixed; k < tape.count; k++) {
        const lv_node *step = &tape.steps[k];
        slopes[k] = slope_of(step, slopes, fixed.registers);
        if (lv_op_is_leaf(step->op)) {
            has_trend[k] = step->op == LV_OP_TIME;
        } else if (lv_operators[step->op].shape == LV_SHAPE_WAVE && !isnan(slopes[step->a])) {
            add_period(self, 2 * M_PI / fabs(slopes[step->a]));
        } else {
            has_trend[k] = slopes[k] != 0 && (has_trend[step->a] || has_trend[step->b]);
        }
    }
    self->only_waves = true;
    for (size_t k = 0; k < tape.output_count; k++) {
        self->only_waves = self->only_waves && !has_trend[tape.outputs[k]];
    }
    return lv_pool_check(&self->pool, err);
}

static void take_sample(sampler *self, double t, double *sample)
{
    const lv_model *model = self->system->model;
    lv_system_flows(self->system, t, self->x, sample);
    size_t count = model->n;
    for (size_t k = 0; k < self->endless_count; k++) {
        const size_t event = self->endless[k];
        const double *values = lv_system_event_values(self->system, event, t, self->x);
        for (size_t a = 0; a < model->events[event].count; a++) {
            sample[count++] = values[a];
        }
    }
}

static bool is_same_at(sampler *self, double t, double other_t, double tolerance)
{
    take_sample(self, t, self->sample);
    take_sample(self, other_t, self->other);
    for (size_t i = 0; i < self->sample_size; i++) {
        const double size = self->sizes[i] + fmin(fabs(self->sample[i]), fabs(self->other[i]));
        if (!(fabs(self->sample[i] - self->other[i]) <= tolerance * size)) {
            return false;
        }
    }
    return true;
}

/* Whether the equations at t are as they are far in the future: a whole number of periods later
 * or, with a period of zero, at any time. */
static bool is_settled_at(sampler *self, double t, double period)
{
    const double distance = (self->only_waves ? 1 : FAR_TIME) * self->span;
    if (period == 0) {
        return is_same_at(self, t, t + distance * (1 + GOLDEN), SAMPLE_TOLERANCE);
    }
    /* One more than a multiple of every harmonic, or a fraction of the true period would pass. */
    const double turns =
        self->only_waves ? 1 : ALL_HARMONICS * ceil(distance / period / ALL_HARMONICS) + 1;
    const double phase_rounding = PHASE_ROUNDING * (turns + fabs(t) / period);
    return is_same_at(self, t, t + turns * period, SAMPLE_TOLERANCE + phase_rounding);
}

/* Whether the equations come to repeat with this period. They are sampled at all the phases of each
 * wave, and then across the span. */
static bool settles(sampler *self, double period)
{
    lv_forcing_period wave = {.kind = LV_FORCING_PERIODIC,
                              .start =
                                  self->from + (self->only_waves ? 0 : SETTLED_TIME * self->span)};
    const size_t moments = lv_forcing_period_moments(&wave, self->system->n);
    for (size_t w = 0; w <= self->period_count; w++) {
        wave.period = w < self->period_count ? self->periods[w] : self->span / (double)moments;
        for (size_t k = 1; k <= moments; k++) {
            if (!is_settled_at(self, lv_forcing_period_moment(&wave, k), period)) {
                return false;
            }
        }
    }
    return true;
}

/* How long a passing disturbance can be seen. A pulse can fall between the times tried, so all of
 * the run that the file asks for is taken to be disturbed. */
static double settling_time(sampler *self, double period)
{
    if (self->only_waves) {
        return 0;
    }
    const double ratio = 0.99;
    double delay = SETTLED_TIME * self->span;
    for (size_t k = 0;
         k < MAX_SHORTENINGS && is_settled_at(self, self->from + delay * ratio, period); k++) {
        delay *= ratio;
    }
    delay = fmax(delay, self->system->time.end - self->from);
    return period > 0 ? period * ceil(delay / period) : delay;
}

static bool is_multiple(double time, const double *periods, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        const double turns = time / periods[k];
        if (turns < 0.5 || fabs(turns - round(turns)) > PERIOD_TOLERANCE * turns) {
            return false;
        }
    }
    return true;
}

/* The least period with which the system repeats, or NaN. */
static double common_period(sampler *self, double longest)
{
    double period = NAN;
    for (size_t k = 1; k <= MAX_MULTIPLE && isnan(period); k++) {
        if (is_multiple((double)k * longest, self->periods, self->period_count)) {
            period = (double)k * longest;
        }
    }
    /* The periods may lack a multiple only because one wave has no amplitude. */
    for (size_t k = 0; k <= self->period_count && isnan(period); k++) {
        const double guess = k < self->period_count ? self->periods[k] : self->system->time.period;
        if (guess > 0 && is_multiple(guess, self->periods, self->endless_count) &&
            settles(self, guess)) {
            period = guess;
        }
    }
    if (isnan(period) || !settles(self, period)) {
        return NAN;
    }
    for (size_t k = MAX_HARMONIC; k > 1; k--) { /* as in abs(sin(t)) or sin(t)^2 */
        const double part = period / (double)k;
        if (is_multiple(part, self->periods, self->endless_count) && settles(self, part)) {
            return part;
        }
    }
    return period;
}

static bool has_dwindled(const double *before, const double *after, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (fabs(after[i]) < fabs(before[i]) / 2) {
            return true;
        }
    }
    return false;
}

/* Whether some term is still falling when an exponential would have underflowed, as a power of t
 * does. Beside other terms it is lost in rounding, so it is sought where it stands alone: in the
 * Jacobian, and in the flows of an empty system. Such a model has no time at which to freeze it. */
static bool decays_algebraically(sampler *self, const lv_forcing_period *forcing, double t)
{
    const size_t n = self->system->n;
    const double late = t + forcing->fading;
    const double later = t + 2 * forcing->fading;
    lv_system_flow_jacobian(self->system, late, self->x, self->jacobian, NULL);
    lv_system_flow_jacobian(self->system, later, self->x, self->other_jacobian, NULL);
    memset(self->x, 0, n * sizeof *self->x);
    take_sample(self, late, self->sample);
    take_sample(self, later, self->other);
    return has_dwindled(self->jacobian, self->other_jacobian, n * n) ||
           has_dwindled(self->sample, self->other, self->sample_size);
}

/* For equations that settle: to a period or, if that is zero, to a constant. */
static lv_forcing_period settled_forcing(sampler *self, double period)
{
    const double delay = settling_time(self, period);
    const lv_forcing_period forcing = {period > 0 ? LV_FORCING_PERIODIC : LV_FORCING_NONE,
                                       self->from + delay, period > 0 ? period : NAN,
                                       UNDERFLOW_DELAYS * delay};
    return decays_algebraically(self, &forcing, forcing.start + GOLDEN * period)
               ? (lv_forcing_period){LV_FORCING_DRIFTING, self->from, NAN, 0}
               : forcing;
}

static lv_forcing_period classify(sampler *self)
{
    double longest = 0;
    for (size_t k = 0; k < self->period_count; k++) {
        longest = fmax(longest, self->periods[k]);
    }
    self->span = fmax(longest, self->scales->slow);
    if (!self->only_waves) {
        self->span = fmax(self->span, self->system->time.end - self->from);
    }
    if (self->endless_count == 0 && settles(self, 0)) {
        return settled_forcing(self, 0);
    }
    const double period = longest > 0 ? common_period(self, longest) : NAN;
    if (!isnan(period)) {
        return settled_forcing(self, period);
    }
    if (self->only_waves) {
        return (lv_forcing_period){LV_FORCING_QUASI_PERIODIC, self->from, longest, 0};
    }
    return (lv_forcing_period){LV_FORCING_DRIFTING, self->from, NAN, 0};
}

/* The equations are sampled at a state with no special property. */
static bool prepare_samples(sampler *self, lv_error *err)
{
    const lv_model *model = self->system->model;
    self->x = LV_NEW(&self->pool, double, model->n);
    self->sample = LV_NEW(&self->pool, double, self->sample_size);
    self->other = LV_NEW(&self->pool, double, self->sample_size);
    self->sizes = LV_NEW(&self->pool, double, self->sample_size);
    self->jacobian = LV_NEW(&self->pool, double, (model->n * model->n));
    self->other_jacobian = LV_NEW(&self->pool, double, (model->n * model->n));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t i = 0; i < model->n; i++) {
        self->x[i] = self->scales->state[i] * (0.4 + fmod(GOLDEN * (double)(i + 1), 1) / 2);
        self->sizes[i] = self->scales->rate[i] * (model->per_capita[i] ? 1 : self->x[i]);
    }
    return true;
}

bool lv_forcing_period_find(lv_forcing_period *self, lv_system *system, const lv_scales *scales,
                            double from, lv_error *err)
{
    const lv_model *model = system->model;
    *self = (lv_forcing_period){LV_FORCING_NONE, from, NAN, 0};
    sampler all = {.system = system, .scales = scales, .from = from, .sample_size = model->n};
    all.endless = LV_NEW(&all.pool, size_t, model->event_count);
    bool ok = lv_pool_check(&all.pool, err) && read_events(&all, err);
    if (ok && (model->is_forced || all.endless_count > 0)) {
        ok = read_waves(&all, err) && prepare_samples(&all, err);
        if (ok) {
            *self = classify(&all);
        }
    }
    lv_pool_free(&all.pool);
    return ok;
}
