/* Whether an orbit has evidently come to an attractor that is known already, judged by its range
 * over a while. This spares nearly all orbits the cost of being measured. */
#ifndef LV_ANALYSIS_ATTRACTORS_CAPTURE_H
#define LV_ANALYSIS_ATTRACTORS_CAPTURE_H

#include "analysis/attractors/attractor.h"
#include "analysis/attractors/bundle.h"

/* How far a range of one state, from low to high, strays beyond an attractor's and how far it falls
 * short of it, as shares of the attractor's range and a little of its size. */
typedef struct {
    double excess, shortfall;
} lv_range_gap;

/* Widens `gap` by that of one state. */
void lv_range_gap_add(lv_range_gap *gap, const lv_attractor *attractor, size_t state, double low,
                      double high);

/* An orbit that goes by legs, and what is remembered of them. */
typedef struct {
    lv_leg leg;
    bool *face;            /* on which it started */
    unsigned legs;         /* so far */
    unsigned *last_common; /* for each state, the last leg in which it was; or 0 */
    double depth, record;  /* of its rarest state now, and the most at the end of an earlier leg */
    /* The factor by which a twin parted from it in the last leg; NaN if it had none. */
    double parting;
} lv_history;

/* Takes in the leg just run. */
void lv_history_add_leg(lv_history *self, const lv_asymptotic_system *asymptotic);

typedef enum {
    LV_CAPTURE_NONE,
    LV_CAPTURE_IF_CHAOTIC, /* it is within the range of a chaotic one, but so might a cycle be */
    LV_CAPTURE_SURE,
} lv_capture;

lv_capture lv_capture_test(const lv_history *orbit, const lv_attractor *attractor,
                           const lv_asymptotic_system *asymptotic);

#endif
