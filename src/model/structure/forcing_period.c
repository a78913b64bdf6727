/* The candidate periods are read from the form of the equations (time_dependence.h) and from event
 * schedules. What the form leaves open, as whether a trend dies away or a wave has any effect, is
 * then tested by sampling them. */
#include "model/structure/forcing_period.h"

#include "model/structure/any_piece.h"

#include <gsl/gsl_math.h>
#include <math.h>
#include <string.h>

enum {
    MAX_MULTIPLE = 100, /* of the longest period, in a common one */
    MAX_HARMONIC = 12,
    PIECES_PER_SEASON = 32, /* drawn at random */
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
    if (k == 0) {
        return self->start;
    }
    return self->start + (k <= self->seasons.count ? self->seasons.delays[k - 1]
                                                   : GOLDEN * (double)k * self->period);
}

size_t lv_forcing_period_moments(const lv_forcing_period *self, size_t n)
{
    /* About 500 for a small model, and fewer as each costs more. */
    return self->kind == LV_FORCING_NONE ? 1 : 24 + 100000 / (200 + n * n) + self->seasons.count;
}

typedef struct {
    lv_pool pool;
    lv_system *system;
    const lv_scales *scales;
    size_t *endless; /* the events that never end */
    size_t endless_count;
    double *periods; /* those of their schedules, then those of the equations */
    size_t period_count, schedule_count;
    lv_time_dependence form;
    bool only_waves; /* time enters through nothing but what repeats */
    bool has_timed_trigger;
    lv_seasons seasons;
    double year; /* the period that those are of */
    lv_any_piece piece;
    lv_evaluator thresholds; /* the model's jumps */
    size_t *moving; /* those that compare the state with something that may change in time */
    size_t moving_count;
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
            self->sample_size += model->events[e].count + lv_event_is_triggered(&model->events[e]);
        }
        if (!model->events[e].ends && !lv_event_is_triggered(&model->events[e])) {
            self->from = fmax(self->from, schedule.at);
            add_period(self, schedule.every);
            self->schedule_count++;
        }
    }
    return true;
}

static void list_moving_thresholds(sampler *self)
{
    const lv_jumps *jumps = &self->system->model->jumps;
    const lv_tape *tape = &self->form.tape;
    bool *matters = LV_NEW(&self->pool, bool, self->system->model->graph.jump_count + 1);
    for (size_t k = tape->loaded; k < tape->count && matters != NULL; k++) {
        const lv_node *step = &tape->steps[k];
        matters[step->jump] = self->form.matters[k] && (step->uses & LV_USES_TIME) != 0;
    }
    for (size_t k = 0; k < jumps->count && matters != NULL; k++) {
        if (jumps->items[k].is_of_state && matters[jumps->items[k].number]) {
            (void)LV_APPEND(&self->pool, self->moving, self->moving_count, k);
        }
    }
    self->sample_size += 2 * self->moving_count;
}

/* Of the flows, and of the values and conditions of the endless events. */
static bool read_form(sampler *self, lv_error *err)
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
        if (lv_event_is_triggered(event)) {
            roots[count++] = event->condition;
            self->has_timed_trigger |=
                (model->graph.nodes[event->condition].uses & LV_USES_TIME) != 0;
        }
    }
    if (!lv_time_dependence_read(&self->form, &self->pool, self->system, roots, count, self->from,
                                 err)) {
        return false;
    }
    for (size_t k = 0; k < self->form.period_count; k++) {
        add_period(self, self->form.periods[k]);
    }
    self->only_waves = self->form.trend == LV_TREND_NONE;
    self->from = self->form.settled;
    list_moving_thresholds(self);
    return lv_pool_check(&self->pool, err);
}

static void take_sample(sampler *self, double t, double *sample)
{
    lv_system *system = self->system;
    const lv_model *model = system->model;
    lv_system_flows(system, t, self->x, sample);
    size_t count = model->n;
    for (size_t k = 0; k < self->endless_count; k++) {
        const size_t event = self->endless[k];
        const double *values = lv_system_event_values(system, event, t, self->x);
        for (size_t a = 0; a < model->events[event].count; a++) {
            sample[count++] = values[a];
        }
    }
    const lv_evaluator *conditions =
        model->trigger_count > 0 ? lv_system_conditions(system, t, self->x) : NULL;
    for (size_t k = 0; k < model->trigger_count; k++) {
        if (!model->events[model->triggers[k]].ends) {
            sample[count++] = lv_evaluator_output(conditions, k);
        }
    }
    if (self->moving_count > 0) {
        lv_system_evaluate(system, &self->thresholds, t, self->x, NULL);
    }
    for (size_t k = 0; k < 2 * self->moving_count; k++) {
        sample[count++] = lv_evaluator_output(&self->thresholds, 3 * self->moving[k / 2] + k % 2);
    }
}

