#include "output/reports/reports.h"

#include "model/family.h"
#include "output/paragraph.h"
#include "output/reports/reading.h"
#include "output/sentences/fit.h"
#include "output/sentences/verdict.h"

#include <math.h>
#include <string.h>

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

/* The species that an element of a family's array is of: that of its row, and of any column. */
typedef struct {
    const char *names[2];
    size_t count;
    bool is_effect; /* of the second on the first */
} subjects;

static subjects subjects_of(const lv_model *model, const lv_unknown *unknown)
{
    subjects of = {0};
    if (model->family == NULL || unknown->parameter == LV_NONE) {
        return of;
    }
    const lv_parameter *p = lv_model_parameter_of(model, unknown->index);
    const size_t element = unknown->index - p->first;
    for (size_t k = 0; k < lv_family_parameter_count(model->family); k++) {
        const lv_family_parameter *declared = &model->family->parameters[k];
        if (strcmp(declared->name, p->name) == 0 && lv_family_parameter_rank(declared) == p->rank) {
            of = (subjects){
                {model->species[lv_model_group(model, declared->rows).first + element / p->columns],
                 model->species[lv_model_group(model, declared->columns).first +
                                element % p->columns]},
                p->rank,
                declared->rows == declared->columns};
        }
    }
    return of;
}

static void put_subjects(subjects of, lv_record *out)
{
    lv_record_text(out, "species",
                   of.count < 2 ? of.names[0]
                   : of.is_effect
                       ? lv_pool_format(&out->scratch, "%s on %s", of.names[1], of.names[0])
                       : lv_pool_format(&out->scratch, "%s, %s", of.names[0], of.names[1]),
                   .only = LV_FORMAT_TEXT, .missing = of.count == 0);
    if (of.count > 0) {
        lv_record_names(out, "species", of.count, of.names, .only = LV_FORMAT_JSON);
    }
}

static void put_estimate(const lv_fit *fit, const lv_estimate *e, subjects of, lv_record *out)
{
    const lv_family *family = fit->problem.model->family;
    const bool is_profile = fit->problem.options.intervals == LV_INTERVALS_PROFILE;
    lv_record_begin(out, e->name, LV_ROW | LV_COMPACT);
    lv_record_text(out, "name", e->name, .only = LV_FORMATS_TABULAR, .title = "");
    lv_record_number(out, "value", e->value, .title = "estimate");
    lv_record_number(out, "se", e->se, .title = "std. error");
    lv_record_number(out, "lower", e->lower, .only = LV_FORMATS_DATA);
    lv_record_number(out, "upper", e->upper, .only = LV_FORMATS_DATA);
    lv_record_text(out, is_profile ? "95% profile interval" : "95% interval",
                   describe_interval(e, out), .only = LV_FORMAT_TEXT);
    if (family != NULL && lv_family_is_sizable(family)) {
        put_subjects(of, out);
    }
    lv_record_end(out);
}

