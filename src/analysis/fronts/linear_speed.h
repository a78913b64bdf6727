/* The speed at which a vanishingly rare invader would spread into a community: that of a front
 * which is pulled by its leading edge (van Saarloos, Phys. Rep. 386:29, 2003). */
#ifndef LV_ANALYSIS_FRONTS_LINEAR_SPEED_H
#define LV_ANALYSIS_FRONTS_LINEAR_SPEED_H

#include "solve/pde/habitat.h"

/* What conditions, series or triggers may do to the theory. */
typedef enum {
    LV_LINEAR_SOUND,
    LV_LINEAR_ON_THRESHOLD, /* the invader's absence is itself a threshold */
    LV_LINEAR_UNSTEADY,     /* its mean growth rate differs between parts of the run */
    LV_LINEAR_NO_RATE,      /* it has no per-capita rate to average, and no one Jacobian */
} lv_linear_doubt;

typedef struct {
    bool known;            /* else the theory could not be applied */
    double speed;          /* NaN where the invader does not spread when rare */
    double steepness;      /* the leading edge falls off as exp(-steepness x) */
    lv_linear_doubt doubt; /* why it is not known, if that is why */
} lv_linear_front;

/* The community is what the state `ahead` at the system's start has become from time `from` to
 * `until`, without space. */
LV_MUST bool lv_linear_front_find(lv_linear_front *self, const lv_habitat *habitat,
                                  lv_system *system, size_t invader, const double *ahead,
                                  double from, double until, lv_error *err);

#endif
