#include "output/reports/reports.h"

#include "model/family.h"
#include "output/paragraph.h"
#include "output/reports/reading.h"
#include "output/sentences/fit.h"
#include "output/sentences/verdict.h"

#include <math.h>

enum {

    RATIO_DIGITS = 3
};

static const char *model_name(const lv_model *model)
{
    return model->family != NULL ? model->family->name : "custom";
}

static const char *describe_interval(const lv_estimate *e, lv_record *out)
{
    const int digits = lv_sink_text_digits(out->sink);
    if (isnan(e->lower)) {
        return lv_estimate_is_unidentified(e) ? "not identifiable" : "";
    }
    return lv_pool_format(&out->scratch, "%s to %s", lv_number_text(e->lower, digits).text,
                          lv_number_text(e->upper, digits).text);
}

static void put_estimate(const lv_fit *fit, const lv_estimate *e, lv_record *out)
{
    const bool is_profile = fit->problem.options.intervals == LV_INTERVALS_PROFILE;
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
    for (size_t k = 0; k < fit->problem.unknown_count; k++) {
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
    const lv_problem *problem = &fit->problem;
    lv_record_begin(out, "species", LV_OBJECT);
    if (lv_record_header(out)) {
        put_goodness(NULL, &(lv_species_fit){0}, out);
    }
    for (size_t i = 0; i < problem->width; i++) {
        if (i < problem->n || problem->observed[i]) {
            put_goodness(lv_problem_name(problem, i), &fit->species[i], out);
        }
    }
    lv_record_end(out);
}

static void put_series(const lv_fit *fit, lv_record *out)
{
    lv_record_begin(out, "series", LV_LIST);
    for (size_t k = 0; k < fit->problem.series_count; k++) {
        const lv_fit_series *s = &fit->problem.series[k];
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
    lv_reading_put(fit->problem.data, out);
    lv_record_text(out, "model", model_name(fit->system.model));
    lv_record_text(out, "method", lv_fit_method_names[fit->problem.options.method]);
    lv_record_text(out, "loss", lv_loss_names[fit->problem.options.loss]);
    lv_record_text(out, "intervals", lv_intervals_names[fit->problem.options.intervals]);
    lv_record_number(out, "ridge", fit->problem.options.ridge);
    lv_record_flag(out, "converged", fit->convergence == LV_FIT_CONVERGED);
    put_estimates(fit, out);
    lv_record_begin(out, "held", LV_OBJECT | LV_COMPACT);
    for (size_t k = 0; k < fit->problem.held_count; k++) {
        lv_record_number(out, fit->problem.held[k].name, fit->problem.held[k].value);
    }
    lv_record_end(out);
    lv_record_number(out, "sse", fit->sse);
    lv_record_integer(out, "n", fit->problem.count);
    lv_record_number(out, "df", fit->freedom);
    lv_record_number(out, "aic", fit->aic);
    put_species(fit, out);
    lv_record_text(out, "time", fit->problem.data->time_label);
    put_series(fit, out);
    lv_record_begin(out, "starts", LV_OBJECT | LV_COMPACT);
    lv_record_integer(out, "total", fit->starts);
    lv_record_integer(out, "best", fit->starts_at_best);
    lv_record_integer(out, "failed", fit->starts_failed);
    lv_record_end(out);
    if (fit->convergence == LV_FIT_CONVERGED) {
        lv_verdict_put(&fit->verdict, fit->system.model, "verdict", out);
    } else {
        lv_record_text(out, "verdict", NULL);
    }
    const lv_remarks warnings = lv_word_fit_warnings(fit, &out->scratch);
    lv_record_names(out, "warnings", warnings.count, warnings.items);
    lv_record_end(out);
}

static void write_table(lv_sink *sink, const lv_fit *fit, void (*put)(const lv_fit *, lv_record *))
{
    lv_record table = lv_record_open(sink, LV_FORMAT_TEXT, NULL);
    put(fit, &table);
    lv_sink_print(sink, "\n");
    lv_record_close(&table);
}

static void write_text(lv_sink *sink, const lv_fit *fit, lv_pool *pool)
{
    const int digits = lv_sink_text_digits(sink);
    lv_reading_write(fit->problem.data, sink, pool);
    lv_sink_print(sink, "%s", lv_word_fit_heading(fit, model_name(fit->system.model), pool));
    write_table(sink, fit, put_estimates);
    if (fit->problem.held_count > 0) {
        lv_sink_print(sink, "  ");
        lv_paragraph_write(sink, lv_word_fit_held(&fit->problem, digits, pool), 2);
    }
    write_table(sink, fit, put_species);
    lv_sink_print(sink, "\n%s", lv_word_fit_totals(fit, digits, pool));
    if (fit->convergence == LV_FIT_CONVERGED) {
        lv_sink_print(sink, "\nVerdict on the fitted model: %s (%s)\n  ",
                      lv_outcome_names[fit->verdict.outcome], lv_basis_names[fit->verdict.basis]);
        lv_paragraph_write(sink, lv_word_verdict(&fit->verdict, fit->system.model, pool).reason, 2);
    }
    const lv_remarks warnings = lv_word_fit_warnings(fit, pool);
    for (size_t k = 0; k < warnings.count; k++) {
        lv_sink_print(sink, "%s- ", k == 0 ? "\nWarnings\n" : "");
        lv_paragraph_write(sink, warnings.items[k], 2);
    }
}

void lv_fit_write(const lv_fit *self, lv_sink *sink, lv_format format)
{
    lv_record out = lv_record_open(sink, format, NULL);
    if (format == LV_FORMAT_TEXT) {
        write_text(sink, self, &out.scratch);
    } else {
        (format == LV_FORMAT_CSV ? put_estimates : put_fit)(self, &out);
    }
    lv_record_close(&out);
}
