/* A phase portrait being made, and the steps that make it. Distances are in shares of its
 * ranges. Running out of memory is left in the portrait's pool. */
#ifndef LV_ANALYSIS_PHASE_CANVAS_H
#define LV_ANALYSIS_PHASE_CANVAS_H

#include "analysis/phase/portrait.h"
#include "model/structure/structure.h"
#include "solve/ode/integrator.h"

typedef struct {
    lv_phase *phase;
    lv_system *system;
    lv_held_system held_system; /* that orbits are followed in, if the start is on a simplex */
    lv_region region;
    lv_integrator integrator;
    lv_scales scales;
    bool planar;        /* there are no other states */
    bool autonomous;    /* no forcing and no events */
    bool crowded;       /* the equilibria seem to repeat without end, as in a periodic model */
    double *x;          /* a whole state, to work in */
    lv_evaluator jumps; /* of the model's, for holding them as they are at some point */
    lv_held held;
    lv_point origin; /* of the ranges: 0, unless a signed state rests far from it */
} lv_canvas;

lv_point lv_canvas_project(const lv_canvas *self, const double *x);

/* The state, in `x`, that is at `point` and otherwise the initial one; but for the other states of
 * a simplex, which make up its total if they can. */
const double *lv_canvas_lift(lv_canvas *self, lv_point point);

/* Whether that state is on the simplices and in the region of the initial one. */
bool lv_canvas_is_meaningful(lv_canvas *self, lv_point point);

/* The point at these fractions of the ranges. */
lv_point lv_canvas_at(const lv_canvas *self, double across, double up);

/* How far outside the ranges a point is, as a fraction of them; 0 inside. */
double lv_canvas_overshoot(const lv_canvas *self, lv_point point);

/* The ranges reach this many times as far from their origin as what they show. */
#define LV_FRAME_MARGIN 1.08

/* Widen the ranges to hold a point, taken `factor` times as far from their origin, and a curve. */
void lv_canvas_frame_point(lv_canvas *self, lv_point point, double factor);
void lv_canvas_frame_curve(lv_canvas *self, const lv_phase_curve *curve);

void lv_canvas_extend(lv_canvas *self, lv_phase_curve *curve, lv_point point);
void lv_canvas_reverse(lv_phase_curve *curve);

/* Adds a curve to the portrait, unless it is empty. */
void lv_canvas_keep(lv_canvas *self, const lv_phase_curve *curve);

/* The flow (model.h) of the state on an axis, at the starting time. For a planar system. */
double lv_canvas_flow(lv_canvas *self, size_t axis, lv_point point);

/* A function of the plane: the flow on axis `index`, or the argument of that jump less `level`. */
typedef struct {
    bool is_jump;
    size_t index;
    double level;
} lv_landscape;

double lv_canvas_height(lv_canvas *self, lv_landscape f, lv_point point);

/* The same at `point` for the smooth piece of the equations that `home` is in. */
double lv_canvas_height_from(lv_canvas *self, lv_landscape f, lv_point home, lv_point point);

/* Where such a function passes through zero between two points that differ in one coordinate. False
 * if it does not, or changes sign only by a pole or a jump. */
bool lv_canvas_root(lv_canvas *self, lv_landscape f, lv_point a, lv_point b, lv_point *root);

/* The curves on which it is zero, with only their points set. They live in the portrait's pool. */
lv_phase_curve *lv_canvas_contours(lv_canvas *self, lv_landscape f, size_t *count);

/* In the model's longest times: an orbit that has not arrived by then is not followed further. */
#define LV_LONGEST_TRACE 1e6

typedef struct {
    bool backward;
    bool as_run;     /* with events and thresholds, from time.start */
    bool may_close;  /* stop on coming back to the start */
    double duration; /* 0 for as long as anything happens */
    double length;   /* at most, in ranges */
    double roam;     /* how far outside the ranges it may go */
} lv_trace_options;

typedef enum {
    LV_TRACE_ENDED,
    LV_TRACE_CLOSED,
    LV_TRACE_ESCAPED /* it left, or the solver could not follow it */
} lv_trace_end;

/* Adds to `curve` the orbit from `start`, in points close enough to look smooth. */
lv_trace_end lv_canvas_trace(lv_canvas *self, lv_point start, const lv_trace_options *how,
                             lv_phase_curve *curve);

/* Whether the last step backward in time has ended where the past is not known: on an axis, or in a
 * slide. `crossings` is the integrator's count before the step. */
bool lv_canvas_has_lost_past(const lv_canvas *self, uint64_t crossings);

/* Starts the integrator for such a trace. */
bool lv_canvas_start(lv_canvas *self, lv_point start, const lv_trace_options *how);

/* The stages of a portrait, in order. */
void lv_canvas_frame_equilibria(lv_canvas *self, const lv_phase_options *options);
LV_MUST bool lv_canvas_add_cycles(lv_canvas *self, lv_error *err);
void lv_canvas_frame_orbits(lv_canvas *self, const lv_phase_options *options);
void lv_canvas_add_nullclines(lv_canvas *self);
void lv_canvas_add_thresholds(lv_canvas *self);
void lv_canvas_add_manifolds(lv_canvas *self);
void lv_canvas_add_orbits(lv_canvas *self, const lv_phase_options *options);

/* Widens the ranges to hold the orbits that leave saddles and do not go far. */
void lv_canvas_frame_manifolds(lv_canvas *self);

/* How to trace the orbit from the initial state or a given start. */
lv_trace_options lv_canvas_chosen_trace(const lv_canvas *self);

/* Start number `index`: the initial state, if there is one, and then those given. */
bool lv_canvas_chosen_start(const lv_canvas *self, const lv_phase_options *options, size_t index,
                            lv_point *start);

#endif
