/* Where a point stands among the thresholds of an unforced system, and the equations that hold
 * there. On a threshold that both sides push towards they are Filippov's, whose zeros are *sliding
 * rest points*: no piece is at rest, but the switching between them holds the state still. */
#ifndef LV_ANALYSIS_ATTRACTORS_FOOTING_H
#define LV_ANALYSIS_ATTRACTORS_FOOTING_H

#include "analysis/attractors/linearisation.h"

typedef struct {
    size_t slides; /* the thresholds that it slides along */
    /* How far it is from the nearest other, as a relative change of the states. It is 0 for a point
     * on one, where a linearisation holds on one side only. */
    double clearance;
} lv_footing;

/* Finds that of x, and takes its equations for the functions below. They hold until the
 * linearisation's plain orbit is next started. */
lv_footing lv_footing_take(lv_linearisation *linearisation, const double *x);

/* Fill the linearisation's `flows`; and its `jacobian`, with that of the rates. In a slide that has
 * an eigenvalue of zero for each threshold. */
void lv_footing_flows(lv_linearisation *linearisation, const double *x);
void lv_footing_jacobian(lv_linearisation *linearisation, const double *x);

/* For a footing with slides: moves x to a nearby rest point on them, and says whether there was
 * one. Absent species stay so. */
LV_MUST bool lv_footing_polish(lv_linearisation *linearisation, double *x);

#endif
