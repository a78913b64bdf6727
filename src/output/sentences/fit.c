#include "output/sentences/fit.h"

#include "base/number.h"
#include "base/text.h"
#include "output/sentences/experiment.h"
#include "output/sentences/series.h"

#include <math.h>

enum {
    MOST_NAMES = 24, /* in one warning */

    MOST_SERIES = 24,
    TIME_DIGITS = 10,
    STOP_DIGITS = 6
};

const char *lv_word_convergence(lv_convergence convergence)
{
    static const char *const clauses[] = {
        [LV_FIT_OUT_OF_ITERATIONS] =
            "it ran out of iterations; raise --max-iterations, or estimate less",
        [LV_FIT_NOT_STATIONARY] = ("it stopped where the misfit is still sloping, at a jump in the "
                                   "model or next to values for which the model fails"),
        [LV_FIT_KEEPS_IMPROVING] = "its profiles keep finding better optima; try more --starts",
        [LV_FIT_UNFINISHED] = "it was cut short, and these are the best values so far"};
    return clauses[convergence];
}

const char *lv_word_shortfall(lv_convergence convergence)
{
    return convergence == LV_FIT_UNFINISHED ? "is unfinished" : "did not converge";
}

typedef struct {
    lv_pool *pool;
    lv_remarks list;
} warnings;

/* Adds a warning, with a format and its arguments. */
#define WARN(self, ...) \
    lv_remarks_add(&(self)->list, (self)->pool, lv_pool_format((self)->pool, __VA_ARGS__))

static void warn_of_counts(warnings *out, size_t count, const char *treatment)
{
    if (count > 0) {
        WARN(out, "%zu %s %s.", count, count == 1 ? "count" : "counts", treatment);
    }
}

static void warn_of_data(warnings *out, const lv_problem *problem)
{
    for (size_t k = 0; k < problem->data->remarks.count; k++) {
        WARN(out, "%s", problem->data->remarks.items[k]);
    }
    lv_word_withheld_events(&problem->experiment, &out->list, out->pool);
    for (size_t k = 0; k < problem->empty_count; k++) {
        WARN(out, "%s has no counts to fit, and was left out.", problem->empty_series[k]);
    }
    warn_of_counts(out, problem->early_counts, "before time.start had to be left out");
    warn_of_counts(
        out, problem->zero_counts,
        "of zero had to be left out, as zero has no logarithm; --loss linear uses zeros");
    warn_of_counts(out, problem->guessed_limits,
                   "not detected had no limit, so the least count of the same species stood in for "
                   "one; give it with --detection-limit");
    warn_of_counts(
        out, problem->negative_counts,
        "a little below zero went into the fit unchanged: a negative value was taken for noise");
    for (size_t i = 0; i < problem->n; i++) {
        if (!problem->observed[i]) {
            WARN(
                out,
                "%s is unobserved: with no counts of it, its course is inferred from the other %s.",
                problem->model->species[i],
                problem->first_output == LV_NONE ? "species" : "counts");
        }
    }
}

static void warn_of_records(warnings *out, const lv_problem *problem)
{
    double start = INFINITY, end = -INFINITY;
    for (size_t s = 0; s < problem->series_count; s++) {
        start = fmin(start, problem->series[s].start);
        end = fmax(end, problem->series[s].end);
    }
    for (size_t k = 0; k < problem->model->series_count; k++) {
        const char *note = lv_word_series_span(problem->model, k, start, end, out->pool);
        if (note != NULL) {
            WARN(out, "The curves run from t = %s to %s, but %s.",
                 lv_number_text(start, TIME_DIGITS).text, lv_number_text(end, TIME_DIGITS).text,
                 note);
        }
    }
}

