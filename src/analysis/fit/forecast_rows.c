/* The rows of a prediction: each count, and at its time each species that was not counted. */
#include "analysis/fit/forecast.h"

#include "analysis/fit/loss.h"
#include "solve/events/time_grid.h"

static void add_row(lv_predicted_series *series, lv_pool *pool, double t, size_t variable,
                    double observed)
{
    (void)LV_APPEND(pool, series->rows, series->row_count,
                    ((lv_predicted){t, variable, observed, NAN, NAN, NAN}));
}

/* The counts of those present. A censored one has no value. */
static lv_count *list_counts(const lv_forecaster *self, const lv_culture *culture, lv_pool *pool,
                             size_t *count)
{
    const lv_observed_series *source = culture->source;
    const bool is_of_shares = self->prediction->is_of_shares;
    lv_count *counts = LV_NEW(pool, lv_count, source->count);
    *count = 0;
    for (size_t k = 0; counts != NULL && k < source->count; k++) {
        const lv_observation *o = &source->counts[k];
        const double value = !o->is_censored ? o->value : is_of_shares ? 0 : NAN;
        if (!culture->absent[o->state]) {
            counts[(*count)++] = (lv_count){o->t, o->state, value, 1, o->is_censored};
        }
    }
    if (is_of_shares) {
        lv_counts_make_shares(counts, *count, self->prediction->experiment.model->n);
    }
    return counts;
}

static void add_time(const lv_model *model, lv_predicted_series *series, lv_pool *pool, double t)
{
    const double last =
        series->row_count > 0 ? series->rows[series->row_count - 1].t : series->start;
    for (size_t i = 0; t > last && i < model->n + model->output_count; i++) {
        if (!series->culture->absent[i]) {
            add_row(series, pool, t, i, NAN);
        }
    }
}

/* A row with no counts asks for a prediction. Adds those from `*next` on that are before t. */
static void add_blanks(const lv_model *model, lv_predicted_series *series, lv_pool *pool, double t,
                       size_t *next)
{
    const lv_observed_series *source = series->culture->source;
    for (; *next < source->blank_count && source->blanks[*next] < t; ++*next) {
        add_time(model, series, pool, source->blanks[*next]);
    }
}

/* A series that has only its first row is run over the model's own times. */
static void add_model_times(const lv_system *system, lv_predicted_series *series, lv_pool *pool)
{
    lv_grid grid;
    lv_error unusable;
    if (isnan(system->time.end) || !lv_grid_init(&grid, &system->time, &unusable)) {
        return;
    }
    for (uint64_t k = 0; k < grid.count; k++) {
        add_time(system->model, series, pool, lv_grid_time(&grid, k));
    }
}

void lv_forecast_list_rows(const lv_forecaster *self, lv_predicted_series *series, lv_pool *pool)
{
    const lv_experiment *experiment = &self->prediction->experiment;
    const lv_culture *culture = series->culture;
    const size_t n = experiment->model->n;
    size_t count = 0, blank = 0;
    lv_count *counts = list_counts(self, culture, pool, &count);
    series->start = culture->is_end_point ? culture->start
                    : count > 0           ? counts[0].t
                                          : culture->source->start;
    for (size_t k = 0; k < count;) {
        const double t = counts[k].t;
        add_blanks(experiment->model, series, pool, t, &blank);
        for (size_t i = 0; i < n + experiment->model->output_count; i++) {
            const size_t first = k;
            for (; k < count && counts[k].t == t && counts[k].state == i; k++) {
                add_row(series, pool, t, i, counts[k].value);
            }
            if (k == first && i < n && !culture->absent[i]) {
                add_row(series, pool, t, i, NAN);
            }
        }
    }
    add_blanks(experiment->model, series, pool, INFINITY, &blank);
    if (series->row_count == 0 || series->rows[series->row_count - 1].t == series->start) {
        add_model_times(experiment->system, series, pool);
    }
    lv_pool_release(pool, counts);
}
