/* Many orbits of an asymptotic system at once, on the vector lanes of solve/simd/. Each goes on by
 * *legs*, of which only the end, the range and the mean are known. That costs about a tenth of what
 * an lv_orbit does. */
#ifndef LV_ANALYSIS_ATTRACTORS_BUNDLE_H
#define LV_ANALYSIS_ATTRACTORS_BUNDLE_H

#include "analysis/attractors/asymptotic.h"
#include "solve/simd/batch.h"

typedef struct {
    double t, *y;             /* where the orbit is, in coordinates */
    double span;              /* of the next leg; a whole number of any periods */
    double *from;             /* y before the last leg */
    double *min, *max, *mean; /* of the states on it */
    double steps;
    /* It was stiff, took too many steps, or went wrong. Then y is as far as it got, and the rest
     * means nothing. */
    bool is_declined;
} lv_leg;

/* One that is at the start of the asymptotic system, but has yet to be given y. `pool` remembers a
 * failure. */
lv_leg lv_leg_make(lv_pool *pool, const lv_asymptotic_system *asymptotic);

/* Start one with only `asymptotic` set. It must not be moved. */
typedef struct {
    lv_asymptotic_system *asymptotic;
    lv_recurrence recurrence;
    lv_system system;
    lv_batch *batch;
} lv_bundle;

void lv_bundle_free(lv_bundle *self);

/* Not if the model has triggers, which cannot be stopped and started, or is too large. */
bool lv_bundle_suits(const lv_asymptotic_system *asymptotic);

/* A span that is at least this long, and is a whole number of any periods. */
double lv_bundle_span(const lv_asymptotic_system *asymptotic, double least);

/* Takes each orbit through its next leg, in at most so many steps, out of the system's allowance of
 * work. A lack of memory is left in its pool. */
void lv_bundle_advance(lv_bundle *self, lv_leg *const *legs, size_t count, double rtol,
                       double most_steps);

#endif
