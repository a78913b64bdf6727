/* A model's natural units, found from where the terms of its equations balance. They change with
 * the units that the model is written in, so a tolerance relative to them means the same in all.
 * The initial state settles only what the equations leave open. */
#ifndef LV_MODEL_STRUCTURE_SCALES_H
#define LV_MODEL_STRUCTURE_SCALES_H

#include "model/system.h"

/* Every value is positive and finite. */
typedef struct {
    double *state;     /* each state's typical magnitude */
    double *rate;      /* the size of the terms of each x'/x there */
    double fast, slow; /* the shortest and longest times, 1/rate */
} lv_scales;

/* The arrays live in `pool`. A forced model is measured at its starting time. */
LV_MUST bool lv_scales_find(lv_scales *self, lv_pool *pool, lv_system *system, lv_error *err);

#endif
