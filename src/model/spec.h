/* A model as described, before it is checked and compiled: what a model file says, free of JSON.
 * Everything lives in the spec's pool. */
#ifndef LV_MODEL_SPEC_H
#define LV_MODEL_SPEC_H

#include "base/text.h"
#include "model/target.h"
#include "model/uncertainty.h"

typedef struct {
    lv_time_series series; /* not yet prepared */
    bool is_dated;         /* the times are the seconds of lv_date_parse */
} lv_series_spec;

/* A scalar, vector or matrix of numbers and formulas. A number that is NaN is not given. */
typedef struct {
    size_t rank, rows, columns;
    double *numbers;
    const char **formulas;                    /* NULL, or NULL for each element that is a number */
    const char **row_labels, **column_labels; /* from a table; or NULL */
    /* Labels that only count, such as 1, 2 or X1, X2. They are ignored, and the values taken in
     * order, unless the species have those very names. */
    const char **row_counters, **column_counters;
    /* Of a vector that was a table's only column or row: its heading or label, if it had one. */
    const char **own_label;
    bool was_row;
    bool is_links; /* it was a list of pairs of labels, so a label that it lacks has only zeros */
    const lv_draw *draw;          /* in place of all the above; or NULL */
    const lv_series_spec *series; /* or NULL. It stands in for the one formula, which is "t" */
} lv_value;

/* The formula of an element, or NULL. A scalar stands for every element. */
const char *lv_value_formula(const lv_value *self, size_t index);

/* Rejects anything but one plain number. */
LV_MUST bool lv_value_number(const lv_value *self, double *number, lv_error *err);

/* The element of an array that a formula is being worked out for. Zeroed, it is a scalar. */
typedef struct {
    size_t rank, rows, columns;
    size_t index;
    bool parameters_first; /* a species may share its name with a family's parameter, such as A */
    lv_bindings bindings;
} lv_element;

typedef struct lv_entry {
    const char *name;  /* NULL where the value is for every species at once */
    const char *place; /* for messages: "parameters.K", "--set K=1" */
    lv_value value;
    bool overrides; /* comes from outside the file, and wins over all before it */
    /* Of one that stands for an element of an indexed entry: the name as written, and the element.
     */
    const char *key;
    lv_element at;
} lv_entry;

typedef struct {
    lv_entry *items;
    size_t count;
} lv_entries;

extern const char *const lv_event_time_names[3];

typedef struct {
    lv_entries times; /* "at", and perhaps "every" and "until" */
    lv_entries when;  /* in their place. This and the next have one entry at most */
    lv_entries scale;
    lv_entries set;
    bool once, stops;
    const char **series; /* the labels of those that it applies to; if none, it applies to all */
    size_t series_count;
} lv_event_spec;

typedef struct {
    lv_entries change;
    lv_entry rate;
} lv_reaction_spec;

typedef struct {
    const char *name;
    size_t count;
    const char **labels; /* or NULL */
    const char *same_as; /* in place of those two; or NULL */
} lv_index_spec;

LV_MUST bool lv_index_count_check(double count, lv_error *err);

typedef struct lv_spec {
    lv_pool pool;
    const char *source; /* the file's name, for messages */
    const char *family, *title, *description;
    const char **species; /* or NULL */
    size_t species_count; /* may be given without names; 0 if not given */
    const char **signed_states;
    size_t signed_count;
    lv_index_spec *indices;
    size_t index_count;
    lv_entries parameters, initial, thresholds, equations, lets, add, outputs, diffusion;
    lv_entries domain; /* conditions, whose names mean nothing */
    lv_reaction_spec *reactions;
    size_t reaction_count;
    lv_event_spec *events;
    size_t event_count;
    lv_time time;
    /* Each formula given for a time, under its path. One that has been replaced has no name. */
    lv_entries time_formulas;
    double origin; /* the date of t = 0, in the seconds of lv_date_parse; or NaN */
    lv_solver solver;
    lv_space space;      /* without `diffusion`, or the states of its introductions */
    const char **tables; /* the paths of the tables that were read */
    size_t table_count;
    lv_remarks notes; /* on what was passed over in them */
    /* An open model is one to be fitted: parameters may lack values, and a name that custom
     * equations use but nothing defines is such a parameter. */
    bool open;
    bool has_series;                   /* of counts, so that an event may be for only some */
    const lv_uncertainty *uncertainty; /* of a saved fit; or NULL */
    /* Names that a fit is to estimate. An element among them is no structural zero. */
    const char *const *freed;
    size_t freed_count;
} lv_spec;

/* An empty description with the default settings. */
lv_spec lv_spec_empty(void);
void lv_spec_free(lv_spec *self);

/* Gives in turn, for k = 0, 1, ..., each list of entries that may hold formulas; false past the
 * last. */
bool lv_spec_list(const lv_spec *self, size_t k, lv_entries *list);

/* Adds an entry, whose strings and arrays must already live in the spec's pool. */
LV_MUST bool lv_spec_add(lv_spec *self, lv_entries *list, const lv_entry *entry, lv_error *err);

/* Gives NAME, a parameter, an element or a path such as initial.prey or time.end, a value that
 * overrides the file's. `place` names the request in messages. Names of species and parameters
 * are checked when the model is built. */
LV_MUST bool lv_spec_set(lv_spec *self, const char *name, const lv_value *value, const char *place,
                         lv_error *err);

/* The same for a number. Do this for a name that is going to be varied: it supplies a value that
 * the file lacks, and replaces a formula. */
LV_MUST bool lv_spec_set_number(lv_spec *self, const char *name, double number, const char *place,
                                lv_error *err);

/* What a series that some parameter follows has become in the model. */
const lv_time_series *lv_model_series_of(const lv_model *model, const lv_series_spec *given);

/* Checks and compiles a description, which is consumed whether or not that succeeds. */
LV_MUST bool lv_model_build(lv_model *self, lv_spec *spec, lv_error *err);

#endif
