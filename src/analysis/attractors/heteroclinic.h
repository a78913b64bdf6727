/* The comebacks of an orbit: the moments at which a species that was very rare becomes common. An
 * orbit drawn into a heteroclinic cycle makes them in a fixed order, ever more slowly. */
#ifndef LV_ANALYSIS_ATTRACTORS_HETEROCLINIC_H
#define LV_ANALYSIS_ATTRACTORS_HETEROCLINIC_H

#include "analysis/attractors/orbit.h"
#include "analysis/equilibria/newton.h"

typedef struct {
    size_t state;
    double time;
    double depth; /* of the trough before it, as minus a level */
    double peak;  /* the highest level of any state since the comeback before */
    double *y;
    double *peaks; /* each state's own, since then */
} lv_comeback;

typedef struct {
    const lv_asymptotic_system *asymptotic;
    lv_comeback *comebacks; /* a ring of the latest */
    size_t count;           /* of all since the start */
    double *troughs;        /* each state's lowest level since it was last common */
    double *last_common;
    double *peaks; /* each state's highest level since the last comeback */
    double peak;
    size_t streak; /* comebacks in a row that have shown rounds lengthening */
    double record; /* about the deepest trough that any state has come back from */
} lv_heteroclinic_detector;

/* `pool` remembers a failure. */
lv_heteroclinic_detector lv_heteroclinic_make(lv_pool *pool,
                                              const lv_asymptotic_system *asymptotic);
void lv_heteroclinic_clear(lv_heteroclinic_detector *self);

/* Takes note of the step just taken. True if it held a comeback. */
bool lv_heteroclinic_add_step(lv_heteroclinic_detector *self, lv_orbit *orbit);

/* The number of latest comebacks that make one round of an attracting heteroclinic cycle; 0 if
 * they do not show one. Ask once after each comeback. */
size_t lv_heteroclinic_round(lv_heteroclinic_detector *self);

/* Describes that cycle, in arrays that live in `pool`. */
LV_MUST bool lv_heteroclinic_describe(const lv_heteroclinic_detector *self, size_t round,
                                      lv_newton *newton, lv_pool *pool, lv_attractor *cycle);

#endif
