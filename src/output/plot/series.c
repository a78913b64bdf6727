/* Rows fall into stretches of equal count. When the stretches run out, neighbours are merged and
 * the count doubles. */
#include "output/plot/series.h"

#include <math.h>

enum {
    MOST_STRETCHES = 4096,
    FEWEST_STRETCHES = 128,
    BUDGET = 1 << 18 /* stretches over all columns */
};

typedef struct {
    double x, y;
} point;

typedef struct {
    point low, high;
} extremes;

struct lv_series {
    size_t width, capacity;
    size_t rows, rows_each;
    extremes *stretches; /* `width` for each */
    point *first, *last;
};

lv_series *lv_figure_series(lv_figure *self, size_t width)
{
    size_t capacity = MOST_STRETCHES;
    while (capacity > FEWEST_STRETCHES && capacity * width > BUDGET) {
        capacity /= 2;
    }
    const lv_series series = {.width = width,
                              .capacity = capacity,
                              .rows_each = 1,
                              .stretches = LV_NEW(&self->pool, extremes, capacity * width),
                              .first = LV_NEW(&self->pool, point, width),
                              .last = LV_NEW(&self->pool, point, width)};
    return self->pool.failed ? NULL : LV_COPY(&self->pool, lv_series, &series, 1);
}

/* Of equal values the first low and the last high are kept, which are the ends of a plateau. */
static extremes merged(extremes early, extremes late)
{
    return (extremes){.low = late.low.y < early.low.y || isnan(early.low.y) ? late.low : early.low,
                      .high = late.high.y >= early.high.y || isnan(early.high.y) ? late.high
                                                                                 : early.high};
}

static void halve(lv_series *self)
{
    for (size_t i = 0; i < self->capacity / 2; i++) {
        const extremes *early = self->stretches + 2 * i * self->width, *late = early + self->width;
        for (size_t k = 0; k < self->width; k++) {
            self->stretches[i * self->width + k] = merged(early[k], late[k]);
        }
    }
    self->rows_each *= 2;
}

void lv_series_add(lv_series *self, double x, const double *values)
{
    if (self == NULL) {
        return;
    }
    if (self->rows == self->capacity * self->rows_each) {
        halve(self);
    }
    extremes *stretch = self->stretches + self->rows / self->rows_each * self->width;
    const bool fresh = self->rows % self->rows_each == 0;
    for (size_t k = 0; k < self->width; k++) {
        self->last[k] = (point){x, values[k]};
        const extremes alone = {self->last[k], self->last[k]};
        stretch[k] = fresh ? alone : merged(stretch[k], alone);
        if (self->rows == 0) {
            self->first[k] = self->last[k];
        }
    }
    self->rows++;
}

static size_t stretch_count(const lv_series *self)
{
    return self != NULL ? (self->rows + self->rows_each - 1) / self->rows_each : 0;
}

static void draw_if_new(lv_layer *line, point *previous, point next)
{
    if (next.x != previous->x || next.y != previous->y) {
        lv_layer_add(line, next.x, next.y);
    }
    *previous = next;
}

void lv_series_draw(const lv_series *self, size_t column, lv_layer *line)
{
    if (stretch_count(self) == 0) {
        return;
    }
    point previous = {NAN, NAN};
    draw_if_new(line, &previous, self->first[column]);
    for (size_t i = 0; i < stretch_count(self); i++) {
        const extremes *stretch = &self->stretches[i * self->width + column];
        /* At a jump both have one x, and the nearer to where the line was comes first. */
        const bool rising =
            stretch->low.x != stretch->high.x
                ? stretch->low.x < stretch->high.x
                : fabs(stretch->low.y - previous.y) <= fabs(stretch->high.y - previous.y);
        draw_if_new(line, &previous, rising ? stretch->low : stretch->high);
        draw_if_new(line, &previous, rising ? stretch->high : stretch->low);
    }
    draw_if_new(line, &previous, self->last[column]);
}
