/* A fit as a problem: what the user asks, the data made ready, the unknowns, and the scales that
 * free it of units. It does not change during the search, and is shared between threads. */
#ifndef LV_ANALYSIS_FIT_PROBLEM_H
#define LV_ANALYSIS_FIT_PROBLEM_H

#include "analysis/fit/experiment.h"
#include "analysis/fit/loss.h"
#include "analysis/fit/watch.h"

/* Two times that differ by less than this share of the time in question are one, but for rounding.
 */
#define LV_FIT_TIME_SLACK 1e-9

#define LV_FIT_CONFIDENCE 0.95

enum {
    LV_FIT_MAX_SHARED = 1000,          /* unknowns; and as many again in each series */
    LV_FIT_MAX_DERIVATIVES = 50000000, /* counts times the unknowns of their series */
    LV_FIT_MAX_STARTS = 100000,
    LV_FIT_MAX_ITERATIONS = 1000000,
    LV_FIT_MOST_PEAKS = 3 /* of the periodogram, that are tried as starts */
};

typedef enum {
    LV_FIT_TRAJECTORY, /* the model's curves against the counts */
    LV_FIT_REGRESSION, /* growth rates between counts against abundances */
} lv_fit_method;

typedef enum {
    LV_INTERVALS_WALD,
    LV_INTERVALS_PROFILE,
} lv_intervals;

typedef struct {
    const char *name;
    double lower, upper; /* infinite where none is given */
} lv_bound;

/* Zeroed, these are the defaults. */
typedef struct {
    lv_fit_method method;
    lv_loss loss;
    lv_intervals intervals;
    lv_name_list free; /* all that is to be estimated, if it is not empty */
    lv_name_list fix;
    lv_name_list per_series;
    const lv_bound *bounds;
    size_t bound_count;
    const lv_named_number *weights; /* of variables, or of series */
    size_t weight_count;
    double detection_limit;
    double ridge;
    const bool *left_out; /* NULL, or for each series of the data */
    uint64_t starts;      /* 0 for as many as it takes to find the best optimum several times */
    uint64_t iterations;  /* of each descent; 0 for the default */
    uint64_t seed;
    size_t threads;
    lv_watch *watch;
} lv_fit_options;

/* The search moves a *coordinate* u for each unknown. One that cannot be negative is
 * typical * exp(u). Any other is a multiple of sinh(u), which passes through zero and yet reaches
 * large values by like steps. A step of 1 in any coordinate is thus a large change, in
 * any units. */
typedef struct {
    const char *name;
    size_t index;     /* the slot, or for an initial state the state */
    size_t parameter; /* its number among the problem's; LV_NONE for an initial state */
    size_t series;    /* whose own it is; LV_NONE if it is shared */
    lv_range range;
    double lower, upper;  /* the user's bounds, or infinite */
    double least, most;   /* the same as coordinates */
    double typical;       /* its likely magnitude */
    double time_power;    /* of a change in all rates, that it takes part in */
    double given;         /* a starting value from the model file, or NaN */
    double guess;         /* a starting value that owes nothing to that */
    double as_rival;      /* another, in which the species are alike and compete */
    bool shrunk;          /* by the ridge */
    bool is_in_condition; /* on time or the state, such as a threshold */
    bool is_idle;         /* no series has it in its equations */
} lv_unknown;

double lv_unknown_value(const lv_unknown *self, double u);
double lv_unknown_slope(const lv_unknown *self, double u); /* of the value, by u */
double lv_unknown_coordinate(const lv_unknown *self, double value);

/* The nearest coordinate that is within the bounds. */
double lv_unknown_confine(const lv_unknown *self, double u);

/* Where an initial value comes from. */
typedef enum {
    LV_ORIGIN_HELD,
    LV_ORIGIN_COUNTED, /* it is the first count, which is therefore no longer data */
    LV_ORIGIN_FORMULA,
    LV_ORIGIN_ESTIMATED,
} lv_origin;

