/* Parameters at random from the uncertainty of a fit: Student's t in many dimensions, on the same
 * scale as the Wald intervals, and cut off at the bounds. */
#ifndef LV_ANALYSIS_FIT_DRAWS_H
#define LV_ANALYSIS_FIT_DRAWS_H

#include "model/system.h"
#include "model/uncertainty.h"
#include "numerics/random.h"

typedef struct {
    size_t slot;
    double value, se, lower, upper;
    lv_range range;
} lv_variate;

/* Once made, it may be shared between threads. */
typedef struct {
    lv_pool pool;
    const lv_uncertainty *source;
    lv_variate *variates; /* for each of its estimates; the se is 0 if the value was set since */
    size_t count;         /* of draws */
    double *values;       /* draw by shared estimate */
    double *scales;       /* for each draw: the factor on every deviation, those of counts too */
} lv_draws;

/* Rejects an estimate that is no parameter of the system. `count` may be 0. Free the draws whether
 * or not this succeeds. */
LV_MUST bool lv_draws_init(lv_draws *self, const lv_uncertainty *source, const lv_system *system,
                           size_t count, uint64_t seed, lv_error *err);
void lv_draws_free(lv_draws *self);

/* The parameters that differ between series, for the one of that name: its own if it was fitted,
 * and otherwise the middle of the others, with their spread. They live in `pool`. */
typedef struct {
    lv_variate *items;
    size_t count;
    bool is_new;
} lv_own_variates;

lv_own_variates lv_draws_own(const lv_draws *self, const char *series, lv_pool *pool);

/* Gives a system draw number k. */
void lv_draws_apply(const lv_draws *self, size_t k, const lv_own_variates *own, lv_random *random,
                    lv_system *system);

#endif