static bool is_same_at(sampler *self, double t, double other_t, double tolerance)
{
    const bool is_drawn = (self->system->held = lv_any_piece_draw(&self->piece, t)) != NULL;
    take_sample(self, t, self->sample);
    self->system->held = lv_any_piece_at(&self->piece, other_t);
    take_sample(self, other_t, self->other);
    self->system->held = NULL;
    for (size_t i = 0; i < self->sample_size; i++) {
        const double size = self->sizes[i] + fmin(fabs(self->sample[i]), fabs(self->other[i]));
        const bool is_off_piece =
            is_drawn && !isfinite(self->sample[i]) && !isfinite(self->other[i]);
        if (!is_off_piece && !(fabs(self->sample[i] - self->other[i]) <= tolerance * size)) {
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
 * wave, then across the span, and then in each season. */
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
    const double new_year = self->from + self->year * ceil((wave.start - self->from) / self->year);
    for (size_t k = 0; k < self->seasons.count * PIECES_PER_SEASON; k++) {
        if (!is_settled_at(self, new_year + self->seasons.delays[k / PIECES_PER_SEASON], period)) {
            return false;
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

static double common_multiple(const sampler *self, double longest)
{
    for (size_t k = 1; k <= MAX_MULTIPLE; k++) {
        if (is_multiple((double)k * longest, self->periods, self->period_count)) {
            return (double)k * longest;
        }
    }
    return NAN;
}

/* The least period with which the system repeats, or NaN. Samples cannot tell two seasons of nearly
 * one length apart, so a period that has seasons is never shortened. */
static double common_period(sampler *self, double longest)
{
    double period = common_multiple(self, longest);
    if (self->form.has_seasons && self->only_waves) {
        return period;
    }
    /* The periods may lack a multiple only because one wave has no amplitude. */
    for (size_t k = 0; k <= self->period_count && isnan(period); k++) {
        const double guess = k < self->period_count ? self->periods[k] : self->system->time.period;
        if (guess > 0 && is_multiple(guess, self->periods, self->schedule_count) &&
            settles(self, guess)) {
            period = guess;
        }
    }
    if (isnan(period) || !settles(self, period)) {
        return NAN;
    }
    for (size_t k = MAX_HARMONIC; k > 1 && !self->form.has_seasons;
         k--) { /* as in abs(sin(t)) or sin(t)^2 */
        const double part = period / (double)k;
        if (is_multiple(part, self->periods, self->schedule_count) && settles(self, part)) {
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

static lv_forcing_period drifting(const sampler *self)
{
    return (lv_forcing_period){.kind = LV_FORCING_DRIFTING, .start = self->from, .period = NAN};
}

/* For equations that settle: to a period or, if that is zero, to a constant. */
static lv_forcing_period settled_forcing(sampler *self, double period)
{
    const double delay = settling_time(self, period);
    const lv_forcing_period forcing = {.kind = period > 0 ? LV_FORCING_PERIODIC : LV_FORCING_NONE,
                                       .start = self->from + delay,
                                       .period = period > 0 ? period : NAN,
                                       .fading = UNDERFLOW_DELAYS * delay,
                                       .seasons =
                                           period > 0 ? self->seasons : (lv_seasons){.count = 0}};
    return decays_algebraically(self, &forcing, forcing.start + GOLDEN * period) ? drifting(self)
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
    if (self->form.trend == LV_TREND_STEPPED) {
        return drifting(self);
    }
    if (self->form.has_seasons && longest > 0) {
        self->year = fmax(common_multiple(self, longest), longest);
        self->seasons =
            lv_seasons_find(&self->form, self->system, self->from, self->year, &self->pool);
    }
    /* A condition such as mod(t, 7) == 0 holds at no sample, and yet it fires. */
    const bool may_fire = self->form.has_seasons && self->has_timed_trigger;
    if (self->schedule_count == 0 && !may_fire && settles(self, 0)) {
        return settled_forcing(self, 0);
    }
    const double period = longest > 0 ? common_period(self, longest) : NAN;
    if (!isnan(period)) {
        return settled_forcing(self, period);
    }
    if (self->only_waves) {
        return (lv_forcing_period){LV_FORCING_QUASI_PERIODIC, self->from, longest, 0,
                                   self->seasons};
    }
    return drifting(self);
}

/* The equations are sampled at a state with no special property. */
static bool prepare_samples(sampler *self, lv_error *err)
{
    const lv_model *model = self->system->model;
    self->piece = lv_any_piece_make(&self->pool, model);
    self->thresholds = lv_evaluator_make(&self->pool, &model->jumps.tape);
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
    *self = (lv_forcing_period){.kind = LV_FORCING_NONE, .start = from, .period = NAN};
    sampler all = {.system = system, .scales = scales, .from = from, .sample_size = model->n};
    all.endless = LV_NEW(&all.pool, size_t, model->event_count);
    bool ok = lv_pool_check(&all.pool, err) && read_events(&all, err);
    if (ok && (model->is_forced || all.endless_count > 0)) {
        ok = read_form(&all, err) && prepare_samples(&all, err);
        if (ok) {
            *self = classify(&all);
            ok = lv_pool_check(&all.pool, err);
        }
    }
    lv_pool_free(&all.pool);
    return ok;
}
