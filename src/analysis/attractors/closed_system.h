/* The long run of a system that conserves totals. It depends on their values, so attractors are
 * sought among the states with the totals of the initial state, in the stand-in model of
 * model/structure/level_set.h. */
#ifndef LV_ANALYSIS_ATTRACTORS_CLOSED_SYSTEM_H
#define LV_ANALYSIS_ATTRACTORS_CLOSED_SYSTEM_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"
#include "analysis/equilibria/confined.h"

/* Finds the totals, and holds the system to them if it has an origin whose totals leave room for
 * every state. With `thresholds`, they are what is left after the origin's extinctions. Call it
 * before anything borrows the system. */
LV_MUST bool lv_closed_system_hold(lv_asymptotic_system *self, bool thresholds, lv_error *err);

/* As lv_equilibria_find, for those in the system's region with any totals that are held. */
LV_MUST bool lv_closed_system_equilibria(lv_asymptotic_system *self, lv_equilibria *list,
                                         const lv_equilibria_options *options, lv_error *err);

/* Takes the stand-in's own modes out of an attractor's multipliers, exponents and return time. New
 * arrays live in `pool`. */
LV_MUST bool lv_closed_system_remove_pull(lv_asymptotic_system *self, lv_attractor *attractor,
                                          lv_pool *pool, lv_error *err);

#endif
