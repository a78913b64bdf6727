#include "output/reports/fit.h"

#include "base/number.h"
#include "model/family.h"
#include "output/page.h"
#include "output/reports/verdict.h"

#include <math.h>

enum {
    MOST_HELD_SHOWN = 20,
    TIME_DIGITS = 10,
    RATIO_DIGITS = 3
};

static const char *model_name(const lv_model *model)
{
    return model->family != NULL ? model->family->name : "custom";
}

static void write_series(lv_sink *sink, const lv_fit *fit)
{
    const lv_model *model = fit->system.model;
    for (const lv_series_fit *s = fit->series; s < fit->series + fit->series_count; s++) {
        lv_sink_print(sink, "  %s: %zu counts, %s %s to %s", s->name, s->count, fit->time_label,
                      lv_number_text(s->start, TIME_DIGITS).text,
                      lv_number_text(s->end, TIME_DIGITS).text);
        bool any = false;
        for (size_t i = 0; i < model->n; i++) {
            if (s->absent[i]) {
                lv_sink_print(sink, "%s%s", any ? ", " : "; absent: ", model->species[i]);
                any = true;
            }
        }
        lv_sink_print(sink, "\n");
    }
}

static void add_header(lv_page_table *table, const char *const *titles, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        lv_page_cell(table, titles[k]);
    }
    lv_page_end_row(table);
}

static const char *interval_text(const lv_page_table *table, const lv_estimate *e)
{
    const int digits = lv_page_digits(table->sink);
    if (isnan(e->lower)) {
        return e->is_unidentified ? "not identifiable" : "";
    }
    return lv_pool_format(table->pool, "%s to %s", lv_number_text(e->lower, digits).text,
                          lv_number_text(e->upper, digits).text);
}

static void write_estimates(lv_sink *sink, const lv_fit *fit, lv_pool *pool)
{
    const bool is_profile = fit->options.intervals == LV_INTERVALS_PROFILE;
    const char *const titles[] = {"", "estimate", "std. error",
                                  is_profile ? "95% profile interval" : "95% interval"};
    lv_page_table table = {.pool = pool, .sink = sink};
    add_header(&table, titles, LV_COUNT(titles));
    for (const lv_estimate *e = fit->estimates; e < fit->estimates + fit->estimate_count; e++) {
        lv_page_cell(&table, e->name);
        lv_page_number(&table, e->value);
        lv_page_number(&table, e->se);
        lv_page_cell(&table, interval_text(&table, e));
        lv_page_end_row(&table);
    }
    lv_sink_print(sink, "\n");
    lv_page_write_table(&table);
}

static void write_held(lv_sink *sink, const lv_fit *fit, lv_pool *pool)
{
    lv_text text = {.pool = pool};
    for (size_t k = 0; k < fit->held_count && k < MOST_HELD_SHOWN; k++) {
        lv_text_add(&text, "%s%s=%s", k == 0 ? "Held: " : ", ", fit->held[k].name,
                    lv_number_text(fit->held[k].value, lv_page_digits(sink)).text);
    }
    if (fit->held_count > MOST_HELD_SHOWN) {
        lv_text_add(&text, " and %zu more", fit->held_count - MOST_HELD_SHOWN);
    }
    if (fit->held_count > 0) {
        lv_sink_print(sink, "  ");
        lv_page_wrap(sink, lv_text_string(&text), 2);
    }
}

static void add_ratio(lv_page_table *table, double value)
{
    lv_page_cell(table, isnan(value) ? ""
                                     : lv_pool_format(table->pool, "%s",
                                                      lv_number_text(value, RATIO_DIGITS).text));
}

static void write_species(lv_sink *sink, const lv_fit *fit, lv_pool *pool)
{
    static const char *const titles[] = {"",     "counts",    "SSE",
                                         "RMSE", "R-squared", "autocorrelation"};
    const lv_model *model = fit->system.model;
    lv_page_table table = {.pool = pool, .sink = sink};
    add_header(&table, titles, LV_COUNT(titles));
    for (size_t i = 0; i < model->n; i++) {
        const lv_species_fit *s = &fit->species[i];
        lv_page_cell(&table, model->species[i]);
        lv_page_cell(&table, lv_pool_format(pool, "%zu", s->n));
        lv_page_number(&table, s->sse);
        lv_page_number(&table, s->rmse);
        add_ratio(&table, s->r_squared);
        add_ratio(&table, s->autocorrelation);
        lv_page_end_row(&table);
    }
    lv_sink_print(sink, "\n");
    lv_page_write_table(&table);
}

static void write_totals(lv_sink *sink, const lv_fit *fit)
{
    const int digits = lv_page_digits(sink);
    lv_sink_print(sink, "\n");
    if (!isnan(fit->sse)) {
        lv_sink_print(sink, "SSE %s over %zu counts; AIC %s\n",
                      lv_number_text(fit->sse, digits).text, fit->n,
                      lv_number_text(fit->aic, digits).text);
    }
    lv_sink_print(sink, "%zu of %zu starts reached the best optimum", fit->starts_at_best,
                  fit->starts);
    if (fit->starts_failed > 0) {
        lv_sink_print(sink, "; the model failed from %zu", fit->starts_failed);
    }
    lv_sink_print(sink, "\n");
}

