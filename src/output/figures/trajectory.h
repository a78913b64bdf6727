/* The picture of a run: each state against time. */
#ifndef LV_OUTPUT_FIGURES_TRAJECTORY_H
#define LV_OUTPUT_FIGURES_TRAJECTORY_H

#include "model/system.h"

/* Runs a system that has an initial state and an end, and draws it to `path` (output/plot/plot.h).
 * The curves follow the solver's steps, whatever the output times. */
LV_MUST bool lv_trajectory_plot(lv_system *system, bool in_log10, const char *path, lv_error *err);

#endif
