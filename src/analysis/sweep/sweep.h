/* A sweep: the same reports on each of many cases of one model. The sweep is shared, and each
 * thread has a sweeper, which solves a block of cases at a time. A case's row depends on that
 * case alone, and a case that fails is a row like any other.
 *
 *   vary      the values that one name takes
 *   cases     their combinations, and Latin hypercubes
 *   sweep     the request, and all checks that need no run
 *   sweeper   solves a block of cases
 *   basins    basins of attraction, from a sweep over initial states */
#ifndef LV_ANALYSIS_SWEEP_SWEEP_H
#define LV_ANALYSIS_SWEEP_SWEEP_H

#include "analysis/sweep/cases.h"
#include "analysis/verdict/verdict.h"
#include "model/spec.h"
#include "solve/simd/batch.h"

/* A report is a statistic (solve/ode/summary.h) or the outcome. */
enum {
    LV_REPORT_OUTCOME = LV_STATISTIC_COUNT,
    LV_REPORT_COUNT,
};

extern const char *const lv_report_names[LV_REPORT_COUNT];

typedef struct {
    size_t reports[LV_REPORT_COUNT]; /* in the order of their columns */
    size_t count;
    double transient;
} lv_sweep_request;

LV_MUST bool lv_sweep_request_add(lv_sweep_request *self, const char *name, lv_error *err);
bool lv_sweep_request_has(const lv_sweep_request *self, size_t report);

/* Gives each varied name its first value, as must be done before the model is built. */
LV_MUST bool lv_sweep_prepare(lv_spec *spec, const lv_cases *cases, lv_error *err);

typedef struct {
    lv_pool pool;
    const lv_system *system;
    const lv_cases *cases;
    lv_sweep_request request;
    lv_target *targets; /* of each name */
    bool *is_one_slot;  /* is one parameter, and not a field of a draw */
    bool integrates, uses_lanes;
    bool can_stop;          /* it integrates, and an event may end a run */
    bool shares_attractors; /* only the initial state varies, and the attractors do not follow it */
    lv_verdict verdict;     /* with those attractors, if that spares each case a search; or empty */
    lv_summary_plan plan;
    lv_recurrence recurrence;
    bool may_hold; /* a case may start on a simplex; */
    double pull;   /* and is then held to it at this rate */
    /* A block should have at least this many cases, for speed, and must have at most that. */
    size_t least_block, most_block;
} lv_sweep;

/* Checks all that can be known to be wrong before any case is run. It borrows the system and the
 * cases. Free it whether or not this succeeds. */
LV_MUST bool lv_sweep_init(lv_sweep *self, const lv_system *system, const lv_cases *cases,
                           const lv_sweep_request *request, lv_error *err);
void lv_sweep_free(lv_sweep *self);

/* Gives a copy of the sweep's system the values of one case. */
LV_MUST bool lv_sweep_apply(const lv_sweep *self, const double *values, lv_system *system,
                            lv_error *err);

typedef struct {
    double *values;     /* of the varied names */
    lv_summary summary; /* NaN if the run failed */
    lv_outcome outcome; /* LV_OUTCOME_COUNT if there is none */
    bool *survivors;    /* as lv_outcome_find gives them */

    /* NULL, or the message of the first error. Then `stop` is its kind, if it has one, and a run
     * that stopped gives the state to blame, or LV_NONE, and the time. */
    const char *failure;
    lv_stop stop;
    size_t stop_state;
    double stop_time;
} lv_sweep_row;

/* What runs the cases of one model. */
typedef struct {
    lv_system *system;
    lv_integrator integrator;
    lv_batch *batch; /* or NULL */
} lv_case_runner;

/* It must not be moved. */
typedef struct {
    lv_pool pool, failures;
    const lv_sweep *sweep;
    lv_system system;
    lv_case_runner plain;

    /* For the cases that start on the simplices that were last met. */
    lv_simplices simplices;
    lv_held_system held;
    lv_recurrence held_recurrence;
    lv_case_runner on_simplex;

    lv_sweep_row *rows; /* of the last block */
    size_t failure_count;
} lv_sweeper;

/* Free it whether or not this succeeds. */
LV_MUST bool lv_sweeper_init(lv_sweeper *self, const lv_sweep *sweep, lv_error *err);
void lv_sweeper_free(lv_sweeper *self);

/* Fills `rows` with `count` cases, `stride` apart, from `first`. Only memory can fail. */
LV_MUST bool lv_sweeper_solve(lv_sweeper *self, uint64_t first, uint64_t stride, size_t count,
                              lv_error *err);

#endif
