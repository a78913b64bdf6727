/* One series of a prediction. */
#ifndef LV_ANALYSIS_FIT_FORECAST_H
#define LV_ANALYSIS_FIT_FORECAST_H

#include "analysis/fit/draws.h"
#include "analysis/fit/prediction.h"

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
