#include "output/plot/gnuplot.h"

#include "base/number.h"

#include <math.h>

/* In points, in the font of 12 points. */
static const double CHARACTER_WIDTH = 7, LINE_HEIGHT = 16;
static const double PIXELS_PER_POINT = 2.5, POINTS_PER_INCH = 72;

/* Data are clamped to this, which is far outside any axis, lest gnuplot overflow. */
static const double LARGEST_DATUM = 1e305;

/* A mark is labelled if it is within this share of an axis beyond its ends, as by rounding. */
static const double EDGE_SHARE = 1e-3;

enum {
    DATA_DIGITS = 10
};

static lv_numeral brief(double value)
{
    return lv_number_text(value, 5);
}

/* Each terminal has its own idea of the size of a font, a line and a marker. */
static void write_terminal(const lv_plot_layout *layout, lv_medium medium, lv_sink *out)
{
    const double width = layout->width * CHARACTER_WIDTH, height = layout->height * LINE_HEIGHT;
    lv_sink_print(out, "set terminal ");
    if (medium == LV_MEDIUM_PNG) {
        const lv_numeral scale = brief(PIXELS_PER_POINT);
        lv_sink_print(out,
                      "pngcairo size %.0f,%.0f font 'sans,9' fontscale %s linewidth %s "
                      "pointscale %s rounded\n",
                      width * PIXELS_PER_POINT, height * PIXELS_PER_POINT, scale.text, scale.text,
                      scale.text);
    } else if (medium == LV_MEDIUM_SVG) {
        lv_sink_print(out, "svg size %.0f,%.0f font 'sans-serif,12' background 'white' rounded\n",
                      width, height);
    } else if (medium == LV_MEDIUM_PDF) {
        lv_sink_print(out,
                      "pdfcairo size %sin,%sin font 'sans,9' fontscale 1 linewidth 2 "
                      "rounded\n",
                      brief(width / POINTS_PER_INCH).text, brief(height / POINTS_PER_INCH).text);
    } else {
        lv_sink_print(out, "dumb nofeed noenhanced size %.0f,%.0f\n", layout->width,
                      layout->height);
    }
}

static void write_opening(const lv_plot_layout *layout, lv_medium medium, const char *picture,
                          lv_sink *out)
{
    if (picture != NULL) {
        lv_sink_print(out,
                      "# A figure from lvsim. Edit it, and draw it with gnuplot 5.2.6 or later."
                      "\n# For another format, change the output and take one of these:\n# ");
        write_terminal(layout, LV_MEDIUM_SVG, out);
        lv_sink_print(out, "# ");
        write_terminal(layout, LV_MEDIUM_PDF, out);
    }
    lv_sink_print(out, "set encoding utf8\n");
    write_terminal(layout, medium, out);
    if (picture != NULL) {
        lv_sink_print(out, "set output ");
        lv_gnuplot_string(out, picture, SIZE_MAX);
        lv_sink_print(out, "\n");
    }
    lv_sink_print(out, "set multiplot\nunset key\nset clip two\n%s\n",
                  layout->plain_text ? "unset border\nset tics back"
                                     : "set border 3 back linewidth 0.8\nset tics front");
    if (layout->title != NULL) {
        lv_gnuplot_text(out, "set label", layout->title, LV_LONGEST_PLOT_TITLE);
        lv_sink_print(out, " at screen %s,%s center font ',%s'\n",
                      brief(layout->title_centre / layout->width).text,
                      brief(1 - (layout->plain_text ? 0.5 : 1.1) / layout->height).text,
                      medium == LV_MEDIUM_SVG ? "14" : "10.5");
    }
}

static void write_margins(const lv_plot_layout *layout, const lv_rectangle *area, lv_sink *out)
{
    lv_sink_print(out, "set margins at screen %s, at screen %s, at screen %s, at screen %s\n",
                  brief(area->left / layout->width).text,
                  brief((area->left + area->width) / layout->width).text,
                  brief(area->bottom / layout->height).text,
                  brief((area->bottom + area->height) / layout->height).text);
}

