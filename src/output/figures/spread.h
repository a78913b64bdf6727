/* The picture of a run in space: for each species, its profiles and a map of space and time. */
#ifndef LV_OUTPUT_FIGURES_SPREAD_H
#define LV_OUTPUT_FIGURES_SPREAD_H

#include "analysis/fronts/fronts.h"

/* As much of a run as a picture can show. */
typedef struct {
    lv_pool pool;
    const lv_spread *spread;
    size_t species, places, frames;
    double *positions, *times;
    double *values;   /* species by places by frames */
    double *previous; /* species by places: the last step, to interpolate from */
    double previous_t;
} lv_film;

/* Becomes the onlooker of a run that has just started. It must not be moved. */
LV_MUST bool lv_film_init(lv_film *self, lv_fronts *run, lv_error *err);
void lv_film_free(lv_film *self);

/* Once the run has reached its end. */
LV_MUST bool lv_film_draw(const lv_film *self, const char *path, lv_error *err);

#endif
