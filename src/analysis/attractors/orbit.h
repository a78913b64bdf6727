/* Orbits of an asymptotic system, in its coordinates and out of its allowance of work. An orbit
 * that cannot be continued is evidence, not an error: these functions then return false, and
 * `run.stop` says why. A lack of memory is left in the asymptotic system's pool. */
#ifndef LV_ANALYSIS_ATTRACTORS_ORBIT_H
#define LV_ANALYSIS_ATTRACTORS_ORBIT_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"
#include "analysis/periodic/extent.h"
#include "solve/ode/integrator.h"

/* The solver's relative tolerances: for long averages, whose sampling error is larger; to see
 * where an orbit is going; and to measure a cycle and its multipliers. */
#define LV_RTOL_AVERAGE 1e-6
#define LV_RTOL_FOLLOW 3e-8
#define LV_RTOL_MEASURE 1e-12

typedef struct {
    lv_asymptotic_system *asymptotic;
    lv_integrator run;
    bool is_ready;
    size_t width; /* the most tangent vectors that it can carry */
    double rtol;
    bool has_slid; /* since its start */
    double *y;     /* the present point */
    double *scaled;
    lv_error trouble;
} lv_orbit;

/* `pool` remembers a failure. An orbit must not be moved once it has been started. */
lv_orbit lv_orbit_make(lv_pool *pool, lv_asymptotic_system *asymptotic, size_t width);
void lv_orbit_free(lv_orbit *self);

/* Starts at the beginning of the asymptotic system. `y` may be the orbit's own. */
LV_MUST bool lv_orbit_start(lv_orbit *self, const double *y, double rtol);

/* The same, with tangent vector k one unit along state along[k]; any past `count` are zero. */
LV_MUST bool lv_orbit_start_along(lv_orbit *self, const double *y, double rtol, const size_t *along,
                                  size_t count);

/* An orbit starts after the events of its first instant. This carries y through them, as a run does
 * its initial state. */
LV_MUST bool lv_orbit_fire(lv_orbit *self, double *y);

/* Goes on from another time and place, at the same tolerance. For an orbit without tangents. */
LV_MUST bool lv_orbit_resume(lv_orbit *self, double t, const double *y);

/* One step, to `limit` at the most. */
LV_MUST bool lv_orbit_step(lv_orbit *self, double limit);

/* The number of tangent vectors that it carries when `count` are wanted. */
size_t lv_orbit_width_for(const lv_orbit *self, size_t count);

/* The work of one evaluation of the equations, with so many. */
double lv_orbit_cost(size_t tangents);

/* The time at which a number of periods of the forcing have passed. */
double lv_orbit_time_after(const lv_orbit *self, uint64_t periods);

/* The point at a time in the last step. */
void lv_orbit_point_at(lv_orbit *self, double t, double *y);

/* The rates of change of the coordinates at y; zero for a state that is held at zero. */
void lv_orbit_velocity(lv_orbit *self, double t, const double *y, double *velocity);

/* The same at a time in the last step, and so on the piece or slide that it was taken on. */
void lv_orbit_velocity_at(lv_orbit *self, double t, double *velocity);

/* Hands an attractor an extent's ranges and means, and the switching on the way; and marks the
 * states that are ever above zero. */
void lv_orbit_give_extent(const lv_orbit *self, lv_extent *extent, bool *present,
                          lv_attractor *attractor);

#endif
