/* A fit as a result: numbers and enums, which output/sentences/fit.h puts into words. */
#ifndef LV_ANALYSIS_FIT_RESULT_H
#define LV_ANALYSIS_FIT_RESULT_H

#include "analysis/fit/problem.h"
#include "analysis/verdict/verdict.h"

typedef enum {
    LV_FIT_CONVERGED,
    LV_FIT_OUT_OF_ITERATIONS,
    LV_FIT_NOT_STATIONARY,  /* the descent stopped where the gradient is not zero */
    LV_FIT_KEEPS_IMPROVING, /* each round of profiles found a better optimum */
    LV_FIT_UNFINISHED,      /* the search was cut short */
} lv_convergence;

typedef enum {
    LV_DETERMINED,
    LV_VAGUE,       /* its standard error is larger than itself */
    LV_AT_ZERO,     /* the data would have it negative, which it may not be */
    LV_AT_BOUND,    /* or beyond a bound of the user's */
    LV_ENTANGLED,   /* other unknowns can make up exactly for a change in it */
    LV_INEFFECTUAL, /* it does not change the fit */
    LV_PLATEAU      /* nor does this, nearby; but it is in a condition, so further off it may */
} lv_identifiability;

/* What the data cannot give is NaN, and the missing end of an open interval is infinite. */
typedef struct {
    const char *name; /* "alpha12", "initial.prey" or, with several series, "initial.prey[B]" */
    double value, se, lower, upper;
    lv_identifiability identifiability;
} lv_estimate;

static inline bool lv_estimate_is_unidentified(const lv_estimate *self)
{
    return self->identifiability == LV_ENTANGLED || self->identifiability == LV_INEFFECTUAL ||
           self->identifiability == LV_PLATEAU;
}

/* How well one species is fitted, on the scale of the loss. */
typedef struct {
    size_t n;
    double sse, rmse, r_squared;
    double autocorrelation; /* of each residual with the next */
} lv_species_fit;

/* An event that is at odds with the start of a series. */
typedef struct {
    const lv_fit_series *series; /* the first such; or NULL */
    bool is_missed; /* it acts before the start; or else it acts again on the first counts */
} lv_event_conflict;

/* How well series were predicted by fits that left them out. */
typedef struct {
    size_t folds;       /* 0 if none was asked for, or the work was cut short */
    size_t unconverged; /* of those */
    size_t unpredicted; /* counts */
    size_t uninformed;  /* series that rest on a parameter which their fold could not identify */
    size_t n;
    double sse, r_squared; /* of logarithms under a log loss */
} lv_validation;

/* A community in which the fitted model reaches infinity in a finite time. */
typedef struct {
    const bool *members; /* of the smallest found; or NULL */
    size_t count, tried; /* of communities */
} lv_blow_up;

typedef struct {
    lv_pool pool;
    lv_problem problem; /* with the options and the series */
    lv_convergence convergence;
    bool is_on_edge;   /* the optimum has a switch at the time of a count, and slopes towards it */
    bool is_cut_short; /* in the search, or in anything after it */
    size_t starts, starts_at_best, starts_failed;
    size_t pilot_count; /* of the series that those were fitted to */

    lv_estimate *estimates; /* for each of the problem's unknowns */
    size_t rank;            /* the combinations of unknowns that the data alone determine */
    double estimated;       /* the effective number of unknowns: the rank, or less under a ridge */
    double freedom;         /* the residual degrees of freedom behind the intervals */
    double variance;        /* of a residual; NaN with too few data */
    double quantile;        /* of Student's t, for the intervals */
    double *covariance;     /* of the shared unknowns */
    size_t profiled_count;  /* the first so many unknowns have profile intervals */
    lv_noise noise;
    double scatter; /* Pearson's chi-square for each degree of freedom, of individuals */
    lv_uncertainty uncertainty; /* its dispersion is NaN if there are no intervals */

    /* These judge the curves against the counts, whatever the method. */
    double sse, aic;
    lv_error curve_failure;  /* why the model cannot be run over the data, if `sse` is NaN */
    lv_species_fit *species; /* for each variable */
    lv_early_stop stop;

    /* Signs that the data do not suit the model, sought if the fit converged. */
    const lv_fit_series *proportions; /* the first series whose rows have a constant sum; or NULL */
    double constant_sum;
    /* The first series that starts at the model's initial state some time after 0; or NULL. */
    const lv_fit_series *late_start;
    lv_event_conflict *conflicts; /* for each event */

    lv_blow_up blow_up;

    /* The fitted model, with the initial state, times and own parameters of the first series that
     * has the most species. */
    const lv_fit_series *example;
    lv_system system;

    /* From lv_fit_foresee: the verdict on that, with the events of that series alone. */
    lv_model judged_model;
    lv_system judged;
    bool has_verdict;
    lv_verdict verdict;
    size_t draws, outcomes[LV_OUTCOME_COUNT]; /* from the uncertainty, and how many gave each */

    lv_validation validation;
} lv_fit;

/* The steps of lv_fit_find that follow the search. Each has a file of its own. */
struct lv_multistart;

/* Fills in the estimates, with Wald intervals, from the derivatives at the search's optimum. */
LV_MUST bool lv_fit_linearise(lv_fit *self, struct lv_multistart *search, lv_error *err);

/* Replaces the intervals by profile-likelihood ones. If that turns up a better optimum, the search
 * is moved there, and `convergence` says so: begin again. */
LV_MUST bool lv_fit_profile(lv_fit *self, struct lv_multistart *search, lv_error *err);

/* Fills in `uncertainty`. A failure is left in the pool. */
void lv_fit_record_uncertainty(lv_fit *self);

/* Looks for the signs of unsuitable data. A failure is left in the pool. */
void lv_fit_diagnose(lv_fit *self);

#endif