static void warn_of_diagnostics(warnings *out, const lv_fit *fit)
{
    if (fit->stop.series != NULL) {
        WARN(out,
             "events[%zu] would stop the fitted model at t = %s, but the counts of %s go on to %s, "
             "so the curves were continued past it.",
             fit->stop.event + 1, lv_number_text(fit->stop.t, STOP_DIGITS).text,
             fit->stop.series->name, lv_number_text(fit->stop.series->end, TIME_DIGITS).text);
    }
    if (fit->late_start != NULL) {
        WARN(out,
             "The initial state that was given is put at %s, the time of the first counts of %s. "
             "If it is the inoculum at 0, add --set time.start=0.",
             lv_number_text(fit->late_start->start, TIME_DIGITS).text, fit->late_start->name);
    }
    if (fit->proportions != NULL) {
        WARN(out,
             "The rows of %s sum to a constant, about %s, so they look like relative abundances. "
             "The model describes absolute ones: fitted to proportions, its rates and interactions "
             "can be wrong even in sign. Multiply each row by the total abundance, if that was "
             "measured, or use --loss proportions.",
             fit->proportions->name, lv_number_text(fit->constant_sum, 2).text);
    }
    for (size_t e = 0; e < fit->problem.model->event_count; e++) {
        const lv_fit_series *series = fit->conflicts[e].series;
        if (fit->conflicts[e].is_missed) {
            WARN(out,
                 "The counts of %s start at %s, and what events[%zu] does before then, from %s, is "
                 "left out. If it matters, give a time.start that takes it in, or put the event on "
                 "the clock of the data.",
                 series->name, lv_number_text(series->start, 0).text, e + 1,
                 lv_number_text(series->schedules[e].at, 0).text);
        } else if (series != NULL) {
            WARN(out,
                 "The first counts of %s serve as its initial state, and events[%zu] changes that "
                 "at once, so the curves do not start at the counts. Start the event later, or let "
                 "the initial state be estimated.",
                 series->name, e + 1);
        }
    }
}

/* Names the unknowns of one kind between `opening` and the rest of the sentence, in the singular or
 * the plural. */
static void warn_of(warnings *out, const lv_fit *fit, lv_identifiability kind, const char *opening,
                    const char *one, const char *several)
{
    size_t count = 0;
    for (size_t k = 0; k < fit->problem.unknown_count; k++) {
        count += fit->estimates[k].identifiability == kind;
    }
    lv_text names = {.pool = out->pool};
    for (size_t k = 0, named = 0; named < count && named < MOST_NAMES; k++) {
        if (fit->estimates[k].identifiability == kind) {
            lv_text_add(&names, "%s%s", lv_list_separator(named++, count), fit->estimates[k].name);
        }
    }
    if (count > MOST_NAMES) {
        lv_text_add(&names, " and %zu more", count - MOST_NAMES);
    }
    if (count > 0) {
        WARN(out, "%s%s%s", opening, lv_text_string(&names), count == 1 ? one : several);
    }
}

