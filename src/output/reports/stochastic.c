#include "output/reports/stochastic.h"

#include "base/number.h"
#include "base/text.h"
#include "output/csv.h"
#include "output/json.h"

#include <inttypes.h>

enum {
    FATES_IN_TEXT = 10,
    NAMES_IN_TEXT = 8
};

static const lv_model *model_of(const lv_stochastic_report *self)
{
    return self->process->system->model;
}

void lv_path_write_csv_header(const lv_stochastic_report *self, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_csv_heading(&csv, "replicate", &model_of(self)->species_index);
    lv_csv_text(&csv, "t");
    lv_csv_texts(&csv, model_of(self)->species, model_of(self)->n);
    lv_csv_end_row(&csv);
}

void lv_path_write_csv_row(const lv_stochastic_report *self, uint64_t replicate, double t,
                           const double *counts, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_csv_integer(&csv, replicate + 1);
    lv_csv_exact(&csv, t);
    for (size_t i = 0; i < model_of(self)->n; i++) {
        lv_csv_number(&csv, counts[i] / self->unit);
    }
    lv_csv_end_row(&csv);
}

/* The members that a path and a summary share. */
static void write_setting(const lv_stochastic_report *self, lv_json *json)
{
    const lv_chain_settings *settings = &self->process->settings;
    lv_json_integer(json, "seed", settings->seed);
    lv_json_string(json, "method", settings->method == LV_CHAIN_EXACT ? "exact" : "tau-leap");
    lv_json_exact(json, "size", settings->size);
    lv_json_list(json, "species", model_of(self)->species, NULL, model_of(self)->n);
    lv_json_begin_array(json, "t");
    for (uint64_t row = 0; row < self->grid.count; row++) {
        lv_json_exact(json, NULL, lv_grid_time(&self->grid, row));
    }
    lv_json_end(json);
}

void lv_path_write_json(const lv_stochastic_report *self, uint64_t replicate, const double *counts,
                        lv_sink *sink)
{
    const lv_model *model = model_of(self);
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_integer(&json, "replicate", replicate + 1);
    write_setting(self, &json);
    lv_json_begin_object(&json, "states");
    for (size_t i = 0; i < model->n; i++) {
        lv_json_begin_array(&json, model->species[i]);
        for (size_t row = 0; row < self->grid.count; row++) {
            lv_json_number(&json, NULL, counts[row * model->n + i] / self->unit);
        }
        lv_json_end(&json);
    }
    lv_json_end_all(&json);
}

static const struct statistic {
    const char *name;
    double (*of)(const lv_ensemble *ensemble, size_t row, size_t state);
    bool has_unit;
} statistics[] = {
    {"mean", lv_ensemble_mean, true},
    {"sd", lv_ensemble_deviation, true},
    {"extinct", lv_ensemble_extinct, false},
};

static double statistic_at(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                           size_t which, size_t row, size_t state)
{
    return statistics[which].of(ensemble, row, state) /
           (statistics[which].has_unit ? self->unit : 1);
}

void lv_ensemble_write_csv(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                           lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_csv_text(&csv, "t");
    for (size_t i = 0; i < ensemble->n; i++) {
        for (size_t s = 0; s < LV_COUNT(statistics); s++) {
            lv_csv_format(&csv, "%s_%s", statistics[s].name, ensemble->model->species[i]);
        }
    }
    lv_csv_end_row(&csv);
    for (size_t row = 0; row < ensemble->rows; row++) {
        lv_csv_exact(&csv, lv_grid_time(&self->grid, row));
        for (size_t i = 0; i < ensemble->n; i++) {
            for (size_t s = 0; s < LV_COUNT(statistics); s++) {
                lv_csv_number(&csv, statistic_at(self, ensemble, s, row, i));
            }
        }
        lv_csv_end_row(&csv);
    }
}

/* Ends the object that it writes in. */
static void write_estimate(lv_json *json, uint64_t count, const char *name, lv_confidence estimate)
{
    lv_json_integer(json, "count", count);
    lv_json_number(json, name, estimate.value);
    lv_json_number(json, "lower", estimate.lower);
    lv_json_number(json, "upper", estimate.upper);
    lv_json_end(json);
}

static void write_fates(const lv_ensemble *ensemble, lv_json *json)
{
    const lv_model *model = ensemble->model;
    lv_json_begin_object(json, "wins");
    for (size_t i = 0; i < model->n; i++) {
        if (!model->is_signed[i]) {
            lv_json_begin_object(json, model->species[i]);
            lv_json_compact(json);
            write_estimate(json, ensemble->wins[i], "probability",
                           lv_ensemble_chance(ensemble, ensemble->wins[i]));
        }
    }
    lv_json_end(json);
    lv_json_begin_array(json, "outcomes");
    for (const lv_survival *f = ensemble->fates; f < ensemble->fates + ensemble->fate_count; f++) {
        lv_json_begin_object(json, NULL);
        lv_json_compact(json);
        lv_json_list(json, "survivors", model->species, f->survivors, model->n);
        write_estimate(json, f->count, "probability", lv_ensemble_chance(ensemble, f->count));
    }
    lv_json_end(json);
    lv_json_integer(json, "unlisted", ensemble->unlisted);
    lv_json_begin_object(json, "first_extinction");
    lv_json_compact(json);
    write_estimate(json, ensemble->bereaved, "mean", lv_ensemble_first_extinction(ensemble));
}

