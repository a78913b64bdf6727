#include "output/plot/plot.h"

#include <math.h>
#include <string.h>

static const char *copy_text(lv_pool *pool, const char *text)
{
    return text != NULL && text[0] != '\0' ? lv_pool_string(pool, text, strlen(text)) : NULL;
}

lv_panel *lv_figure_panel(lv_figure *self, const char *title, lv_axis x, lv_axis y)
{
    lv_pool *pool = &self->pool;
    lv_panel *panel = LV_NEW(pool, lv_panel, 1);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
    if (panel == NULL || !LV_RESERVE(pool, self->panels, self->panel_count + 1)) {
        return NULL;
    }
    x.label = copy_text(pool, x.label);
    y.label = copy_text(pool, y.label);
    *panel = (lv_panel){.pool = pool, .title = copy_text(pool, title), .x = x, .y = y};
    return self->panels[self->panel_count++] = panel;
}

lv_layer *lv_panel_add(lv_panel *self, lv_layer_kind kind, lv_style style)
{
    const size_t width = kind == LV_LAYER_ARROWS ? 4 : kind == LV_LAYER_BAND ? 3 : 2;
    lv_layer *layer = self != NULL ? LV_NEW(self->pool, lv_layer, 1) : NULL;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
    if (layer == NULL || !LV_RESERVE(self->pool, self->layers, self->layer_count + 1)) {
        return NULL;
    }
    style.label = copy_text(self->pool, style.label);
    *layer = (lv_layer){.pool = self->pool, .kind = kind, .style = style, .width = width};
    return self->layers[self->layer_count++] = layer;
}

static void add_point(lv_layer *self, double a, double b, double c, double d)
{
    const double point[] = {a, b, c, d};
    if (self != NULL && LV_RESERVE(self->pool, self->values, (self->count + 1) * self->width)) {
        memcpy(self->values + self->count++ * self->width, point, self->width * sizeof *point);
    }
}

void lv_layer_add(lv_layer *self, double x, double y)
{
    add_point(self, x, y, NAN, NAN);
}

void lv_layer_break(lv_layer *self)
{
    add_point(self, NAN, NAN, NAN, NAN);
}

void lv_layer_add_band(lv_layer *self, double x, double low, double high)
{
    add_point(self, x, low, high, NAN);
}

void lv_layer_add_arrow(lv_layer *self, double x, double y, double dx, double dy)
{
    add_point(self, x, y, dx, dy);
}

void lv_panel_mark(lv_panel *self, lv_style style, double x, double y, const char *text)
{
    lv_layer *mark = lv_panel_add(self, LV_LAYER_MARK, style);
    if (mark != NULL) {
        mark->text = copy_text(mark->pool, text);
        lv_layer_add(mark, x, y);
    }
}

void lv_panel_map(lv_panel *self, const lv_map *map)
{
    if (self == NULL || map->columns * map->rows == 0) {
        return;
    }
    lv_pool *pool = self->pool;
    self->map = *map;
    self->map.x = LV_COPY(pool, double, map->x, map->columns);
    self->map.y = LV_COPY(pool, double, map->y, map->rows);
    self->map.values = LV_COPY(pool, double, map->values, map->columns * map->rows);
    self->map.colour.label = copy_text(pool, map->colour.label);
    if (map->categories != NULL) {
        const char **categories = LV_NEW(pool, const char *, map->category_count);
        for (size_t i = 0; categories != NULL && i < map->category_count; i++) {
            categories[i] = copy_text(pool, map->categories[i]);
        }
        self->map.categories = categories;
    }
}
