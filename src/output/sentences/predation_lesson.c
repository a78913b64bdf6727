/* The worked example for a predator and its prey. */
#include "base/number.h"
#include "model/rounding.h"
#include "output/sentences/lesson.h"

#include <float.h>

static void explain_troughs(lv_lesson *self)
{
    for (size_t i = 0; i < 2; i++) {
        const double depth = self->form->swing.log_min[i];
        if (exp(depth) < DBL_MIN) {
            lv_text_add(&self->working, "In its trough %s falls to 10^%s, below any double.\n",
                        self->names[i], lv_lesson_number(self, depth / M_LN10));
        }
    }
}

static void orbits(lv_lesson *self, const lv_predation *form)
{
    const double centre[] = {form->x, form->y};
    const char *prey = self->names[0], *predator = self->names[1];
    const lv_attractor *orbit = self->verdict->attractors;
    self->reason = lv_lesson_format(
        self,
        "H = delta*%s - gamma*ln(%s) + beta*%s - alpha*ln(%s) is conserved, so every orbit is a "
        "closed loop around (gamma/delta, alpha/beta) = %s.",
        prey, prey, predator, predator, lv_lesson_point(self, centre));
    lv_text_add(&self->working,
                "Each species is at rest when the other is at one level, its mean on every orbit:\n"
                "  %s = %s\n  %s = %s\nOnly small orbits have the textbook period:\n  %s\n",
                prey, lv_lesson_evaluate(self, "gamma/delta", form->x), predator,
                lv_lesson_evaluate(self, "alpha/beta", form->y),
                lv_lesson_evaluate(self, "2*pi/sqrt(alpha*gamma)", orbit->small_period));
    explain_troughs(self);
    if (!isnan(orbit->drift)) {
        lv_text_add(&self->working, "Here H = %s; integrated to t = %s, its drift is %s.\n",
                    lv_lesson_number(self, orbit->conserved),
                    lv_lesson_number(self, self->form->drift_time),
                    lv_number_text(orbit->drift, 2).text);
    }
    lv_lesson_give_fate(
        self, self->form->is_at_rest
                  ? "which is the centre itself, nothing moves"
                  : lv_lesson_format(self, "they go round for ever, with a true period of %s",
                                     lv_lesson_number(self, orbit->period)));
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
    lv_lesson_give_fate(self,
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
    self->reason = lv_lesson_format(self, "%s, so %s cannot live on any amount of %s, and is lost.",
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
    self->reason =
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
    self->reason = lv_lesson_format(self, "%s, so %s and %s coexist at %s.", comparison,
                                    self->names[0], self->names[1], lv_lesson_point(self, x));
    lv_lesson_give_fate(self,
                        lv_lesson_format(self, "they settle at %s", lv_lesson_point(self, x)));
}

static void cycles(lv_lesson *self, const lv_predation *form)
{
    (void)explain_threshold(self, form);
    self->reason = lv_lesson_format(
        self,
        "K = %s > %s, where x* = %s = %s, so the equilibrium is unstable, and %s and %s cycle.",
        lv_lesson_number(self, form->K), explain_hopf(self, form), threshold_formula(self),
        lv_lesson_number(self, form->x), self->names[0], self->names[1]);
    lv_text_add(&self->working, "K is past it, and one limit cycle attracts every other orbit: the "
                                "paradox of enrichment.\n");
    explain_troughs(self);
    if (isnan(self->verdict->attractors->period)) {
        lv_text_add(&self->working, "Its period and range could not be measured.\n");
    }
    lv_lesson_give_fate(self,
                        self->form->is_at_rest
                            ? "which is the equilibrium itself, nothing moves until it is disturbed"
                            : "they approach the cycle");
}

void lv_lesson_on_predation(lv_lesson *self)
{
    static void (*const conclusions[])(lv_lesson *, const lv_predation *) = {
        [LV_PREDATOR_ORBITS] = orbits,   [LV_PREDATOR_STARVES] = starves, [LV_PREDATOR_LOST] = lost,
        [LV_PREDATOR_SETTLES] = settles, [LV_PREDATOR_CYCLES] = cycles,
    };
    conclusions[self->form->predation.fate](self, &self->form->predation);
}
