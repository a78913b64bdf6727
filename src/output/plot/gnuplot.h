/* A figure in gnuplot's words, and running gnuplot: directly, never through a shell. */
#ifndef LV_OUTPUT_PLOT_GNUPLOT_H
#define LV_OUTPUT_PLOT_GNUPLOT_H

#include "output/plot/layout.h"

/* Fails, saying how to get gnuplot, if it is not on the PATH. */
LV_MUST bool lv_gnuplot_find(lv_error *err);

/* Runs a script, and copies gnuplot's standard output to `picture`. */
LV_MUST bool lv_gnuplot_run(const char *script, lv_sink *picture, lv_error *err);

/* A string that gnuplot takes literally, cut short after `longest` characters. NULL is empty. */
void lv_gnuplot_string(lv_sink *out, const char *text, size_t longest);

/* The command, and then such a string, with markup turned off. */
void lv_gnuplot_text(lv_sink *out, const char *command, const char *text, size_t longest);

/* The RGB colour of a category of a map: pale, so that lines show on it. */
unsigned lv_plot_category_colour(size_t category);

/* What stands for a colour or category on a terminal. */
char lv_plot_symbol(size_t index);

/* The point type of the white marker that goes behind an open one; or 0. */
int lv_gnuplot_backing(lv_marker marker);

/* The "with ..." of a plot command. */
void lv_gnuplot_style(lv_sink *out, const lv_layer *layer, bool plain_text);

/* Writes a frame's map: the data block $map and the settings of the palette. Returns the part of
 * the plot command that draws it. A failure is left in the figure's pool. */
const char *lv_gnuplot_map(lv_sink *out, const lv_plot_layout *layout, const lv_frame *frame);

typedef enum {
    LV_MEDIUM_PNG,
    LV_MEDIUM_SVG,
    LV_MEDIUM_PDF,
    LV_MEDIUM_TEXT
} lv_medium;

/* A self-contained script, which draws on gnuplot's standard output. With `picture`, it is one for
 * people: it draws in that file, and offers the other media. */
LV_MUST bool lv_figure_script(lv_figure *self, lv_medium medium, const char *picture, lv_sink *out,
                              lv_error *err);

#endif
