/* What a user should know before trusting a fit, in plain words. */
#include "analysis/fit/uncertainty.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>

enum {
    MOST_NAMES = 24, /* in one warning */
    LEAST_CONSTANT_ROWS = 3
};

/* Proportions that were rounded for print still sum to a constant, within this part of it. */
static const double CONSTANT_SUM = 0.02;

static const double RELATIVE_SLACK = 1e-9; /* relative */

static void warn(lv_fit *fit, const char *sentence)
{
    lv_remarks_add(&fit->warnings, &fit->pool, sentence);
}

/* Warns with `opening`, the names of the unknowns of one standing, and the rest of the sentence in
 * the singular or the plural. */
static void warn_of(lv_fit *fit, const lv_uncertainty *uncertainty, lv_identifiability standing,
                    const char *opening, const char *one, const char *several)
{
    size_t count = 0;
    for (size_t k = 0; k < fit->estimate_count; k++) {
        count += uncertainty->standings[k] == standing;
    }
    if (count == 0) {
        return;
    }
    lv_text text = {.pool = &fit->pool};
    lv_text_add(&text, "%s", opening);
    for (size_t k = 0, named = 0; k < fit->estimate_count && named < MOST_NAMES; k++) {
        if (uncertainty->standings[k] == standing) {
            lv_text_add(&text, "%s%s", lv_list_separator(named++, count), fit->estimates[k].name);
        }
    }
    if (count > MOST_NAMES) {
        lv_text_add(&text, " and %zu more", count - MOST_NAMES);
    }
    lv_text_add(&text, "%s", count == 1 ? one : several);
    warn(fit, lv_text_string(&text));
}

static void warn_of_unknowns(lv_fit *fit, const lv_uncertainty *uncertainty)
{
    warn_of(fit, uncertainty, LV_INEFFECTUAL, "The data cannot identify ",
            ": it has no effect on the fit, so its value is arbitrary, as is any verdict that "
            "rests on it. Hold it with --fix, or add data in which it matters.",
            ": they have no effect on the fit, so their values are arbitrary, as is any verdict "
            "that rests on them. Hold them with --fix, or add data in which they matter.");
    warn_of(fit, uncertainty, LV_ENTANGLED, "The data cannot identify ",
            ": other unknowns can make up for a change in it. Hold it with --fix.",
            " separately: a change in one can be made up for by the others, so only combinations "
            "of them are determined. Hold some with --fix, or add other kinds of data.");
    warn_of(fit, uncertainty, LV_VAGUE, "The data barely identify ",
            ": its standard error is larger than the estimate, and only a rough guide.",
            ": their standard errors are larger than the estimates, and only a rough guide.");
    warn_of(fit, uncertainty, LV_AT_ZERO, "The best fit has ",
            " at its lower limit of zero, where a standard error is only a rough guide; a simpler "
            "model may do as well.",
            " at their lower limit of zero, where standard errors are only a rough guide; a "
            "simpler model may do as well.");
    if (fit->options.ridge > 0) {
        warn(fit, lv_pool_format(&fit->pool,
                                 "The ridge shrinks estimates towards zero, and the intervals take "
                                 "that for granted. Of %zu unknowns, the data alone could identify "
                                 "at most %zu; in effect %.1f were estimated.",
                                 fit->estimate_count, uncertainty->rank, uncertainty->estimated));
    }
    if (isnan(uncertainty->variance)) {
        warn(fit, "There are too few data beyond the unknowns to identify the size of the errors, "
                  "so there are no standard errors or intervals.");
    }
}

typedef struct {
    double low, high;
} extent;

static void extend(extent *self, double value)
{
    *self = (extent){fmin(self->low, value), fmax(self->high, value)};
}

/* The constant that a trial's complete rows sum to while its species vary, or NaN. */
static double constant_sum(const lv_problem *problem, const lv_fit_series *trial)
{
    extent sums = {NAN, NAN};
    const double *first = NULL;
    double variation = 0;
    size_t rows = 0;
    for (size_t k = 0; k < trial->time_count; k++) {
        const double *means = &trial->means[k * problem->n];
        double sum = 0;
        for (size_t i = 0; i < problem->n; i++) {
            sum += problem->observed[i] && !trial->absent[i] ? means[i] : 0;
        }
        if (!isnan(sum)) {
            first = rows++ == 0 ? means : first;
            extend(&sums, sum);
            for (size_t i = 0; i < problem->n; i++) {
                variation = fmax(variation, fabs(means[i] - first[i]));
            }
        }
    }
    const double spread = sums.high - sums.low;
    const bool is_constant = spread <= 2 * CONSTANT_SUM * sums.high && 5 * spread < variation;
    return rows >= LEAST_CONSTANT_ROWS && is_constant ? (sums.low + sums.high) / 2 : NAN;
}

