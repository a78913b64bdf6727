/* Where everything in a figure goes. Lengths are counted in characters across and in lines up, so
 * that one layout serves both pictures and the terminal. */
#ifndef LV_OUTPUT_PLOT_LAYOUT_H
#define LV_OUTPUT_PLOT_LAYOUT_H

#include "output/plot/axis.h"

enum {
    LV_MOST_LEGEND_ENTRIES = 24,
    LV_LONGEST_PLOT_LABEL = 60, /* characters, after which a label is cut short */
    LV_LONGEST_PLOT_TITLE = 120
};

typedef struct {
    double left, bottom, width, height;
} lv_rectangle;

typedef struct {
    const lv_panel *panel;
    lv_drawn_axis x, y, colour;
    lv_rectangle area; /* within the axes */
    bool shares_x;     /* the panel below shows the label of the same axis */
} lv_frame;

typedef struct {
    const char *label;
    const lv_layer *layer; /* or NULL for a category of a map */
    size_t category;
} lv_legend_entry;

typedef struct {
    bool plain_text;
    double width, height;
    const char *title;
    double title_centre;
    lv_frame *frames;
    size_t frame_count;
    lv_legend_entry legend[LV_MOST_LEGEND_ENTRIES];
    size_t legend_count, unlisted;
    lv_rectangle legend_area;
} lv_plot_layout;

/* Its memory is the figure's. */
LV_MUST bool lv_plot_layout_init(lv_plot_layout *self, lv_figure *figure, bool plain_text,
                                 lv_error *err);

/* Where to write the text of each mark of a frame, so as to cover least: `places` gets one
 * rectangle for each layer, in the frame's own characters and lines. */
void lv_frame_place_labels(const lv_frame *self, lv_rectangle *places);

#endif
