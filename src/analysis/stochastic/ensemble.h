/* What many replicates have in common: means, spreads and extinctions at each output time, and who
 * is left at the end. Its memory does not depend on the number of replicates.
 *
 * A replicate that an event has stopped keeps its last values from then on.
 *
 * A thread gathers a few consecutive replicates in an ensemble of its own, and the ensembles are
 * merged in order, so that no result depends on the number of threads. */
#ifndef LV_ANALYSIS_STOCHASTIC_ENSEMBLE_H
#define LV_ANALYSIS_STOCHASTIC_ENSEMBLE_H

#include "numerics/statistics.h"
#include "solve/ssa/chain.h"

enum {
    LV_MAX_OUTCOMES = 1000 /* different sets of survivors that are told apart */
};

/* One species, or one of the outputs that follow them, at one time. */
typedef struct {
    lv_moments counts;
    uint64_t extinct;
} lv_ensemble_cell;

typedef struct {
    bool *survivors; /* in one array, in order of first appearance */
    uint64_t count;
} lv_survival;

typedef struct {
    lv_pool pool;
    const lv_model *model;
    size_t n, width, rows; /* the width takes in the outputs */
    uint64_t replicates;
    lv_ensemble_cell *cells; /* rows by width */
    uint64_t *stopped_by;    /* for each row: the replicates that have stopped */
    lv_survival *outcomes;
    size_t outcome_count;
    bool *alive;                 /* scratch */
    uint64_t unlisted;           /* replicates whose fate came too late to be listed */
    uint64_t *wins;              /* for each species: the replicates in which it alone is left */
    uint64_t with_extinction;    /* the replicates that lost a population */
    lv_moments first_extinction; /* its time, over those */
    uint64_t stopped;            /* the replicates that an event ended */
    lv_moments stopping_time;    /* over those */
} lv_ensemble;

LV_MUST bool lv_ensemble_init(lv_ensemble *self, const lv_model *model, size_t rows, lv_error *err);
void lv_ensemble_free(lv_ensemble *self);

/* A replicate is each of its rows, and then its end. */
void lv_ensemble_add_row(lv_ensemble *self, size_t row, const lv_chain *chain,
                         const double *outputs);
void lv_ensemble_add_end(lv_ensemble *self, const lv_chain *chain);

/* Takes in, and empties, an ensemble of the replicates that come next. */
void lv_ensemble_merge(lv_ensemble *self, lv_ensemble *later);

/* Puts the commonest outcomes first. */
void lv_ensemble_sort(lv_ensemble *self);

/* In counts; an output is state n and on. The standard deviation is that of a sample, and NaN for
 * one replicate. */
double lv_ensemble_mean(const lv_ensemble *self, size_t row, size_t state);
double lv_ensemble_deviation(const lv_ensemble *self, size_t row, size_t state);

/* The share of replicates without the species; NaN for a signed state. */
double lv_ensemble_extinct(const lv_ensemble *self, size_t row, size_t state);

/* A value and its 95% confidence interval; NaN where there are too few replicates. */
typedef struct {
    double value, lower, upper;
} lv_confidence;

/* The chance of what happened in `count` of the replicates. */
lv_confidence lv_ensemble_chance(const lv_ensemble *self, uint64_t count);

/* The mean time of the first extinction, among the replicates that had one. */
lv_confidence lv_ensemble_first_extinction(const lv_ensemble *self);

/* The mean time at which an event stopped a replicate, among those that it did. */
lv_confidence lv_ensemble_stopping_time(const lv_ensemble *self);

#endif