static void put_estimates(const lv_fit *fit, lv_record *out)
{
    lv_record_begin(out, "estimates", LV_OBJECT);
    if (lv_record_header(out)) {
        put_estimate(fit, &(lv_estimate){0}, (subjects){0}, out);
    }
    for (size_t k = 0; k < fit->problem.unknown_count; k++) {
        put_estimate(fit, &fit->estimates[k],
                     subjects_of(fit->problem.model, &fit->problem.unknowns[k]), out);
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

static void put_outlook(const lv_fit *fit, lv_record *out)
{
    if (fit->has_verdict) {
        lv_verdict_put(&fit->verdict, fit->judged.model, "verdict", out);
    } else {
        lv_record_text(out, "verdict", NULL);
    }
    lv_record_integer(out, "verdict_draws", fit->draws);
    if (fit->draws == 0) {
        lv_record_text(out, "verdict_probabilities", NULL);
    } else {
        lv_record_begin(out, "verdict_probabilities", LV_OBJECT | LV_COMPACT);
        for (size_t k = 0; k < LV_OUTCOME_COUNT; k++) {
            if (fit->outcomes[k] > 0) {
                lv_record_number(out, lv_outcome_names[k],
                                 (double)fit->outcomes[k] / (double)fit->draws);
            }
        }
        lv_record_end(out);
    }
    lv_record_flag(out, "blows_up", fit->blow_up.members != NULL,
                   .missing = fit->blow_up.tried == 0);
}

static void put_validation(const lv_validation *validation, lv_record *out)
{
    if (validation->folds > 0) {
        lv_record_begin(out, "cross_validation", LV_OBJECT | LV_COMPACT);
        lv_record_integer(out, "folds", validation->folds);
        lv_record_number(out, "sse", validation->sse);
        lv_record_integer(out, "n", validation->n);
        lv_record_number(out, "rmse", sqrt(validation->sse / (double)validation->n));
        lv_record_number(out, "r_squared", validation->r_squared);
        lv_record_end(out);
    }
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
    lv_record_flag(out, "finished", !fit->is_cut_short);
    put_estimates(fit, out);
    lv_record_begin(out, "held", LV_OBJECT | LV_COMPACT);
    for (size_t k = 0; k < fit->problem.held_count; k++) {
        lv_record_number(out, fit->problem.held[k].name, fit->problem.held[k].value);
    }
    lv_record_end(out);
    lv_record_number(out, "sse", fit->sse);
    lv_record_integer(out, "n", fit->problem.count);
    lv_record_integer(out, "censored", fit->problem.censored_count);
    lv_record_number(out, "df", fit->freedom);
    lv_record_number(out, "aic", fit->aic);
    lv_record_number(out, "dispersion",
                     fit->noise.loss == LV_LOSS_NEGATIVE_BINOMIAL ? fit->noise.dispersion
                     : fit->noise.loss == LV_LOSS_POISSON && fit->convergence == LV_FIT_CONVERGED
                         ? fit->scatter
                         : fit->uncertainty.dispersion);
    put_species(fit, out);
    lv_record_text(out, "time", fit->problem.data->time_label);
    put_series(fit, out);
    lv_record_begin(out, "starts", LV_OBJECT | LV_COMPACT);
    lv_record_integer(out, "total", fit->starts);
    lv_record_integer(out, "best", fit->starts_at_best);
    lv_record_integer(out, "failed", fit->starts_failed);
    lv_record_end(out);
    put_outlook(fit, out);
    put_validation(&fit->validation, out);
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

/* NULL is none. */
static void write_paragraph(lv_sink *sink, const char *text, int indent)
{
    if (text != NULL) {
        lv_sink_print(sink, "%*s", indent, "");
        lv_paragraph_write(sink, text, indent);
    }
}

static void write_verdict(lv_sink *sink, const lv_fit *fit, lv_pool *pool)
{
    if (!fit->has_verdict) {
        if (fit->convergence == LV_FIT_CONVERGED && !fit->is_cut_short) {
            lv_sink_print(sink, "\nNo verdict was sought; --verdict always gives one.\n");
        }
        return;
    }
    const size_t drawn = fit->outcomes[fit->verdict.outcome];
    lv_sink_print(sink, "\nVerdict on the fitted model: %s (%s)%s\n",
                  lv_outcome_names[fit->verdict.outcome], lv_basis_names[fit->verdict.basis],
                  (double)drawn < LV_FIT_CONFIDENCE * (double)fit->draws ? ", but uncertain" : "");
    write_paragraph(sink, lv_word_fit_setting(fit, lv_sink_text_digits(sink), pool), 2);
    write_paragraph(sink, lv_word_verdict(&fit->verdict, fit->judged.model, pool).reason, 2);
    write_paragraph(sink,
                    fit->draws > 0 ? lv_word_fit_chances(fit, pool)
                                   : "This ignores the uncertainty of the estimates. If all are "
                                     "identified, --draws N takes it in.",
                    2);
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
    write_paragraph(sink, lv_word_validation(fit, digits, pool), 0);
    write_verdict(sink, fit, pool);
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
