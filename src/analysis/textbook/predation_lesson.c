/* The worked example for a predator and its prey. */
#include "analysis/attractors/limit_cycle.h"
#include "analysis/textbook/lesson.h"
#include "base/number.h"
#include "model/rounding.h"
#include "solve/ode/integrator.h"

#include <float.h>

enum {
    MOST_DRIFT_STEPS = 20000
};

/* Amplitudes of the limit cycle. Below the first, its series is more accurate than shooting; below
 * the second, the series stands in if shooting fails. */
static const double tiny_cycle = 1e-3, small_cycle = 0.03;

static const double *exponentials(lv_lesson *self, const double logs[2])
{
    const double values[] = {lv_tidy(exp(logs[0])), lv_tidy(exp(logs[1]))};
    return LV_COPY(&self->verdict->pool, double, values, 2);
}

static void set_swing(lv_lesson *self, lv_attractor *orbit, const lv_swing *swing)
{
    orbit->period = swing->period;
    orbit->min = exponentials(self, swing->log_min);
    orbit->max = exponentials(self, swing->log_max);
    for (size_t i = 0; i < 2; i++) {
        if (exp(swing->log_min[i]) < DBL_MIN) {
            lv_text_add(&self->working, "In its trough %s falls to 10^%s, below any double.\n",
                        self->names[i], lv_lesson_number(self, swing->log_min[i] / M_LN10));
        }
    }
}

/* How far H strays in the run that `lvsim run` would make, or in one period if there is none. */
static bool measure_drift(lv_lesson *self, const lv_predation *form, lv_attractor *orbit,
                          lv_error *err)
{
    const lv_time *time = &self->system->time;
    const double end = time->end > time->start ? time->end : time->start + orbit->period;
    lv_integrator run;
    bool ok = lv_integrator_init(&run, self->system, NULL, err) &&
              lv_integrator_start(&run, time->start, self->start, err);
    double drift = 0;
    while (ok && run.t < end && run.steps < MOST_DRIFT_STEPS) {
        double logs[2];
        ok = lv_integrator_step(&run, end, err);
        lv_integrator_coordinates(&run, logs);
        drift = fmax(drift, fabs(lv_predation_conserved(form, logs) - orbit->conserved));
    }
    if (ok) {
        orbit->drift = drift;
        lv_text_add(&self->working, "Here H = %s; integrated to t = %s, its drift is %s.\n",
                    lv_lesson_number(self, orbit->conserved), lv_lesson_number(self, run.t),
                    lv_number_text(drift, 2).text);
    }
    ok = ok || run.stop != LV_STOP_NONE; /* the verdict does not rest on the run */
    lv_integrator_free(&run);
    return ok;
}

static bool orbits(lv_lesson *self, const lv_predation *form, lv_error *err)
{
    const double centre[] = {form->x, form->y}, frequency = sqrt(form->alpha) * sqrt(form->gamma);
    const char *prey = self->names[0], *predator = self->names[1];
    lv_attractor orbit = lv_lesson_attractor(self, LV_ATTRACTOR_NEUTRAL_CYCLE, self->start);
    orbit.small_period = 2 * M_PI / frequency;
    orbit.mean = lv_lesson_attractor(self, orbit.kind, centre).state;
    self->verdict->reason = lv_lesson_format(
        self,
        "H = delta*%s - gamma*ln(%s) + beta*%s - alpha*ln(%s) is conserved, so every orbit is a "
        "closed loop around (gamma/delta, alpha/beta) = %s.",
        prey, prey, predator, predator, lv_lesson_point(self, centre));
    lv_text_add(&self->working,
                "Each species is at rest when the other is at one level, its mean on every orbit:\n"
                "  %s = %s\n  %s = %s\nOnly small orbits have the textbook period:\n  %s\n",
                prey, lv_lesson_evaluate(self, "gamma/delta", form->x), predator,
                lv_lesson_evaluate(self, "alpha/beta", form->y),
                lv_lesson_evaluate(self, "2*pi/sqrt(alpha*gamma)", orbit.small_period));
    if (self->start != NULL) {
        const lv_swing swing = lv_predation_orbit(form, self->start);
        const lv_complex ones[] = {{1, 0}, {1, 0}};
        const bool at_rest =
            lv_compare(self->start[0], form->x) == 0 && lv_compare(self->start[1], form->y) == 0;
        orbit.floquet = LV_COPY(&self->verdict->pool, lv_complex, ones, 2);
        orbit.floquet_count = 2;
        orbit.conserved =
            lv_predation_conserved(form, (double[]){log(self->start[0]), log(self->start[1])});
        set_swing(self, &orbit, &swing);
        lv_lesson_give_fate(
            self, 0,
            at_rest ? "which is the centre itself, nothing moves"
                    : lv_lesson_format(self, "they go round for ever, with a true period of %s",
                                       lv_lesson_number(self, swing.period)));
        if (!measure_drift(self, form, &orbit, err)) {
            return false;
        }
    }
    lv_verdict_add(self->verdict, &orbit);
    return true;
}

