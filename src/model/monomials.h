/* Multiplying out an expression into a sum of monomials in the states. */
#ifndef LV_MODEL_MONOMIALS_H
#define LV_MODEL_MONOMIALS_H

#include "base/names.h"
#include "expr/graph.h"

/* fixed * varying * x[states[0]] * x[states[1]], where an unused state is LV_NONE and comes last.
 * `fixed` depends on parameters alone. `varying` takes whatever else there is: time, a third
 * state, a functional response. */
typedef struct {
    lv_expr fixed, varying;
    size_t states[2];
} lv_monomial;

/* The monomial that is x[state]; or 1, for LV_NONE. */
lv_monomial lv_monomial_of(size_t state);

typedef struct {
    lv_graph *graph;              /* whose pool holds the arrays */
    struct lv_factored *factored; /* each node that the graph had at first */
    struct lv_factored *pending;
    lv_monomial *items; /* the result so far; the caller may reorder or empty it */
    size_t count;
} lv_monomials;

/* Prepares to expand any expression that is now in `graph`, which is borrowed and will grow. */
LV_MUST bool lv_monomials_init(lv_monomials *self, lv_graph *graph, lv_error *err);

/* Appends the terms of `multiplier` times `root`. Only sums that hold a state are taken apart, so
 * a parameter given as a formula stays whole. The terms of each branch of an `if` take its
 * condition with them. */
LV_MUST bool lv_monomials_expand(lv_monomials *self, lv_monomial multiplier, lv_expr root,
                                 lv_error *err);

#endif
