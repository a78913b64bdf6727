/* A figure as data: panels that hold layers that hold points. lv_figure_write draws it.
 *
 *     lv_figure figure = {.title = title};
 *     lv_panel *panel = lv_figure_panel(&figure, NULL, (lv_axis){.label = "time"},
 *                                       (lv_axis){.label = "N", .scale = LV_SCALE_AUTO});
 *     lv_layer *line = lv_panel_add(panel, LV_LAYER_LINE, (lv_style){.label = "prey"});
 *     lv_layer_add(line, t, x);
 *     ok = lv_figure_write(&figure, path, err);
 *
 * Text is copied (but for the figure's title) and is always literal. Running out of memory is
 * remembered and reported by lv_figure_write; a NULL panel or layer is allowed meanwhile.
 *
 * Each file depends only on those above it.
 *
 *     plot.c      building a figure
 *     series.c    thinning a long series for a line
 *     axis.c      an axis's scale, range and ticks
 *     layout.c    where the panels, the legend and the labels of marks go
 *     gnuplot.c   running gnuplot. Its header also serves the three that write for it:
 *     style.c     strings, colours and the look of a layer
 *     map.c       heat maps and maps of categories
 *     script.c    the whole script
 *     file.c      from a name to a format, and to the finished file */
#ifndef LV_OUTPUT_PLOT_PLOT_H
#define LV_OUTPUT_PLOT_PLOT_H

#include "base/pool.h"

typedef enum {
    LV_SCALE_LINEAR,
    LV_SCALE_LOG,
    LV_SCALE_AUTO /* logarithmic if a linear axis would hide much of the data */
} lv_scale;

typedef struct {
    const char *label;
    lv_scale scale;
    double low, high; /* if they are equal, the range comes from the data */
    bool from_zero;   /* a linear range that comes from the data includes 0 */
    bool counts;      /* ticks fall on whole numbers only */
} lv_axis;

/* A colour is an index into a colour-blind-safe palette, such as a species' own, or one
 * of these. */
enum {
    LV_BLACK = -1,
    LV_GREY = -2
};

typedef enum {
    LV_SOLID,
    LV_DASHED,
    LV_DOTTED
} lv_dash;

typedef enum {
    LV_WEIGHT_NORMAL,
    LV_WEIGHT_THIN, /* and a little pale: one of many */
    LV_WEIGHT_BOLD
} lv_weight;

typedef enum {
    LV_MARKER_DISC,
    LV_MARKER_CIRCLE, /* open */
    LV_MARKER_SQUARE,
    LV_MARKER_OPEN_SQUARE,
    LV_MARKER_TRIANGLE,
    LV_MARKER_DIAMOND,
    LV_MARKER_OPEN_DIAMOND,
    LV_MARKER_CROSS
} lv_marker;

typedef struct {
    const char *label; /* for the legend, which shows each text once; NULL for none */
    int colour;
    lv_dash dash;
    lv_weight weight;
    lv_marker marker;
} lv_style;

/* Values at the nodes of a grid. */
typedef struct {
    size_t columns, rows;
    const double *x, *y;  /* the nodes, in any order and with any spacing */
    const double *values; /* at x[i], y[j]: values[i * rows + j]. NaN is left blank */
    lv_axis colour;       /* of a heat map */
    /* With these, each value is the index of a category, and the legend names those in use. */
    const char *const *categories;
    size_t category_count;
} lv_map;

typedef enum {
    LV_LAYER_LINE,   /* x, y */
    LV_LAYER_POINTS, /* x, y */
    LV_LAYER_MARK,   /* x, y */
    LV_LAYER_BAND,   /* x, low, high */
    LV_LAYER_ARROWS  /* x, y, dx, dy */
} lv_layer_kind;

typedef struct {
    lv_pool *pool;
    lv_layer_kind kind;
    lv_style style;
    const char *text; /* beside a mark */
    size_t width, count;
    double *values; /* `count` points of `width` numbers */
} lv_layer;

typedef struct {
    lv_pool *pool;
    const char *title;
    lv_axis x, y;
    lv_map map; /* without columns if there is none */
    lv_layer **layers;
    size_t layer_count;
} lv_panel;

typedef struct {
    lv_pool pool;
    const char *title; /* or NULL */
    size_t columns;    /* of panels; 0 leaves the choice to the layout */
    lv_panel **panels;
    size_t panel_count;
} lv_figure;

/* Refuses a name with an unknown extension or in a missing folder, and says how to get gnuplot if
 * the name needs it. Call it before the work. A NULL path, for no plot, is fine. */
LV_MUST bool lv_plot_check(const char *path, lv_error *err);

/* Draws the figure in a .png, .svg, .pdf or .gp file, or as text on standard output for "-", and
 * frees it. A failure leaves an earlier file as it was. */
LV_MUST bool lv_figure_write(lv_figure *self, const char *path, lv_error *err);
lv_panel *lv_figure_panel(lv_figure *self, const char *title, lv_axis x, lv_axis y);

/* A new layer, over the panel's map and its earlier layers. Points may be added to it at any time.
 */
lv_layer *lv_panel_add(lv_panel *self, lv_layer_kind kind, lv_style style);

/* To a line or points. A point that is not finite breaks a line, as lv_layer_break does. */
void lv_layer_add(lv_layer *self, double x, double y);
void lv_layer_break(lv_layer *self);
void lv_layer_add_band(lv_layer *self, double x, double low, double high);
void lv_layer_add_arrow(lv_layer *self, double x, double y, double dx, double dy);

/* A marker with a few words beside it (or NULL), over every layer. */
void lv_panel_mark(lv_panel *self, lv_style style, double x, double y, const char *text);

/* Copies the panel's one map. */
void lv_panel_map(lv_panel *self, const lv_map *map);

#endif
