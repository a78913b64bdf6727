/* How each series was grown: who is in it, under what conditions, and with which events. Each
 * distinct design has a *part* of the model to itself, so that no work goes on the absent. */
#ifndef LV_ANALYSIS_FIT_EXPERIMENT_H
#define LV_ANALYSIS_FIT_EXPERIMENT_H

#include "analysis/fit/observations.h"
#include "model/restriction.h"
#include "model/system.h"

typedef struct {
    lv_model model;
    size_t *states; /* for each of its own: that of the whole */
    /* For each *variable* of the whole, which are its states and then its outputs: that of the
     * part, or LV_NONE. */
    size_t *places;
    size_t *events; /* for each of its own: that of the whole, or LV_NONE for a condition */
} lv_part;

typedef struct {
    const lv_observed_series *source;
    double start;
    bool is_end_point; /* it is counted only once, and that after its start */
    bool *absent;      /* for each variable; no output is */
    bool *applies;     /* for each event */
    lv_slot_change *conditions;
    size_t condition_count;
    size_t opening_count; /* of those, that are in its first row, and hold before it too */
    double *initial;      /* the model's under those conditions, or a column's; else NaN */
    bool *is_inoculated;  /* for each state: a column gives its initial value */
    size_t part;          /* LV_NONE if nothing is present */
    /* The first event that would add an absent species, and that species; or LV_NONE. */
    size_t withheld_event, withheld_state;
} lv_culture;

typedef struct {
    lv_pool pool;
    const lv_system *system;
    const lv_model *model;
    lv_culture *cultures; /* for each series */
    size_t culture_count;
    lv_part *parts;
    size_t part_count;
    size_t *condition_slots; /* that some series sets */
    size_t condition_count;
    bool *is_condition; /* for each slot */
} lv_experiment;

/* A species with no counts in a series is absent from it, unless it is `hidden`: of a kind that is
 * never counted. Borrows the system and the data. Free it whether or not this succeeds. */
LV_MUST bool lv_experiment_init(lv_experiment *self, const lv_system *system,
                                const lv_observations *data, const bool *hidden, lv_error *err);
void lv_experiment_free(lv_experiment *self);

/* The name of a variable; and the variable of a name as it may be typed, or LV_NONE. */
const char *lv_variable_name(const lv_model *model, size_t variable);
size_t lv_variable_find(const lv_model *model, const char *name);

/* Whether that is its name or one of its labels. */
bool lv_series_has_label(const lv_observed_series *self, const char *label);

/* Gives a system, of the whole or of a part, the conditions of a culture at time t. */
void lv_experiment_apply(const lv_experiment *self, const lv_culture *culture, double t,
                         lv_system *system);

/* Gives a system of a part the parameters and settings of one of the whole. */
void lv_part_assign(const lv_part *self, lv_system *system, const lv_system *whole);

#endif
