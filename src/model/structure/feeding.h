/* What feeds what: which states raise another from zero, as adults do their young. It is found by
 * trial, at many moments since breeding or a supply may have a short season, and on both crowded
 * and sparse ground since a feed may switch on only above some density, or below one. */
#ifndef LV_MODEL_STRUCTURE_FEEDING_H
#define LV_MODEL_STRUCTURE_FEEDING_H

#include "model/structure/digraph.h"
#include "model/structure/forcing_period.h"

/* It borrows the system, whose parameters may change between calls, and the rest. */
typedef struct {
    lv_system *system;
    const lv_scales *scales;
    /* With this, it is about orbits in the long run: the events that never end feed too, and a
     * state that is harvested stays at zero. With NULL it is about the equilibria of unforced
     * equations, which no state with a rate other than zero can be absent from. */
    const lv_forcing_period *forcing;
    double *x, *gains;
} lv_feeding;

/* The workspace lives in `pool`, which remembers a failure. */
lv_feeding lv_feeding_make(lv_pool *pool, lv_system *system, const lv_scales *scales,
                           const lv_forcing_period *forcing);

/* Whether a state changes only in proportion to itself, in its equation and in the events that
 * never end. Nothing can feed it, so it is a species of its own. */
bool lv_feeding_is_solitary(const lv_model *model, size_t state);

/* Marks as present every signed state, and all that the present states feed, directly or through
 * others. The rest can stay at zero together: they are a siphon. False if none is left. */
bool lv_feeding_complete(lv_feeding *self, bool *present);

/* Adds an edge from j to i wherever j feeds i while all other states are present, for the states
 * that are not `excluded`. `J` is n by n, for work. */
void lv_feeding_add_edges(lv_feeding *self, const bool *excluded, double *J, lv_digraph *graph);

#endif
