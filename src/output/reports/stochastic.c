#include "output/reports/reports.h"

#include "output/sentences/ensemble.h"

static const lv_model *model_of(const lv_stochastic_report *self)
{
    return self->process->system->model;
}

static bool may_stop(const lv_model *model)
{
    return lv_events_may_stop(model->events, model->event_count);
}

/* Of a species, or of one of the outputs that follow them. */
static const char *const *name_of(const lv_model *model, size_t column)
{
    return column < model->n ? &model->species[column] : &model->output_names[column - model->n];
}

/* The fields that a path and a summary share. */
static void put_settings(const lv_stochastic_report *self, lv_path_extent extent, lv_record *out)
{
    const lv_chain_settings *settings = &self->process->settings;
    lv_record_integer(out, "seed", settings->seed);
    lv_record_text(out, "method", settings->method == LV_CHAIN_EXACT ? "exact" : "tau-leap");
    lv_record_number(out, "size", settings->size, .exact = true);
    lv_record_names(out, "species", model_of(self)->n, model_of(self)->species);
    lv_record_begin(out, "t", LV_LIST);
    for (uint64_t row = 0; row < extent.rows; row++) {
        lv_record_number(out, NULL,
                         row + 1 < extent.rows ? lv_grid_time(&self->grid, row) : extent.last,
                         .exact = true);
    }
    lv_record_end(out);
}

void lv_path_put_row(const lv_stochastic_report *self, uint64_t replicate, double t,
                     const double *values, lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_integer(out, "replicate", replicate + 1);
    lv_record_number(out, "t", t, .exact = true);
    const lv_model *model = model_of(self);
    lv_record_state(out, "states", model, values);
    if (model->output_count > 0) {
        lv_record_by_name(out, "outputs", model->output_names, model->output_count,
                          values != NULL ? values + model->n : NULL);
    }
    lv_record_end(out);
}

void lv_path_put_whole(const lv_stochastic_report *self, uint64_t replicate, const double *values,
                       lv_path_extent extent, bool is_first, lv_record *out)
{
    const lv_model *model = model_of(self);
    lv_sink_print(out->sink, "%s", is_first ? "" : ",\n");
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_integer(out, "replicate", replicate + 1);
    put_settings(self, extent, out);
    lv_record_begin(out, "states", LV_OBJECT);
    for (size_t i = 0; i < model->n + model->output_count; i++) {
        if (i == model->n) {
            lv_record_end(out);
            lv_record_begin(out, "outputs", LV_OBJECT);
        }
        lv_record_array(out, *name_of(model, i), (size_t)extent.rows,
                        values + i * self->grid.count);
    }
    lv_record_end(out);
    if (may_stop(model)) {
        lv_record_flag(out, "stopped", extent.has_stopped);
    }
    lv_record_end(out);
}

lv_record lv_paths_open(const lv_stochastic_report *self, lv_sink *sink, lv_format format,
                        bool has_header)
{
    const lv_format of_paths = format == LV_FORMAT_TEXT ? LV_FORMAT_CSV : format; /* a .txt file */
    lv_record out = lv_record_open(sink, of_paths, &model_of(self)->species_index);
    if (has_header && lv_record_header(&out)) {
        lv_path_put_row(self, 0, 0, NULL, &out);
    } else if (has_header) {
        lv_sink_print(sink, "[\n");
    }
    return out;
}

void lv_paths_end(lv_record *out)
{
    lv_sink_print(out->sink, "%s", out->format == LV_FORMAT_JSON ? "]\n" : "");
}

static const struct statistic {
    const char *name;
    double (*of)(const lv_ensemble *ensemble, size_t row, size_t state);
    bool has_unit, is_of_outputs;
} statistics[] = {
    {"mean", lv_ensemble_mean, true, true},
    {"sd", lv_ensemble_deviation, true, true},
    {"extinct", lv_ensemble_extinct, false, false},
};

static double statistic_at(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                           size_t which, size_t row, size_t state)
{
    return statistics[which].of(ensemble, row, state) /
           (statistics[which].has_unit && state < ensemble->n ? self->unit : 1);
}

static size_t columns_with(const lv_ensemble *ensemble, size_t statistic)
{
    return statistics[statistic].is_of_outputs ? ensemble->width : ensemble->n;
}

static double share_stopped(const lv_ensemble *ensemble, size_t row)
{
    return (double)ensemble->stopped_by[row] / (double)ensemble->replicates;
}

static void put_statistics_row(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                               size_t row, lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_number(out, "t", lv_grid_time(&self->grid, row), .exact = true);
    for (size_t i = 0; i < ensemble->width; i++) {
        for (size_t s = 0; s < LV_COUNT(statistics) && i < columns_with(ensemble, s); s++) {
            const double value = statistic_at(self, ensemble, s, row, i);
            lv_record_by_name(out, statistics[s].name, name_of(ensemble->model, i), 1, &value,
                              .prefixed = true);
        }
    }
    if (may_stop(ensemble->model)) {
        lv_record_number(out, "stopped", share_stopped(ensemble, row));
    }
    lv_record_end(out);
}

