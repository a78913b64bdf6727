/* How well the data determine the unknowns at an optimum. */
#ifndef LV_ANALYSIS_FIT_UNCERTAINTY_H
#define LV_ANALYSIS_FIT_UNCERTAINTY_H

#include "analysis/fit/multistart.h"
#include "analysis/fit/result.h"

typedef enum {
    LV_DETERMINED,
    LV_VAGUE,      /* its standard error is larger than itself */
    LV_AT_ZERO,    /* the data would have it negative, which it may not be */
    LV_ENTANGLED,  /* other unknowns can make up exactly for a change in it */
    LV_INEFFECTUAL /* it does not change the fit */
} lv_identifiability;

typedef struct {
    lv_pool pool;
    lv_estimate *estimates; /* for each unknown, with Wald intervals */
    lv_identifiability *standings;
    size_t rank;        /* the combinations of unknowns that the data alone determine */
    double estimated;   /* the effective number of unknowns: the rank, or less under a ridge */
    double freedom;     /* residual degrees of freedom */
    double variance;    /* of a residual */
    double quantile;    /* of Student's t, for the intervals */
    bool is_stationary; /* no small change of one unknown would lower the cost appreciably */
} lv_uncertainty;

/* From the derivatives at the search's optimum. Free it whether or not this succeeds. */
LV_MUST bool lv_uncertainty_find(lv_uncertainty *self, lv_multistart *search, lv_error *err);
void lv_uncertainty_free(lv_uncertainty *self);

/* Replaces the intervals by profile-likelihood ones. If that turns up a better optimum, the search
 * is moved there and `moved` is set: begin again. */
LV_MUST bool lv_uncertainty_profile(lv_uncertainty *self, lv_multistart *search, bool *moved,
                                    lv_error *err);

/* Adds to the fit's warnings what a user should know before trusting its numbers. A failure is
 * left in the fit's pool. */
void lv_fit_warn(lv_fit *fit, const lv_problem *problem, const lv_uncertainty *uncertainty);

#endif
