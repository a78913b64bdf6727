/* Fitting a model to counts by least squares, with no need of starting values. */
#ifndef LV_ANALYSIS_FIT_FIT_H
#define LV_ANALYSIS_FIT_FIT_H

#include "analysis/fit/observations.h"
#include "analysis/verdict/verdict.h"

#define LV_FIT_CONFIDENCE 0.95

enum {
    LV_FIT_MAX_UNKNOWNS = 1000,
    LV_FIT_MAX_DERIVATIVES = 25000000, /* counts times unknowns */
    LV_FIT_MAX_STARTS = 100000,
    LV_FIT_MAX_ITERATIONS = 1000000
};

typedef enum {
    LV_FIT_TRAJECTORY, /* the model's curves against the counts */
    LV_FIT_REGRESSION, /* growth rates between counts against abundances */
} lv_fit_method;

typedef enum {
    LV_LOSS_LINEAR,
    LV_LOSS_LOG,
} lv_loss;

typedef enum {
    LV_INTERVALS_WALD,
    LV_INTERVALS_PROFILE,
} lv_intervals;

extern const char *const lv_fit_method_names[2];
extern const char *const lv_loss_names[2];
extern const char *const lv_intervals_names[2];

/* Zeroed, these are the defaults. */
typedef struct {
    lv_fit_method method;
    lv_loss loss;
    lv_intervals intervals;
    lv_name_list free; /* all that is to be estimated, if it is not empty */
    lv_name_list fix;
    double ridge;
    size_t starts;     /* 0 for as many as it takes to find the best optimum several times */
    size_t iterations; /* of each descent; 0 for the default */
    uint64_t seed;
    size_t threads;
} lv_fit_options;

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

/* Fits `system`, whose values are NaN where there is no starting value, to `data`, whose states are
 * the system's. The result borrows the model and the data. A fit that ran but did not converge is
 * a success, with `failure` set. Free the fit whether or not this succeeds. */
LV_MUST bool lv_fit_find(lv_fit *self, const lv_system *system, const lv_observations *data,
                         const lv_fit_options *options, lv_error *err);
void lv_fit_free(lv_fit *self);

#endif
