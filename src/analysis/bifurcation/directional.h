/* A model's equations as expressions in which the varied parameters are variables like the states,
 * so that derivatives of any order, by either, are exact.
 *
 * The variables are the graph's "states": the varied parameters, the model's n states, and then
 * any that the caller adds. */
#ifndef LV_ANALYSIS_BIFURCATION_DIRECTIONAL_H
#define LV_ANALYSIS_BIFURCATION_DIRECTIONAL_H

#include "analysis/bifurcation/face.h"

typedef struct {
    lv_pool pool;
    lv_graph graph;
    const lv_context *context;
    lv_expr *flows, *rates;
    size_t variable_count;
} lv_directional;

/* Free it even after a failure. */
LV_MUST bool lv_directional_init(lv_directional *self, const lv_context *context, lv_error *err);
void lv_directional_free(lv_directional *self);

lv_expr lv_directional_variable(lv_directional *self);

/* n expressions: a new variable for each present state, in order, and zero for the rest. NULL if
 * its pool has failed. */
lv_expr *lv_directional_vector(lv_directional *self, const bool *present);

/* The derivatives of n expressions in a direction of the states. */
LV_MUST bool lv_directional_derivatives(lv_directional *self, const lv_expr *roots,
                                        const lv_expr *direction, lv_expr **derivatives,
                                        lv_error *err);

/* An evaluator of some expressions, which lives in its pool. Run it on the variables. */
LV_MUST bool lv_directional_compile(lv_directional *self, const lv_expr *roots, size_t count,
                                    lv_evaluator *evaluator, lv_error *err);

#endif
