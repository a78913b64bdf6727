/* Heat maps and maps of categories, in gnuplot's words. */
#ifndef LV_OUTPUT_PLOT_MAP_H
#define LV_OUTPUT_PLOT_MAP_H

#include "output/plot/layout.h"

/* Writes the data block $map and the settings of the palette. Returns the part of the plot command
 * that draws it. A failure is left in the figure's pool. */
const char *lv_gnuplot_map(lv_sink *out, const lv_plot_layout *layout, const lv_frame *frame);

#endif