/* The time between two counts, for matching growth rates. Its states are those of the part. */
typedef struct {
    double t, length; /* its middle, and its length */
    double *x;        /* the mean state over it */
    double *flows;    /* by finite differences; NaN for a state not counted at both ends */
} lv_fit_interval;

/* The estimated parameters that a part of the model depends on, in order. */
typedef struct {
    size_t *parameters, *slots;
    size_t slot_count;
    size_t shared_count;  /* of those */
    size_t tangent_count; /* the most unknowns in any of its series */
} lv_fit_layout;

/* A series, made ready. */
typedef struct {
    const char *name;
    const lv_culture *culture;
    const lv_part *part;
    const lv_fit_layout *layout;
    double start, end;
    lv_count *counts; /* those to be fitted */
    size_t count;
    double *times; /* distinct, increasing */
    size_t time_count;
    double *means;          /* time by variable: the mean of the counts, zeros included, or NaN */
    const bool *absent;     /* the culture's */
    lv_origin *origins;     /* for each state */
    double *initial;        /* for each state that is held; in a result, for all */
    lv_schedule *schedules; /* of each event; one that does not apply never comes */

    lv_fit_interval *intervals; /* none if a species is not counted */
    size_t interval_count;
    size_t flow_count; /* of their flows that are not NaN */

    /* Its residuals depend on just these unknowns: the layout's parameters, and then its initial
     * states. Their derivatives are a *block* of that width. */
    size_t *columns;
    size_t width;
    /* Where it begins in arrays over all the series: of times, residuals, blocks, the slopes of
     * lags, and matrices of `width + 1` by `width`. */
    size_t first_time, first_row, first_entry, first_lag, first_square;

    /* In a result: count less curve, on the scale of the loss; NaN with no curve. */
    const double *residuals;
} lv_fit_series;

/* Some of the series, and the shared unknowns that are fitted to them along with their own. Both
 * lists increase. */
typedef struct {
    const size_t *series;
    size_t series_count;
    const size_t *shared;
    size_t shared_count;
} lv_group;

/* An event with `stop` that comes before the last count of a series. The curves go on past it. */
typedef struct {
    const lv_fit_series *series; /* or NULL */
    size_t event;
    double t;
} lv_early_stop;

/* An equation that gives a parameter a starting value: that a condition is at its threshold among
 * the counts, or that a trigger makes the jump that they show. */
typedef struct {
    size_t parameter;
    bool is_elsewhere; /* it is in the terms of the equations too */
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
    lv_experiment experiment;

    lv_fit_series *series;
    size_t series_count;
    size_t count, time_count; /* of counts and their times, in all series */
    size_t censored_count;    /* of those counts */
    size_t sum_count;         /* of sets of proportions among them, each of which adds up to 1 */
    size_t flow_count;
    bool *observed;          /* for each variable: in some series */
    double *weights;         /* for each variable */
    size_t first_unobserved; /* state, or LV_NONE */
    size_t first_output;     /* that is observed, as a variable; or LV_NONE */

    /* What was unusual in the data. */
    const char **empty_series; /* the names of those that were left out, having nothing to fit */
    size_t empty_count;
    size_t early_counts;    /* left out, as they come before time.start */
    size_t zero_counts;     /* left out, as they have no logarithm */
    size_t negative_counts; /* kept, as noise */
    size_t guessed_limits;  /* censored at the least count of their variable, for want of a limit */
    size_t starting_counts; /* left out, as they are the initial states */

    /* The slots that are estimated: first the shared ones, which are also the first unknowns. Each
     * of the rest is the pattern for an unknown in every series that depends on it. */
    lv_unknown *parameters;
    size_t parameter_count, shared_count;
    lv_unknown *unknowns; /* the shared ones, and then each series' own */
    size_t unknown_count;
    lv_named_number *held; /* the parameters that are not estimated */
    size_t held_count;
    size_t kept_zeros; /* structural ones, in arrays that are estimated */

    lv_fit_layout *layouts;                                 /* for each part */
    size_t widest;                                          /* block */
    size_t row_count, entry_count, lag_count, square_count; /* the lengths of arrays over series */
    size_t *series_of_time;
    lv_group whole;

    lv_threshold *thresholds;
    size_t threshold_count;
    lv_tape threshold_tape; /* the two sides of each; states from n on are those after a jump */

    lv_partials origin_slopes; /* of the model's initial values and times that are formulas */

    double *sizes;     /* of each variable: the root mean square of its counts, or else a guess */
    double size;       /* the same for all counts together */
    double time_scale; /* the time in which the counts change appreciably */
    double rate;       /* a typical per-capita growth rate */
    double span;       /* of the longest series */
    double *floors;    /* of each variable: a count too small to tell from zero */
    double peaks[LV_FIT_MOST_PEAKS]; /* angular frequencies at which the counts cycle */
    size_t peak_count;

    bool has_switches; /* or triggers, or a start, whose times may move with the unknowns */
} lv_problem;

