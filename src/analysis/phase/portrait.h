/* A phase portrait as a result, and the options for one. */
#ifndef LV_ANALYSIS_PHASE_PORTRAIT_H
#define LV_ANALYSIS_PHASE_PORTRAIT_H

#include "analysis/equilibria/equilibria.h"

typedef enum {
    LV_CURVE_FIELD, /* an arrow: its tail and its head */
    LV_CURVE_NULLCLINE,
    LV_CURVE_THRESHOLD,   /* a stretch of one */
    LV_CURVE_EQUILIBRIUM, /* a point, or the ends of a continuum */
    LV_CURVE_SEPARATRIX,  /* the stable manifold of a saddle */
    LV_CURVE_UNSTABLE_MANIFOLD,
    LV_CURVE_CYCLE,
    LV_CURVE_ORBIT,
    LV_CURVE_KINDS
} lv_curve_kind;

extern const char *const lv_curve_names[LV_CURVE_KINDS];

/* What happens at a stretch of a threshold. */
typedef enum {
    LV_STRETCH_CROSSING,
    LV_STRETCH_SLIDING,  /* both sides push towards it */
    LV_STRETCH_ESCAPING, /* both push away */
    LV_STRETCH_TRIGGER,  /* the flows do not jump, but an event's condition changes */
    LV_STRETCH_KINDS     /* also: nothing happens */
} lv_stretch;

extern const char *const lv_stretch_names[LV_STRETCH_KINDS];

typedef struct {
    double at[2];
} lv_point;

/* The points of an orbit or cycle come in order of time. */
typedef struct {
    lv_curve_kind kind;
    size_t axis;                       /* of a nullcline: 0 or 1, for the state at rest on it */
    const lv_equilibrium *equilibrium; /* of that kind of curve */
    lv_stretch stretch;                /* of a threshold */
    bool stable;                       /* of a cycle */
    bool chosen;                       /* an orbit from the initial state or from a given start */
    lv_point *points;
    size_t count;
} lv_phase_curve;

typedef struct {
    size_t states[2]; /* along the axes */
    lv_box box;       /* ranges that are not to be chosen from the model */
    size_t samples;   /* orbits to add where the portrait is emptiest */
    const lv_point *starts;
    size_t start_count;
} lv_phase_options;

typedef struct {
    lv_pool pool;
    const lv_model *model;
    size_t states[2];
    double low[2], high[2];
    lv_phase_curve *curves;
    size_t curve_count;
    lv_equilibria equilibria;
    bool lacks_thresholds; /* a floor has too many in view to draw */
} lv_phase;

/* How far apart two points look, with each axis of length 1. */
double lv_phase_distance(const lv_phase *self, lv_point a, lv_point b);

#endif
