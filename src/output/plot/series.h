/* Any number of rows (x, y1, y2, ...) kept in bounded memory for a plot. Short series are kept
 * whole; long ones keep the lowest and highest point of each bin of rows, so that no peak is lost.
 */
#ifndef LV_OUTPUT_PLOT_SERIES_H
#define LV_OUTPUT_PLOT_SERIES_H

#include "output/plot/plot.h"

typedef struct lv_series lv_series;

/* For rows of `width` values. NULL, which the calls below allow, if memory
 * runs out. */
lv_series *lv_series_new(lv_pool *pool, size_t width);

/* Rows come in order of x. */
void lv_series_add(lv_series *self, double x, const double *values);

/* Adds what is kept of one column to a line. */
void lv_series_draw(const lv_series *self, size_t column, lv_layer *line);

#endif
