/* Rows fall into bins of equal count. When the bins run out, neighbours are merged and
 * the count doubles. */
#include "output/plot/series.h"

#include <math.h>

enum {
    MOST_BINS = 4096,
    FEWEST_BINS = 128,
    MOST_BINS_IN_ALL = 1 << 18 /* over all columns */
};

typedef struct {
    double x, y;
} point;

typedef struct {
    point low, high;
} extremes;

struct lv_series {
    size_t width, capacity;
    size_t rows, rows_per_bin;
    extremes *bins; /* `width` for each */
    point *first, *last;
};

lv_series *lv_series_new(lv_pool *pool, size_t width)
{
    size_t capacity = MOST_BINS;
    while (capacity > FEWEST_BINS && capacity * width > MOST_BINS_IN_ALL) {
        capacity /= 2;
    }
    const lv_series series = {.width = width,
                              .capacity = capacity,
                              .rows_per_bin = 1,
                              .bins = LV_NEW(pool, extremes, capacity * width),
                              .first = LV_NEW(pool, point, width),
                              .last = LV_NEW(pool, point, width)};
    return pool->failed ? NULL : LV_COPY(pool, lv_series, &series, 1);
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
        const extremes *early = self->bins + 2 * i * self->width, *late = early + self->width;
        for (size_t k = 0; k < self->width; k++) {
            self->bins[i * self->width + k] = merged(early[k], late[k]);
        }
    }
    self->rows_per_bin *= 2;
}

void lv_series_add(lv_series *self, double x, const double *values)
{
    if (self == NULL) {
        return;
    }
    if (self->rows == self->capacity * self->rows_per_bin) {
        halve(self);
    }
    extremes *bin = self->bins + self->rows / self->rows_per_bin * self->width;
    const bool fresh = self->rows % self->rows_per_bin == 0;
    for (size_t k = 0; k < self->width; k++) {
        self->last[k] = (point){x, values[k]};
        const extremes alone = {self->last[k], self->last[k]};
        bin[k] = fresh ? alone : merged(bin[k], alone);
        if (self->rows == 0) {
            self->first[k] = self->last[k];
        }
    }
    self->rows++;
}

static size_t bin_count(const lv_series *self)
{
    return self != NULL ? (self->rows + self->rows_per_bin - 1) / self->rows_per_bin : 0;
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
    if (bin_count(self) == 0) {
        return;
    }
    point previous = {NAN, NAN};
    draw_if_new(line, &previous, self->first[column]);
    for (size_t i = 0; i < bin_count(self); i++) {
        const extremes *bin = &self->bins[i * self->width + column];
        /* At a jump both have one x, and the nearer to where the line was comes first. */
        const bool rising = bin->low.x != bin->high.x
                                ? bin->low.x < bin->high.x
                                : fabs(bin->low.y - previous.y) <= fabs(bin->high.y - previous.y);
        draw_if_new(line, &previous, rising ? bin->low : bin->high);
        draw_if_new(line, &previous, rising ? bin->high : bin->low);
    }
    draw_if_new(line, &previous, self->last[column]);
}
