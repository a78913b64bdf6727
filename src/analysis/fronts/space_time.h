/* A run in space, sampled on a coarse grid of places and evenly spaced times, for a picture. */
#ifndef LV_ANALYSIS_FRONTS_SPACE_TIME_H
#define LV_ANALYSIS_FRONTS_SPACE_TIME_H

#include "solve/pde/spread.h"

enum {
    LV_SPACE_TIME_FRAMES = 201 /* the times, from the start to the end */
};

typedef struct {
    const lv_spread *spread;
    size_t species, places; /* the first few, and at most a few hundred */
    size_t frames;          /* so far */
    double *positions, *times;
    double *values;   /* species by places by LV_SPACE_TIME_FRAMES */
    double *previous; /* species by places: the last step, to interpolate from */
    double previous_t;
} lv_space_time;

/* For a run that has just started, which it borrows. It lives in `pool`. */
LV_MUST bool lv_space_time_init(lv_space_time *self, lv_pool *pool, const lv_spread *spread,
                                lv_error *err);

/* Fills the frames that the run's last step has passed, by linear interpolation. */
void lv_space_time_observe(lv_space_time *self);

#endif
