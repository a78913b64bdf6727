/* The picture of each command's result. A figure only draws the data that it is given, with
 * output/plot/plot.h, which also says what `path` may be.
 *
 *     trajectory.c    each state against time
 *     phase.c         a phase portrait
 *     bifurcation.c   a bifurcation diagram, in one parameter or two
 *     fit.c           for each series its counts and curves, and beside them its residuals
 *     prediction.c    a few series with their bands; or of many, counts against predictions
 *     sweep_data.c    what is kept of a sweep's rows
 *     sweep.c         curves over one name; heat maps, outcomes or basins over two; else scatter
 *     stochastic.c    for each species a few paths, the median and a quantile band
 *     spread.c        for each species its profiles, and a map of space and time */
#ifndef LV_OUTPUT_FIGURES_FIGURES_H
#define LV_OUTPUT_FIGURES_FIGURES_H

#include "analysis/bifurcation/bifurcation.h"
#include "analysis/fit/fit.h"
#include "analysis/fit/prediction.h"
#include "analysis/fronts/space_time.h"
#include "analysis/phase/phase.h"
#include "analysis/stochastic/path_sample.h"
#include "analysis/sweep/basins.h"
#include "analysis/sweep/sweep.h"
#include "output/plot/series.h"

/* `states` has a column for each. */
LV_MUST bool lv_trajectory_plot(const lv_model *model, const lv_series *states, bool in_log10,
                                const char *path, lv_error *err);

LV_MUST bool lv_phase_plot(const lv_phase *self, const char *path, lv_error *err);
LV_MUST bool lv_diagram_plot(const lv_diagram *self, const char *path, lv_error *err);

/* The solution of a fitted model over one series, as far as it runs. */
typedef struct {
    double *rows; /* each is the time, the states and the outputs; NULL if it could not start */
    size_t count;
} lv_fitted_curve;

/* There is a curve for each series. */
LV_MUST bool lv_fit_plot(const lv_fit *fit, const lv_fitted_curve *curves, const char *path,
                         lv_error *err);

LV_MUST bool lv_prediction_plot(const lv_prediction *self, const char *path, lv_error *err);

enum {
    LV_SWEEP_MOST_NAMED = 8 /* species whose survival is kept one by one */
};

/* What the figure of a sweep keeps of its rows. Zeroed, it keeps nothing. */
typedef struct {
    const lv_sweep *sweep;
    size_t count;
    size_t *axes; /* the varied names that take more than one value, or else the first */
    size_t axis_count;
    double *statistics[LV_STATISTIC_COUNT]; /* if reported: by column, then by case */
    /* If outcomes are reported: for each case its outcome, plus LV_OUTCOME_COUNT times a bit for
     * each survivor if the species are few, or NaN; and the number of survivors. */
    double *outcomes, *richness;
} lv_sweep_data;

/* Rejects a sweep that is too large to draw. The arrays live in `pool`. */
LV_MUST bool lv_sweep_data_init(lv_sweep_data *self, lv_pool *pool, const lv_sweep *sweep,
                                lv_error *err);

/* Any number of threads may add different cases at once. */
void lv_sweep_data_add(const lv_sweep_data *self, uint64_t first, const lv_sweep_row *rows,
                       size_t count);

/* Whether the cases are every combination of the values on two axes. */
bool lv_sweep_data_is_grid(const lv_sweep_data *self);

/* `basins` are drawn in place of the outcomes and final states of a grid. They may be zeroed. */
LV_MUST bool lv_sweep_plot(const lv_sweep_data *data, const lv_basins *basins, const char *path,
                           lv_error *err);

/* The values are numbers of individuals, or else densities. */
LV_MUST bool lv_paths_plot(const lv_model *model, const lv_path_sample *paths, bool are_counts,
                           const char *path, lv_error *err);

/* Once the run has reached its end. */
LV_MUST bool lv_spread_plot(const lv_space_time *samples, const char *path, lv_error *err);

#endif