static void warn_of_unknowns(warnings *out, const lv_fit *fit)
{
    warn_of(out, fit, LV_INEFFECTUAL, "The data cannot identify ",
            ": it has no effect on the fit, so its value is arbitrary, as is any verdict that "
            "rests on it. Hold it with --fix, or add data in which it matters.",
            ": they have no effect on the fit, so their values are arbitrary, as is any verdict "
            "that rests on them. Hold them with --fix, or add data in which they matter.");
    warn_of(
        out, fit, LV_PLATEAU, "The data cannot identify ",
        ": the fit is the same for all values nearby, as when a threshold is never met, or is met "
        "only at a jump. Its value is one of a range that --intervals profile can find.",
        ": the fit is the same for all values nearby, as when a threshold is never met, or is met "
        "only at a jump. Their values are each one of a range that --intervals profile can find.");
    warn_of(out, fit, LV_ENTANGLED, "The data cannot identify ",
            ": other unknowns can make up for a change in it. Hold it with --fix.",
            " separately: a change in one can be made up for by the others, so only combinations "
            "of them are determined. Hold some with --fix, or add other kinds of data.");
    warn_of(out, fit, LV_VAGUE, "The data barely identify ",
            ": its standard error is larger than the estimate, and only a rough guide.",
            ": their standard errors are larger than the estimates, and only a rough guide.");
    warn_of(out, fit, LV_AT_ZERO, "The best fit has ",
            " at its lower limit of zero, where a standard error is only a rough guide; a simpler "
            "model may do as well.",
            " at their lower limit of zero, where standard errors are only a rough guide; a "
            "simpler model may do as well.");
    warn_of(out, fit, LV_AT_BOUND, "The best fit has ",
            " at its bound, where a standard error is only a rough guide.",
            " at their bounds, where standard errors are only a rough guide.");
    if (fit->profiled_count < fit->problem.unknown_count &&
        fit->problem.options.intervals == LV_INTERVALS_PROFILE) {
        WARN(out, "The unknowns of single series are too many to profile, so their intervals come "
                  "from their standard errors.");
    }
    if (fit->is_on_edge && fit->problem.options.intervals == LV_INTERVALS_WALD) {
        WARN(out, "The best fit has a switch or an event right at the time of a count, where the "
                  "misfit is not smooth, so standard errors are only a rough guide; --intervals "
                  "profile is sounder.");
    }
    if (fit->problem.kept_zeros > 0) {
        WARN(out,
             "%zu %s of indexed matrices stayed zero; to estimate one, name it in --free or give "
             "it another value.",
             fit->problem.kept_zeros, fit->problem.kept_zeros == 1 ? "entry" : "entries");
    }
    if (fit->problem.options.ridge > 0) {
        WARN(out,
             "The ridge shrinks estimates towards zero, and the intervals take that for granted. "
             "Of %zu unknowns, the data alone could identify at most %zu; in effect %.1f were "
             "estimated.",
             fit->problem.unknown_count, fit->rank, fit->estimated);
    }
    if (isnan(fit->variance)) {
        WARN(out, "There are too few data beyond the unknowns to identify the size of the errors, "
                  "so there are no standard errors or intervals.");
    }
}

static void warn_of_loss(warnings *out, const lv_fit *fit)
{
    /* Past the 99th percentile of chi-square, roughly, and enough to matter. */
    const double most_scatter = fmax(1.2, 1 + 3.5 / sqrt(fit->freedom));
    if (fit->noise.loss == LV_LOSS_POISSON && fit->scatter > most_scatter) {
        WARN(out,
             "The counts have %s times the variance of Poisson counts, so the intervals are too "
             "narrow; use --loss negative-binomial.",
             lv_number_text(fit->scatter, 2).text);
    }
    if (fit->noise.loss == LV_LOSS_PROPORTIONS && fit->rank < fit->problem.unknown_count &&
        fit->problem.first_output == LV_NONE) {
        WARN(out, "Proportions show only differences in growth, and not the total. Hold the "
                  "parameters of one species and the initial state, or add counts of a total.");
    }
}

static void warn_of_outlook(warnings *out, const lv_fit *fit)
{
    const lv_blow_up *blow_up = &fit->blow_up;
    if (blow_up->members != NULL) {
        const lv_model *model = fit->problem.model;
        WARN(out,
             "The fitted model blows up: with %s, abundance reaches infinity in a finite time%s. "
             "Its predictions beyond the counts cannot be trusted. Keep the interactions in range "
             "with --bound, as in --bound %s, or shrink them with --ridge.",
             lv_word_members(model, blow_up->members, out->pool),
             blow_up->count > 1
                 ? lv_pool_format(out->pool, ", as it does in %zu of the %zu communities tried",
                                  blow_up->count, blow_up->tried)
                 : "",
             lv_model_parameter(model, "A") != NULL       ? "A=:0"
             : lv_model_parameter(model, "sigma") != NULL ? "sigma=0:"
             : lv_model_parameter(model, "alpha") != NULL ? "alpha=0:"
                                                          : "NAME=0:");
    }
    const lv_validation *validation = &fit->validation;
    if (validation->unconverged > 0) {
        WARN(out, "In the cross-validation, %zu of the fits did not converge.",
             validation->unconverged);
    }
    if (validation->unpredicted > 0) {
        WARN(out,
             "In the cross-validation, %zu counts could not be predicted, as the model failed or "
             "died out. The "
             "score leaves them out, and so flatters it.",
             validation->unpredicted);
    }
    if (validation->uninformed > 0) {
        WARN(out,
             "In the cross-validation, %zu series rested on a parameter that no other series of "
             "the fit had any effect on.",
             validation->uninformed);
    }
    if (fit->is_cut_short) {
        WARN(out, "The work was cut short after the fit converged, so some of what was asked for "
                  "is missing.");
    }
}

