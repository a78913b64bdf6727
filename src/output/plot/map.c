/* A small map is drawn as rectangles, which stay sharp at any size. A large one is resampled into
 * an image, on second axes that run from 0 to 1, so that the nodes may have any spacing. */
#include "output/plot/gnuplot.h"

#include "base/number.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_RECTANGLES = 2500,
    FEWEST_PIXELS = 400, /* along a side, or viewers would blur the cells */
    MOST_PIXELS = 800
};

static const char shades[] = ".:-=+*#%";

typedef struct {
    double fraction; /* along the axis */
    size_t index;
} node;

/* The nodes along one side, in order. */
typedef struct {
    node *nodes;
    size_t count;
} side;

static int by_fraction(const void *a, const void *b)
{
    const node *left = a, *right = b;
    if (left->fraction != right->fraction) {
        return left->fraction < right->fraction ? -1 : 1;
    }
    return left->index < right->index ? -1 : 1;
}

static side sorted_side(lv_pool *pool, const lv_drawn_axis *drawn, const double *values,
                        size_t count)
{
    side self = {.nodes = LV_NEW(pool, node, count)};
    for (size_t i = 0; self.nodes != NULL && i < count; i++) {
        self.nodes[self.count] = (node){lv_drawn_axis_fraction(drawn, values[i]), i};
        self.count += isfinite(self.nodes[self.count].fraction) != 0;
    }
    if (self.count > 0) {
        qsort(self.nodes, self.count, sizeof *self.nodes, by_fraction);
    }
    return self;
}

/* Where cell `k` begins. */
static double edge(const side *self, size_t k)
{
    if (k == 0 || k == self->count) {
        return k == 0 ? 0 : 1;
    }
    return fmin(1, fmax(0, (self->nodes[k - 1].fraction + self->nodes[k].fraction) / 2));
}

/* Moves on from cell `k` to the one that holds pixel `index` of `count`. */
static size_t cell_of_pixel(const side *self, size_t k, size_t index, size_t count)
{
    while (k + 1 < self->count && edge(self, k + 1) < ((double)index + 0.5) / (double)count) {
        k++;
    }
    return k;
}

static size_t pixel_count(const side *self)
{
    const size_t each = (FEWEST_PIXELS + self->count - 1) / self->count;
    return self->count > MOST_PIXELS ? MOST_PIXELS : each * self->count;
}

typedef struct {
    const lv_frame *frame;
    const lv_map *map;
    side x, y;
} ordered_map;

/* Values beyond the colour bar take the colour of its end. */
static double value_at(const ordered_map *self, size_t i, size_t j)
{
    const lv_map *map = self->map;
    const double value = map->values[self->x.nodes[i].index * map->rows + self->y.nodes[j].index];
    if (map->categories != NULL) {
        return value >= 0 && value < (double)map->category_count ? value : NAN;
    }
    return isnan(value) ? NAN
                        : fmin(fmax(value, self->frame->colour.low), self->frame->colour.high);
}

static void write_rectangles(const ordered_map *self, lv_sink *out)
{
    for (size_t i = 0; i < self->x.count; i++) {
        for (size_t j = 0, end = 1; j < self->y.count; j = end++) {
            const double value = value_at(self, i, j);
            while (end < self->y.count && value_at(self, i, end) == value) {
                end++;
            }
            const double cell[] = {lv_drawn_axis_value(&self->frame->x, edge(&self->x, i)),
                                   lv_drawn_axis_value(&self->frame->x, edge(&self->x, i + 1)),
                                   lv_drawn_axis_value(&self->frame->y, edge(&self->y, j)),
                                   lv_drawn_axis_value(&self->frame->y, edge(&self->y, end)),
                                   value};
            for (size_t k = 0; k < 5 && !isnan(value); k++) {
                lv_sink_print(out, "%s%c", lv_number_text(cell[k], 10).text, k < 4 ? ' ' : '\n');
            }
        }
    }
}

static char symbol_of(const ordered_map *self, double value)
{
    if (self->map->categories != NULL) {
        return lv_plot_symbol((size_t)value);
    }
    const double last = sizeof shades - 2;
    return shades[(size_t)round(last * lv_drawn_axis_fraction(&self->frame->colour, value))];
}

