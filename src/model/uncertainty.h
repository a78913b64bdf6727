/* What a saved fit keeps of how far it can be trusted. Everything is held by name. */
#ifndef LV_MODEL_UNCERTAINTY_H
#define LV_MODEL_UNCERTAINTY_H

#include "base/names.h"

/* How counts scatter about their curve. */
typedef enum {
    LV_LOSS_LINEAR,
    LV_LOSS_LOG,
    LV_LOSS_POISSON,
    LV_LOSS_NEGATIVE_BINOMIAL,
    LV_LOSS_PROPORTIONS,
    LV_LOSS_COUNT,
} lv_loss;

extern const char *const lv_loss_names[LV_LOSS_COUNT];

typedef struct {
    const char *name;
    double value;
} lv_named_number;

typedef struct {
    const char *name;
    const char *series; /* whose own value it is; or NULL */
    double value;
    double se;           /* NaN if the data do not identify it */
    double lower, upper; /* the bounds of the fit, or infinite */
} lv_saved_estimate;

typedef struct {
    lv_loss loss;
    /* The variance of a count, or under a log loss of its logarithm; that of a share p, over p (1 -
     * p); or the factor on the squared mean in the variance of a negative binomial. */
    double dispersion;
    double freedom;        /* the degrees of it behind that; infinite where it is known */
    bool has_exact_starts; /* first counts were taken as they stood */

    lv_named_number *weights; /* of species and outputs */
    size_t weight_count;
    const char **unobserved; /* species */
    size_t unobserved_count;
    const char **conditions; /* the parameters that columns of the data set */
    size_t condition_count;

    lv_saved_estimate *estimates; /* those that all series share come first */
    size_t count, shared_count;
    double *covariance; /* of the shared ones */
} lv_uncertainty;

#endif
