/* A model's equations as expressions in which the varied parameters are variables like the states,
 * so that derivatives of any order, by either, are exact.
 *
 * The variables are the graph's "states": the varied parameters, the model's n states, and then
 * any that the caller adds. */
#ifndef LV_ANALYSIS_BIFURCATION_DIRECTIONAL_H
#define LV_ANALYSIS_BIFURCATION_DIRECTIONAL_H

#include "analysis/bifurcation/face.h"

typedef struct {
    lv_pool *pool;
    lv_graph graph;
    const lv_context *context;
    lv_expr flows[LV_MAX_DIAGRAM_SPECIES], rates[LV_MAX_DIAGRAM_SPECIES];
    size_t variable_count;
} lv_directional;

/* Free its graph once all is compiled, or after a failure. The rest lives in `pool`. */
LV_MUST bool lv_directional_init(lv_directional *self, lv_pool *pool, const lv_context *context,
                                 lv_error *err);

lv_expr lv_directional_variable(lv_directional *self);

/* n expressions: a new variable for each present state, in order, and zero for the rest. */
void lv_directional_vector(lv_directional *self, const bool *present, lv_expr *vector);

/* The derivatives of n expressions in a direction of the states. */
LV_MUST bool lv_directional_derivatives(lv_directional *self, const lv_expr *roots,
                                        const lv_expr *direction, lv_expr *derivatives,
                                        lv_error *err);

/* An evaluator of some expressions. Run it on the variables. */
LV_MUST bool lv_directional_compile(lv_directional *self, const lv_expr *roots, size_t count,
                                    lv_evaluator *evaluator, lv_error *err);

#endif
