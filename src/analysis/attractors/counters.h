/* A *counter* is a state or a parameter that only keeps a tally, such as a cumulative catch or a
 * number of transfers. Nothing else depends on it, and it never settles, so the long run is that of
 * the system without it. Only models with conditions or triggers are searched for counters. */
#ifndef LV_ANALYSIS_ATTRACTORS_COUNTERS_H
#define LV_ANALYSIS_ATTRACTORS_COUNTERS_H

#include "analysis/attractors/attractor.h"
#include "model/system.h"

/* The counters of a model: first its states, and then its slots. Zeroed, there are none. */
typedef struct {
    const size_t *indices;
    size_t state_count, count;
} lv_counters;

/* A system in which no event sets a counter, and a state that is one is a population that is absent
 * and cannot grow. The states keep their numbers. */
typedef struct {
    lv_counters counters;
    lv_model model; /* borrows what it does not change */
    lv_system system;
} lv_uncounted;

/* If there are no counters, it has no system. It must not be moved. Free it even after a failure.
 */
LV_MUST bool lv_uncounted_init(lv_uncounted *self, lv_system *system, lv_error *err);
void lv_uncounted_free(lv_uncounted *self);

bool lv_counters_have_state(const lv_counters *self, size_t state);

/* Gives an attractor new arrays, in `pool`, in which the counters are NaN. */
void lv_counters_blank(const lv_counters *self, lv_attractor *attractor, size_t n, lv_pool *pool);

#endif