/* Makes a problem, and rejects one that cannot be fitted. Borrows the system and the data. Free it
 * whether or not this succeeds. */
LV_MUST bool lv_problem_init(lv_problem *self, const lv_system *system, const lv_observations *data,
                             const lv_fit_options *options, lv_error *err);
void lv_problem_free(lv_problem *self);

static inline const char *lv_problem_name(const lv_problem *self, size_t variable)
{
    return lv_variable_name(self->model, variable);
}

/* Whether a variable may be negative. */
static inline bool lv_problem_is_signed(const lv_problem *self, size_t variable)
{
    return variable >= self->n || self->model->is_signed[variable];
}

/* Whether a variable is counted as a share of the total. */
static inline bool lv_problem_is_share(const lv_problem *self, size_t variable)
{
    return self->options.loss == LV_LOSS_PROPORTIONS && variable < self->n;
}

/* The unknown that a parameter is in a series; LV_NONE if the series has none of its own. */
size_t lv_problem_unknown_of(const lv_problem *self, const lv_fit_series *series, size_t parameter);

/* Gives a system, of the whole or of a part, the parameters of a series at coordinates u and its
 * conditions at the start. */
void lv_problem_apply(const lv_problem *self, const lv_fit_series *series, const double *u,
                      lv_system *system);

/* The first count of a state that could be its initial value, or NaN. */
double lv_problem_first_count(const lv_problem *self, const lv_fit_series *series, size_t state);

/* A count on a scale like its logarithm, which zero and negative counts have too. */
double lv_problem_level(const lv_problem *self, const lv_fit_series *series, size_t time,
                        size_t variable);

/* The sum of lv_noise_surprise over the counts, with a curve for each in its row. */
double lv_problem_surprise(const lv_problem *self, const lv_noise *noise, const double *curves);

/* Whether an event may change a state, or with LV_NONE anything, at times that no schedule gives.
 */
bool lv_problem_has_trigger(const lv_problem *self, size_t state);

/* Whether an event happens in a series after a and no later than b. */
bool lv_series_has_event(const lv_fit_series *self, size_t event, double a, double b);

/* The steps of lv_problem_init (prepare.c), by the files that fit.h lists. */
LV_MUST bool lv_problem_take_counts(lv_problem *self, lv_error *err);
void lv_problem_drop_known_counts(lv_problem *self);
void lv_problem_measure_counts(lv_problem *self);
LV_MUST bool lv_problem_choose_unknowns(lv_problem *self, lv_error *err);
LV_MUST bool lv_problem_lay_out(lv_problem *self, lv_error *err);
LV_MUST bool lv_problem_place_blocks(lv_problem *self, lv_error *err);
LV_MUST bool lv_problem_difference(lv_problem *self, lv_error *err);
void lv_problem_find_peaks(lv_problem *self);
LV_MUST bool lv_problem_balance(lv_problem *self, lv_error *err);
LV_MUST bool lv_problem_bound(lv_problem *self, lv_error *err);

#endif
