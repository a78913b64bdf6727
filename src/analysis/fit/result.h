/* A fit as a result. */
#ifndef LV_ANALYSIS_FIT_RESULT_H
#define LV_ANALYSIS_FIT_RESULT_H

#include "analysis/fit/options.h"
#include "analysis/verdict/verdict.h"

/* What the data cannot give is NaN, and the missing end of an open interval is infinite. */
typedef struct {
    const char *name; /* "alpha12", "initial.prey" or, with several series, "initial.prey[B]" */
    double value, se, lower, upper;
    bool is_unidentified;
} lv_estimate;

/* How well one species is fitted, on the scale of the loss. */
typedef struct {
    size_t n;
    double sse, rmse, r_squared;
    double autocorrelation; /* of each residual with the next */
} lv_species_fit;

typedef struct {
    const char *name;
    double start, end;
    const lv_observation *counts; /* those that were fitted */
    size_t count;
    const double *initial;
    const bool *absent;      /* for each state */
    const double *residuals; /* count less curve, on the scale of the loss; NaN with no curve */
} lv_series_fit;

typedef struct {
    lv_pool pool;
    lv_fit_options options;
    const char *time_label;
    const char *failure; /* why it did not converge; NULL if it did */

    lv_estimate *estimates; /* the parameters, then the initial states */
    size_t estimate_count;
    lv_estimate *held; /* the parameters that were not estimated */
    size_t held_count;

    /* These judge the curves against the counts, whatever the method. */
    size_t n;
    double sse, aic;
    lv_species_fit *species;
    lv_series_fit *series;
    size_t series_count;

    double freedom; /* the residual degrees of freedom behind the intervals */
    size_t starts, starts_at_best, starts_failed;
    lv_remarks warnings;

    /* The fitted model, with the initial state and times of the first series that has the most
     * species, and the verdict on it. There is no verdict if the fit did not converge. */
    lv_system system;
    lv_verdict verdict;
} lv_fit;

#endif
