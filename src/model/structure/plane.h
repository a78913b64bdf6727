/* Invariant planes: states with weights . x = total, which no orbit leaves once it is among them.
 * A conserved total has one through every state. The simplex of a replicator equation is the only
 * one of its kind, and may repel. They are told by the rates at scattered points of the plane. */
#ifndef LV_MODEL_STRUCTURE_PLANE_H
#define LV_MODEL_STRUCTURE_PLANE_H

#include "model/system.h"

typedef struct {
    double *weights;
    double total;
} lv_plane;

typedef enum {
    LV_PLANE_CROSSED, /* it is not invariant */
    LV_PLANE_NEUTRAL, /* nor is any parallel one left: the total is conserved */
    LV_PLANE_ATTRACTS,
    LV_PLANE_REPELS, /* somewhere */
} lv_plane_kind;

/* A workspace for the systems of one model. */
typedef struct {
    lv_system copy; /* for events to change */
    lv_evaluator flows;
    double *x, *changes;
} lv_plane_tester;

/* Its arrays live in `pool`. Free it even after a failure. */
LV_MUST bool lv_plane_tester_init(lv_plane_tester *self, lv_pool *pool, const lv_model *model,
                                  lv_error *err);
void lv_plane_tester_free(lv_plane_tester *self);

/* What the equations do to a plane at any time, on any piece, and with the values that events give
 * the parameters. It is crossed, too, if an event takes the state off it. The points tried are of
 * the size of `near`, in which a state may be NaN. */
lv_plane_kind lv_plane_test(lv_plane_tester *self, const lv_system *system, const lv_plane *plane,
                            const double *near);

/* Moves x onto a plane by scaling the terms of one sign, if it has any. */
void lv_plane_scale_onto(const lv_plane *self, double *x, size_t n);

#endif
