/* A fit as a problem: what the user asks, the data made ready, the unknowns, and the scales that
 * free it of units. It does not change during the search, and is shared between threads. */
#ifndef LV_ANALYSIS_FIT_PROBLEM_H
#define LV_ANALYSIS_FIT_PROBLEM_H

#include "analysis/fit/observations.h"
#include "model/system.h"

/* Two times that differ by less than this share of the time in question are one, but for rounding.
 */
#define LV_FIT_TIME_SLACK 1e-9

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

/* The search moves a *coordinate* u for each unknown. One that cannot be negative is
 * typical * exp(u). Any other is a multiple of sinh(u), which passes through zero and yet reaches
 * large values by like steps. A step of 1 in any coordinate is thus a large change, in
 * any units. */
typedef struct {
    const char *name;
    size_t index;  /* the slot, or for an initial state the state */
    size_t series; /* of an initial state; LV_NONE for a parameter */
    lv_range range;
    double typical;       /* its likely magnitude */
    double given;         /* a starting value from the model file, or NaN */
    double guess;         /* a starting value that owes nothing to that */
    bool shrunk;          /* by the ridge */
    bool is_in_condition; /* on time or the state, such as a threshold */
} lv_unknown;

double lv_unknown_value(const lv_unknown *self, double u);
double lv_unknown_slope(const lv_unknown *self, double u); /* of the value, by u */
double lv_unknown_coordinate(const lv_unknown *self, double value);

typedef struct {
    const char *name;
    double value;
} lv_held_unknown;

/* A series, made ready. */
typedef struct {
    const char *name;
    double start, end;
    lv_observation *counts; /* those to be fitted */
    size_t count;
    double *times; /* distinct, increasing */
    size_t time_count;
    size_t first_time; /* the number of its first, among those of all the series */
    double *means;     /* time by variable: the mean of the counts, zeros included, or NaN */
    bool *absent;      /* for each variable; no output is */
    double *initial;   /* for each state that is held; in a result, for all */
    size_t *unknowns;  /* for each state, the unknown that is its initial value, or LV_NONE */

    bool *follows; /* for each state: its initial value is that of the model's formula */
                   /* In a result: count less curve, on the scale of the loss; NaN with no curve. */
    const double *residuals;
} lv_fit_series;

/* The time between two counts, for matching growth rates. */
typedef struct {
    double t, length; /* its middle, and its length */
    double *x;        /* the mean state over it */
    double *flows;    /* by finite differences; NaN for a state not counted at both ends */
} lv_fit_interval;

/* An event with `stop` that comes before the last count of a series. The curves go on past it. */
typedef struct {
    const lv_fit_series *series; /* or NULL */
    size_t event;
    double t;
} lv_early_stop;

/* An equation that gives an unknown a starting value: that a condition is at its threshold among
 * the counts, or that a trigger makes the jump that they show. */
typedef struct {
    size_t unknown;
    bool is_elsewhere; /* the unknown is in the terms of the equations too */
    bool is_at_jump;   /* it holds where a trigger fires */
} lv_threshold;

typedef struct {
    lv_pool pool;
    const lv_system *system;
    const lv_model *model;
    size_t n;
    size_t width; /* the *variables*, which can be counted: the n states, then the outputs */
    lv_fit_options options;
    const lv_observations *data;

    lv_fit_series *series;
    size_t series_count;
    size_t count, time_count; /* of counts and their times, in all series */
    bool *observed;           /* for each variable: in some series */
    size_t first_unobserved;  /* state, or LV_NONE */
    size_t first_output;      /* that is observed, as a variable; or LV_NONE */

    /* What was unusual in the data. */
    const char **empty_series; /* the names of those that were left out, having nothing to fit */
    size_t empty_count;
    size_t early_counts;    /* left out, as they come before time.start */
    size_t zero_counts;     /* left out, as they have no logarithm */
    size_t negative_counts; /* kept, as noise */

    lv_unknown *unknowns; /* the parameters, then the initial states */
    size_t unknown_count;
    size_t *slots; /* of those parameters */
    size_t slot_count;
    lv_held_unknown *held; /* the parameters that are not estimated */
    size_t held_count;
    size_t kept_zeros; /* structural ones, in arrays that are estimated */

    lv_threshold *thresholds;
    size_t threshold_count;
    lv_tape threshold_tape; /* the two sides of each; states from n on are those after a jump */

    lv_partials origin_slopes; /* of the model's initial values and times that are formulas */

    lv_fit_interval *growth_intervals; /* none if a species is never observed */
    size_t interval_count;
    size_t flow_count; /* of their flows that are not NaN */

    double *sizes;     /* of each variable: the root mean square of its counts, or else a guess */
    double size;       /* the same for all counts together */
    double time_scale; /* the time in which the counts change appreciably */
    double rate;       /* a typical per-capita growth rate */
    double span;       /* of the longest series */
    double *floors;    /* of each variable: a count too small to tell from zero */

    lv_schedule *schedules; /* of each event */
    bool has_switches;      /* or triggers, or a start, whose times may move with the unknowns */
} lv_problem;

/* Makes a problem, and rejects one that cannot be fitted. Borrows the system and the data. All else
 * is in the pool, whether or not this succeeds. */
LV_MUST bool lv_problem_init(lv_problem *self, lv_system *system, const lv_observations *data,
                             const lv_fit_options *options, lv_error *err);

static inline const char *lv_problem_name(const lv_problem *self, size_t variable)
{
    return variable < self->n ? self->model->species[variable]
                              : self->model->output_names[variable - self->n];
}

/* Whether a variable may be negative. */
static inline bool lv_problem_is_signed(const lv_problem *self, size_t variable)
{
    return variable >= self->n || self->model->is_signed[variable];
}

/* Gives a system the parameters at coordinates u. */
void lv_problem_apply(const lv_problem *self, const double *u, lv_system *system);

/* The first count of a state that could be its initial value, or NaN. */
double lv_problem_first_count(const lv_problem *self, const lv_fit_series *series, size_t state);

/* Whether an event may change a state, or with LV_NONE anything, at times that no schedule gives.
 */
bool lv_problem_has_trigger(const lv_problem *self, size_t state);

/* Whether an event happens after a and no later than b. */
bool lv_problem_has_event(const lv_problem *self, size_t event, double a, double b);

/* The steps of lv_problem_init (prepare.c). Each has a file of its own. */
LV_MUST bool lv_problem_take_counts(lv_problem *self, lv_error *err);
void lv_problem_measure_counts(lv_problem *self);
LV_MUST bool lv_problem_choose_unknowns(lv_problem *self, lv_error *err);

LV_MUST bool lv_problem_balance(lv_problem *self, lv_error *err);
LV_MUST bool lv_problem_difference(lv_problem *self, lv_error *err);

#endif