void lv_ensemble_write_json(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                            lv_sink *sink)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_integer(&json, "replicates", ensemble->replicates);
    write_fates(ensemble, &json);
    write_setting(self, &json);
    for (size_t s = 0; s < LV_COUNT(statistics); s++) {
        lv_json_begin_object(&json, statistics[s].name);
        for (size_t i = 0; i < ensemble->n; i++) {
            lv_json_begin_array(&json, ensemble->model->species[i]);
            for (size_t row = 0; row < ensemble->rows; row++) {
                lv_json_number(&json, NULL, statistic_at(self, ensemble, s, row, i));
            }
            lv_json_end(&json);
        }
        lv_json_end(&json);
    }
    lv_json_end_all(&json);
}

static void describe_fate(const lv_model *model, const bool *survivors, lv_sink *sink)
{
    size_t left = 0;
    size_t populations = 0;
    for (size_t i = 0; i < model->n; i++) {
        left += survivors[i];
        populations += !model->is_signed[i];
    }
    if (left == 0) {
        lv_sink_print(sink, "no species survives\n");
        return;
    }
    const size_t named = left > NAMES_IN_TEXT ? NAMES_IN_TEXT - 1 : left;
    for (size_t i = 0, k = 0; k < named; i++) {
        if (survivors[i]) {
            lv_sink_print(sink, "%s%s", lv_list_separator(k++, left), model->species[i]);
        }
    }
    if (named < left) {
        lv_sink_print(sink, " and %zu others", left - named);
    }
    lv_sink_print(sink, " %s\n", left > 1 ? "coexist" : populations > 1 ? "wins" : "survives");
}

static void write_chance(const lv_ensemble *ensemble, uint64_t count, lv_sink *sink)
{
    const lv_confidence p = lv_ensemble_chance(ensemble, count);
    lv_sink_print(sink, "  %6.2f%%  (%6.2f to %6.2f)  ", 100 * p.value, 100 * p.lower,
                  100 * p.upper);
}

static void describe_first_extinction(const lv_ensemble *ensemble, lv_sink *sink)
{
    if (ensemble->bereaved == 0) {
        lv_sink_print(sink, "No replicate had an extinction.\n");
        return;
    }
    const lv_confidence time = lv_ensemble_first_extinction(ensemble);
    lv_sink_print(sink, "Mean time of the first extinction: %s",
                  lv_number_text(time.value, 4).text);
    if (ensemble->bereaved > 1) {
        lv_sink_print(sink, " (%s to %s)", lv_number_text(time.lower, 4).text,
                      lv_number_text(time.upper, 4).text);
    }
    if (ensemble->bereaved < ensemble->replicates) {
        lv_sink_print(sink,
                      ", in the %" PRIu64 " that had one.\nThe others had none yet, so the mean "
                      "over all is later; raise time.end to find it",
                      ensemble->bereaved);
    }
    lv_sink_print(sink, ".\n");
}

void lv_ensemble_write_text(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                            lv_sink *sink)
{
    lv_sink_print(sink, "At t = %s, of %" PRIu64 " replicate%s (with 95%% intervals):\n",
                  lv_number_text(self->grid.end, 0).text, ensemble->replicates,
                  ensemble->replicates == 1 ? "" : "s");
    uint64_t rest = ensemble->replicates;
    for (size_t k = 0; k < ensemble->fate_count && k < FATES_IN_TEXT; k++) {
        write_chance(ensemble, ensemble->fates[k].count, sink);
        describe_fate(ensemble->model, ensemble->fates[k].survivors, sink);
        rest -= ensemble->fates[k].count;
    }
    if (rest > 0) {
        write_chance(ensemble, rest, sink);
        lv_sink_print(sink, "some other set of species survives\n");
    }
    describe_first_extinction(ensemble, sink);
}

void lv_expectation_write_text(double rate, lv_sink *sink)
{
    lv_sink_print(sink, "%s\n", lv_number_text(rate, lv_sink_dialect(sink).digits).text);
}

void lv_expectation_write_csv(const char *expression, double rate, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_sink_print(sink, "expression,rate\n");
    lv_csv_text(&csv, expression);
    lv_csv_number(&csv, rate);
    lv_csv_end_row(&csv);
}

void lv_expectation_write_json(const char *expression, double rate, lv_sink *sink)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_string(&json, "expression", expression);
    lv_json_number(&json, "rate", rate);
    lv_json_end_all(&json);
}
