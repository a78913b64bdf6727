/* The insides of a figure, for the files that draw it. */
#ifndef LV_OUTPUT_PLOT_PANEL_H
#define LV_OUTPUT_PLOT_PANEL_H

#include "output/plot/plot.h"

typedef enum {
    LV_LAYER_LINE,   /* x, y */
    LV_LAYER_POINTS, /* x, y */
    LV_LAYER_MARK,   /* x, y */
    LV_LAYER_BAND,   /* x, low, high */
    LV_LAYER_ARROWS  /* x, y, dx, dy */
} lv_layer_kind;

struct lv_layer {
    lv_pool *pool;
    lv_layer_kind kind;
    lv_style style;
    const char *text; /* beside a mark */
    size_t width, count;
    double *values; /* `count` points of `width` numbers */
};

struct lv_panel {
    lv_pool *pool;
    const char *title;
    lv_axis x, y;
    lv_map map; /* without columns if there is none */
    lv_layer **layers;
    size_t layer_count;
};

#endif
