#include "output/plot/series.h"

#include <math.h>

enum {
    MOST_BINS = 4096,
    FEWEST_BINS = 128,
    MOST_BINS_IN_ALL = 1 << 18 /* over all columns */
};

lv_series lv_series_make(lv_pool *pool, size_t width)
{
    size_t capacity = MOST_BINS;
    while (capacity > FEWEST_BINS && capacity * width > MOST_BINS_IN_ALL) {
        capacity /= 2;
    }
    return (lv_series){.width = width,
                       .capacity = capacity,
                       .rows_per_bin = 1,
                       .bins = LV_NEW(pool, lv_series_bin, capacity * width),
                       .first = LV_NEW(pool, lv_xy, width),
                       .last = LV_NEW(pool, lv_xy, width)};
}

/* Of equal values the first low and the last high are kept, which are the ends of a plateau. */
static lv_series_bin merged(lv_series_bin early, lv_series_bin late)
{
    return (lv_series_bin){
        .low = late.low.y < early.low.y || isnan(early.low.y) ? late.low : early.low,
        .high = late.high.y >= early.high.y || isnan(early.high.y) ? late.high : early.high};
}

static void halve(lv_series *self)
{
    for (size_t i = 0; i < self->capacity / 2; i++) {
        const lv_series_bin *early = self->bins + 2 * i * self->width, *late = early + self->width;
        for (size_t k = 0; k < self->width; k++) {
            self->bins[i * self->width + k] = merged(early[k], late[k]);
        }
    }
    self->rows_per_bin *= 2;
}

void lv_series_add(lv_series *self, double x, const double *values)
{

    if (self->rows == self->capacity * self->rows_per_bin) {
        halve(self);
    }
    lv_series_bin *bin = self->bins + self->rows / self->rows_per_bin * self->width;
    const bool fresh = self->rows % self->rows_per_bin == 0;
    for (size_t k = 0; k < self->width; k++) {
        self->last[k] = (lv_xy){x, values[k]};
        const lv_series_bin alone = {self->last[k], self->last[k]};
        bin[k] = fresh ? alone : merged(bin[k], alone);
        if (self->rows == 0) {
            self->first[k] = self->last[k];
        }
    }
    self->rows++;
}

static void draw_if_new(lv_layer *line, lv_xy *previous, lv_xy next)
{
    if (next.x != previous->x || next.y != previous->y) {
        lv_layer_add(line, next.x, next.y);
    }
    *previous = next;
}

void lv_series_draw(const lv_series *self, size_t column, lv_layer *line)
{
    if (self->rows == 0) {
        return;
    }
    lv_xy previous = {NAN, NAN};
    draw_if_new(line, &previous, self->first[column]);
    for (size_t i = 0; i * self->rows_per_bin < self->rows; i++) {
        const lv_series_bin *bin = &self->bins[i * self->width + column];
        /* At a jump both have one x, and the nearer to where the line was comes first. */
        const bool rising = bin->low.x != bin->high.x
                                ? bin->low.x < bin->high.x
                                : fabs(bin->low.y - previous.y) <= fabs(bin->high.y - previous.y);
        draw_if_new(line, &previous, rising ? bin->low : bin->high);
        draw_if_new(line, &previous, rising ? bin->high : bin->low);
    }
    draw_if_new(line, &previous, self->last[column]);
}
