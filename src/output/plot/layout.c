#include "output/plot/layout.h"

#include "base/names.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static const double DATA_MARGIN = 0.04; /* the share of an axis left free at each end */
static const double LEGEND_SAMPLE = 8;  /* characters for the sample and the gaps around it */
static const double COLOUR_BAR = 10;    /* the same for the bar and its label, without the ticks */

static double text_width(const char *text, size_t longest)
{
    return text != NULL ? fmin((double)lv_text_width(text), (double)longest) : 0;
}

/* A cell of a map reaches half way to the next node, and the outermost reach as far outwards, but
 * not across zero if all the nodes are on one side of it. */
static lv_drawn_axis map_axis(const lv_axis *axis, const double *nodes, size_t count)
{
    lv_plot_extent extent = lv_plot_extent_empty();
    lv_plot_extent_add(&extent, nodes, count, 1);
    extent.least_start = extent.least_positive;
    lv_axis whole = *axis;
    whole.from_zero = false;
    lv_drawn_axis drawn = lv_drawn_axis_fit(&whole, &extent, 0);
    if (axis->low == axis->high && count > 1) {
        const lv_drawn_axis tight = drawn;
        double second = 1, penultimate = 0;
        for (size_t i = 0; i < count; i++) {
            const double fraction = lv_drawn_axis_fraction(&tight, nodes[i]);
            second = nodes[i] > extent.low ? fmin(second, fraction) : second;
            penultimate = nodes[i] < extent.high ? fmax(penultimate, fraction) : penultimate;
        }
        const double low = lv_drawn_axis_value(&tight, -second / 2);
        const double high = lv_drawn_axis_value(&tight, 1 + (1 - penultimate) / 2);
        drawn.low = extent.low > 0 ? fmax(low, 0) : low;
        drawn.high = extent.high < 0 ? fmin(high, 0) : high;
    }
    return drawn;
}

static void fit_to_map(lv_frame *self)
{
    const lv_map *map = &self->panel->map;
    const lv_plot_extent extent = lv_plot_extent_of_field(map->values, map->columns * map->rows);
    self->x = map_axis(&self->panel->x, map->x, map->columns);
    self->y = map_axis(&self->panel->y, map->y, map->rows);
    self->colour = lv_drawn_axis_fit(&map->colour, &extent, 0);
}

static void fit_to_layers(lv_frame *self)
{
    const lv_panel *panel = self->panel;
    lv_plot_extent x = lv_plot_extent_empty(), y = x, marks = x;
    double x_margin = 0;
    for (size_t i = 0; i < panel->layer_count; i++) {
        const lv_layer *layer = panel->layers[i];
        const bool markers = layer->kind == LV_LAYER_POINTS || layer->kind == LV_LAYER_MARK;
        /* Only whole series have a say in whether the axis is logarithmic. */
        const bool series = layer->kind == LV_LAYER_LINE || layer->kind == LV_LAYER_POINTS;
        if (layer->count > 0) {
            lv_plot_extent_add(&x, layer->values, layer->count, layer->width);
            lv_plot_extent_add(series ? &y : &marks, layer->values + 1, layer->count, layer->width);
            if (layer->kind == LV_LAYER_BAND) {
                lv_plot_extent_add(&marks, layer->values + 2, layer->count, layer->width);
            }
            x_margin = markers ? DATA_MARGIN / 2 : x_margin;
        }
    }
    y.high = fmax(y.high, marks.high);
    y.least_positive = isinf(y.least_positive) ? marks.least_positive : y.least_positive;
    y.low = fmin(y.low, marks.low);
    x.least_start = x.least_positive;
    self->x = lv_drawn_axis_fit(&panel->x, &x, x_margin);
    self->y = lv_drawn_axis_fit(&panel->y, &y, DATA_MARGIN);
}

static void add_entry(lv_plot_layout *self, lv_index *seen, lv_pool *pool, lv_legend_entry entry)
{
    if (entry.label == NULL || lv_index_get(seen, entry.label) != LV_NONE) {
        return;
    }
    lv_index_put(seen, pool, entry.label, 0);
    if (self->legend_count < LV_MOST_LEGEND_ENTRIES) {
        self->legend[self->legend_count++] = entry;
    } else {
        self->unlisted++;
    }
}

