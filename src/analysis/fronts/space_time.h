/* A run in space, sampled on a coarse grid of places and evenly spaced times, for a picture. */
#ifndef LV_ANALYSIS_FRONTS_SPACE_TIME_H
#define LV_ANALYSIS_FRONTS_SPACE_TIME_H

#include "analysis/fronts/fronts.h"

enum {
    LV_SPACE_TIME_FRAMES = 201 /* the times, from the start to the end */
};

typedef struct {
    lv_pool pool;
    const lv_spread *spread;
    size_t species, places; /* the first few, and at most a few hundred */
    size_t frames;          /* so far */
    double *positions, *times;
    double *values;   /* species by places by LV_SPACE_TIME_FRAMES */
    double *previous; /* species by places: the last step, to interpolate from */
    double previous_t;
} lv_space_time;

/* Becomes the observer of a run that has just started. It must not be moved. */
LV_MUST bool lv_space_time_init(lv_space_time *self, lv_fronts *run, lv_error *err);
void lv_space_time_free(lv_space_time *self);

#endif