/* As a matrix for an image, or for the terminal as characters with their places. */
static void write_pixels(const ordered_map *self, size_t across, size_t up, bool symbols,
                         lv_sink *out)
{
    for (size_t row = 0, j = 0; row < up; row++) {
        j = cell_of_pixel(&self->y, j, row, up);
        for (size_t column = 0, i = 0; column < across; column++) {
            i = cell_of_pixel(&self->x, i, column, across);
            const double value = value_at(self, i, j);
            if (!symbols) {
                lv_sink_print(out, "%s%c", isnan(value) ? "NaN" : lv_number_text(value, 7).text,
                              column + 1 < across ? ' ' : '\n');
            } else if (!isnan(value)) {
                lv_sink_print(out, "%zu %zu \"%c\"\n", column, row, symbol_of(self, value));
            }
        }
    }
}

static void write_categories(const lv_map *map, lv_sink *out)
{
    const size_t count = map->category_count < 2 ? 2 : map->category_count;
    lv_sink_print(out, "unset colorbox\nunset logscale cb\nset cbrange [0:%zu]\n", count - 1);
    lv_sink_print(out, "set palette defined (");
    for (size_t i = 0; i < count; i++) {
        lv_sink_print(out, "%s%zu '#%06X'", i > 0 ? ", " : "", i, lv_plot_category_colour(i));
    }
    lv_sink_print(out, ")\n");
}

/* Viridis, by Smith and van der Walt: even in lightness, and so legible to the colour-blind. */
static void write_colour_bar(const lv_plot_layout *layout, const lv_frame *frame, lv_sink *out)
{
    const lv_rectangle *area = &frame->area;
    lv_sink_print(out, "set palette defined (0 '#440154', 1 '#472D7B', 2 '#3B528B', 3 '#2C728E', "
                       "4 '#21918C', 5 '#28AE80', 6 '#5EC962', 7 '#ADDC30', 8 '#FDE725')\n");
    lv_drawn_axis_write(&frame->colour, "cb", false, out);
    lv_gnuplot_text(out, "set cblabel", frame->colour.label, LV_LONGEST_PLOT_LABEL);
    lv_sink_print(out, " offset 1,0\nset colorbox user origin screen %s,%s size screen %s,%s\n",
                  lv_number_text((area->left + area->width + 1.5) / layout->width, 4).text,
                  lv_number_text(area->bottom / layout->height, 4).text,
                  lv_number_text(2 / layout->width, 4).text,
                  lv_number_text(area->height / layout->height, 4).text);
}

static void write_shade_key(const lv_frame *frame, lv_sink *out)
{
    const size_t last = sizeof shades - 2;
    for (size_t i = 0; i <= last; i++) {
        const double value = lv_drawn_axis_value(&frame->colour, (double)i / (double)last);
        lv_sink_print(out, "set label '%c %s' at graph 1,0 offset 2,%zu noenhanced\n", shades[i],
                      lv_number_text(value, 3).text, i + 1);
    }
    lv_sink_print(out, "set label ");
    lv_gnuplot_string(out, frame->colour.label, LV_LONGEST_PLOT_LABEL);
    lv_sink_print(out, " at graph 1,0 offset 2,%zu noenhanced\n", last + 2);
}

const char *lv_gnuplot_map(lv_sink *out, const lv_plot_layout *layout, const lv_frame *frame)
{
    const lv_map *map = &frame->panel->map;
    lv_pool *pool = frame->panel->pool;
    const ordered_map self = {frame, map, sorted_side(pool, &frame->x, map->x, map->columns),
                              sorted_side(pool, &frame->y, map->y, map->rows)};
    if (self.x.count == 0 || self.y.count == 0) {
        return "NaN";
    }
    if (!layout->plain_text && map->categories != NULL) {
        write_categories(map, out);
    } else if (!layout->plain_text) {
        write_colour_bar(layout, frame, out);
    } else if (map->categories == NULL) {
        write_shade_key(frame, out);
    }
    lv_sink_print(out, "$map << END\n");
    if (!layout->plain_text && self.x.count * self.y.count <= MOST_RECTANGLES) {
        write_rectangles(&self, out);
        lv_sink_print(out, "END\n");
        return "$map using 1:3:1:2:3:4:5 with boxxyerror fillstyle solid linewidth 0.5 "
               "linecolor palette";
    }
    const size_t across = layout->plain_text ? (size_t)frame->area.width + 2 : pixel_count(&self.x);
    const size_t up = layout->plain_text ? (size_t)frame->area.height + 2 : pixel_count(&self.y);
    write_pixels(&self, across, up, layout->plain_text, out);
    lv_sink_print(out, "END\nset x2range [-0.5:%zu.5]\nset y2range [-0.5:%zu.5]\n", across - 1,
                  up - 1);
    return layout->plain_text ? "$map using 1:2:3 axes x2y2 with labels noenhanced"
                              : "$map matrix axes x2y2 with image";
}