static void gather_legend(lv_plot_layout *self, const lv_panel *panel, lv_index *seen)
{
    const lv_map *map = &panel->map;
    bool *used = LV_NEW(panel->pool, bool, map->category_count);
    if (used != NULL && map->categories != NULL) {
        for (size_t i = 0; i < map->columns * map->rows; i++) {
            if (map->values[i] >= 0 && map->values[i] < (double)map->category_count) {
                used[(size_t)map->values[i]] = true;
            }
        }
        for (size_t i = 0; i < map->category_count; i++) {
            const char *label = used[i] ? map->categories[i] : NULL;
            add_entry(self, seen, panel->pool, (lv_legend_entry){.label = label, .category = i});
        }
    }
    for (int marks = 0; marks < 2; marks++) {
        for (size_t i = 0; i < panel->layer_count; i++) {
            const lv_layer *layer = panel->layers[i];
            if (layer->count > 0 && (layer->kind == LV_LAYER_MARK) == marks) {
                add_entry(self, seen, panel->pool,
                          (lv_legend_entry){.label = layer->style.label, .layer = layer});
            }
        }
    }
}

static double legend_width(const lv_plot_layout *self)
{
    double widest = self->unlisted > 0 ? (double)strlen("and 1000 more") : 0;
    for (size_t i = 0; i < self->legend_count; i++) {
        widest = fmax(widest, text_width(self->legend[i].label, LV_LONGEST_PLOT_LABEL));
    }
    return widest > 0 ? widest + LEGEND_SAMPLE : 0;
}

static bool same_axis(const lv_drawn_axis *a, const lv_drawn_axis *b)
{
    return a->label != NULL && b->label != NULL && strcmp(a->label, b->label) == 0;
}

/* The panels, with the room around each. */
typedef struct {
    size_t columns, rows;
    double width, height;
    double left, right, above, below;
} grid;

static grid choose_grid(const lv_plot_layout *self, const lv_figure *figure)
{
    const size_t count = figure->panel_count;
    const bool maps = figure->panels[0]->map.columns > 0;
    grid g = {.columns = figure->columns};
    if (g.columns == 0) {
        g.columns = count > 9 ? (size_t)sqrt((double)count) : count > (maps ? 1 : 3) ? 2 : 1;
    }
    g.columns = self->plain_text ? 1 : g.columns < count ? g.columns : count;
    g.rows = (count + g.columns - 1) / g.columns;
    if (self->plain_text) {
        g.width = fmax(40, 68 - legend_width(self) - (maps ? COLOUR_BAR : 0));
        g.height = g.rows == 1 ? 18 : 12;
    } else {
        g.width = g.columns == 1 ? 60 : g.columns == 2 ? 42 : 32;
        g.height = count == 1 ? 20 : maps ? g.width / 3 : g.rows <= 2 ? 12 : 9;
    }
    return g;
}

static bool has_heat_map(const lv_panel *panel)
{
    return panel->map.columns > 0 && panel->map.categories == NULL;
}

static void divide_axes(lv_frame *frame, const grid *g)
{
    lv_drawn_axis_divide(&frame->y, g->height / 2.2 + 1);
    lv_drawn_axis_divide(&frame->x, g->width / 7);
    const double tick = (double)lv_drawn_axis_tick_width(&frame->x);
    lv_drawn_axis_divide(&frame->x, g->width / fmax(7, tick + 3));
    if (has_heat_map(frame->panel)) {
        lv_drawn_axis_divide(&frame->colour, g->height / 2.2 + 1);
    }
}

static void measure_surroundings(lv_plot_layout *self, grid *g)
{
    g->right = 3;
    g->above = 1;
    g->below = 2;
    for (size_t i = 0; i < self->frame_count; i++) {
        lv_frame *frame = &self->frames[i];
        divide_axes(frame, g);
        frame->shares_x = i + g->columns < self->frame_count &&
                          same_axis(&frame->x, &self->frames[i + g->columns].x);
        g->left =
            fmax(g->left, (double)lv_drawn_axis_tick_width(&frame->y) + (self->plain_text ? 2 : 7));
        if (has_heat_map(frame->panel)) {
            g->right =
                fmax(g->right, COLOUR_BAR + (double)lv_drawn_axis_tick_width(&frame->colour));
        }
        if (frame->panel->title != NULL || self->plain_text) {
            g->above = 2;
        }
        if (!frame->shares_x && i + g->columns < self->frame_count) {
            g->below = 3;
        }
    }
}