static void warn_of_misfit(warnings *out, const lv_fit *fit)
{
    for (size_t i = 0; i < fit->problem.width; i++) {
        if (fit->species[i].r_squared < 0) {
            WARN(out, "The curve fits the counts of %s worse than their mean does.",
                 lv_problem_name(&fit->problem, i));
        }
    }
    if (!isnan(fit->sse) && fit->starts > 1 && fit->starts_at_best <= 1) {
        WARN(out,
             "No two of the %zu starts agreed on the best optimum, so there may be a better one; "
             "try more --starts.",
             fit->starts);
    }
}

lv_remarks lv_word_fit_warnings(const lv_fit *fit, lv_pool *pool)
{
    warnings out = {.pool = pool};
    warn_of_data(&out, &fit->problem);
    warn_of_records(&out, &fit->problem);
    if (isnan(fit->sse)) {
        WARN(&out, "The fitted model cannot be run over the data, so there is no SSE (%s).",
             fit->curve_failure.message);
    }
    if (fit->convergence == LV_FIT_CONVERGED) {
        warn_of_diagnostics(&out, fit);
        warn_of_unknowns(&out, fit);
        warn_of_loss(&out, fit);
        warn_of_misfit(&out, fit);
        warn_of_outlook(&out, fit);
    } else {
        WARN(&out, "The fit %s: %s.", lv_word_shortfall(fit->convergence),
             lv_word_convergence(fit->convergence));
    }
    return pool->failed ? (lv_remarks){0} : out.list;
}

/* Or those present, if that is far shorter. */
static void add_absent(lv_text *text, const lv_problem *problem, const lv_fit_series *series)
{
    const size_t present = series->part->model.n;
    const bool lists_absent = problem->n - present <= present + 1;
    for (size_t i = 0, listed = 0; i < problem->n; i++) {
        if (series->absent[i] == lists_absent) {
            lv_text_add(text, "%s%s",
                        listed++ > 0   ? ", "
                        : lists_absent ? "; absent: "
                                       : "; only ",
                        problem->model->species[i]);
        }
    }
}

const char *lv_word_fit_heading(const lv_fit *fit, const char *model_name, lv_pool *pool)
{
    const lv_problem *p = &fit->problem;
    lv_text text = {.pool = pool};
    lv_text_add(&text, "%s of the %s model, by %s, with %s loss\n",
                fit->convergence == LV_FIT_CONVERGED    ? "Fit"
                : fit->convergence == LV_FIT_UNFINISHED ? "UNFINISHED fit"
                                                        : "UNCONVERGED fit",
                model_name, lv_fit_method_names[p->options.method], lv_loss_names[p->options.loss]);
    const size_t shown = p->series_count > MOST_SERIES + 1 ? MOST_SERIES : p->series_count;
    for (const lv_fit_series *s = p->series; s < p->series + shown; s++) {
        lv_text_add(&text, "  %s: %zu %s, %s %s to %s", s->name, s->count,
                    s->count == 1 ? "count" : "counts", p->data->time_label,
                    lv_number_text(s->start, TIME_DIGITS).text,
                    lv_number_text(s->end, TIME_DIGITS).text);
        add_absent(&text, p, s);
        lv_text_add(&text, "\n");
    }
    if (shown < p->series_count) {
        lv_text_add(&text, "  and %zu more series, which --format json lists\n",
                    p->series_count - shown);
    }
    return lv_text_string(&text);
}
