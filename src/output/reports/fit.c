#include "output/reports/reports.h"

#include "model/family.h"
#include "output/paragraph.h"
#include "output/sentences/verdict.h"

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

static const char *describe_interval(const lv_estimate *e, lv_record *out)
{
    const int digits = lv_sink_text_digits(out->sink);
    if (isnan(e->lower)) {
        return e->is_unidentified ? "not identifiable" : "";
    }
    return lv_pool_format(&out->scratch, "%s to %s", lv_number_text(e->lower, digits).text,
                          lv_number_text(e->upper, digits).text);
}

static void put_estimate(const lv_fit *fit, const lv_estimate *e, lv_record *out)
{
    const bool is_profile = fit->options.intervals == LV_INTERVALS_PROFILE;
    lv_record_begin(out, e->name, LV_ROW | LV_COMPACT);
    lv_record_text(out, "name", e->name, .only = LV_FORMATS_TABULAR, .title = "");
    lv_record_number(out, "value", e->value, .title = "estimate");
    lv_record_number(out, "se", e->se, .title = "std. error");
    lv_record_number(out, "lower", e->lower, .only = LV_FORMATS_DATA);
    lv_record_number(out, "upper", e->upper, .only = LV_FORMATS_DATA);
    lv_record_text(out, is_profile ? "95% profile interval" : "95% interval",
                   describe_interval(e, out), .only = LV_FORMAT_TEXT);
    lv_record_end(out);
}

static void put_estimates(const lv_fit *fit, lv_record *out)
{
    lv_record_begin(out, "estimates", LV_OBJECT);
    if (lv_record_header(out)) {
        put_estimate(fit, &(lv_estimate){0}, out);
    }
    for (size_t k = 0; k < fit->estimate_count; k++) {
        put_estimate(fit, &fit->estimates[k], out);
    }
    lv_record_end(out);
}

static void put_goodness(const char *species, const lv_species_fit *s, lv_record *out)
{
    lv_record_begin(out, species, LV_ROW | LV_COMPACT);
    lv_record_text(out, "", species, .only = LV_FORMAT_TEXT);
    lv_record_integer(out, "n", s->n, .title = "counts");
    lv_record_number(out, "sse", s->sse, .title = "SSE");
    lv_record_number(out, "rmse", s->rmse, .title = "RMSE");
    lv_record_number(out, "r_squared", s->r_squared, .title = "R-squared",
                     .text_digits = RATIO_DIGITS);
    lv_record_number(out, "autocorrelation", s->autocorrelation, .text_digits = RATIO_DIGITS);
    lv_record_end(out);
}

static void put_species(const lv_fit *fit, lv_record *out)
{
    const lv_model *model = fit->system.model;
    lv_record_begin(out, "species", LV_OBJECT);
    if (lv_record_header(out)) {
        put_goodness(NULL, &(lv_species_fit){0}, out);
    }
    for (size_t i = 0; i < model->n; i++) {
        put_goodness(model->species[i], &fit->species[i], out);
    }
    lv_record_end(out);
}

static void put_series(const lv_fit *fit, lv_record *out)
{
    lv_record_begin(out, "series", LV_LIST);
    for (const lv_series_fit *s = fit->series; s < fit->series + fit->series_count; s++) {
        lv_record_begin(out, NULL, LV_OBJECT);
        lv_record_text(out, "name", s->name);
        lv_record_integer(out, "n", s->count);
        lv_record_number(out, "start", s->start, .exact = true);
        lv_record_number(out, "end", s->end, .exact = true);
        lv_record_state(out, "initial", fit->system.model, s->initial);
        lv_record_species(out, "absent", fit->system.model, s->absent);
        lv_record_end(out);
    }
    lv_record_end(out);
}

