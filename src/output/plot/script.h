/* A figure as a self-contained gnuplot script. */
#ifndef LV_OUTPUT_PLOT_SCRIPT_H
#define LV_OUTPUT_PLOT_SCRIPT_H

#include "output/plot/plot.h"
#include "output/sink.h"

typedef enum {
    LV_MEDIUM_PNG,
    LV_MEDIUM_SVG,
    LV_MEDIUM_PDF,
    LV_MEDIUM_TEXT
} lv_medium;

/* The script draws on gnuplot's standard output. With `picture`, it is one for people: it draws in
 * that file, and offers the other media. */
LV_MUST bool lv_figure_script(lv_figure *self, lv_medium medium, const char *picture, lv_sink *out,
                              lv_error *err);

#endif
