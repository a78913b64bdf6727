/* How a system depends on time in the long run: through its equations, and through the events
 * and triggers that never end. */
#ifndef LV_MODEL_STRUCTURE_FORCING_PERIOD_H
#define LV_MODEL_STRUCTURE_FORCING_PERIOD_H

#include "model/structure/scales.h"
#include "model/structure/seasons.h"

typedef enum {
    LV_FORCING_NONE, /* not at all */
    LV_FORCING_PERIODIC,
    LV_FORCING_QUASI_PERIODIC, /* by several periods that have no common multiple */
    LV_FORCING_DRIFTING,       /* it neither settles nor repeats, so there is no long run */
} lv_forcing_kind;

typedef struct {
    lv_forcing_kind kind;
    double start;  /* from which this holds */
    double period; /* the least common one, or failing that the longest; NaN if there is none */

    /* A disturbance that dies away is faint by `start`, but even a trace of it keeps a species from
     * being absent. None is left after this much longer: a whole number of periods. */
    double fading;
    lv_seasons seasons;
} lv_forcing_period;

/* The dependence from time `from` on, by which every event that ends has ended. */
LV_MUST bool lv_forcing_period_find(lv_forcing_period *self, lv_system *system,
                                    const lv_scales *scales, double from, lv_error *err);

/* Moments spread evenly over the period, the first at the start and the next one in each season;
 * and how many to try on n states so that a brief pulse is not missed: one, without forcing. */
double lv_forcing_period_moment(const lv_forcing_period *self, size_t k);
size_t lv_forcing_period_moments(const lv_forcing_period *self, size_t n);

#endif