/* Whether the equations themselves keep the sum constant, as those of a closed epidemic do. */
static bool conserves_sum(lv_fit *fit, const lv_problem *problem)
{
    double *rates = LV_NEW(&fit->pool, double, problem->n);
    if (rates == NULL) {
        return false;
    }
    lv_system_rates(&fit->system, fit->system.time.start, problem->sizes, rates);
    double sum = 0;
    double terms = 0;
    for (size_t i = 0; i < problem->n; i++) {
        sum += problem->observed[i] ? rates[i] : 0;
        terms += fabs(rates[i]);
    }
    return fabs(sum) < RELATIVE_SLACK * terms;
}

static void warn_of_proportions(lv_fit *fit, const lv_problem *problem)
{
    if (conserves_sum(fit, problem)) {
        return;
    }
    for (size_t s = 0; s < problem->trial_count; s++) {
        const double sum = constant_sum(problem, &problem->trials[s]);
        if (!isnan(sum)) {
            warn(fit, lv_pool_format(
                          &fit->pool,
                          "The rows of %s sum to a constant, about %s, so they look like relative "
                          "abundances. The model describes absolute ones: fitted to proportions, "
                          "its rates and interactions can be wrong even in sign. Multiply each row "
                          "by the total abundance, if that was measured.",
                          problem->trials[s].name, lv_number_text(sum, 2).text));
            return;
        }
    }
}

/* A run passes over the events before its start. That loses nothing if they go on repeating and
 * only set states, which the initial state accounts for. */
static bool is_missed(const lv_problem *problem, const lv_fit_series *trial, size_t e)
{
    const lv_event *event = &problem->model->events[e];
    const double slack = RELATIVE_SLACK * problem->span;
    bool matters = true;
    for (const lv_fit_series *t = problem->trials; t < problem->trials + problem->trial_count;
         t++) {
        matters &= !lv_problem_has_event(problem, e, t->start - slack, t->times[t->time_count - 1]);
    }
    for (size_t a = 0; a < event->count; a++) {
        matters |= !event->assignments[a].to_state;
    }
    return matters && problem->schedules[e].at < trial->start - slack;
}

/* An initial state comes before the events of the first instant, and a count after them. */
static bool acts_twice(const lv_problem *problem, const lv_fit_series *trial, size_t e)
{
    const lv_event *event = &problem->model->events[e];
    const double slack = RELATIVE_SLACK * problem->span;
    bool is_counted = false;
    for (const lv_assignment *a = event->assignments; a < event->assignments + event->count; a++) {
        is_counted |= a->to_state && trial->unknowns[a->index] == LV_NONE &&
                      trial->initial[a->index] != 0 &&
                      trial->initial[a->index] == trial->means[a->index];
    }
    return is_counted && trial->times[0] == trial->start &&
           lv_problem_has_event(problem, e, trial->start - slack, trial->start + slack);
}

static void warn_of_event(lv_fit *fit, const lv_problem *problem, size_t e)
{
    for (const lv_fit_series *t = problem->trials; t < problem->trials + problem->trial_count;
         t++) {
        if (is_missed(problem, t, e)) {
            warn(fit, lv_pool_format(
                          &fit->pool,
                          "The counts of %s start at %s, and what events[%zu] does "
                          "before then, from %s, is left out. If it matters, give a time.start "
                          "that takes it in, or put the event on the clock of the data.",
                          t->name, lv_number_text(t->start, 0).text, e + 1,
                          lv_number_text(problem->schedules[e].at, 0).text));
            return;
        }
        if (acts_twice(problem, t, e)) {
            warn(fit,
                 lv_pool_format(
                     &fit->pool,
                     "The first counts of %s serve as its initial state, and events[%zu] changes "
                     "that at once, so the curves do not start at the counts. Start the event "
                     "later, or let the initial state be estimated.",
                     t->name, e + 1));
            return;
        }
    }
}

static void warn_of_misfit(lv_fit *fit, const lv_problem *problem)
{
    if (isnan(fit->sse)) {
        return;
    }
    for (size_t i = 0; i < problem->n; i++) {
        if (fit->species[i].r_squared < 0) {
            warn(fit, lv_pool_format(&fit->pool,
                                     "The curve fits the counts of %s worse than their mean does.",
                                     problem->model->species[i]));
        }
    }
    if (fit->starts > 1 && fit->starts_at_best <= 1) {
        warn(fit,
             lv_pool_format(&fit->pool,
                            "No two of the %zu starts agreed on the best optimum, so there may "
                            "be a better one; try more --starts.",
                            fit->starts));
    }
}

void lv_fit_warn(lv_fit *fit, const lv_problem *problem, const lv_uncertainty *uncertainty)
{
    warn_of_proportions(fit, problem);
    for (size_t e = 0; e < problem->model->event_count; e++) {
        warn_of_event(fit, problem, e);
    }
    warn_of_unknowns(fit, uncertainty);
    warn_of_misfit(fit, problem);
}
