/* Running gnuplot: directly, never through a shell. */
#ifndef LV_OUTPUT_PLOT_GNUPLOT_H
#define LV_OUTPUT_PLOT_GNUPLOT_H

#include "output/sink.h"

/* Fails, saying how to get gnuplot, if it is not on the PATH. */
LV_MUST bool lv_gnuplot_find(lv_error *err);

/* Runs a script, and copies gnuplot's standard output to `picture`. */
LV_MUST bool lv_gnuplot_run(const char *script, lv_sink *picture, lv_error *err);

#endif
