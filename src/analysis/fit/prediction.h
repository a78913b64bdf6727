/* New cultures under a model, each run from its first row. The bands are quantiles over draws from
 * the uncertainty of a fit: of its parameters, of the first counts unless the fit took those as
 * exact, and of the counts to come. */
#ifndef LV_ANALYSIS_FIT_PREDICTION_H
#define LV_ANALYSIS_FIT_PREDICTION_H

#include "analysis/fit/forecast.h"
#include "analysis/fit/watch.h"

extern const char *const lv_band_names[LV_BAND_NONE + 1];

typedef struct {
    const lv_uncertainty *uncertainty; /* or NULL */
    lv_band band;
    bool has_exact_starts; /* whatever the fit supposed */
    uint64_t draws;        /* 0 for the default */
    uint64_t seed;
    const bool *chosen; /* NULL for all the series, or a flag for each */
    size_t threads;
    lv_watch *watch;
} lv_prediction_options;

/* Of the predictions for the counts after the first rows. */
typedef struct {
    size_t n;
    size_t unpredicted; /* counts besides those */
    double sse, r_squared;
    double coverage; /* the share of them that are within their bands */
} lv_prediction_score;

/* Borrows the system, the data and the uncertainty. A series that cannot be run is no failure of
 * the whole. Free the prediction whether or not this succeeds. */
LV_MUST bool lv_predict(lv_prediction *self, const lv_system *system, const lv_observations *data,
                        const lv_prediction_options *options, lv_error *err);
void lv_prediction_free(lv_prediction *self);

/* Over several predictions together. `in_logs` scores the logarithms of counts above zero. */
lv_prediction_score lv_predictions_score(const lv_prediction *predictions, size_t count,
                                         bool in_logs);

#endif
