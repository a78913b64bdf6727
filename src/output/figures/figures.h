/* The picture of each command's result. A figure only draws the data that it is given, with
 * output/plot/plot.h, which also says what `path` may be.
 *
 *     trajectory.c    each state against time
 *     phase.c         a phase portrait
 *     bifurcation.c   a bifurcation diagram, in one parameter or two
 *     fit.c           for each series its counts and curves, and beside them its residuals
 *     sweep_data.c    what is kept of a sweep's rows
 *     sweep.c         curves over one name; heat maps, outcomes or basins over two; else scatter
 *     stochastic.c    for each species a few paths, the median and a quantile band
 *     spread.c        for each species its profiles, and a map of space and time */
#ifndef LV_OUTPUT_FIGURES_FIGURES_H
#define LV_OUTPUT_FIGURES_FIGURES_H

#include "analysis/bifurcation/bifurcation.h"
#include "analysis/fit/fit.h"
#include "analysis/fronts/space_time.h"
#include "analysis/phase/phase.h"
#include "analysis/stochastic/path_sample.h"
#include "analysis/sweep/basins.h"
#include "output/figures/sweep_data.h"
#include "output/plot/series.h"

/* `states` has a column for each. */
LV_MUST bool lv_trajectory_plot(const lv_model *model, const lv_series *states, bool in_log10,
                                const char *path, lv_error *err);

LV_MUST bool lv_phase_plot(const lv_phase *self, const char *path, lv_error *err);
LV_MUST bool lv_diagram_plot(const lv_diagram *self, const char *path, lv_error *err);

/* The solution of a fitted model over one series, as far as it runs. */
typedef struct {
    double *rows; /* each is the time and then the states; NULL if the run could not start */
    size_t count;
} lv_fitted_curve;

/* There is a curve for each series. */
LV_MUST bool lv_fit_plot(const lv_fit *fit, const lv_fitted_curve *curves, const char *path,
                         lv_error *err);

/* `basins` are drawn in place of the outcomes and final states of a grid. They may be zeroed. */
LV_MUST bool lv_sweep_plot(const lv_sweep_data *data, const lv_basins *basins, const char *path,
                           lv_error *err);

/* The values are numbers of individuals, or else densities. */
LV_MUST bool lv_paths_plot(const lv_model *model, const lv_path_sample *paths, bool are_counts,
                           const char *path, lv_error *err);

/* Once the run has reached its end. */
LV_MUST bool lv_spread_plot(const lv_space_time *samples, const char *path, lv_error *err);

#endif