bool lv_fit_write_text(lv_sink *sink, const lv_fit *fit, lv_error *err)
{
    lv_pool pool = {0};
    lv_sink_print(sink, "%s of the %s model, by %s, with %s loss\n",
                  fit->failure == NULL ? "Fit" : "UNCONVERGED fit", model_name(fit->system.model),
                  lv_fit_method_names[fit->options.method], lv_loss_names[fit->options.loss]);
    write_series(sink, fit);
    write_estimates(sink, fit, &pool);
    write_held(sink, fit, &pool);
    write_species(sink, fit, &pool);
    write_totals(sink, fit);
    if (fit->failure == NULL) {
        lv_sink_print(sink, "\nVerdict on the fitted model: %s (%s)\n  ",
                      lv_outcome_names[fit->verdict.outcome], lv_basis_names[fit->verdict.basis]);
        lv_page_wrap(sink, fit->verdict.reason, 2);
    }
    for (size_t k = 0; k < fit->warnings.count; k++) {
        lv_sink_print(sink, "%s- ", k == 0 ? "\nWarnings\n" : "");
        lv_page_wrap(sink, fit->warnings.items[k], 2);
    }
    const bool ok = lv_pool_check(&pool, err);
    lv_pool_free(&pool);
    return ok;
}

void lv_fit_write_csv(lv_sink *sink, const lv_fit *fit)
{
    static const char *const HEADER[] = {"name", "value", "se", "lower", "upper"};
    lv_csv csv = {.sink = sink};
    lv_csv_texts(&csv, HEADER, LV_COUNT(HEADER));
    lv_csv_end_row(&csv);
    for (const lv_estimate *e = fit->estimates; e < fit->estimates + fit->estimate_count; e++) {
        lv_csv_text(&csv, e->name);
        lv_csv_numbers(&csv, (const double[]){e->value, e->se, e->lower, e->upper}, 4);
        lv_csv_end_row(&csv);
    }
}

static void json_estimates(lv_json *json, const lv_fit *fit)
{
    static const char *const KEYS[] = {"value", "se", "lower", "upper"};
    lv_json_begin_object(json, "estimates");
    for (const lv_estimate *e = fit->estimates; e < fit->estimates + fit->estimate_count; e++) {
        lv_json_keyed(json, e->name, KEYS, (const double[]){e->value, e->se, e->lower, e->upper},
                      LV_COUNT(KEYS));
    }
    lv_json_end(json);
    lv_json_begin_object(json, "held");
    lv_json_compact(json);
    for (size_t k = 0; k < fit->held_count; k++) {
        lv_json_number(json, fit->held[k].name, fit->held[k].value);
    }
    lv_json_end(json);
}

static void json_species(lv_json *json, const lv_fit *fit)
{
    const lv_model *model = fit->system.model;
    lv_json_begin_object(json, "species");
    for (size_t i = 0; i < model->n; i++) {
        const lv_species_fit *s = &fit->species[i];
        lv_json_begin_object(json, model->species[i]);
        lv_json_compact(json);
        lv_json_integer(json, "n", s->n);
        lv_json_number(json, "sse", s->sse);
        lv_json_number(json, "rmse", s->rmse);
        lv_json_number(json, "r_squared", s->r_squared);
        lv_json_number(json, "autocorrelation", s->autocorrelation);
        lv_json_end(json);
    }
    lv_json_end(json);
}

static void json_series(lv_json *json, const lv_fit *fit)
{
    const lv_model *model = fit->system.model;
    lv_json_begin_array(json, "series");
    for (const lv_series_fit *s = fit->series; s < fit->series + fit->series_count; s++) {
        lv_json_begin_object(json, NULL);
        lv_json_string(json, "name", s->name);
        lv_json_integer(json, "n", s->count);
        lv_json_exact(json, "start", s->start);
        lv_json_exact(json, "end", s->end);
        lv_json_keyed(json, "initial", model->species, s->initial, model->n);
        lv_json_list(json, "absent", model->species, s->absent, model->n);
        lv_json_end(json);
    }
    lv_json_end(json);
}

void lv_fit_write_json(lv_sink *sink, const lv_fit *fit)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_string(&json, "model", model_name(fit->system.model));
    lv_json_string(&json, "method", lv_fit_method_names[fit->options.method]);
    lv_json_string(&json, "loss", lv_loss_names[fit->options.loss]);
    lv_json_string(&json, "intervals", lv_intervals_names[fit->options.intervals]);
    lv_json_number(&json, "ridge", fit->options.ridge);
    lv_json_bool(&json, "converged", fit->failure == NULL);
    json_estimates(&json, fit);
    lv_json_number(&json, "sse", fit->sse);
    lv_json_integer(&json, "n", fit->n);
    lv_json_number(&json, "df", fit->freedom);
    lv_json_number(&json, "aic", fit->aic);
    json_species(&json, fit);
    lv_json_string(&json, "time", fit->time_label);
    json_series(&json, fit);
    lv_json_begin_object(&json, "starts");
    lv_json_compact(&json);
    lv_json_integer(&json, "total", fit->starts);
    lv_json_integer(&json, "best", fit->starts_at_best);
    lv_json_integer(&json, "failed", fit->starts_failed);
    lv_json_end(&json);
    if (fit->failure == NULL) {
        lv_verdict_write_json(&fit->verdict, fit->system.model, &json, "verdict", NULL);
    } else {
        lv_json_null(&json, "verdict");
    }
    lv_json_list(&json, "warnings", fit->warnings.items, NULL, fit->warnings.count);
    lv_json_end_all(&json);
}
