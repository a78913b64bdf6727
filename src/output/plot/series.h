/* Any number of rows (x, y1, y2, ...) kept in bounded memory for a plot. Rows fall into bins of
 * equal count, each of which keeps its lowest and highest point, so that no peak is lost (min-max
 * decimation). When the bins run out, neighbours are merged and the count doubles. */
#ifndef LV_OUTPUT_PLOT_SERIES_H
#define LV_OUTPUT_PLOT_SERIES_H

#include "numerics/scalar_root.h"
#include "output/plot/plot.h"

typedef struct {
    lv_xy low, high;
} lv_series_bin;

typedef struct {
    size_t width, capacity;
    size_t rows, rows_per_bin;
    lv_series_bin *bins; /* `width` for each */
    lv_xy *first, *last;
} lv_series;

/* For rows of `width` values. A failure is left in the pool. */
lv_series lv_series_make(lv_pool *pool, size_t width);

/* Rows come in order of x. */
void lv_series_add(lv_series *self, double x, const double *values);

/* Adds what is kept of one column to a line. */
void lv_series_draw(const lv_series *self, size_t column, lv_layer *line);

#endif