static void place_frames(lv_plot_layout *self, const grid *g)
{
    const double across = g->left + g->width + g->right, down = g->above + g->height + g->below;
    const double heading = self->title == NULL ? 0 : self->plain_text ? 1 : 1.5;
    const double legend = (double)self->legend_count + 2 + g->above;
    const double title =
        text_width(self->title, LV_LONGEST_PLOT_TITLE) * (self->plain_text ? 1 : 1.1);
    const double panels = (double)g->columns * across;
    self->width = fmax(panels + legend_width(self), title + 2);
    self->height = heading + fmax((double)g->rows * down + (g->below < 3 ? 1.5 : 0.5), legend);
    const double indent = floor((self->width - panels - legend_width(self)) / 2);
    const double top = self->height - heading - g->above;
    for (size_t i = 0; i < self->frame_count; i++) {
        const size_t row = i / g->columns, column = i % g->columns;
        self->frames[i].area =
            (lv_rectangle){indent + (double)column * across + g->left,
                           top - (double)row * down - g->height, g->width, g->height};
    }
    self->title_centre = fmax(indent + (panels + g->left - g->right) / 2, title / 2 + 1);
    self->title_centre = fmin(self->title_centre, self->width - title / 2 - 1);
    self->legend_area = (lv_rectangle){indent + panels - 1, 0, legend_width(self) + 1, top};
}

bool lv_plot_layout_init(lv_plot_layout *self, lv_figure *figure, bool plain_text, lv_error *err)
{
    *self = (lv_plot_layout){.plain_text = plain_text, .title = figure->title};
    self->frames = LV_NEW(&figure->pool, lv_frame, figure->panel_count);
    if (!lv_pool_check(&figure->pool, err)) {
        return false;
    }
    if (figure->panel_count == 0) {
        return lv_fail(err, "there is nothing to plot");
    }
    lv_index seen = {0};
    for (; self->frame_count < figure->panel_count; self->frame_count++) {
        lv_frame *frame = &self->frames[self->frame_count];
        frame->panel = figure->panels[self->frame_count];
        if (frame->panel->map.columns > 0) {
            fit_to_map(frame);
        } else {
            fit_to_layers(frame);
        }
        gather_legend(self, frame->panel, &seen);
    }
    grid g = choose_grid(self, figure);
    measure_surroundings(self, &g);
    place_frames(self, &g);
    return lv_pool_check(&figure->pool, err);
}

static bool overlap(const lv_rectangle *a, const lv_rectangle *b)
{
    return a->left < b->left + b->width && b->left < a->left + a->width &&
           a->bottom < b->bottom + b->height && b->bottom < a->bottom + a->height;
}

static lv_rectangle locate(const lv_frame *self, const double *point)
{
    return (lv_rectangle){.left = self->area.width * lv_drawn_axis_fraction(&self->x, point[0]),
                          .bottom = self->area.height * lv_drawn_axis_fraction(&self->y, point[1])};
}

static bool touches(const lv_frame *self, const lv_layer *layer, const lv_rectangle *place)
{
    enum {
        PARTS = 16
    };
    lv_rectangle previous = {NAN, NAN, 0, 0};
    for (size_t i = 0; i < layer->count; i++) {
        const lv_rectangle point = locate(self, layer->values + i * layer->width);
        const int parts = layer->kind == LV_LAYER_LINE && !isnan(previous.bottom) ? PARTS : 1;
        for (int k = 0; k < parts; k++) {
            lv_rectangle between = point;
            if (k > 0) {
                between.left += (previous.left - point.left) * k / PARTS;
                between.bottom += (previous.bottom - point.bottom) * k / PARTS;
            }
            if (overlap(&between, place)) {
                return true;
            }
        }
        previous = point;
    }
    return false;
}

/* Leaving the frame is worst, then covering other words, then covering a line. */
static size_t clutter(const lv_frame *self, const lv_rectangle *places, size_t mark,
                      const lv_rectangle *place)
{
    const bool inside = place->left >= 0 && place->left + place->width <= self->area.width &&
                        place->bottom >= 0 && place->bottom + place->height <= self->area.height;
    size_t cost = inside ? 0 : 1000;
    for (size_t i = 0; i < self->panel->layer_count; i++) {
        cost += i < mark && places[i].width > 0 && overlap(&places[i], place) ? 100 : 0;
        cost += touches(self, self->panel->layers[i], place);
    }
    return cost;
}

void lv_frame_place_labels(const lv_frame *self, lv_rectangle *places)
{
    static const double rises[] = {0.25, -1.25, 1.25, -2.25};
    for (size_t i = 0; i < self->panel->layer_count; i++) {
        const lv_layer *mark = self->panel->layers[i];
        const double width = text_width(mark->text, LV_LONGEST_PLOT_LABEL);
        size_t least = SIZE_MAX;
        places[i] = (lv_rectangle){0};
        for (size_t k = 0; width > 0 && least > 0 && k < 2 * LV_COUNT(rises); k++) {
            const lv_rectangle at = locate(self, mark->values);
            const lv_rectangle place = {at.left + (k % 2 == 0 ? 0.8 : -0.8 - width),
                                        at.bottom + rises[k / 2], width, 1};
            const size_t cost = clutter(self, places, i, &place);
            if (cost < least) {
                least = cost;
                places[i] = place;
            }
        }
    }
}
