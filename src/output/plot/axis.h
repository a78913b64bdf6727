/* An axis as it is drawn: its scale, range and ticks, chosen from the data. */
#ifndef LV_OUTPUT_PLOT_AXIS_H
#define LV_OUTPUT_PLOT_AXIS_H

#include "output/plot/plot.h"
#include "output/sink.h"

/* What the data on one axis span, gathered a series at a time. */
typedef struct {
    double low, high;
    double least_positive;
    double least_peak;  /* of any series that has a positive value */
    double least_start; /* the lowest positive value from which a series goes on to rise */
    double rise;        /* the largest factor by which a series rises */
} lv_plot_extent;

lv_plot_extent lv_plot_extent_empty(void);
void lv_plot_extent_add(lv_plot_extent *self, const double *values, size_t count, size_t stride);

/* The same for values in no order, such as those of a map. */
lv_plot_extent lv_plot_extent_of_field(const double *values, size_t count);

typedef struct {
    const char *label;
    bool log, counts;
    double low, high;
    double step; /* between ticks; on a log axis, in powers of ten */
} lv_drawn_axis;

/* `margin` is the fraction of the range to leave free at each end that the axis does not fix. */
lv_drawn_axis lv_drawn_axis_fit(const lv_axis *axis, const lv_plot_extent *extent, double margin);

/* The place of a value along the axis, from 0 to 1, and the reverse. */
double lv_drawn_axis_fraction(const lv_drawn_axis *self, double value);
double lv_drawn_axis_value(const lv_drawn_axis *self, double fraction);

/* Sets `step` for at most about `count` ticks. */
void lv_drawn_axis_divide(lv_drawn_axis *self, double count);

/* The characters in the longest label of a tick. */
size_t lv_drawn_axis_tick_width(const lv_drawn_axis *self);

/* The gnuplot commands for the axis called `name`, but for its label. */
void lv_drawn_axis_write(const lv_drawn_axis *self, const char *name, bool plain_text,
                         lv_sink *out);

#endif
