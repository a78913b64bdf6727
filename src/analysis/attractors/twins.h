/* The largest Lyapunov exponent from pairs of neighbouring orbits (Benettin, Galgani and Strelcyn
 * 1976), which fill the lanes of a bundle. After each leg, the second of a pair is drawn back
 * towards the first. The pairs start together, and chaos soon makes them independent samples. */
#ifndef LV_ANALYSIS_ATTRACTORS_TWINS_H
#define LV_ANALYSIS_ATTRACTORS_TWINS_H

#include "analysis/attractors/bundle.h"

enum {
    LV_PAIRS = 16
};

/* The distance between twins, in natural units: far above the error of a leg. */
#define LV_TWIN_DISTANCE 1e-6

/* Moves the `chosen` states of y by about this much, in a direction drawn from a stream. */
void lv_nudge(const lv_asymptotic_system *asymptotic, double *y, const bool *chosen,
              double distance, size_t stream);

/* Euclidean, in natural units, over the `chosen` states. */
double lv_twin_distance(const lv_asymptotic_system *asymptotic, const double *y,
                        const double *other, const bool *chosen);

/* What one pair has done in an *epoch*. */
typedef struct {
    lv_leg first, second;
    double growth;       /* the logarithm of the factor by which they parted */
    double early_growth; /* the same, before the last part of it */
    /* Since the start: how far the growth has fallen from its highest, and the time of that. */
    double setback, parted_until;
    double *min, *max, *mean; /* of the first */
    double *invasion; /* the growth rate of each absent species that has a trace; else NaN */
} lv_pair;

typedef struct {
    lv_bundle *bundle;
    const bool *present;
    lv_pair pairs[LV_PAIRS];
    double span; /* of a leg, which adapts to the exponent */
    double age;
    double duration;   /* of the last epoch */
    double late_start; /* of its last part */
    double depth;      /* of its deepest trough, as minus a level */
} lv_twins;

/* All near y, on whose face the states that are `present` lie. `pool` remembers a failure. */
lv_twins lv_twins_make(lv_pool *pool, lv_bundle *bundle, const double *y, const bool *present);

/* Runs an epoch of about so many steps. False if the lanes decline an orbit, or the work is spent.
 */
LV_MUST bool lv_twins_run(lv_twins *self, double steps);

/* Of the last epoch: the mean of the pairs' exponents, and its standard error. */
double lv_twins_exponent(const lv_twins *self, double *error);

/* One pair's, in its last part. */
double lv_twins_late_exponent(const lv_twins *self, const lv_pair *pair);

/* Its range and mean, and the mean of the invasion rates where they are known, over all pairs. */
void lv_twins_summarise(const lv_twins *self, double *min, double *max, double *mean,
                        double *invasion);

#endif
