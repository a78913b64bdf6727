/* Text, colours and the look of a layer, in gnuplot's words. */
#ifndef LV_OUTPUT_PLOT_STYLE_H
#define LV_OUTPUT_PLOT_STYLE_H

#include "output/plot/panel.h"
#include "output/sink.h"

/* A string that gnuplot takes literally, cut short after `longest` characters. */
void lv_gnuplot_string(lv_sink *out, const char *text, size_t longest);

/* The same for a category of a map: paler, so that lines show on it. */
unsigned lv_plot_category_colour(size_t category);

/* What stands for a colour or category on a terminal. */
char lv_plot_symbol(size_t index);

/* The "with ..." of a plot command. */
void lv_gnuplot_style(lv_sink *out, const lv_layer *layer, bool plain_text);

#endif
