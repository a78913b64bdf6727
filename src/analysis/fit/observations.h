/* Counts of species through time, in one or more series that share a model. */
#ifndef LV_ANALYSIS_FIT_OBSERVATIONS_H
#define LV_ANALYSIS_FIT_OBSERVATIONS_H

#include "analysis/fit/reading.h"
#include "base/text.h"
#include "model/spec.h"

typedef struct {
    double t;
    size_t state; /* or the number of species plus that of an output */
    double value;
    bool is_censored; /* below a detection limit: `value` is that, or NaN if it is not given */
} lv_observation;

/* A data column named as a parameter sets it for one series, from a row's time on. */
typedef struct {
    double t;
    const char *parameter; /* as --set would name it */
    double value;
} lv_condition;

/* One run of the experiment: a file, or a replicate within one. */
typedef struct {
    const char *name;
    double start;           /* the first time listed, even if nothing was counted then */
    lv_observation *counts; /* by time, then state, then value; a missing cell has no entry */
    size_t count;
    double *blanks; /* the times of the rows that have no count, in order */
    size_t blank_count;
    lv_condition *conditions; /* by time; only the first value of each parameter, and its changes */
    size_t condition_count;
    const char **labels; /* the cells, sheet and file that tell it apart: an event's `series` */
    size_t label_count;
} lv_observed_series;

typedef struct {
    const char *const *names;
    size_t count;
} lv_name_list;

typedef struct {
    lv_pool pool;
    const char **species; /* that `state` refers to */
    size_t species_count;
    lv_observed_series *series;
    size_t series_count;
    bool is_dated;          /* the times are days since `origin`, */
    double origin;          /* in the seconds of lv_date_parse */
    const char *time_label; /* "Year", or "days since 2024-03-01" */
    lv_file_reading *files; /* how each was read */
    size_t file_count;
    lv_remarks remarks; /* on what was passed over or assumed in reading */
} lv_observations;

/* Puts the counts in order, so that nothing depends on the order of a table's rows. */
void lv_time_series_sort(lv_observed_series *self);

/* Changes each of its times t to (t - origin)/unit. */
void lv_observed_series_rescale(lv_observed_series *self, double origin, double unit);

/* Puts dated counts on a model's clock. */
LV_MUST bool lv_observations_align(lv_observations *self, const lv_model *model, lv_error *err);

void lv_observations_free(lv_observations *self);

/* Whether a description leaves its species to the data: it is of a family that takes any number of
 * one kind, and nothing in the file depends on their number or order. */
bool lv_spec_is_bare(const lv_spec *spec);
LV_MUST bool lv_spec_name_species(lv_spec *spec, const lv_observations *data, lv_error *err);

#endif