/* CSV has a row for each time, and JSON an array for each statistic and species. */
static void put_statistics(const lv_stochastic_report *self, const lv_ensemble *ensemble,
                           lv_record *out)
{
    if (lv_record_header(out)) {
        put_statistics_row(self, ensemble, 0, out);
        for (size_t row = 0; row < ensemble->rows; row++) {
            put_statistics_row(self, ensemble, row, out);
        }
        return;
    }
    for (size_t s = 0; s < LV_COUNT(statistics); s++) {
        lv_record_begin(out, statistics[s].name, LV_OBJECT);
        for (size_t i = 0; i < columns_with(ensemble, s); i++) {
            lv_record_begin(out, *name_of(ensemble->model, i), LV_LIST);
            for (size_t row = 0; row < ensemble->rows; row++) {
                lv_record_number(out, NULL, statistic_at(self, ensemble, s, row, i));
            }
            lv_record_end(out);
        }
        lv_record_end(out);
    }
    if (may_stop(ensemble->model)) {
        lv_record_begin(out, "stopped", LV_LIST);
        for (size_t row = 0; row < ensemble->rows; row++) {
            lv_record_number(out, NULL, share_stopped(ensemble, row));
        }
        lv_record_end(out);
    }
}

static void put_estimate(lv_record *out, uint64_t count, const char *name, lv_confidence estimate)
{
    lv_record_integer(out, "count", count);
    lv_record_number(out, name, estimate.value);
    lv_record_number(out, "lower", estimate.lower);
    lv_record_number(out, "upper", estimate.upper);
}

static void put_outcomes(const lv_ensemble *ensemble, lv_record *out)
{
    const lv_model *model = ensemble->model;
    lv_record_begin(out, "wins", LV_OBJECT);
    for (size_t i = 0; i < model->n; i++) {
        if (!model->is_signed[i]) {
            lv_record_begin(out, model->species[i], LV_OBJECT | LV_COMPACT);
            put_estimate(out, ensemble->wins[i], "probability",
                         lv_ensemble_chance(ensemble, ensemble->wins[i]));
            lv_record_end(out);
        }
    }
    lv_record_end(out);
    lv_record_begin(out, "outcomes", LV_LIST);
    for (const lv_survival *f = ensemble->outcomes;
         f < ensemble->outcomes + ensemble->outcome_count; f++) {
        lv_record_begin(out, NULL, LV_OBJECT | LV_COMPACT);
        lv_record_species(out, "survivors", model, f->survivors);
        put_estimate(out, f->count, "probability", lv_ensemble_chance(ensemble, f->count));
        lv_record_end(out);
    }
    lv_record_end(out);
    lv_record_integer(out, "unlisted", ensemble->unlisted);
    lv_record_begin(out, "first_extinction", LV_OBJECT | LV_COMPACT);
    put_estimate(out, ensemble->with_extinction, "mean", lv_ensemble_first_extinction(ensemble));
    lv_record_end(out);
    if (may_stop(model)) {
        lv_record_begin(out, "stopping_time", LV_OBJECT | LV_COMPACT);
        put_estimate(out, ensemble->stopped, "mean", lv_ensemble_stopping_time(ensemble));
        lv_record_end(out);
    }
}

void lv_ensemble_write(const lv_stochastic_report *self, const lv_ensemble *ensemble, lv_sink *sink,
                       lv_format format)
{
    if (format == LV_FORMAT_TEXT) {
        lv_pool pool = {0};
        lv_sink_print(sink, "%s", lv_word_ensemble(ensemble, self->grid.end, &pool));
        lv_sink_free_scratch(sink, &pool);
        return;
    }
    lv_record out = lv_record_open(sink, format, NULL);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_integer(&out, "replicates", ensemble->replicates);
    put_outcomes(ensemble, &out);
    put_settings(
        self,
        (lv_path_extent){self->grid.count, .last = lv_grid_time(&self->grid, self->grid.count - 1)},
        &out);
    put_statistics(self, ensemble, &out);
    lv_record_close(&out);
}

static void put_expectation(const char *expression, double rate, lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_text(out, "expression", expression);
    lv_record_number(out, "rate", rate);
    lv_record_end(out);
}

void lv_expectation_write(const char *expression, double rate, lv_sink *sink, lv_format format)
{
    if (format == LV_FORMAT_TEXT) {
        lv_sink_print(sink, "%s\n", lv_number_text(rate, lv_sink_dialect(sink).digits).text);
        return;
    }
    lv_record out = lv_record_open(sink, format, NULL);
    if (lv_record_header(&out)) {
        put_expectation(expression, rate, &out);
    }
    put_expectation(expression, rate, &out);
    lv_record_close(&out);
}