static const char *handling_cost(lv_lesson *self)
{
    return lv_lesson_format(self, "%s*%s*%s", self->letters[LV_TERM_GAMMA],
                            self->letters[LV_TERM_BETA], self->letters[LV_TERM_H]);
}

/* x*, the prey at which the predator breaks even. */
static const char *threshold_formula(lv_lesson *self)
{
    const char *gamma = self->letters[LV_TERM_GAMMA];
    if (self->letters[LV_TERM_H] == NULL) {
        return lv_lesson_format(self, "%s/%s", gamma, lv_lesson_factor(self, LV_TERM_DELTA));
    }
    return lv_lesson_format(self, "%s/(%s - %s)", gamma, self->letters[LV_TERM_DELTA],
                            handling_cost(self));
}

static const char *hopf_formula(lv_lesson *self)
{
    return lv_lesson_format(self, "1/(%s*%s) + 2*x*", self->letters[LV_TERM_BETA],
                            self->letters[LV_TERM_H]);
}

static void prey_alone(lv_lesson *self, const lv_predation *form)
{
    lv_lesson_add_equilibrium(self, (double[]){form->K, 0});
    lv_lesson_give_fate(self, 0,
                        lv_lesson_format(self, "%s dies out, and %s settles at %s", self->names[1],
                                         self->names[0], lv_lesson_number(self, form->K)));
}

static void starves(lv_lesson *self, const lv_predation *form)
{
    const double cost = form->gamma * form->beta * form->h;
    lv_lesson_distinguish(self, form->delta, cost);
    const char *gain = lv_lesson_evaluate(self, self->letters[LV_TERM_DELTA], form->delta);
    const char *loss =
        form->h > 0 ? lv_lesson_evaluate(self, handling_cost(self), cost) : "nothing";
    const char *comparison = form->h > 0 ? lv_lesson_format(self, "%s <= %s", gain, loss) : gain;
    lv_text_add(&self->working,
                "Even when it does nothing but eat, %s gains no more than it loses:\n  %s\n"
                "No carrying capacity of %s would save it.\n",
                self->names[1], comparison, self->names[0]);
    self->verdict->reason =
        lv_lesson_format(self, "%s, so %s cannot live on any amount of %s, and is lost.",
                         comparison, self->names[1], self->names[0]);
    prey_alone(self, form);
}

/* "K = 8 > x* = gamma/delta = 0.8" */
static const char *explain_threshold(lv_lesson *self, const lv_predation *form)
{
    const bool tied = form->fate == LV_PREDATOR_LOST && form->borderline;
    lv_lesson_distinguish(self, form->K, tied ? form->K : form->x);
    lv_lesson_distinguish(self, form->K, form->hopf);
    const char *relation = tied ? "=" : lv_lesson_relation(form->K, form->x);
    lv_text_add(&self->working,
                "The growth of %s is zero when %s is at\n  x* = %s\n"
                "Alone, %s reaches K = %s %s x*, so %s %s.\n",
                self->names[1], self->names[0],
                lv_lesson_evaluate(self, threshold_formula(self), form->x), self->names[0],
                lv_lesson_number(self, form->K), relation, self->names[1],
                tied                             ? "only breaks even, and dwindles as 1/t"
                : form->fate == LV_PREDATOR_LOST ? "cannot invade"
                                                 : "can invade");
    return lv_lesson_format(self, "K = %s %s x* = %s = %s", lv_lesson_number(self, form->K),
                            relation, threshold_formula(self), lv_lesson_number(self, form->x));
}

static void lost(lv_lesson *self, const lv_predation *form)
{
    self->verdict->reason =
        lv_lesson_format(self, "%s, so there is too little %s to support %s, which is lost.",
                         explain_threshold(self, form), self->names[0], self->names[1]);
    prey_alone(self, form);
}

/* "1/(beta*h) + 2*x* = 4.66667" */
static const char *explain_hopf(lv_lesson *self, const lv_predation *form)
{
    const char *hopf =
        lv_lesson_format(self, "%s = %s", hopf_formula(self), lv_lesson_number(self, form->hopf));
    lv_text_add(&self->working,
                "Their equilibrium is stable until the hump of the %s nullcline passes x*, at the "
                "Hopf point\n  K = %s\n",
                self->names[0], hopf);
    return hopf;
}

