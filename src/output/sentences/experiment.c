#include "output/sentences/experiment.h"

#include "base/number.h"

#include <stdio.h>

enum {
    RATIO_DIGITS = 3
};

const char *lv_word_members(const lv_model *model, const bool *members, lv_pool *pool)
{
    size_t count = 0;
    for (size_t i = 0; i < model->n; i++) {
        count += members[i];
    }
    lv_text text = {.pool = pool};
    for (size_t i = 0, listed = 0; i < model->n; i++) {
        if (members[i]) {
            lv_text_add(&text, "%s%s", lv_list_separator(listed++, count), model->species[i]);
        }
    }
    return lv_text_string(&text);
}

/* The first of several series, and how many others there are. */
static const char *and_others(const lv_culture *first, size_t count, lv_pool *pool)
{
    return count == 1 ? first->source->name
                      : lv_pool_format(pool, "%s and %zu more", first->source->name, count - 1);
}

void lv_word_withheld_events(const lv_experiment *experiment, lv_remarks *list, lv_pool *pool)
{
    for (size_t e = 0; e < experiment->model->event_count; e++) {
        const lv_culture *first = NULL;
        size_t count = 0;
        for (size_t s = experiment->culture_count; s-- > 0;) {
            if (experiment->cultures[s].withheld_event == e) {
                first = &experiment->cultures[s];
                count++;
            }
        }
        if (first != NULL) {
            lv_remarks_add(
                list, pool,
                lv_pool_format(pool,
                               "events[%zu] would add %s, but that was never seen in %s, "
                               "and so stays absent there. It acts on all the other series. To "
                               "choose the series that an "
                               "event applies to, list them under its \"series\".",
                               e + 1, experiment->model->species[first->withheld_state],
                               and_others(first, count, pool)));
        }
    }
}

typedef enum {
    FAILS,
    DRAWS_FAIL,
    IS_UNINFORMED,
    IS_SUPPLIED,
    IS_NEW,
    MATTER_COUNT,
} matter;

static bool has_matter(const lv_predicted_series *series, matter kind)
{
    const bool has[MATTER_COUNT] = {series->failure != NULL, series->failed_draws > 0,
                                    series->uninformed != LV_NONE, series->supplied != LV_NONE,
                                    series->is_new};
    return has[kind];
}

static const char *word_matter(const lv_prediction *prediction, const lv_predicted_series *first,
                               matter kind, const char *names, lv_pool *pool)
{
    const lv_model *model = prediction->experiment.model;
    switch (kind) {
    case FAILS:
        return lv_pool_format(pool,
                              "The model cannot be run to the end of %s: %s. What is not predicted "
                              "is left blank, and out of the score.",
                              names, first->failure->message);
    case DRAWS_FAIL:
        return lv_pool_format(pool,
                              "In %s the model fails for some of the draws, as where it blows up. "
                              "Those count as outside the bands, which may then have no end.",
                              names);
    case IS_UNINFORMED:
        return lv_pool_format(pool,
                              "The fit could not identify %s, so the prediction of %s is "
                              "arbitrary, and has no band.",
                              lv_model_slot_name(model, first->uninformed).text, names);
    case IS_SUPPLIED:
        return lv_pool_format(pool,
                              "With no first count of %s in %s, it starts from the model's initial "
                              "value, which is taken as exact.",
                              model->species[first->supplied], names);
    default:
        return lv_pool_format(pool,
                              "Parameters that were fitted to each series take their median in %s, "
                              "and the bands take in their spread.",
                              names);
    }
}

static void warn_of_series(const lv_prediction *prediction, lv_remarks *list, lv_pool *pool)
{
    for (matter kind = FAILS; kind < MATTER_COUNT; kind++) {
        const lv_predicted_series *first = NULL;
        size_t count = 0;
        for (size_t s = prediction->series_count; s-- > 0;) {
            if (has_matter(&prediction->series[s], kind)) {
                first = &prediction->series[s];
                count++;
            }
        }
        if (first != NULL) {
            const char *names = and_others(first->culture, count, pool);
            lv_remarks_add(list, pool, word_matter(prediction, first, kind, names, pool));
        }
    }
}

