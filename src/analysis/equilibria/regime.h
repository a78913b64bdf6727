/* A *regime* of piecewise equations says, for each jump that depends on the state, which side of
 * its threshold the state is on, or that it slides along it. Within one the equations are smooth.
 */
#ifndef LV_ANALYSIS_EQUILIBRIA_REGIME_H
#define LV_ANALYSIS_EQUILIBRIA_REGIME_H

#include "expr/graph.h"
#include "expr/interval.h"

/* A slide whose weight is within this of 0 or 1 is at its end. */
#define LV_WEIGHT_ERROR 1e-10

typedef enum {
    LV_PLACE_OPEN, /* not yet decided */
    LV_PLACE_IDLE, /* the jump is in a branch of the equations that is not taken */
    LV_PLACE_BESIDE,
    /* Exactly on the threshold because populations are absent, as with N > 0 at N = 0. */
    LV_PLACE_PINNED,
    LV_PLACE_SLIDING,
    LV_PLACE_FOLLOWING, /* the same threshold written in another way, as X/T > 1 for X > T */
} lv_placement;

/* The place of the state, as one jump sees it. */
typedef struct {
    lv_expr node;
    lv_op op;
    lv_placement how;
    double below, above; /* the jump's values on the sides of a slide; else both its one value */
    double level;        /* of the argument, on the threshold */
    size_t leader;       /* the sliding place that this is, or follows */

    /* Of a slide. */
    double weight; /* of the side above, in the mixture */
    int wall;      /* the only side, 1 or -1, on which no population is negative; or 0 */
} lv_place;

typedef struct lv_regime {
    lv_place *places;
    size_t count;
} lv_regime;

/* The places are NULL if `pool` has failed. */
lv_regime lv_regime_copy(const lv_regime *self, lv_pool *pool);
bool lv_regime_equals(const lv_regime *self, const lv_regime *other);
size_t lv_regime_slide_count(const lv_regime *self);

/* Ends the slide at a place for one of its sides, 1 or -1. */
void lv_regime_leave(lv_regime *self, size_t place, int side);

static inline bool lv_place_slides(const lv_place *self)
{
    return self->how == LV_PLACE_SLIDING || self->how == LV_PLACE_FOLLOWING;
}

/* Whether a slide with this weight counts as one. With all of it on a wall, the population is
 * simply absent, and the equations hold as they are written. */
bool lv_place_is_mixed(const lv_place *self, double weight);

void lv_place_hold(lv_place *self, lv_placement how, double value);

/* The jump's value below (-1), on (0) or above (1) a level. */
double lv_place_value_beside(const lv_place *self, double level, int side);

/* Where the argument may be, ends included. */
lv_interval lv_place_range(const lv_place *self);

#endif
