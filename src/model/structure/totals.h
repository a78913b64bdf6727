/* Conserved totals: weighted sums of the states that never change, as the population of a closed
 * epidemic or the nutrient in a closed ecosystem. The weights are the null space of a matrix whose
 * rows are the changes of the state, sampled at scattered points. */
#ifndef LV_MODEL_STRUCTURE_TOTALS_H
#define LV_MODEL_STRUCTURE_TOTALS_H

#include "model/structure/forcing_period.h"

/* None is found among more than 128 states, or where nothing changes at all. */
typedef struct {
    size_t n, count;
    double *weights; /* a row of n for each; a state that takes no part has exactly zero */
} lv_totals;

/* Slots that all take one value, anywhere from low to high. */
typedef struct {
    const size_t *slots;
    size_t slot_count;
    double low, high;
} lv_parameter_interval;

/* A quick test, at time t, that rules them out in most communities. */
bool lv_totals_are_possible(lv_system *system, double t);

/* The totals of unforced equations, at all values of the `varied` parameters, which are left at any
 * of them. The weights live in `pool`. */
LV_MUST bool lv_totals_of_equations(lv_totals *self, lv_pool *pool, lv_system *system,
                                    const lv_scales *scales, const lv_parameter_interval *varied,
                                    size_t varied_count, lv_error *err);

/* The totals of orbits in the long run. They hold at every moment of the forcing, across the events
 * that never end and with the parameters that those set, and while a harvest holds a population at
 * zero. `start` is NULL, or a state whose size is to be tried as well as the scales. */
LV_MUST bool lv_totals_of_orbits(lv_totals *self, lv_pool *pool, lv_system *system,
                                 const lv_scales *scales, const lv_forcing_period *forcing,
                                 const double *start, lv_error *err);

/* Whether a state has a weight in any of them. */
bool lv_totals_involve(const lv_totals *self, size_t state);

#endif