static void write_axes(const lv_plot_layout *layout, const lv_frame *frame, lv_sink *out)
{
    write_margins(layout, &frame->area, out);
    lv_drawn_axis_write(&frame->x, "x", layout->plain_text, out);
    lv_drawn_axis_write(&frame->y, "y", layout->plain_text, out);
    lv_gnuplot_text(out, "set label", frame->shares_x ? NULL : frame->x.label,
                    LV_LONGEST_PLOT_LABEL);
    lv_sink_print(
        out, " at graph 0.5, screen %s center",
        brief((frame->area.bottom - (layout->plain_text ? 2 : 2.6)) / layout->height).text);
    lv_gnuplot_text(out, "\nset label", frame->y.label, LV_LONGEST_PLOT_LABEL);
    if (layout->plain_text) {
        lv_sink_print(out, " at graph 0,1 offset -2,1\n");
    } else {
        const double gap = (double)lv_drawn_axis_tick_width(&frame->y) + 4;
        lv_sink_print(out, " at screen %s, graph 0.5 center rotate by 90\n",
                      brief((frame->area.left - gap) / layout->width).text);
    }
    if (frame->panel->title != NULL) {
        lv_gnuplot_text(out, "set label", frame->panel->title, LV_LONGEST_PLOT_LABEL);
        lv_sink_print(out, " at graph 0.5,1 center offset 0,%s\n",
                      layout->plain_text ? "1" : "0.7");
    }
}

static void write_point(const double *point, size_t width, lv_sink *out)
{
    for (size_t k = 0; k < width; k++) {
        const double value = fmax(-LARGEST_DATUM, fmin(point[k], LARGEST_DATUM));
        lv_sink_print(out, "%s%c", lv_number_text(value, DATA_DIGITS).text,
                      k + 1 < width ? ' ' : '\n');
    }
}

/* The terminal draws a line as characters, so the points between two far apart are filled in. */
static void write_between(const lv_frame *frame, const double *from, const double *to, lv_sink *out)
{
    const double x = lv_drawn_axis_fraction(&frame->x, from[0]),
                 y = lv_drawn_axis_fraction(&frame->y, from[1]);
    const double dx = lv_drawn_axis_fraction(&frame->x, to[0]) - x;
    const double dy = lv_drawn_axis_fraction(&frame->y, to[1]) - y;
    const double cells = fmax(fabs(dx) * frame->area.width, fabs(dy) * frame->area.height);
    const int parts = (int)ceil(fmin(cells, 4 * frame->area.width));
    for (int k = 1; k < parts; k++) {
        const double point[] = {lv_drawn_axis_value(&frame->x, x + dx * k / parts),
                                lv_drawn_axis_value(&frame->y, y + dy * k / parts)};
        write_point(point, 2, out);
    }
}

static bool is_drawable(const lv_frame *frame, const lv_layer *layer, const double *point)
{
    for (size_t k = 0; k < layer->width; k++) {
        if (!isfinite(point[k])) {
            return false;
        }
    }
    const double top = point[layer->kind == LV_LAYER_BAND ? 2 : 1];
    return (!frame->x.log || point[0] > 0) && (!frame->y.log || top > 0);
}

static void write_data(const lv_plot_layout *layout, const lv_frame *frame, size_t index,
                       lv_sink *out)
{
    const lv_layer *layer = frame->panel->layers[index];
    const double *previous = NULL;
    lv_sink_print(out, "$data%zu << END\n", index + 1);
    for (size_t i = 0; layer->values != NULL && i < layer->count; i++) {
        const double *point = layer->values + i * layer->width;
        if (!is_drawable(frame, layer, point)) {
            lv_sink_write(out, "\n", previous != NULL);
            previous = NULL;
            continue;
        }
        if (previous != NULL && layout->plain_text && layer->kind == LV_LAYER_LINE) {
            write_between(frame, previous, point, out);
        }
        if (layer->kind == LV_LAYER_BAND) {
            write_point((const double[]){point[0], fmax(point[1], frame->y.low), point[2]}, 3, out);
        } else {
            write_point(point, layer->width, out);
        }
        previous = point;
    }
    lv_sink_print(out, "END\n");
}

/* Bands and arrows would only be noise in characters. */
static bool is_shown(const lv_plot_layout *layout, const lv_layer *layer)
{
    return layer->count > 0 && !(layout->plain_text &&
                                 (layer->kind == LV_LAYER_BAND || layer->kind == LV_LAYER_ARROWS));
}

static void write_mark_texts(const lv_frame *frame, lv_sink *out)
{
    const lv_panel *panel = frame->panel;
    lv_rectangle *places = LV_NEW(panel->pool, lv_rectangle, panel->layer_count);
    if (places == NULL) {
        return;
    }
    lv_frame_place_labels(frame, places);
    for (size_t i = 0; i < panel->layer_count; i++) {
        if (places[i].width == 0) {
            continue;
        }
        const double x = lv_drawn_axis_fraction(&frame->x, panel->layers[i]->values[0]);
        const double y = lv_drawn_axis_fraction(&frame->y, panel->layers[i]->values[1]);
        if (fabs(x - 0.5) < 0.5 + EDGE_SHARE && fabs(y - 0.5) < 0.5 + EDGE_SHARE) {
            const bool before = places[i].left < x * frame->area.width;
            const double near_end = places[i].left + (before ? places[i].width : 0);
            lv_gnuplot_text(out, "set label", panel->layers[i]->text, LV_LONGEST_PLOT_LABEL);
            lv_sink_print(out, " at graph %s,%s %s front\n",
                          brief(near_end / frame->area.width).text,
                          brief((places[i].bottom + 0.5) / frame->area.height).text,
                          before ? "right" : "left");
        }
    }
}

