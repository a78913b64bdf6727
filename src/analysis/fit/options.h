/* What a user may ask of a fit, and its limits. */
#ifndef LV_ANALYSIS_FIT_OPTIONS_H
#define LV_ANALYSIS_FIT_OPTIONS_H

#include "analysis/fit/observations.h"
#include <stdint.h>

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

/* Zeroed, these are the defaults. */
typedef struct {
    lv_fit_method method;
    lv_loss loss;
    lv_intervals intervals;
    lv_name_list free; /* all that is to be estimated, if it is not empty */
    lv_name_list fix;
    double ridge;
    uint64_t starts;     /* 0 for as many as it takes to find the best optimum several times */
    uint64_t iterations; /* of each descent; 0 for the default */
    uint64_t seed;
    size_t threads;
} lv_fit_options;

#endif