static void warn_of_fit(const lv_prediction *prediction, lv_remarks *list, lv_pool *pool)
{
    const lv_uncertainty *fit = prediction->uncertainty;
    const lv_experiment *experiment = &prediction->experiment;
    for (size_t k = 0; k < fit->condition_count; k++) {
        lv_target target;
        lv_error unknown;
        if (lv_target_find(&target, experiment->model, fit->conditions[k], &unknown) &&
            target.kind == LV_TARGET_PARAMETER && !experiment->is_condition[target.first]) {
            lv_remarks_add(
                list, pool,
                lv_pool_format(pool,
                               "A column set %s in the fit. With none here, it is %s throughout.",
                               fit->conditions[k],
                               lv_number_text(experiment->system->values[target.first], 0).text));
        }
    }
    for (size_t k = 0; k < fit->shared_count; k++) {
        if (isnan(fit->estimates[k].se) && fit->covariance[k * (fit->shared_count + 1)] > 0) {
            lv_remarks_add(
                list, pool,
                lv_pool_format(pool,
                               "The fit identified %s only together with other unknowns. "
                               "The bands leave that out, and are too narrow for "
                               "cultures unlike those that were fitted.",
                               fit->estimates[k].name));
            break;
        }
    }
}

/* Those that are absent from every series. */
static void warn_of_absence(const lv_experiment *experiment, lv_remarks *list, lv_pool *pool)
{
    bool *is_missing = LV_NEW(pool, bool, experiment->model->n);
    bool is_any = false;
    for (size_t i = 0; is_missing != NULL && i < experiment->model->n; i++) {
        is_missing[i] = true;
        for (size_t s = 0; s < experiment->culture_count; s++) {
            is_missing[i] &= experiment->cultures[s].absent[i];
        }
        is_any = is_any || is_missing[i];
    }
    if (is_any) {
        lv_remarks_add(list, pool,
                       lv_pool_format(pool, "With no counts of %s, the model is run without.",
                                      lv_word_members(experiment->model, is_missing, pool)));
    }
}

lv_remarks lv_word_prediction_warnings(const lv_prediction *prediction, lv_pool *pool)
{
    lv_remarks list = {0};
    for (size_t k = 0; k < prediction->data->remarks.count; k++) {
        lv_remarks_add(&list, pool, prediction->data->remarks.items[k]);
    }
    lv_word_withheld_events(&prediction->experiment, &list, pool);
    warn_of_absence(&prediction->experiment, &list, pool);
    warn_of_series(prediction, &list, pool);
    if (prediction->uncertainty != NULL) {
        warn_of_fit(prediction, &list, pool);
    } else {
        lv_remarks_add(
            &list, pool,
            "The model has no \"uncertainty\", which fit --save writes, so there are no bands.");
    }
    return pool->failed ? (lv_remarks){0} : list;
}

const char *lv_word_prediction_score(const lv_prediction *prediction, int digits, lv_pool *pool)
{
    const lv_prediction_score score = lv_predictions_score(prediction, 1, false);
    if (score.n == 0) {
        return NULL;
    }
    lv_text text = {.pool = pool};
    lv_text_add(&text, "SSE %s over the %zu counts after the first rows",
                lv_number_text(score.sse, digits).text, score.n);
    if (!isnan(score.r_squared)) {
        lv_text_add(&text, "; R-squared %s", lv_number_text(score.r_squared, RATIO_DIGITS).text);
    }
    if (prediction->band == LV_BAND_COUNTS && !isnan(score.coverage)) {
        lv_text_add(&text, "; %.0f%% are within their 95%% bands", 100 * score.coverage);
    }
    return lv_text_string(&text);
}

lv_name lv_word_progress(const lv_watch *watch)
{
    static const char *const NOUNS[] = {
        [LV_TASK_STARTS] = "starts",        [LV_TASK_GROUPS] = "groups of series refitted",
        [LV_TASK_POLISH] = "last descent",  [LV_TASK_PROFILES] = "ends of intervals",
        [LV_TASK_DRAWS] = "verdicts drawn", [LV_TASK_PREDICTIONS] = "series predicted"};
    char fold[sizeof "fold 18446744073709551615: "] = "", count[2 * sizeof fold] = "",
                     iterations[2 * sizeof fold] = "";
    if (watch->fold > 0) {
        (void)snprintf(fold, sizeof fold, "fold %zu: ", watch->fold);
    }
    if (watch->total > 0) {
        (void)snprintf(count, sizeof count, "%zu of %zu ", watch->done, watch->total);
    }
    if (watch->task < LV_TASK_DRAWS) {
        (void)snprintf(iterations, sizeof iterations, ", %zu iterations", watch->iterations);
    }
    lv_name line;
    (void)snprintf(line.text, sizeof line.text, "%s%s%s%s", fold, count, NOUNS[watch->task],
                   iterations);
    return line;
}