/* An open marker is backed with white, so that lines do not show through it. */
static void write_layer(const lv_plot_layout *layout, const lv_layer *layer, size_t index,
                        lv_sink *out)
{
    static const char *const columns[] = {[2] = "1:2", [3] = "1:2:3", [4] = "1:2:3:4"};
    const int backing = lv_gnuplot_backing(layer->style.marker);
    if (layer->kind == LV_LAYER_MARK && backing > 0 && !layout->plain_text) {
        lv_sink_print(out,
                      ", \\\n     $data%zu with points pointtype %d pointsize 1.2 "
                      "linecolor rgb 'white'",
                      index + 1, backing);
    }
    lv_sink_print(out, ", \\\n     $data%zu using %s ", index + 1, columns[layer->width]);
    lv_gnuplot_style(out, layer, layout->plain_text);
}

static void write_frame(const lv_plot_layout *layout, const lv_frame *frame, lv_sink *out)
{
    const lv_panel *panel = frame->panel;
    lv_sink_print(out, "\n# Panel %zu\n", (size_t)(frame - layout->frames) + 1);
    write_axes(layout, frame, out);
    write_mark_texts(frame, out);
    const char *ground = panel->map.columns > 0 ? lv_gnuplot_map(out, layout, frame) : "NaN";
    for (size_t i = 0; i < panel->layer_count; i++) {
        if (is_shown(layout, panel->layers[i])) {
            write_data(layout, frame, i, out);
        }
    }
    lv_sink_print(out, "plot %s", ground);
    for (int marks = 0; marks < 2; marks++) {
        for (size_t i = 0; i < panel->layer_count; i++) {
            const lv_layer *layer = panel->layers[i];
            if (is_shown(layout, layer) && (layer->kind == LV_LAYER_MARK) == marks) {
                write_layer(layout, layer, i, out);
            }
        }
    }
    lv_sink_print(out, "\nunset label\n");
}

static void write_entry(const lv_plot_layout *layout, const lv_legend_entry *entry, lv_sink *out)
{
    lv_sink_print(out, ", \\\n     keyentry ");
    if (entry->layer != NULL) {
        lv_gnuplot_style(out, entry->layer, layout->plain_text);
    } else if (layout->plain_text) {
        lv_sink_print(out, "with points pointtype '%c'", lv_plot_symbol(entry->category));
    } else {
        lv_sink_print(out, "with boxes fillstyle solid noborder linecolor rgb '#%06X'",
                      lv_plot_category_colour(entry->category));
    }
    lv_gnuplot_text(out, " title", entry->label, LV_LONGEST_PLOT_LABEL);
}

/* The legend has an empty panel to itself, where it can cover no data. */
static void write_legend(const lv_plot_layout *layout, lv_medium medium, lv_sink *out)
{
    lv_sink_print(out, "\n# Legend\nunset border\nunset tics\nunset logscale\n"
                       "unset colorbox\nset xrange [0:1]\nset yrange [0:1]\n");
    write_margins(layout, &layout->legend_area, out);
    lv_sink_print(out, "set key left top Left reverse maxcolumns 1 samplen %s\nplot NaN notitle",
                  layout->plain_text        ? "1"
                  : medium == LV_MEDIUM_SVG ? "2.5 spacing 0.85"
                                            : "2.5 spacing 1.1");
    for (size_t i = 0; i < layout->legend_count; i++) {
        const lv_legend_entry *entry = &layout->legend[i];
        if (entry->layer == NULL || is_shown(layout, entry->layer)) {
            write_entry(layout, entry, out);
        }
    }
    if (layout->unlisted > 0) {
        lv_sink_print(out, ", \\\n     keyentry with points pointtype -1 title 'and %zu more'",
                      layout->unlisted);
    }
    lv_sink_print(out, "\n");
}

bool lv_figure_script(lv_figure *self, lv_medium medium, const char *picture, lv_sink *out,
                      lv_error *err)
{
    lv_plot_layout layout;
    if (!lv_plot_layout_init(&layout, self, medium == LV_MEDIUM_TEXT, err)) {
        return false;
    }
    write_opening(&layout, medium, picture, out);
    for (size_t i = 0; i < layout.frame_count; i++) {
        write_frame(&layout, &layout.frames[i], out);
    }
    if (layout.legend_count > 0) {
        write_legend(&layout, medium, out);
    }
    lv_sink_print(out, "unset multiplot\n");
    return lv_pool_check(&self->pool, err) && lv_sink_check(out, err);
}
