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

/* A factor by which twins part: more than the shear along a cycle or a torus gives. */
#define LV_CHAOTIC_PARTING 3e3

/* An orbit that goes by legs, and what is remembered of them. */
typedef struct {
    lv_leg leg;
    bool *face;            /* on which it started */
    unsigned legs;         /* so far */
    unsigned *last_common; /* for each state, the last leg in which it was; or 0 */
    double depth, record;  /* of its rarest state now, and the most at the end of an earlier leg */
    /* The factor by which a twin has parted from it; NaN if it had none in the last leg. */
    double parting;
    double *min, *max; /* of the states, in the leg before the last */
    bool has_soared;   /* at any time, to where a crash may be too quick for a leg to follow */
    bool is_steady;    /* those that last had about the same range in both */
    double age;
} lv_history;

/* It has yet to be given a point and a face. `pool` remembers a failure. */
lv_history lv_history_make(lv_pool *pool, const lv_asymptotic_system *asymptotic);

/* Whether a state was too rare in the last leg to be part of an attractor. */
bool lv_history_has_faded(const lv_history *self, const lv_asymptotic_system *asymptotic,
                          size_t state);

/* Call these before and after each leg. */
void lv_history_begin_leg(lv_history *self, size_t n);
void lv_history_add_leg(lv_history *self, const lv_asymptotic_system *asymptotic);

typedef enum {
    LV_CAPTURE_NONE,
    LV_CAPTURE_LIKELY, /* it may be on a torus or in chaos, which a longer leg will show */
    LV_CAPTURE_SURE,
} lv_capture;

lv_capture lv_capture_test(const lv_history *orbit, const lv_attractor *attractor,
                           const lv_asymptotic_system *asymptotic);

#endif
