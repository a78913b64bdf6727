/* A driver runs a solver or an analysis and feeds its results, as they come, to a report and a
 * figure. It knows nothing of command lines, and prints nothing but through its lv_output, which it
 * opens once the input is known to be good.
 *
 *     output.c        where results go, and who hears of notes and progress
 *     job.c           numbered items on threads, written in order; shards and resuming
 *     trajectory.c    run, and the sampling of its figure
 *     equilibria.c    equilibria, a page at a time
 *     fit.c           fit and predict: their progress, the sampling of curves, and saving
 *     sweep.c         the cases of a sweep, as a job
 *     replicates.c    the replicates of a Markov chain, as a job
 *     spread.c        spread
 *
 * A result that is found in one call and then written, such as a phase portrait, needs none. */
#ifndef LV_DRIVERS_DRIVERS_H
#define LV_DRIVERS_DRIVERS_H

#include "analysis/fit/outlook.h"
#include "drivers/job.h"
#include "output/reports/reports.h"

/* With `in_log10`, populations are given as their logarithms. `events` is the path of a list of
 * the events that happen, or NULL. */
LV_MUST bool lv_drive_trajectory(lv_output *output, lv_system *system, bool in_log10,
                                 const char *events, lv_error *err);

LV_MUST bool lv_drive_equilibria(lv_output *output, lv_system *system,
                                 const lv_equilibria_options *options, bool whole_space,
                                 lv_error *err);

typedef struct {
    lv_fit_options options; /* but for their watch */
    lv_outlook_options outlook;
    uint64_t folds;               /* of a cross-validation; or 0 */
    const char *save;             /* the path of a model file for the fitted model; or NULL */
    double time_limit;            /* in seconds; or 0 */
    bool (*is_interrupted)(void); /* or NULL */
} lv_fit_request;

/* A fit that does not converge, or is cut short, is written and drawn, and then fails. */
LV_MUST bool lv_drive_fit(lv_output *output, const lv_system *system, const lv_observations *data,
                          const lv_fit_request *request, lv_error *err);

LV_MUST bool lv_drive_prediction(lv_output *output, const lv_system *system,
                                 const lv_observations *data, const lv_prediction_options *options,
                                 lv_error *err);

LV_MUST bool lv_drive_sweep(lv_output *output, const lv_sweep *sweep, const lv_job_options *options,
                            lv_error *err);

typedef struct {
    uint64_t count;
    bool summary;    /* in place of the paths */
    bool as_counts;  /* individuals, not divided by the system size */
    bool tells_seed; /* which the user did not choose */
    lv_job_options job;
} lv_replicates_options;

LV_MUST bool lv_drive_replicates(lv_output *output, const lv_process *process,
                                 const lv_replicates_options *options, lv_error *err);

/* Writes the profiles, or else the speeds of the fronts. */
LV_MUST bool lv_drive_spread(lv_output *output, lv_system *system, bool speeds, lv_error *err);

#endif
