/* A phase portrait in the making. Running out of memory is left in the portrait's pool. */
#ifndef LV_ANALYSIS_PHASE_PLANE_H
#define LV_ANALYSIS_PHASE_PLANE_H

#include "analysis/phase/phase.h"
#include "solve/ode/integrator.h"

typedef struct {
    lv_phase *phase;
    lv_system *system;
    lv_integrator integrator;
    lv_scales scales;
    bool planar;     /* there are no other states */
    bool steady;     /* no forcing and no events */
    bool crowded;    /* the equilibria seem to repeat without end, as in a periodic model */
    double *x;       /* a whole state, to work in */
    lv_point origin; /* of the ranges: 0, unless a signed state rests far from it */
} lv_plane;

lv_point lv_plane_project(const lv_plane *self, const double *x);

/* The state, in `x`, that is at `point` and otherwise the initial one. */
const double *lv_plane_lift(lv_plane *self, lv_point point);

/* The point at these fractions of the ranges. */
lv_point lv_plane_at(const lv_plane *self, double across, double up);

/* How far outside the ranges a point is, as a fraction of them; 0 inside. */
double lv_plane_overshoot(const lv_plane *self, lv_point point);

void lv_plane_extend(lv_plane *self, lv_phase_curve *curve, lv_point point);
void lv_plane_reverse(lv_phase_curve *curve);

/* Adds a curve to the portrait, unless it is empty. */
void lv_plane_keep(lv_plane *self, const lv_phase_curve *curve);

/* The flow (model.h) of the state on an axis, at the starting time. For a planar system. */
double lv_plane_flow(lv_plane *self, size_t axis, lv_point point);

/* Where the flow of the state on `axis` passes through zero between two points that differ in
 * one coordinate. False if it does not, or changes sign only by a pole or a jump. For a planar
 * system. */
bool lv_plane_root(lv_plane *self, size_t axis, lv_point a, lv_point b, lv_point *root);

typedef struct {
    bool backward;
    bool as_run;     /* with events and thresholds, from time.start */
    bool may_close;  /* stop on coming back to the start */
    double duration; /* 0 for as long as anything happens */
    double length;   /* at most, in ranges */
    double roam;     /* how far outside the ranges it may go */
} lv_route;

typedef enum {
    LV_ROUTE_ENDED,
    LV_ROUTE_CLOSED,
    LV_ROUTE_ESCAPED /* it left, or the solver could not follow it */
} lv_route_end;

/* Adds to `curve` the orbit from `start`, in points close enough to look smooth. */
lv_route_end lv_plane_trace(lv_plane *self, lv_point start, const lv_route *route,
                            lv_phase_curve *curve);

/* Starts the integrator for such a route. */
bool lv_plane_start(lv_plane *self, lv_point start, const lv_route *route);

/* The stages of a portrait, in order. */
void lv_plane_frame_equilibria(lv_plane *self, const lv_phase_options *options);
LV_MUST bool lv_plane_add_cycles(lv_plane *self, lv_error *err);
void lv_plane_frame_orbits(lv_plane *self, const lv_phase_options *options);
void lv_plane_add_nullclines(lv_plane *self);
void lv_plane_add_manifolds(lv_plane *self);
void lv_plane_add_orbits(lv_plane *self, const lv_phase_options *options);

/* Widen the ranges to hold a curve, and the orbits that leave saddles and do not go far. */
void lv_plane_frame_curve(lv_plane *self, const lv_phase_curve *curve);
void lv_plane_frame_manifolds(lv_plane *self);

/* The route of the orbit from the initial state or a given start. */
lv_route lv_plane_chosen_route(const lv_plane *self);

/* Start number `index`: the initial state, if there is one, and then those given. */
bool lv_plane_chosen_start(const lv_plane *self, const lv_phase_options *options, size_t index,
                           lv_point *start);

#endif
