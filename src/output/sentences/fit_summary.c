/* The lines below a fit's tables. */
#include "output/sentences/fit.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    MOST_HELD_SHOWN = 20,
    RATIO_DIGITS = 3
};

const char *lv_word_fit_held(const lv_problem *problem, int digits, lv_pool *pool)
{
    lv_text text = {.pool = pool};
    for (size_t k = 0; k < problem->held_count && k < MOST_HELD_SHOWN; k++) {
        lv_text_add(&text, "%s%s=%s", k == 0 ? "Held: " : ", ", problem->held[k].name,
                    lv_number_text(problem->held[k].value, digits).text);
    }
    if (problem->held_count > MOST_HELD_SHOWN) {
        lv_text_add(&text, " and %zu more", problem->held_count - MOST_HELD_SHOWN);
    }
    return lv_text_string(&text);
}

static void add_goodness(lv_text *text, const lv_fit *fit, int digits)
{
    const lv_problem *problem = &fit->problem;
    lv_text_add(text, "%s %s over %zu counts", fit->noise.loss > LV_LOSS_LOG ? "Deviance" : "SSE",
                lv_number_text(fit->sse, digits).text, problem->count - problem->censored_count);
    if (problem->censored_count > 0) {
        lv_text_add(text, ", with %zu more below a limit", problem->censored_count);
    }
    if (!isnan(fit->aic)) {
        lv_text_add(text, "; AIC %s", lv_number_text(fit->aic, digits).text);
    }
    lv_text_add(text, "\n");
    if (fit->noise.loss == LV_LOSS_NEGATIVE_BINOMIAL && fit->convergence == LV_FIT_CONVERGED) {
        lv_text_add(text, "The variance of a count is its mean plus %s times the square of that\n",
                    lv_number_text(fit->noise.dispersion, RATIO_DIGITS).text);
    }
    if (problem->starting_counts > 0) {
        lv_text_add(text, "%zu first %s as the initial state, and not as data\n",
                    problem->starting_counts,
                    problem->starting_counts == 1 ? "count serves" : "counts serve");
    }
}

const char *lv_word_fit_totals(const lv_fit *fit, int digits, lv_pool *pool)
{
    lv_text text = {.pool = pool};
    if (!isnan(fit->sse)) {
        add_goodness(&text, fit, digits);
    }
    lv_text_add(&text, "%zu of %zu starts reached the best optimum", fit->starts_at_best,
                fit->starts);
    if (fit->pilot_count < fit->problem.series_count) {
        lv_text_add(&text, ", on a sample of %zu series", fit->pilot_count);
    }
    if (fit->starts_failed > 0) {
        lv_text_add(&text, "; the model failed from %zu", fit->starts_failed);
    }
    lv_text_add(&text, "\n");
    return lv_text_string(&text);
}

const char *lv_word_validation(const lv_fit *fit, int digits, lv_pool *pool)
{
    const lv_validation *v = &fit->validation;
    return v->folds == 0
               ? NULL
               : lv_pool_format(pool,
                                "Cross-validation in %zu folds of whole series: SSE %s over %zu "
                                "counts%s; R-squared %s",
                                v->folds, lv_number_text(v->sse, digits).text, v->n,
                                fit->noise.loss == LV_LOSS_LOG ? ", in logarithms" : "",
                                lv_number_text(v->r_squared, RATIO_DIGITS).text);
}

const char *lv_word_fit_setting(const lv_fit *fit, int digits, lv_pool *pool)
{
    const lv_problem *problem = &fit->problem;
    const lv_experiment *experiment = &problem->experiment;
    const bool has_own = problem->parameter_count > problem->shared_count;
    const bool has_events = fit->judged.model != problem->model;
    lv_text text = {.pool = pool};
    for (size_t k = 0; k < experiment->condition_count; k++) {
        const size_t slot = experiment->condition_slots[k];
        lv_text_add(&text, "%s%s=%s", k == 0 ? "With " : ", ",
                    lv_model_slot_name(problem->model, slot).text,
                    lv_number_text(fit->system.values[slot], digits).text);
    }
    if (has_own || has_events) {
        lv_text_add(&text, "%s the %s%s%s of %s", text.length > 0 ? ", and" : "With",
                    has_own ? "parameters" : "", has_own && has_events ? " and " : "",
                    has_events ? "events" : "", fit->example->name);
    }
    return text.length > 0 ? lv_pool_format(pool, "%s.", lv_text_string(&text)) : NULL;
}

const char *lv_word_fit_chances(const lv_fit *fit, lv_pool *pool)
{
    if (fit->draws == 0) {
        return NULL;
    }
    lv_text text = {.pool = pool};
    size_t left[LV_OUTCOME_COUNT];
    memcpy(left, fit->outcomes, sizeof left);
    lv_text_add(&text, "In %zu draws from the uncertainty of the estimates: ", fit->draws);
    for (size_t listed = 0; listed < fit->draws;) {
        size_t most = 0;
        for (size_t k = 0; k < LV_OUTCOME_COUNT; k++) {
            most = left[k] > left[most] ? k : most;
        }
        lv_text_add(
            &text, "%s%s %s%%", listed > 0 ? ", " : "", lv_outcome_names[most],
            lv_number_text(100.0 * (double)left[most] / (double)fit->draws, RATIO_DIGITS).text);
        listed += left[most];
        left[most] = 0;
    }
    return lv_pool_format(pool, "%s.", lv_text_string(&text));
}