static void put_fit(const lv_fit *fit, lv_record *out)
{
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_text(out, "model", model_name(fit->system.model));
    lv_record_text(out, "method", lv_fit_method_names[fit->options.method]);
    lv_record_text(out, "loss", lv_loss_names[fit->options.loss]);
    lv_record_text(out, "intervals", lv_intervals_names[fit->options.intervals]);
    lv_record_number(out, "ridge", fit->options.ridge);
    lv_record_flag(out, "converged", fit->failure == NULL);
    put_estimates(fit, out);
    lv_record_begin(out, "held", LV_OBJECT | LV_COMPACT);
    for (size_t k = 0; k < fit->held_count; k++) {
        lv_record_number(out, fit->held[k].name, fit->held[k].value);
    }
    lv_record_end(out);
    lv_record_number(out, "sse", fit->sse);
    lv_record_integer(out, "n", fit->n);
    lv_record_number(out, "df", fit->freedom);
    lv_record_number(out, "aic", fit->aic);
    put_species(fit, out);
    lv_record_text(out, "time", fit->time_label);
    put_series(fit, out);
    lv_record_begin(out, "starts", LV_OBJECT | LV_COMPACT);
    lv_record_integer(out, "total", fit->starts);
    lv_record_integer(out, "best", fit->starts_at_best);
    lv_record_integer(out, "failed", fit->starts_failed);
    lv_record_end(out);
    if (fit->failure == NULL) {
        lv_verdict_put(&fit->verdict, fit->system.model, "verdict", out);
    } else {
        lv_record_text(out, "verdict", NULL);
    }
    lv_record_names(out, "warnings", fit->warnings.count, fit->warnings.items);
    lv_record_end(out);
}

static void write_table(lv_sink *sink, const lv_fit *fit, void (*put)(const lv_fit *, lv_record *))
{
    lv_record table = lv_record_open(sink, LV_FORMAT_TEXT, NULL);
    put(fit, &table);
    lv_sink_print(sink, "\n");
    lv_record_close(&table);
}

static void write_held(lv_sink *sink, const lv_fit *fit)
{
    lv_pool pool = {0};
    lv_text text = {.pool = &pool};
    for (size_t k = 0; k < fit->held_count && k < MOST_HELD_SHOWN; k++) {
        lv_text_add(&text, "%s%s=%s", k == 0 ? "Held: " : ", ", fit->held[k].name,
                    lv_number_text(fit->held[k].value, lv_sink_text_digits(sink)).text);
    }
    if (fit->held_count > MOST_HELD_SHOWN) {
        lv_text_add(&text, " and %zu more", fit->held_count - MOST_HELD_SHOWN);
    }
    if (fit->held_count > 0) {
        lv_sink_print(sink, "  ");
        lv_paragraph_write(sink, lv_text_string(&text), 2);
    }
    lv_sink_free_scratch(sink, &pool);
}

static void write_totals(lv_sink *sink, const lv_fit *fit)
{
    const int digits = lv_sink_text_digits(sink);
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

static void write_text(lv_sink *sink, const lv_fit *fit)
{
    lv_sink_print(sink, "%s of the %s model, by %s, with %s loss\n",
                  fit->failure == NULL ? "Fit" : "UNCONVERGED fit", model_name(fit->system.model),
                  lv_fit_method_names[fit->options.method], lv_loss_names[fit->options.loss]);
    write_series(sink, fit);
    write_table(sink, fit, put_estimates);
    write_held(sink, fit);
    write_table(sink, fit, put_species);
    write_totals(sink, fit);
    if (fit->failure == NULL) {
        lv_sink_print(sink, "\nVerdict on the fitted model: %s (%s)\n  ",
                      lv_outcome_names[fit->verdict.outcome], lv_basis_names[fit->verdict.basis]);
        lv_pool pool = {0};
        lv_paragraph_write(sink, lv_word_verdict(&fit->verdict, fit->system.model, &pool).reason,
                           2);
        lv_sink_free_scratch(sink, &pool);
    }
    for (size_t k = 0; k < fit->warnings.count; k++) {
        lv_sink_print(sink, "%s- ", k == 0 ? "\nWarnings\n" : "");
        lv_paragraph_write(sink, fit->warnings.items[k], 2);
    }
}

void lv_fit_write(const lv_fit *self, lv_sink *sink, lv_format format)
{
    if (format == LV_FORMAT_TEXT) {
        write_text(sink, self);
        return;
    }
    lv_record out = lv_record_open(sink, format, NULL);
    (format == LV_FORMAT_CSV ? put_estimates : put_fit)(self, &out);
    lv_record_close(&out);
}
