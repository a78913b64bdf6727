#include "analysis/fit/prediction.h"

#include "numerics/statistics.h"

enum {
    /* Draws by default: the most and the least, and between those as many as make so many curves.
     */
    MOST_DRAWS = 1000,
    LEAST_DRAWS = 200,
    CURVES = 50000,
    MOST_KEPT = 50000000 /* rows of a series times draws */
};

const char *const lv_band_names[LV_BAND_NONE + 1] = {"counts", "curve", "none"};

static bool read_variables(const lv_model *model, const lv_uncertainty *u, double *weights,
                           bool *hidden, lv_error *err)
{
    for (size_t i = 0; i < model->n + model->output_count; i++) {
        weights[i] = 1;
    }
    for (size_t k = 0; k < u->weight_count + u->unobserved_count; k++) {
        const bool is_weight = k < u->weight_count;
        const char *name = is_weight ? u->weights[k].name : u->unobserved[k - u->weight_count];
        const size_t i = lv_variable_find(model, name);
        if (i == LV_NONE) {
            return lv_reject(err, "%s: uncertainty: %s is no species or output", model->source,
                             name);
        }
        weights[i] = is_weight ? u->weights[k].value : weights[i];
        hidden[i] |= !is_weight;
    }
    return true;
}

static bool list_series(lv_prediction *self, const lv_forecaster *forecaster, const bool *chosen,
                        lv_error *err)
{
    const lv_experiment *experiment = &self->experiment;
    self->series = LV_NEW(&self->pool, lv_predicted_series, experiment->culture_count);
    for (size_t s = 0; !self->pool.failed && s < experiment->culture_count; s++) {
        lv_predicted_series series = {&experiment->cultures[s], .uninformed = LV_NONE,
                                      .supplied = LV_NONE};
        if ((chosen == NULL || chosen[s]) && series.culture->part != LV_NONE) {
            lv_forecast_list_rows(forecaster, &series, &self->pool);
        }
        if (series.row_count > 0) {
            self->series[self->series_count++] = series;
        }
    }
    return lv_pool_check(&self->pool, err);
}

static bool choose_draws(lv_prediction *self, uint64_t wanted, lv_error *err)
{
    const size_t share = CURVES / (self->series_count + 1);
    const size_t usual = share > MOST_DRAWS    ? MOST_DRAWS
                         : share < LEAST_DRAWS ? LEAST_DRAWS
                                               : share;
    self->draws = self->band == LV_BAND_NONE ? 0 : wanted > 0 ? wanted : usual;
    for (size_t s = 0; s < self->series_count; s++) {
        if (self->draws > MOST_KEPT / self->series[s].row_count) {
            return lv_reject(err,
                             "%s has %zu rows, which is too many for bands from %zu draws; lower "
                             "--draws, or give --band none",
                             self->series[s].culture->source->name, self->series[s].row_count,
                             self->draws);
        }
    }
    return true;
}

static bool run_series(lv_prediction *self, const lv_forecaster *forecaster,
                       const lv_prediction_options *options, lv_error *err)
{
    bool ok = true;
    lv_watch_begin(options->watch, LV_TASK_PREDICTIONS, 0, self->series_count);
#pragma omp parallel for schedule(dynamic) num_threads(options->threads > 1 ? (int)options->threads : 1) reduction(&& : ok)
    for (size_t s = 0; s < self->series_count; s++) {
        if (ok && !lv_watch_stops(options->watch)) {
            ok = lv_forecast_run(forecaster, &self->series[s], &self->pool);
            lv_watch_advance(options->watch);
        }
    }
    return ok || lv_out_of_memory(err);
}

bool lv_predict(lv_prediction *self, const lv_system *system, const lv_observations *data,
                const lv_prediction_options *options, lv_error *err)
{
    static const lv_uncertainty NONE = {.dispersion = NAN};
    const lv_model *model = system->model;
    const lv_uncertainty *uncertainty = options->uncertainty != NULL ? options->uncertainty : &NONE;
    *self = (lv_prediction){.data = data,
                            .uncertainty = options->uncertainty,
                            .band = isnan(uncertainty->dispersion) ? LV_BAND_NONE : options->band,
                            .is_of_shares = uncertainty->loss == LV_LOSS_PROPORTIONS};
    double *weights = LV_NEW(&self->pool, double, model->n + model->output_count);
    bool *hidden = LV_NEW(&self->pool, bool, model->n + model->output_count);
    lv_draws draws = {0};
    const lv_forecaster forecaster = {
        self,    uncertainty,   &draws,
        weights, options->seed, options->has_exact_starts || uncertainty->has_exact_starts};
    const bool ok = lv_pool_check(&self->pool, err) &&
                    read_variables(model, uncertainty, weights, hidden, err) &&
                    lv_experiment_init(&self->experiment, system, data, hidden, err) &&
                    list_series(self, &forecaster, options->chosen, err) &&
                    choose_draws(self, options->draws, err) &&
                    lv_draws_init(&draws, uncertainty, system, self->draws, options->seed, err) &&
                    run_series(self, &forecaster, options, err);
    lv_draws_free(&draws);
    return ok;
}

void lv_prediction_free(lv_prediction *self)
{
    lv_experiment_free(&self->experiment);
    lv_pool_free(&self->pool);
    *self = (lv_prediction){0};
}

typedef struct {
    lv_prediction_score score;
    lv_variance observed;
    double banded, within;
} tally;

static void add_series(tally *self, const lv_predicted_series *series, bool in_logs)
{
    for (const lv_predicted *row = series->rows; row < series->rows + series->row_count; row++) {
        const double observed = in_logs ? log(row->observed) : row->observed;
        const double predicted = in_logs ? log(row->predicted) : row->predicted;
        if (row->t == series->start || !isfinite(observed)) {
            continue;
        }
        if (!isfinite(predicted)) {
            self->score.unpredicted++;
            continue;
        }
        self->score.n++;
        self->score.sse += (observed - predicted) * (observed - predicted);
        lv_variance_add(&self->observed, observed);
        self->banded += !isnan(row->lower);
        self->within +=
            (row->lower <= row->observed || row->lower == 0) && row->observed <= row->upper;
    }
}

lv_prediction_score lv_predictions_score(const lv_prediction *predictions, size_t count,
                                         bool in_logs)
{
    tally all = {0};
    for (const lv_prediction *p = predictions; p < predictions + count; p++) {
        for (size_t s = 0; s < p->series_count; s++) {
            add_series(&all, &p->series[s], in_logs);
        }
    }
    all.score.sse = all.score.n > 0 ? all.score.sse : NAN;
    all.score.r_squared = all.observed.squares > 0 ? 1 - all.score.sse / all.observed.squares : NAN;
    all.score.coverage = all.banded > 0 ? all.within / all.banded : NAN;
    return all.score;
}