static void settles(lv_lesson *self, const lv_predation *form)
{
    const double x[] = {form->x, form->y};
    const char *comparison = explain_threshold(self, form);
    if (form->h > 0) {
        comparison =
            lv_lesson_format(self, "%s, and K %s %s", comparison,
                             lv_lesson_relation(form->K, form->hopf), explain_hopf(self, form));
    }
    if (form->borderline) {
        lv_text_add(&self->working, "K is exactly there. The eigenvalues are imaginary, but the "
                                    "swings still fade, as 1/sqrt(t).\n");
    } else {
        const int spirals = lv_compare(4 * form->q, form->p * form->p);
        lv_text_add(
            &self->working, "At %s, p^2 = %s %s 4*q = %s, so they settle %s.\n",
            lv_lesson_point(self, x), lv_lesson_number(self, form->p * form->p),
            lv_lesson_relation(form->p * form->p, 4 * form->q), lv_lesson_number(self, 4 * form->q),
            spirals > 0
                ? lv_lesson_format(
                      self, "through damped swings of period %s",
                      lv_lesson_number(self, 4 * M_PI / sqrt(4 * form->q - form->p * form->p)))
                : "without oscillating");
    }
    self->verdict->reason =
        lv_lesson_format(self, "%s, so %s and %s coexist at %s.", comparison, self->names[0],
                         self->names[1], lv_lesson_point(self, x));
    lv_lesson_add_equilibrium(self, x);
    lv_lesson_give_fate(self, 0,
                        lv_lesson_format(self, "they settle at %s", lv_lesson_point(self, x)));
}

/* The cycle draws orbits in as fast as the equilibrium, whose trace is -p, drives them out. */
static lv_attractor small_cycle_of(lv_lesson *self, const lv_predation *form, const lv_swing *swing)
{
    const double start[] = {exp(swing->log_max[0]), form->y};
    const lv_complex floquet[] = {{1, 0}, {exp(form->p * swing->period), 0}};
    lv_attractor cycle = lv_lesson_attractor(self, LV_ATTRACTOR_LIMIT_CYCLE, start);
    set_swing(self, &cycle, swing);
    cycle.mean = LV_COPY(&self->verdict->pool, double, ((double[]){form->x, form->y}), 2);
    cycle.floquet = LV_COPY(&self->verdict->pool, lv_complex, floquet, 2);
    cycle.floquet_count = 2;
    cycle.return_time = -1 / form->p;
    return cycle;
}

static bool cycles(lv_lesson *self, const lv_predation *form, lv_error *err)
{
    (void)explain_threshold(self, form);
    self->verdict->reason = lv_lesson_format(
        self,
        "K = %s > %s, where x* = %s = %s, so the equilibrium is unstable, and %s and %s cycle.",
        lv_lesson_number(self, form->K), explain_hopf(self, form), threshold_formula(self),
        lv_lesson_number(self, form->x), self->names[0], self->names[1]);
    lv_text_add(&self->working, "K is past it, and one limit cycle attracts every other orbit: the "
                                "paradox of enrichment.\n");
    double size = 0;
    const lv_swing swing = lv_predation_small_cycle(form, &size);
    const double start[] = {fmin(exp(swing.log_max[0]), form->K), form->y};
    lv_attractor cycle;
    bool found = false;
    if (size > tiny_cycle &&
        !lv_cycle_find(self->system, start, &self->verdict->pool, &cycle, &found, err)) {
        return false;
    }
    if (!found && size < small_cycle) {
        cycle = small_cycle_of(self, form, &swing);
    } else if (!found) {
        cycle = lv_lesson_attractor(self, LV_ATTRACTOR_LIMIT_CYCLE, NULL);
        lv_text_add(&self->working, "Its period and range could not be measured.\n");
    }
    lv_verdict_add(self->verdict, &cycle);
    lv_lesson_give_fate(self, 0, "they approach the cycle");
    if (self->start != NULL && lv_compare(self->start[0], form->x) == 0 &&
        lv_compare(self->start[1], form->y) == 0) {
        lv_lesson_give_fate(self, LV_NONE,
                            "which is the equilibrium itself, nothing moves until it is disturbed");
    }
    return true;
}

bool lv_lesson_on_predation(lv_lesson *self, const lv_predation *form, lv_error *err)
{
    switch (form->fate) {
    case LV_PREDATOR_ORBITS:
        return orbits(self, form, err);
    case LV_PREDATOR_CYCLES:
        return cycles(self, form, err);
    case LV_PREDATOR_STARVES:
        starves(self, form);
        break;
    case LV_PREDATOR_LOST:
        lost(self, form);
        break;
    case LV_PREDATOR_SETTLES:
        settles(self, form);
        break;
    }
    return true;
}
