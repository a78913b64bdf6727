/* A prediction as data, and the making of one of its series. */
#ifndef LV_ANALYSIS_FIT_FORECAST_H
#define LV_ANALYSIS_FIT_FORECAST_H

#include "analysis/fit/draws.h"
#include "analysis/fit/experiment.h"

typedef enum {
    LV_BAND_COUNTS, /* where a new count should fall */
    LV_BAND_CURVE,  /* where the true curve should lie */
    LV_BAND_NONE,
} lv_band;

/* What is not known is NaN, and the missing end of an open band is infinite. */
typedef struct {
    double t;
    size_t variable;
    double observed, predicted, lower, upper;
} lv_predicted;

typedef struct {
    const lv_culture *culture;
    double start;
    lv_predicted *rows; /* by time, then variable */
    size_t row_count;

    lv_error *failure;   /* why the curves end early or do not start; or NULL */
    size_t failed_draws; /* whose curves did */
    size_t uninformed; /* a slot that it rests on, and that the fit did not identify; or LV_NONE */
    size_t supplied;   /* a state that starts from the model's value, not a count; or LV_NONE */
    bool is_new;       /* it has no values of its own for parameters that differ between series */
} lv_predicted_series;

typedef struct {
    lv_pool pool;
    const lv_observations *data;
    lv_experiment experiment;
    const lv_uncertainty *uncertainty; /* or NULL */
    lv_band band;                      /* none without an uncertainty */
    size_t draws;
    bool is_of_shares;
    lv_predicted_series *series;
    size_t series_count;
} lv_prediction;

/* What all the series share. */
typedef struct {
    const lv_prediction *prediction;
    const lv_uncertainty *uncertainty; /* never NULL */
    const lv_draws *draws;
    const double *weights; /* for each variable */
    uint64_t seed;
    bool has_exact_starts;
} lv_forecaster;

/* Lists the rows of a series whose culture is given, with what was observed in them. They live in
 * `pool`, which remembers a failure. */
void lv_forecast_list_rows(const lv_forecaster *self, lv_predicted_series *series, lv_pool *pool);

/* Fills in the rest, from any thread. A `failure` lives in `pool`. False for want of memory. */
LV_MUST bool lv_forecast_run(const lv_forecaster *self, lv_predicted_series *series, lv_pool *pool);

#endif
