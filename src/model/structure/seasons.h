/* The seasons of periodic conditions: the stretches of time in which every switch that depends on
 * time alone stays on one side. They are found by interval arithmetic, so a short one is not
 * missed. */
#ifndef LV_MODEL_STRUCTURE_SEASONS_H
#define LV_MODEL_STRUCTURE_SEASONS_H

#include "model/structure/time_dependence.h"

enum {
    LV_MAX_SEASONS = 64
};

/* A moment of each season, and of the least and the greatest value of each series. */
typedef struct {
    double delays[LV_MAX_SEASONS]; /* after the start of a period */
    size_t count;
} lv_seasons;

/* Those of the period that begins at `start`. `work` remembers a failure. */
lv_seasons lv_seasons_find(const lv_time_dependence *dependence, const lv_system *system,
                           double start, double period, lv_pool *work);

#endif
